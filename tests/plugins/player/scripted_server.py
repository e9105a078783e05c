"""A Player server that records what it is sent and misbehaves on request.

It shares no code with the plugin, so the two cannot share a mistake in packing or units.
"""

import contextlib
import math
import select
import socket
import struct
import threading
import time
from typing import NamedTuple

DATA, CMD, REQ, ACK, SYNCH, NACK, ERR = range(1, 8)
SERVER, PLANAR, POSITION3D = 1, 4, 30


class Message(NamedTuple):
    type: int
    interface: int
    index: int = 0
    subtype: int = 0
    payload: bytes = b""


def pack(is_xdr, message, size=None):
    kind, interface, index, subtype, payload = message
    size = len(payload) if size is None else size
    if is_xdr:
        return struct.pack(">8x4I12xI", interface, index, kind, subtype, size) + payload
    return struct.pack(">4H20xI", 0x5878, kind, interface, index, size) + payload


def unpack(is_xdr, buffer):
    """Removes the first message from a bytearray and returns it, if it is all there."""
    header = struct.Struct(">8x4I12xI" if is_xdr else ">4H20xI")
    if len(buffer) < header.size:
        return None
    if is_xdr:
        interface, index, kind, subtype, size = header.unpack_from(buffer)
    else:
        (_, kind, interface, index, size), subtype = header.unpack_from(buffer), 0
    if len(buffer) < header.size + size:
        return None
    payload = bytes(buffer[header.size : header.size + size])
    del buffer[: header.size + size]
    return Message(kind, interface, index, subtype, payload)


class ScriptedServer:
    """One base on position3d:0, for one client at a time. Tests change the attributes at will."""

    def __init__(self, version="3.1.0", **behaviour):
        self.version = version
        self.is_xdr = version.startswith("3")
        self.greets = True
        self.answers = True
        self.reads = True
        self.unanswered = set()  # subtypes of requests to the server
        self.holds_one_request = False  # like a 1.x driver with a short queue
        self.errs_late = False  # the error for a crowded-out request follows the reply in its way
        self.sends_data = True
        self.driver = b"scripted"
        self.device_reply = ACK  # or NACK, ERR, or None for silence
        self.power_delay_s = 0.0
        self.pose = [0.0] * 6
        self.speed = [0.0] * 6
        self.stall = 0
        vars(self).update(behaviour)

        self.received = []
        self.steps = []  # the same in words, with our own "replied" and the client's "hung up"
        self.receipts = 0  # data mode requests with the device open, which are left out of those
        self.connections = 0
        self._injected = []
        self._closing = False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._thread = threading.Thread(target=self._accept)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        self._listener.close()

    def inject(self, data):
        """Sends these bytes between two messages."""
        self._injected.append(data)

    def commands(self):
        return [message for message in self.received if message.type == CMD]

    def state_message(self):
        values = [*self.pose, *self.speed]
        if self.is_xdr:
            return Message(DATA, POSITION3D, 0, 1, struct.pack(">12dI", *values, self.stall))
        units = [round(value * unit) for value, unit in zip(values, self._units * 2, strict=True)]
        return Message(DATA, POSITION3D, 0, 0, struct.pack(">12iB", *units, self.stall))

    @property
    def _units(self):
        return [1000] * 3 + [648000 / math.pi if self.version == "1.5" else 1000] * 3

    def _accept(self):
        while not self._closing:
            if select.select([self._listener], [], [], 0.02)[0]:
                client = self._listener.accept()[0]
                client.settimeout(5)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.connections += 1
                with client, contextlib.suppress(OSError):
                    self._serve(client)
                self.steps.append("hung up")

    def _serve(self, client):
        self._is_open, self._replies = False, []
        buffer, last_round = bytearray(), time.monotonic()
        if self.greets:
            client.sendall(f"Player v.{self.version}".encode().ljust(32, b"\0"))
        while not self._closing:
            if select.select([client], [], [], 0.005)[0]:
                if not (data := client.recv(65536)):
                    return
                buffer += data
            while self.reads and (message := unpack(self.is_xdr, buffer)):
                if self._asks_for_receipt(message):
                    self.receipts += 1
                    if self.answers:
                        client.sendall(pack(self.is_xdr, message._replace(type=ACK, payload=b"")))
                    continue
                self.received.append(message)
                self.steps.append(self._obey(message))
            now = time.monotonic()
            while self._replies and self._replies[0][0] <= now:
                self.steps.append("replied")
                client.sendall(pack(self.is_xdr, self._replies.pop(0)[1]))
            while self._injected:
                client.sendall(self._injected.pop(0))
            if self.greets and now - last_round >= 0.02:
                self._move(now - last_round)
                last_round = now
                if self._is_open and self.sends_data:
                    client.sendall(pack(self.is_xdr, self.state_message()))
                if not self.is_xdr:
                    client.sendall(pack(False, Message(SYNCH, SERVER)))

    def _asks_for_receipt(self, message):
        is_data_mode = message.subtype == 5 if self.is_xdr else message.payload[:2] == b"\0\5"
        return self._is_open and message[:2] == (REQ, SERVER) and is_data_mode

    def _move(self, elapsed_s):
        self.pose[0] += self.speed[0] * math.cos(self.pose[5]) * elapsed_s
        self.pose[1] += self.speed[0] * math.sin(self.pose[5]) * elapsed_s
        self.pose[5] = (self.pose[5] + self.speed[5] * elapsed_s) % math.tau  # as a Segway does

    def _obey(self, message):
        if message.type == REQ:
            return self._answer(message)
        if not self.is_xdr:
            units = struct.unpack_from(">6i", message.payload, 24)
            self.speed = [value / unit for value, unit in zip(units, self._units, strict=True)]
        elif message.subtype == 1:
            self.speed = list(struct.unpack_from(">6d", message.payload))
        else:
            return "go to"  # which, like most drivers, it ignores
        return "move" if any(self.speed) else "stand"

    def _answer(self, request):
        subtype, body = request.subtype, request.payload
        if not self.is_xdr:
            width = 2 if request.interface == SERVER else 1
            subtype, body = int.from_bytes(body[:width], "big"), body[width:]
        if request.interface != SERVER and self.holds_one_request and self._replies:
            if self.errs_late:
                self._reply(request, ERR)
            else:
                self.inject(pack(self.is_xdr, request._replace(type=ERR, payload=b"")))
            return "crowded out"
        if request.interface != SERVER:
            self._reply(request, self.device_reply, delay_s=self.power_delay_s)
            return ("power on" if any(body) else "power off") if subtype == 2 else "reset"
        if subtype != 3:
            self._reply(request, None if subtype in self.unanswered else ACK)
            return "configure"
        if self.is_xdr:
            self._is_open = body[19] == 1
            grant = body[:20] + struct.pack(">2I12s", 12, 12, self.driver)
        else:
            self._is_open = body[4:] == b"a"
            grant = request.payload + self.driver.ljust(64, b"\0")
        self._reply(request, ACK, grant)
        return "open" if self._is_open else "close"

    def _reply(self, request, kind, payload=b"", delay_s=0.0):
        if self.answers and kind:
            reply = request._replace(type=kind, payload=payload)
            self._replies.append((time.monotonic() + delay_s, reply))
