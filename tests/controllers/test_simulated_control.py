"""The built-in controllers in a running engine, judged by what the simulated robots did."""

import time
import warnings

import pytest

from harness.ports import free_port
from harness.processes import ROOT, wait_until
from harness.simulated import SimulatedRobot

pytestmark = pytest.mark.timeout(240)

LAGGING = """
simulated_delay_s = 0.015
simulated_jitter_s = 0.025
simulated_lag_s = 0.1
simulated_speed_shortfall = 0.1
"""


def start_engine(programs, robot, config):
    """`config` ends in the table of the controller `law`."""
    rest = f'[loop]\nrate_hz = 250\nwait = "sleep"\n[frontends.web]\nport = {robot.port}\n'
    robot.engine = programs.engine(
        f'{config}\nrobot = "{robot.name}"\ncycle_budget_percent = 100\n{rest}'
    )


def true_position(robot):
    return list(robot.truth.now()["position"].values())


def assert_settles(robot, goal, tolerance):
    """At the goal, with `law` still running."""

    def is_there():
        assert robot.state()["controller"] == "law", f"it has ended: {robot.engine.log()[-300:]}"
        return true_position(robot) == pytest.approx(goal, abs=tolerance)

    deadline = time.monotonic() + 30
    wait_until(lambda: is_there() or time.monotonic() > deadline, "an answer", 60)
    robot.wait_for_rest()
    if not is_there():  # which no stall excuses, so it is not tried again
        pytest.fail(f"{robot.name} is at {true_position(robot)}, and not at {goal}")


def retry(attempt, timeout_s=60):
    """A stall of the machine rightly ends a controller. One that is at fault fails every time."""
    deadline = time.monotonic() + timeout_s
    while True:
        try:
            return attempt()
        except AssertionError as failure:
            if time.monotonic() > deadline:
                raise
            warnings.warn(f"trying again: {failure}", stacklevel=1)


def test_a_lagging_arm_follows_another(programs):
    port = free_port()
    leader, follower = (SimulatedRobot(name, programs.folder, port) for name in ("one", "two"))
    arms = leader.table("sim_arm", LAGGING) + follower.table("sim_arm", LAGGING)
    law = '[controllers.law]\nplugin = "follow"\nleader = "one"\nscale = -0.5'
    start_engine(programs, follower, arms + law)

    def attempt():
        leader.prepare("jog")
        follower.prepare("halt")
        follower.must("start_controller", name="law")
        side = -1 if true_position(leader)[0] > 0 else 1
        goal = [side * angle for angle in (0.6, -0.4, 0.3, 0.8, -0.5, 1.0)]
        leader.must("jog_freespace", position=goal, wait=True)
        assert_settles(follower, [-0.5 * angle for angle in goal], tolerance=0.003)

    retry(attempt)


def test_an_isolated_arm_under_impedance_yields_to_a_push_as_a_spring(programs):
    arm = SimulatedRobot("arm", programs.folder, free_port())
    config = f"""
        [robots.arm]
        plugin = "mujoco"
        isolate = true
        model = "{ROOT}/config/small_arm.urdf"
        overrides = [{{ joint = "joint_2", home = 0.6 }}, {{ joint = "joint_3", home = 0.9 }}]
        simulated_truth_file = "{arm.truth.path}"
        [controllers.law]
        plugin = "impedance"
        stiffness = [50, 50, 50, 5, 5, 5]
    """
    start_engine(programs, arm, config)

    def push(effort):
        arm.must("write_signal", name="external_effort", values=[0, effort, 0, 0, 0, 0])

    def attempt():
        arm.prepare("halt")
        push(0)
        arm.wait_for_rest()
        arm.must("start_controller", name="law")
        goal = true_position(arm)
        effort = -2 if goal[1] > 0.6 else 2
        goal[1] += effort / 50
        push(effort)
        assert_settles(arm, goal, tolerance=0.004)

    retry(attempt)
