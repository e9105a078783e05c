import subprocess
import sys

import pytest

from harness.processes import ROOT
from harness.raconteur import HALT, url


def run(example, robot):
    command = [sys.executable, ROOT / "examples" / example, url(robot.port, robot.name)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_read_state(arm):
    output = run("read_state.py", arm)
    assert "joint_6" in output
    assert "ready" in output


@pytest.mark.parametrize("example", ["jog.py", "stream.py", "trajectory.py"])
def test_an_example_moves_the_first_joint_and_halts(arm, example):
    run(example, arm)
    state = arm.state()
    assert state.command_mode == HALT
    assert 0 < state.joint_position[0] < 0.3
    assert not state.joint_position[1:].any()
