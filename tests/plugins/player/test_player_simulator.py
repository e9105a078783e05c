"""tactus-sim-player against what real servers did in the captures."""

import socket
import struct
from pathlib import Path

import pytest

from harness.processes import wait_until
from plugins.player.scripted_server import (
    ACK,
    CMD,
    DATA,
    ERR,
    NACK,
    PLANAR,
    POSITION3D,
    REQ,
    SERVER,
    SYNCH,
    Message,
    pack,
    unpack,
)

REPLIES = (ACK, NACK, ERR)


def recorded(capture, sender):
    lines = (Path(__file__).parent / "captures" / f"{capture}.hex").read_text().splitlines()
    stream = bytearray.fromhex("".join(n[1:].split("#")[0] for n in lines if n.startswith(sender)))
    if sender == "S":
        del stream[:32]
    return list(iter(lambda: unpack(capture.startswith("player3"), stream), None))


class Client:
    def __init__(self, simulator):
        self.is_xdr = simulator.ready["dialect"] == "3.x"
        self.socket = socket.create_connection(("127.0.0.1", int(simulator.ready["port"])), 20)
        self.banner = self.socket.recv(32, socket.MSG_WAITALL)
        self.buffer = bytearray()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, message):
        self.socket.sendall(pack(self.is_xdr, message))

    def next(self, *types):
        while True:
            while message := unpack(self.is_xdr, self.buffer):
                if message.type in types:
                    return message
            if not (data := self.socket.recv(65536)):
                raise ConnectionResetError
            self.buffer += data

    def call(self, interface, subtype, body):
        if self.is_xdr:
            self.send(Message(REQ, interface, 0, subtype, body))
        else:
            prefix = subtype.to_bytes(2 if interface == SERVER else 1, "big")
            self.send(Message(REQ, interface, 0, 0, prefix + body))
        return self.next(*REPLIES)

    def open(self, interface):
        if self.is_xdr:
            return self.call(SERVER, 3, struct.pack(">8x3I8x", interface, 0, 1))
        return self.call(SERVER, 3, struct.pack(">2Hc", interface, 0, b"a"))

    def power_on(self, interface):
        return self.call(interface, 2, b"\0\0\0\1" if self.is_xdr else b"\1")

    def x_and_speed(self):
        """From the next state, in the dialect's units."""
        state = self.next(DATA)
        axes = 6 if state.interface == POSITION3D else 3
        values = struct.unpack_from(f">{2 * axes}{'d' if self.is_xdr else 'i'}", state.payload)
        return values[0], values[axes]


@pytest.mark.parametrize(
    ("capture", "dialect"),
    [
        ("player15_drive", "1.5"),
        ("player15_reference_client", "1.5"),
        ("player15_versus_165", "1.6"),
        ("player3_reference_client", "3.x"),
    ],
)
def test_it_answers_a_recorded_client_as_the_real_server_did(programs, capture, dialect):
    expected = [message for message in recorded(capture, "S") if message.type in REPLIES]
    with Client(programs.simulator("player", "--dialect", dialect)) as client:
        for message in recorded(capture, "C"):
            client.send(message)
            if message.type == REQ:
                reply, real = client.next(*REPLIES), expected.pop(0)
                assert reply[:4] == real[:4]
                # Drivers have other names, and 3.x echoes the host and port.
                same = slice(8, 20) if client.is_xdr else slice(7)
                assert reply.payload[same] == real.payload[same]
                assert client.is_xdr or len(reply.payload) == len(real.payload)
    assert not expected


def test_it_refuses_what_1_5_refused_and_dies_of_a_long_command(programs):
    simulator = programs.simulator("player", "--dialect", "1.5")
    *requests, long_command = recorded("player15_errors", "C")
    expected = [message for message in recorded("player15_errors", "S") if message.type in REPLIES]
    with Client(simulator) as client:
        for message in requests:
            client.send(message)
        for real in expected:
            reply = client.next(*REPLIES)
            assert (reply[:4], reply.payload[:7]) == (real[:4], real.payload[:7])
        client.send(long_command)
        assert simulator.process.wait(20) == 1
    assert "50 bytes instead of 48" in simulator.log()


def test_it_refuses_and_ignores_what_3_x_did(programs):
    requests = recorded("player3_errors", "C")[:10]  # the rest are about the dummy driver
    expected = [message for message in recorded("player3_errors", "S") if message.type in REPLIES]
    with Client(programs.simulator("player")) as client:
        for message in requests:
            client.send(message)
        for real in expected[:7]:
            reply = client.next(*REPLIES)
            assert (reply[:4], reply.payload[8:20]) == (real[:4], real.payload[8:20])
        assert client.open(PLANAR)[:4] == (ACK, SERVER, 0, 3)


def test_1_x_sends_synch_with_nothing_open(programs):
    with Client(programs.simulator("player", "--dialect", "1.6")) as client:
        assert client.banner == b"Player v.1.6.5".ljust(32, b"\0")
        assert [client.next(DATA, SYNCH).type for _ in range(2)] == [SYNCH, SYNCH]


@pytest.mark.parametrize(
    ("dialect", "command", "keeps_moving"),
    [
        ("1.5", Message(CMD, POSITION3D, 0, 0, struct.pack(">24xi20x", 500)), True),
        ("1.6", Message(CMD, POSITION3D, 0, 0, struct.pack(">24xi20xBx", 500, 1)), True),
        ("3.x", Message(CMD, PLANAR, 0, 1, struct.pack(">d16xI", 0.5, 1)), True),
        ("1.5", Message(CMD, PLANAR, 0, 0, struct.pack(">12xi8xBx", 500, 1)), False),
    ],
)
def test_only_the_1_x_planar_base_stops_at_a_disconnect(programs, dialect, command, keeps_moving):
    simulator = programs.simulator("player", "--dialect", dialect)
    with Client(simulator) as client:
        client.open(command.interface)
        client.send(command)
        assert client.x_and_speed() == (0, 0), "the motors start off"
        client.power_on(command.interface)
        while (last := client.x_and_speed())[0] == 0:
            pass
    with Client(simulator) as client:
        client.open(command.interface)
        first, second = client.x_and_speed(), client.x_and_speed()
    assert second[1] == (last[1] if keeps_moving else 0)
    assert (second[0] > first[0]) == keeps_moving


def test_p2os_powers_the_motors_at_the_close_until_the_next_command(programs):
    simulator = programs.simulator("player", "--driver", "p2os")
    command = Message(CMD, PLANAR, 0, 1, struct.pack(">d16xI", 0.119, 1))
    with Client(simulator) as client:
        client.open(PLANAR)
        client.send(command)
        assert client.x_and_speed() == (0, 0)
        client.call(SERVER, 3, struct.pack(">8x3I8x", PLANAR, 0, 2))
        client.open(PLANAR)
        assert wait_until(lambda: client.x_and_speed()[1]) == pytest.approx(0.1), "rounded down"
        client.send(command)
        wait_until(lambda: client.x_and_speed()[1] == 0, "the motors to go off")


def test_deadstop_stops_a_base_whose_commands_cease(programs):
    with Client(programs.simulator("player", "--driver", "deadstop")) as client:
        client.open(PLANAR)
        client.power_on(PLANAR)
        client.send(Message(CMD, PLANAR, 0, 1, struct.pack(">d16xI", 0.5, 1)))
        wait_until(lambda: client.x_and_speed()[0] > 0, "the base to set off")
        wait_until(lambda: client.x_and_speed()[1] == 0, "the base to stop")
