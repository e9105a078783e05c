"""execute_trajectory and its generator."""

import math
import queue

import numpy as np
import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import COMPLETE, HALT, QUEUED, RUNNING, TRAJECTORY, statuses


def ramp(robot, start, end, duration_s=0.2, count=5, **fields):
    """A straight line for the first joint."""
    positions = np.zeros((count, len(robot.state().joint_position)))
    positions[:, 0] = np.linspace(start, end, count)
    return robot.trajectory(np.linspace(0, duration_s, count), positions, **fields)


def submit(robot, *arguments, **options):
    if robot.service.command_mode != TRAJECTORY:
        robot.set_mode(TRAJECTORY)
    return robot.service.execute_trajectory(ramp(robot, *arguments, **options))


def start(robot, generator):
    """Calls Next without waiting. Returns a queue that gets its status or exception."""
    outcome = queue.Queue()
    generator.AsyncNext(None, lambda status, error: outcome.put(error or status))
    wait_until(lambda: robot.state().joint_velocity_command[0] > 0)
    return outcome


def test_nothing_moves_until_next_and_complete_comes_once(arm):
    generator = submit(arm, 0, 0.1)
    submitted = arm.state()
    assert submitted.trajectory_running
    wait_until(lambda: arm.state().seqno > submitted.seqno + 20)
    assert not arm.state().joint_position.any()

    *_, last = found = statuses(generator)
    assert [status.action_status for status in found].count(COMPLETE) == 1
    assert (last.action_status, last.current_waypoint, last.trajectory_time) == (COMPLETE, 4, 0.2)
    assert last.seqno > submitted.seqno
    state = arm.state()
    assert (state.command_mode, state.trajectory_running) == (TRAJECTORY, False)
    assert state.joint_position[0] == pytest.approx(0.1, abs=1e-3)
    with pytest.raises(RR.InvalidOperationException):  # it has raised, so it is gone
        generator.Next()


def test_a_long_trajectory_reports_its_progress(arm):
    generator = submit(arm, 0, 1, 100, 101)
    status = generator.Next()
    assert status.action_status == RUNNING
    assert 0 < status.trajectory_time < 100
    assert status.current_waypoint == int(status.trajectory_time)
    advanced = arm.service.advanced_robot_state.PeekInValue()[0]
    assert advanced.trajectory_max_time == 100
    assert advanced.trajectory_time >= status.trajectory_time
    assert advanced.trajectory_current_waypoint >= status.current_waypoint


def test_one_thread_can_arm_the_second_before_starting_the_first(arm):
    first = submit(arm, 0, 0.1)
    arm.service.speed_ratio = 2
    second = submit(arm, 0.1, 0.05)
    assert second.Next().action_status == QUEUED
    assert statuses(first)[-1].trajectory_time == 0.2
    wait_until(lambda: not arm.state().trajectory_running)
    (late,) = statuses(second)
    assert (late.action_status, late.trajectory_time) == (COMPLETE, 0.1)
    assert arm.state().joint_position[0] == pytest.approx(0.05, abs=1e-3)


@pytest.mark.parametrize(("ending", "mode"), [("Close", TRAJECTORY), ("Abort", HALT), (None, HALT)])
def test_ending_early_drops_the_queue(arm, ending, mode):
    first, second = submit(arm, 0, 1, 100), submit(arm, 1, 0, 100)
    outcome = start(arm, first)
    getattr(first, ending)() if ending else arm.service.halt()
    assert isinstance(outcome.get(timeout=20), RR.OperationAbortedException)
    with pytest.raises(RR.OperationAbortedException):
        second.Next()
    assert (arm.service.command_mode, arm.state().trajectory_running) == (mode, False)


def test_aborting_a_finished_trajectory_leaves_the_next_alone(arm):
    finished = submit(arm, 0, 0.01)
    assert finished.Next().action_status == COMPLETE
    start(arm, submit(arm, 0.01, 1, 100))
    finished.Close()
    finished.Abort()
    assert (arm.service.command_mode, arm.state().trajectory_running) == (TRAJECTORY, True)


def test_a_client_that_leaves_takes_its_trajectory_along(arm):
    owner = arm.another_client()
    start(owner, submit(owner, 0, 1, 100))
    owner.disconnect()
    wait_until(lambda: not arm.state().trajectory_running)


def test_a_robot_that_does_not_follow_fails(rig):
    rig.device.run_action("become", {"condition": RR.VarValue("stuck", "string")})
    with pytest.raises(RR.OperationFailedException, match="slide"):
        statuses(submit(rig, 0, 2, 1))


def test_units_follow_the_order_of_the_names(rig):
    rig.set_mode(TRAJECTORY)
    trajectory = rig.trajectory(
        [0, 0.2], [[0, 0], [9, 2**15]], joint_names=["hinge", "slide"], joint_units=[3, 4]
    )
    trajectory.waypoints[1].joint_velocity = [9, 2**15]  # beyond the limits unless converted
    statuses(rig.service.execute_trajectory(trajectory))
    assert rig.state().joint_position == pytest.approx([2**-5, math.pi / 20], abs=1e-3)


def test_one_late_waypoint_for_one_joint_has_one_unit(rig):
    rig.set_mode(TRAJECTORY)
    trajectory = rig.trajectory([0.3], [[9]], joint_names=["hinge"], joint_units=[3])
    last = statuses(rig.service.execute_trajectory(trajectory))[-1]
    assert (last.action_status, last.current_waypoint, last.trajectory_time) == (COMPLETE, 0, 0.3)
    assert rig.state().joint_position == pytest.approx([0, math.pi / 20], abs=1e-3)
    trajectory.joint_units = [1, 3]
    with pytest.raises(RR.InvalidArgumentException, match="2 units; expected none or 1"):
        rig.service.execute_trajectory(trajectory)


def test_the_current_waypoint_is_the_last_passed_when_the_first_is_late(arm):
    arm.set_mode(TRAJECTORY)
    trajectory = arm.trajectory([0.2, 0.4, 100], [[0.01], [0.02], [1]], joint_names=["joint_1"])
    start(arm, arm.service.execute_trajectory(trajectory))
    wire = arm.service.advanced_robot_state
    wait_until(lambda: wire.PeekInValue()[0].trajectory_time > 0.5)
    assert wire.PeekInValue()[0].trajectory_current_waypoint == 1


def test_bad_trajectories_are_refused_at_submission(arm):
    with pytest.raises(RR.InvalidOperationException, match="trajectory"):
        arm.service.execute_trajectory(ramp(arm, 0, 0.1))
    arm.set_mode(TRAJECTORY)
    holed = ramp(arm, 0, 0.1)
    holed.waypoints[2] = None
    for trajectory in [
        None,
        arm.new("robotics.trajectory.JointTrajectory"),
        holed,
        ramp(arm, 1, 1.1),
        ramp(arm, 0, 9, 10),
        ramp(arm, 0, math.nan),
        ramp(arm, 0, 0.1, -1),
        ramp(arm, 0, 0.1, joint_names=["joint_1"]),
        ramp(arm, 0, 0.1, joint_units=[1] * 6),
        ramp(arm, 0, 0.1, joint_units=[2] * 5),
        ramp(arm, 0, 0.1, joint_names=list("abcdef"), joint_units=[2] * 6),
        arm.trajectory([0, 1], [[0] * 6, [0] * 5]),
    ]:
        with pytest.raises(RR.InvalidArgumentException):
            arm.service.execute_trajectory(trajectory)
    assert not arm.state().trajectory_running


def test_a_full_queue_is_busy(arm):
    _queued = [submit(arm, 0, 0) for _ in range(32)]
    with pytest.raises(RR.MemberBusyException):
        submit(arm, 0, 0)
