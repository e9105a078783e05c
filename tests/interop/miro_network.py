"""A real rosmaster, rospy stand-ins for MiRo, and an engine that joins them."""

import contextlib
import json
import os
import sys
import xmlrpc.client
from pathlib import Path

import pytest

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import VELOCITY, Robot

MD5SUMS = {
    "platform_control": "772dcaa16082fd0df16a4baa9867cf17",
    "platform_sensors": "547d0cf6cf799e035dff5847bb95c9dd",
    "platform_state": "09c2ef52295e8a4f8b13c274212a1728",
    "core_config": "5266ec95e82c31fd16cf7510eab84b6e",
}
ZERO = {"x": 0, "y": 0, "z": 0}


class Network:
    """A rosmaster, and the programs that join it."""

    def __init__(self, programs):
        self.programs, self.port = programs, free_port()
        self.uri = f"http://127.0.0.1:{self.port}"
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("ROS_")} | {
            "ROS_IP": "127.0.0.1",
            "ROS_MASTER_URI": self.uri,
            "ROS_HOME": str(programs.folder),
        }

    def start_master(self):
        self.master = self.programs.start(
            "/usr/bin/rosmaster", "--core", "-p", self.port, env=self.environment
        )
        wait_until(lambda: self.publishers() is not None, "the master")

    def publishers(self):
        with contextlib.suppress(OSError), xmlrpc.client.ServerProxy(self.uri) as master:
            return dict(master.getSystemState("/test")[2][0])

    def engine(self, node, names=("rob01",), settings="timeout_s = 3"):
        """Returns the first robot."""
        config = "".join(
            f'[robots.{name}]\nplugin = "miro"\nname = "{name}"\nmaster_uri = "{self.uri}"\n'
            f"enable_on_start = true\nstream_timeout_s = 3\n{settings}\n"
            for name in names
        )
        port = free_port()
        frontend = f"[frontends.robot_raconteur]\nport = {port}\n"
        environment = {k: v for k, v in self.environment.items() if not k.startswith("ROS_")}
        return Robot(node, port, names[0], self.programs.engine(config + frontend, env=environment))


class Peer:
    """The rospy node."""

    def __init__(self, network, name="rob01", *altered):
        port, script = free_port(), Path(__file__).with_name("miro_rospy_robot.py")
        # genpy makes a temporary folder for each message, and a killed node leaves them behind.
        environment = network.environment | {"TMPDIR": str(network.programs.folder)}
        self.program = network.programs.start(
            sys.executable, script, name, port, *altered, env=environment
        )
        self.program.wait_for_log("ready")
        self.remote = xmlrpc.client.ServerProxy(f"http://127.0.0.1:{port}", allow_none=True)
        self.start = 0

    def forget(self):
        self.start = self.remote.count()

    def messages(self, kind="platform_control"):
        return [m for m in json.loads(self.remote.since(self.start)) if m["kind"] == kind]

    def latest(self):
        return wait_until(self.messages, "a control message")[-1]

    def next_messages(self, count):
        known = len(self.messages())
        return wait_until(lambda: (new := self.messages()[known:])[count - 1 :] and new)

    def wait_for(self, **fields):
        wait_until(lambda: fields.items() <= self.latest().items(), f"a message with {fields}")


def twist(forward_mm_s=0, turn_rad_s=0):
    return {"linear": ZERO | {"x": forward_mm_s}, "angular": ZERO | {"z": turn_rad_s}}


def drive(robot, peer, forward_m_s, turn_rad_s=0, on_the_wire=None):
    def arrived(_):
        speeds = peer.latest()["body_vel"]
        sent = (speeds["linear"]["x"], speeds["angular"]["z"])
        return sent == pytest.approx(on_the_wire or (forward_m_s * 1000, turn_rad_s), abs=1e-6)

    robot.set_mode(VELOCITY)
    robot.stream_until([forward_m_s, turn_rad_s, 0, 0, 0], arrived)
