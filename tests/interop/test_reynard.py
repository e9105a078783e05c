"""The official client drives the real Reynard through the engine, checked over Reynard's HTTP."""

import itertools
import json
import math
import os
import signal
import sys
import time

import pytest

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, ENABLED, HALT, JOG, READY, VELOCITY, Robot
from harness.web import HTTP

JOINTS = ["x", "y", "q1", "q2", "q3"]
TO_SI = [1e-3, 1e-3, *[math.radians(1)] * 3]
SLOWLY = [0.02, -0.01, 0.1, -0.1, 0.1]  # would take half a minute to reach a limit


class RealReynard:
    def __init__(self, programs):
        self.programs, self.port, self.http_port = programs, free_port(), free_port()
        self.start()

    def start(self):
        self.program = self.programs.start(
            sys.executable,
            "-um",
            "reynard_the_robot",
            f"--http-port={self.http_port}",
            "--disable-ascii-socket",
            f"--robotraconteur-tcp-port={self.port}",
            "--robotraconteur-tcp-listen-localhost=true",
            "--robotraconteur-discovery-announce-enable=false",
            "--robotraconteur-discovery-listening-enable=false",
            "--robotraconteur-local-enable=false",
            env={**os.environ, "ROBOTRACONTEUR_TCP_SERVER_REUSEADDR": "1"},
        )
        self.program.wait_for_log("started in headless mode")

    def http(self, path, body=None):
        address = f"http://127.0.0.1:{self.http_port}{path}"
        with HTTP.open(address, body and body.encode(), timeout=20) as reply:
            return reply.read().decode()

    def get(self, name):
        return json.loads(self.http(f"/api/{name}"))

    def post(self, name, **fields):
        self.http(f"/api/{name}", json.dumps(fields))

    def position(self):
        state = self.get("state")
        return [state[joint] * unit for joint, unit in zip(JOINTS, TO_SI, strict=True)]

    def velocity(self):
        state = self.get("state")
        return [state[f"vel_{joint}"] * unit for joint, unit in zip(JOINTS, TO_SI, strict=True)]

    def positions_over(self, seconds):
        positions, end = [], time.monotonic() + seconds
        while time.monotonic() < end or len(positions) < 2:
            positions.append(self.position())
            time.sleep(0.02)
        return positions

    def wait_for_rest(self):
        """Gives where it rests: well short of the limits, which would stop it anyway."""

        def resting():
            first, *_, last = self.positions_over(0.4)
            return first == pytest.approx(last, abs=1e-4) and last

        position = wait_until(resting, "Reynard to stop")
        assert max(map(abs, position[:2])) < 0.4
        assert max(map(abs, position[2:])) < 2
        return position


class Page:
    """What Reynard's web page is to it: a Socket.IO client, here by long polling."""

    def __init__(self, reynard):
        self.http = reynard.http
        self.path = "/socket.io/?EIO=4&transport=polling"
        self.path += "&sid=" + json.loads(self.http(self.path)[1:])["sid"]
        self.http(self.path, "40")
        self.http(self.path)

    def chat(self, text):
        self.http(self.path, "42" + json.dumps(["new_message", text]))

    def said(self):
        packets = self.http(self.path).split("\x1e")
        return [json.loads(packet[2:])[1] for packet in packets if packet.startswith('42["say"')]


@pytest.fixture
def reynard(programs):
    return RealReynard(programs)


@pytest.fixture
def robot(programs, node, reynard):
    config = f"""
        [robots.reynard]
        plugin = "reynard"
        url = "rr+tcp://127.0.0.1:{reynard.port}?service=reynard"
        # Generous, for a busy test machine.
        timeout_s = 2
        stream_timeout_s = 1
    """
    robot = Robot.start(programs, node, config, "reynard")
    wait_until(lambda: not robot.has(COMMUNICATION_FAILURE), "the link to Reynard")
    assert not robot.has(ENABLED)
    robot.service.enable()
    robot.wait_for(READY)
    return robot


def set_going(robot, reynard):
    robot.set_mode(VELOCITY)
    robot.stream_until(SLOWLY, lambda state: state.joint_position[0] > 0.005)
    robot.stream_until(SLOWLY, lambda _: all(reynard.velocity()))


def test_a_velocity_stream_moves_it_the_right_distance_and_silence_stops_it(robot, reynard):
    velocity = [0.05, -0.03, 0.3, -0.2, 0.4]
    robot.set_mode(VELOCITY)
    times = [reynard.get("state")["time"]]

    def two_seconds_on(_):
        times.append(reynard.get("state")["time"])
        return times[-1] > times[0] + 2 and reynard.velocity() == pytest.approx(velocity)

    robot.stream_until(velocity, two_seconds_on)
    robot.send([0] * 5)
    seconds = reynard.get("state")["time"] - times[0]
    position = reynard.wait_for_rest()
    # Reynard loses the time that it waits for a CPU, which shows as gaps between its answers.
    seconds_awake = sum(min(later - earlier, 0.025) for earlier, later in itertools.pairwise(times))
    reynards_seconds = position[0] / velocity[0]
    assert 0.8 * seconds_awake < reynards_seconds < 1.1 * seconds
    assert position == pytest.approx([speed * reynards_seconds for speed in velocity], rel=0.1)

    set_going(robot, reynard)
    position = reynard.wait_for_rest()  # the client has gone quiet
    assert list(robot.state().joint_position) == pytest.approx(position, abs=1e-3)


def test_sigterm_stops_it_before_the_engine_exits(robot, reynard):
    set_going(robot, reynard)
    assert robot.engine.stop(signal.SIGTERM) == 0
    assert not any(reynard.velocity())


def test_its_drive_timeout_stops_it_after_sigkill(robot, reynard):
    set_going(robot, reynard)
    robot.engine.stop(signal.SIGKILL)
    at_death = reynard.position()
    at_rest = reynard.wait_for_rest()
    assert not any(reynard.velocity())
    for speed, before, after in zip(SLOWLY, at_death, at_rest, strict=True):
        assert abs(after - before) <= abs(speed) * 0.6


def test_it_recovers_from_a_restart_without_moving(robot, reynard):
    set_going(robot, reynard)
    reynard.program.stop(signal.SIGKILL)
    robot.stream_until(SLOWLY, lambda state: state.robot_state_flags & COMMUNICATION_FAILURE)
    reynard.start()
    robot.stream_until(SLOWLY, lambda state: state.robot_state_flags & READY)
    until = time.monotonic() + 0.7
    state = robot.stream_until(SLOWLY, lambda _: time.monotonic() > until)
    assert not state.robot_state_flags & COMMUNICATION_FAILURE
    assert state.command_mode == HALT
    assert reynard.position() == [0] * 5
    set_going(robot, reynard)


def test_jumps_and_jogs_arrive_and_stay(robot, reynard):
    robot.act("teleport", x=0.3, y=-0.2)
    robot.act("set_arm_position", q1=1.0, q2=-0.5, q3=0.25)
    for position in reynard.positions_over(0.5):
        assert position == pytest.approx([0.3, -0.2, 1.0, -0.5, 0.25], abs=1e-9)

    goal = [0.35, -0.15, 0.5, 0.2, -0.4]
    robot.set_mode(JOG)
    robot.service.jog_freespace(goal, [0.05, 0.05, 0.8, 0.8, 0.8], True)
    assert reynard.wait_for_rest() == pytest.approx(goal, abs=3e-3)


def test_colour_speech_and_chat(robot, reynard):
    def color():
        return list(robot.service.getf_signal("color"))

    assert color() == [0.929, 0.49, 0.192]
    robot.service.setf_signal("color", [0.1, 0.2, 0.3])
    assert reynard.get("color") == {"r": 0.1, "g": 0.2, "b": 0.3}
    reynard.post("color", r=1, g=0, b=0.5)
    wait_until(lambda: color() == [1, 0, 0.5], "the colour that another client has set")

    page = Page(reynard)
    robot.act("say", message="Café <b>now</b>")
    assert wait_until(page.said) == ["Café &lt;b&gt;now&lt;/b&gt;"]

    heard = []
    robot.device.device_event += lambda name, data: heard.append((name, data["message"].data))
    page.chat("Grüezi")
    assert wait_until(lambda: heard) == [("new_message", "Grüezi")]
    page.chat("€" * 2000)
    assert wait_until(lambda: heard[1:]) == [("new_message", "€" * (4096 // 3))]
