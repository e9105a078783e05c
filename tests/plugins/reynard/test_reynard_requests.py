"""Jumps and stops, judged by what the simulator really did."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.processes import wait_until
from harness.simulated import SimulatedRobot

PATIENT = "timeout_s = 10\n"


def test_a_jump_keeps_the_configs_limits_or_is_refused(programs):
    limits = "limits.forward.upper = 0.3\nlimits.q2.velocity = 0.5"
    robot = SimulatedRobot.start(programs, "reynard", PATIENT + limits)
    outside, too_fast = (
        robot.act("teleport", x=0.4, y=0),
        robot.act("set_arm_position", q1=1, q2=1, q3=1),
    )
    assert outside["outcome"] == too_fast["outcome"] == "refused"
    assert "'forward' to the range" in outside["reason"]
    assert "how fast joint 'q2'" in too_fast["reason"]
    assert robot.act("teleport", x=0.3, y=-0.2)["outcome"] == "done"
    assert list(robot.position().values()) == pytest.approx([0.3, -0.2, 0, 0, 0])
    wait_until(lambda: list(robot.truth.now()["position"].values()) == [0.3, -0.2, 0, 0, 0])


def test_a_jump_that_did_not_happen_says_how_far_off_it_is(programs):
    settings = PATIENT + "simulated_speed_shortfall = 1\nsimulated_delay_s = 0.04"
    result = SimulatedRobot.start(programs, "reynard", settings).act("teleport", x=0, y=0.25)
    assert result["outcome"] == "aborted"
    assert "'left' is 0.250000 m from its goal" in result["reason"]


def test_no_stop_is_confirmed_while_a_jump_is_on_its_way(programs):
    robot = SimulatedRobot.start(programs, "reynard", PATIENT + "simulated_delay_s = 0.5")
    with ThreadPoolExecutor() as pool:
        pool.submit(robot.act, "teleport", x=0.5, y=0)
        time.sleep(0.2)  # nothing shows that it has been sent; the test holds either way
        wait_until(lambda: robot.must("halt")["value"]["confirmed"], "a confirmed stop")
        stopped_m = robot.truth.now()["position"]["forward"]
    assert robot.act("say", message="after the jump")["outcome"] == "done"
    assert robot.truth.now()["position"]["forward"] == stopped_m


def test_a_frozen_reynard_confirms_no_stop_and_never_gets_an_overtaken_jump(programs):
    robot = SimulatedRobot.start(programs, "reynard", PATIENT)
    simulator = robot.engine.child("tactus-sim-reynard")
    simulator.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        speech = pool.submit(robot.act, "say", message="first")
        wait_until(lambda: robot.status()["signal_ages_s"]["color"] > 1.5, "the speech to be sent")
        jump = pool.submit(robot.act, "teleport", x=0.5, y=0)
        wait_until(lambda: robot.status()["signal_ages_s"]["color"] > 2.5, "the jump to be queued")
        assert not robot.must("halt")["value"]["confirmed"]
        simulator.send_signal(signal.SIGCONT)
        assert jump.result()["outcome"] == "aborted"
        assert speech.result()["outcome"] == "done"
    assert robot.act("say", message="last")["outcome"] == "done"
    assert robot.wait_for_rest()["position"]["forward"] == 0
