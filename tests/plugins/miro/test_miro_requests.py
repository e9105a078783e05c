"""body_move and the neck's speed, judged by what the simulator really did."""

import math
import re
import time

import pytest

from harness.processes import wait_until
from harness.simulated import IMPERFECT, SimulatedRobot

PATIENT = "timeout_s = 3\n"


def test_a_body_move_is_done_only_at_its_goal_and_at_rest(programs):
    robot = SimulatedRobot.start(programs, "miro", PATIENT + "limits.yaw.velocity = 1" + IMPERFECT)
    result = robot.act("body_move", x=0.2, y=0.1, theta=-0.5)
    assert result["outcome"] == "done", result
    truth = robot.truth.now()
    assert math.dist(truth["pose"][:2], (0.2, 0.1)) < 0.02
    assert truth["pose"][2] == pytest.approx(-0.5, abs=0.12)
    assert abs(truth["velocity"]["forward"]) + 0.082 * abs(truth["velocity"]["turn"]) < 0.005

    assert "ignores a move" in robot.act("body_move", theta=0.09)["reason"]
    robot.obstacle.touch()
    result = robot.act("body_move", x=0.3)
    assert result["outcome"] == "aborted"
    assert float(re.search(r"blocked (\S+) m", result["reason"])[1]) == pytest.approx(
        0.3, abs=0.005
    )


def test_the_configs_limits_hold_for_a_body_move_and_for_a_neck_that_catches_up(programs):
    limits = "limits.forward.velocity = 0.1\nlimits.yaw.velocity = 0.3\n"
    gaps = "simulated_gap_s = 0.3\nsimulated_gap_every_s = 1"
    robot = SimulatedRobot.start(programs, "miro", PATIENT + limits + gaps)
    result = robot.act("body_move", x=0.3)
    assert result["outcome"] == "refused"
    assert "cannot keep the config's limits" in result["reason"]

    began_s = time.monotonic()
    robot.must("jog_joint", velocity={"yaw": 0.25}, timeout_s=30)
    wait_until(lambda: robot.truth.now()["position"]["yaw"] > 0.5, "the neck to turn")
    assert max(line["velocity"]["yaw"] for line in robot.truth.since(began_s)) <= 0.3
