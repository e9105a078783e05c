"""The motion commands of the `<robot>_device` service, and what results have to say."""

import math
import queue

import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import COMPLETE, JOG, TRAJECTORY, Robot, new_node, statuses

CREEP = [0.01, 0, 0, 0, 0, 0]


def for_first_joint(arm, *points):
    times_s, positions = zip(*points, strict=True)
    return arm.trajectory(times_s, [[one] for one in positions], joint_names=["joint_1"])


def error_titles(robot):
    return [error.title for error in robot.service.current_errors]


def test_an_override_of_zero_pauses_and_the_slowdown_says_so(arm):
    arm.set_mode(TRAJECTORY)
    generator = arm.device.queue_trajectory(for_first_joint(arm, (2, 0.5)), False, False)
    wait_until(lambda: arm.state().joint_velocity[0] > 0)  # without any Next
    arm.device.speed_override = 0
    assert arm.device.speed_override == 0
    paused = wait_until(lambda: not (state := arm.state()).joint_velocity.any() and state)
    wait_until(lambda: arm.state().seqno > paused.seqno + 50)
    assert arm.state().joint_position[0] == paused.joint_position[0] < 0.5

    arm.device.speed_override = 1
    assert statuses(generator)[-1].action_status == COMPLETE
    assert arm.state().joint_position[0] == pytest.approx(0.5, abs=1e-3)
    slowdown = arm.device.trajectory_slowdown
    assert "speed override" in slowdown.reason
    assert slowdown.slowed_by_s == pytest.approx(slowdown.duration_s - 2)
    with pytest.raises(RR.InvalidArgumentException):
        arm.device.speed_override = 1.1


def test_the_slowdown_is_that_of_the_last_standard_trajectory_too(arm):
    arm.set_mode(TRAJECTORY)
    assert arm.device.trajectory_slowdown is None
    statuses(arm.service.execute_trajectory(for_first_joint(arm, (0, 0), (0.1, 0.2))))
    assert arm.device.trajectory_slowdown.slowed_by_s > 0.09  # 0.2 s is the quickest
    assert error_titles(arm) == []
    statuses(arm.service.execute_trajectory(for_first_joint(arm, (0.5, 0.25))))
    assert arm.device.trajectory_slowdown is None


def test_times_that_are_too_fast_need_retime(arm):
    arm.set_mode(TRAJECTORY)
    hasty = for_first_joint(arm, (0, 0), (0.01, 0.5))
    with pytest.raises(RR.InvalidArgumentException, match="retime"):
        arm.device.queue_trajectory(hasty, False, False)
    statuses(arm.device.queue_trajectory(hasty, False, True))
    assert arm.state().joint_position[0] == pytest.approx(0.5, abs=1e-3)


def test_a_script_replaces_its_own_standard_trajectory_and_nobody_else_does(arm):
    arm.set_mode(TRAJECTORY)
    outcome = queue.Queue()
    first = arm.service.execute_trajectory(for_first_joint(arm, (60, 1)))
    first.AsyncNext(None, lambda status, error: outcome.put(error or status))
    wait_until(lambda: arm.state().joint_velocity[0] > 0)
    goal = for_first_joint(arm, (1, 0.5))
    other_node = new_node()
    try:
        with pytest.raises(RR.InvalidOperationException, match="Robot Raconteur client"):
            Robot(other_node, arm.port, arm.name).device.queue_trajectory(goal, True, False)
        statuses(arm.device.queue_trajectory(goal, True, False))
    finally:
        other_node.Shutdown()
    assert isinstance(outcome.get(timeout=20), RR.OperationAbortedException)
    assert arm.state().joint_position[0] == pytest.approx(0.5, abs=1e-3)


def test_move_to_pose(arm):
    def tcp():
        return arm.node.NamedArrayToArray(arm.state().kin_chain_tcp).flatten()

    arm.set_mode(JOG)
    arm.service.jog_freespace([0, 0, 0, 0, 0.8, 0], [3] * 6, True)
    arm.service.jog_joint(CREEP, 60, False)  # the move takes over from the other connection
    turned = [math.cos(0.5), 0, math.sin(0.5), 0]
    assert arm.device.move_to_pose([0.4, 0.05, 0.6], turned, 0, True) == ""
    assert tcp() == pytest.approx([*turned, 0.4, 0.05, 0.6], abs=1e-3)
    arm.device.move_to_pose([0.4, 0, 0.6], [], 0, True)
    assert tcp() == pytest.approx([*turned, 0.4, 0, 0.6], abs=1e-3)

    for position, orientation, chain in [
        ([0.4, 0], [], 0),
        ([0.4, 0, 0.6], [1, 0, 0], 0),
        ([0.4, 0, 0.6], [], 1),
        ([5, 0, 0], [], 0),
    ]:
        with pytest.raises(RR.InvalidArgumentException):
            arm.device.move_to_pose(position, orientation, chain, True)


def test_a_stop_that_waits_for_its_robot_holds_up_no_other(arm, rig):
    rig.act("become", condition="deaf")
    answered = queue.Queue()
    for _ in range(8):  # more than the server has threads
        rig.service.async_halt(lambda error: answered.put(error or "rig"))
    arm.service.async_halt(lambda error: answered.put(error or "arm"))
    assert [answered.get(timeout=20) for _ in range(9)] == ["arm"] + ["rig"] * 8


def test_an_unconfirmed_stop_is_an_error_until_one_is_confirmed(rig):
    rig.act("become", condition="deaf")
    rig.service.halt()
    assert error_titles(rig) == ["stop_unconfirmed"]
    assert "may not have reached the robot" in rig.errors()
    rig.act("become", condition="well")
    rig.service.halt()
    assert error_titles(rig) == []


def test_an_unconfirmed_stop_is_forgotten_when_the_robot_connects_again(rig):
    rig.act("become", condition="deaf")
    rig.service.disable()
    assert error_titles(rig) == ["stop_unconfirmed"]
    rig.act("become", condition="reconnected")
    wait_until(lambda: error_titles(rig) == [])
