"""Motor boards for tests/faults/motor.cpp, and an engine that drives them."""

import contextlib
import resource
import socket
import threading
import time

import psutil

from harness import web
from harness.ports import free_port
from harness.processes import BUILD, wait_until

MOTOR = BUILD / "tests/faults/motor.so"
SPEED_M_S = 0.3


class Board:
    """Like a Player base, it keeps its last speed whatever becomes of its driver."""

    def __init__(self):
        self.orders = []  # (time.monotonic(), a speed or "off")
        self.speed, self.bug, self.repeats_bug = 0.0, "", False
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(0.1)
        self.port = self._socket.getsockname()[1]
        self._closing = False
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        self._socket.close()

    def wait_for_orders(self, count):
        """Returns those that come from now on."""
        before = len(self.orders)
        wait_until(lambda: len(self.orders) >= before + count, "more orders at the board")
        return [order for _, order in self.orders[before:]]

    def wait_until_still(self):
        wait_until(lambda: self.speed == 0, "the wheel to stop")

    def _serve(self):
        position, last_s = 0.0, time.monotonic()
        while not self._closing:
            with contextlib.suppress(TimeoutError):
                text, driver = self._socket.recvfrom(100)
                now_s = time.monotonic()
                position, last_s = position + self.speed * (now_s - last_s), now_s
                order = "off" if text == b"off" else float(text)
                self.orders.append((now_s, order))
                self.speed = 0.0 if order == "off" else order
                bug = self.bug
                if bug and not self.repeats_bug:
                    self.bug = ""
                self._socket.sendto(f"{position} {self.speed} {bug}".encode(), driver)


class Motors:
    """`robots` gives the further settings of each, by name."""

    def __init__(self, programs, robots, more="", library=MOTOR):
        self.port, self.boards = free_port(), {name: Board() for name in robots}
        config = "".join(
            f'[robots.{name}]\nplugin = "{library}"\nport = {self.boards[name].port}\n'
            f"enable_on_start = true\n{settings}\n"
            for name, settings in robots.items()
        )
        try:
            config += f"[frontends.web]\nport = {self.port}\n{more}"
            self.engine = programs.engine(config)
        except BaseException:
            self.close()
            raise
        for process in [self.engine.process, *self.engine.children()]:
            resource.prlimit(process.pid, resource.RLIMIT_CORE, (0, 0))

    def close(self):
        for board in self.boards.values():
            board.close()

    def command(self, robot, name, /, **arguments):
        return web.call(self.port, f"robots/{robot}/{name}", arguments)

    def status(self, robot):
        return web.call(self.port, f"robots/{robot}")

    def mode(self, robot):
        return web.call(self.port, f"robots/{robot}/state")["command_mode"]

    def problems(self, robot):
        return {problem["title"]: problem["reason"] for problem in self.status(robot)["problems"]}

    def wait_until_ready(self, robot):
        web.catch_up(self.port, robot)
        wait_until(lambda: "ready" in self.status(robot)["flags"], f"{robot} to be ready")

    def process(self, robot):
        return psutil.Process(self.engine.device_pids(robot)[-1])

    def drive(self, *robots):
        for robot in robots:
            self.wait_until_ready(robot)
            self.command(robot, "set_mode", mode="jog")
            result = self.command(robot, "jog_joint", velocity=[SPEED_M_S], timeout_s=600)
            assert result["outcome"] == "done", result
        wheels = [self.boards[robot] for robot in robots]
        wait_until(lambda: all(wheel.speed > 0.8 * SPEED_M_S for wheel in wheels), "full speed")

    def assert_drives_on(self, robot):
        assert all(speed > 0 for speed in self.boards[robot].wait_for_orders(3))
        assert self.mode(robot) == "jog"

    def assert_stays_in_halt(self, robot):
        self.wait_until_ready(robot)
        assert set(self.boards[robot].wait_for_orders(10)) == {0}
        assert self.mode(robot) == "halt"
