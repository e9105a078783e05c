"""Clients of the demo die, compete and flood, while the other robots move."""

import json
import signal
import sys
import threading

import pytest
import RobotRaconteur as RR
from websockets.sync.client import connect

from harness.demo import PLUGINS
from harness.processes import ROOT, wait_until
from harness.raconteur import HALT, VELOCITY, Robot

CLIENT = """
import time
from harness.raconteur import *
robot = Robot(new_node(), {port}, "arm")
start = robot.state().joint_position
{steps}
time.sleep(600)
"""
MOTIONS = {
    "jog": "robot.set_mode(JOG); robot.service.jog_joint([0.01] * 6, 600, False)",
    "stream": "robot.set_mode(VELOCITY); robot.stream_until([0.01] * 6, lambda state: False)",
    "trajectory": "robot.set_mode(TRAJECTORY)\n"
    "statuses(robot.service.execute_trajectory(robot.trajectory([0, 600], [start, start + 1])))",
}


@pytest.fixture(autouse=True)
def the_others_go_on(demo):
    demo.set_moving(*PLUGINS)
    yield
    for robot in PLUGINS:
        demo.wait_until_it_travels(robot)


@pytest.mark.parametrize("motion", MOTIONS)
def test_a_killed_client_takes_its_motion_with_it(demo, programs, motion):
    script = CLIENT.format(port=demo.port, steps=MOTIONS[motion])
    client = programs.start(sys.executable, "-c", script, cwd=ROOT / "tests")
    wait_until(lambda: demo.is_moving("arm"), "the arm to move", 60)
    client.stop(signal.SIGKILL)
    wait_until(lambda: not demo.is_moving("arm"), "the arm to stop")
    assert not demo.state("arm")["trajectory_running"]


def test_a_second_client_can_stop_the_first_but_not_take_over(demo, node):
    demo.set_moving("arm")
    rival = Robot(node, demo.port, "arm")
    with pytest.raises(RR.InvalidOperationException, match="another client"):
        rival.service.jog_joint([0.5] * 6, 1, False)
    assert demo.state("arm")["joint_velocity_command"][1] == 0
    rival.service.halt()
    wait_until(lambda: not demo.is_moving("arm"), "the arm to stop")


def test_a_halt_beats_a_flood_of_commands(demo, node):
    robot = Robot(node, demo.port, "arm")
    robot.set_mode(VELOCITY)
    command = {"robot": "arm", "command": "velocity_command", "arguments": {"velocity": [0.01] * 6}}
    done = threading.Event()

    def flood():
        with connect(f"ws://127.0.0.1:{demo.web_port}/api/stream?rate_hz=0", proxy=None) as socket:
            while not done.is_set():
                socket.send(json.dumps(command))

    flooder = threading.Thread(target=flood)
    flooder.start()
    try:
        wait_until(lambda: demo.is_moving("arm"), "the flood to move the arm")
        robot.service.halt()
        state = robot.state()
        assert state.command_mode == HALT
        assert not any(state.joint_velocity_command), "one cycle's braking is enough at this speed"
        rejected = demo.state("arm")["rejected_commands"]
        wait_until(lambda: demo.state("arm")["rejected_commands"] > rejected + 500, "rejections")
        assert not demo.is_moving("arm")
    finally:
        done.set()
        flooder.join()
