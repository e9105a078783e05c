"""A simulated RoboMaster that a test can watch and upset, and an engine that drives it."""

import json
import re
import socket

import RobotRaconteur as RR

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import READY, VELOCITY, Robot, plain, varvalue

ZERO_WHEELS = "chassis wheel w1 0 w2 0 w3 0 w4 0"
# A loaded machine must not look like a lost link.
PATIENT = "reply_timeout_s = 8\nsilence_timeout_s = 8\n"


class Simulator:
    def __init__(self, programs, *options, push_port=None):
        self.program = programs.simulator(
            "robomaster", "--trace", "--push-port", push_port or free_port(), *options
        )
        self.ready = self.program.ready

    def table(self, name="ep", host=None):
        """The config of a robot that is this simulator."""
        return f"""
            [robots.{name}]
            plugin = "robomaster"
            host = "{host or self.ready["address"]}"
            port = {self.ready["port"]}
            event_port = {self.ready["event-port"]}
            push_port = {self.ready["push-port"]}
            enable_on_start = true
            stream_timeout_s = 5
        """

    def stage(self, order):
        """Returns the true state, in the robot's own frame: y to the right, degrees clockwise."""
        with socket.socket(type=socket.SOCK_DGRAM) as control:
            control.settimeout(20)
            order = order if isinstance(order, bytes) else order.encode()
            control.sendto(order, (self.ready["address"], int(self.ready["control-port"])))
            return json.loads(control.recv(4096))

    def __getitem__(self, name):
        return self.stage("state")[name]

    def is_still(self):
        state = self.stage("state")
        return state["speed_x"] == state["speed_y"] == state["speed_z"] == 0

    def trace(self):
        """(Unix time, ">" for a request or "<" for a reply, text)."""
        found = re.findall(r"^([\d.]+) ([<>]) (.*)\n", self.program.log(), re.MULTILINE)
        return [(float(time), direction, text) for time, direction, text in found]

    def requests(self):
        return [text.split(" seq ")[0] for _, way, text in self.trace() if way == ">"]

    def wheel_requests(self):
        return [line for line in self.requests() if line.startswith("chassis wheel")]

    def wait_for_wheel_requests(self, count):
        """Lets the plugin show what it does next."""
        wanted = len(self.wheel_requests()) + count
        wait_until(lambda: len(self.wheel_requests()) >= wanted, "more wheel requests")


class RoboMaster(Robot):
    @classmethod
    def on(cls, programs, node, simulator, settings=PATIENT):
        robot = cls.start(programs, node, simulator.table() + settings, "ep")
        robot.wait_for(READY)
        return robot

    def set(self, parameter, value):
        self.service.setf_param(parameter, varvalue(value))

    def get(self, parameter):
        return plain(self.service.getf_param(parameter))

    def signal(self, name):
        """Empty until the robot has reported it."""
        try:
            return list(self.service.getf_signal(name))
        except RR.ValueNotSetException:
            return []

    def drive_until(self, velocities, condition):
        self.set_mode(VELOCITY)
        return self.stream_until(velocities, condition)

    def drive_off(self, simulator):
        """Leaves the robot driving, for as long as the stream's timeout."""
        velocities = [0.3] + [0] * (len(self.state().joint_position) - 1)
        self.drive_until(velocities, lambda _: simulator["speed_x"] > 0.25)

    def wait_for_error(self, text):
        wait_until(lambda: text in self.errors(), f"an error about {text!r}")
