"""The network frontends' everyday work. `scripts/test asan` runs it under ASan and UBSan."""

import json
import re
import signal
import sys

import numpy as np
import pytest
from websockets.sync.client import connect

from harness import web
from harness.ports import free_port
from harness.processes import ROOT, wait_until
from harness.raconteur import COMPLETE, POSITION, READY, TRAJECTORY, Robot, statuses

# A stall of three periods ends every motion, so a slow loop suits a slow engine.
CONFIG = """
[loop]
rate_hz = 5
wait = "sleep"

[robots.arm]
plugin = "sim_arm"
stream_timeout_s = 5
joints = [{{ name = "spin", lower = -1000, upper = 1000 }}]

[frontends.web]
port = {web_port}
silence_timeout_s = 20
"""
RACONTEUR_CLIENT = """
import signal, sys
sys.path.insert(0, {tests!r})
from harness.raconteur import *
arm = Robot(new_node(), {port}, "arm")
held = [arm.service.robot_state.Connect(), arm.service.robot_state_sensor_data.Connect(-1)]
arm.set_mode(TRAJECTORY)
arm.service.execute_trajectory(arm.trajectory([0, 200], [[0], [100]])).NextAll()
"""
WEB_CLIENT = """
import json
from websockets.sync.client import connect
with connect("ws://127.0.0.1:{port}/api/stream?rate_hz=100", proxy=None) as socket:
    jog = {{"velocity": [1], "timeout_s": 200, "wait": True}}
    socket.send(json.dumps({{"robot": "arm", "command": "jog_joint", "arguments": jog}}))
    for _ in socket:
        pass
"""


@pytest.fixture
def arm(programs, node):
    """The engine exits with clients still connected, and must have nothing to report."""
    web_port = free_port()
    robot = Robot.start(programs, node, CONFIG.format(web_port=web_port), "arm")
    robot.web_port = web_port
    robot.wait_for(READY)
    yield robot
    status, log = robot.engine.stop(), robot.engine.log()
    assert not re.search("Sanitizer|runtime error", log), log
    assert status == 0, log


def kill_once_it_moves(arm, client):
    wait_until(lambda: arm.state().joint_velocity[0] > 0, "the client's motion", timeout_s=60)
    client.stop(signal.SIGKILL)
    wait_until(lambda: arm.state().joint_velocity[0] == 0, "the arm to brake")


def test_robot_raconteur(programs, arm):
    assert arm.service.robot_info.joint_info[0].joint_identifier.name == "spin"
    assert arm.device.actions == []
    wire = arm.service.robot_state.Connect()
    pipe = arm.service.robot_state_sensor_data.Connect(-1)
    assert wire.WaitInValueValid(20)
    assert pipe.ReceivePacketWait(20).data_header.seqno > 0

    arm.set_mode(TRAJECTORY)
    times_s = np.linspace(0, 0.5, 50)
    trajectory = arm.trajectory(times_s, 0.05 * (1 - np.cos(2 * np.pi * times_s))[:, None])
    assert statuses(arm.service.execute_trajectory(trajectory))[-1].action_status == COMPLETE

    arm.set_mode(POSITION)
    arm.stream_until([0], lambda state: abs(state.joint_position[0]) < 1e-4, "position_command")

    code = RACONTEUR_CLIENT.format(tests=str(ROOT / "tests"), port=arm.port)
    arm.service.halt()
    wait_until(lambda: arm.state().joint_velocity[0] == 0)
    kill_once_it_moves(arm, programs.start(sys.executable, "-c", code))


def test_the_web_server(programs, arm):
    def do(command, **arguments):
        result = web.call(arm.web_port, f"robots/arm/{command}", arguments)
        assert result["outcome"] == "done", result

    do("set_mode", mode="trajectory")
    do("queue_trajectory", waypoints=[{"time_s": 0.5, "position": [0.1]}], wait=True)

    do("halt")
    do("set_mode", mode="position_command")
    sample = {"robot": "arm", "command": "position_command", "arguments": {"position": [0]}}
    with connect(f"ws://127.0.0.1:{arm.web_port}/api/stream", proxy=None) as socket:

        def arrived():
            socket.send(json.dumps(sample))
            message = json.loads(socket.recv(20))
            return message["type"] == "state" and abs(arm.state().joint_position[0]) < 1e-4

        wait_until(arrived, "the stream to take effect")

    do("halt")
    do("set_mode", mode="jog")
    wait_until(lambda: arm.state().joint_velocity[0] == 0)
    client = programs.start(sys.executable, "-c", WEB_CLIENT.format(port=arm.web_port))
    kill_once_it_moves(arm, client)
