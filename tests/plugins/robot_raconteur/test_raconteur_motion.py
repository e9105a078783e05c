"""Modes, jogs, streams and homing."""

import math
import queue

import numpy as np
import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import (
    COMPLETE,
    ENABLED,
    HALT,
    HOMING,
    JOG,
    POSITION,
    TRAJECTORY,
    VELOCITY,
    statuses,
)

CREEP = [0.01, 0, 0, 0, 0, 0]
TICK = 2**-20
# A metre, a radian, a degree, and ticks and nanoticks of length and angle.
SIZES = [1, 1, math.pi / 180, TICK, math.tau * TICK, 1e-9 * TICK, 1e-9 * math.tau * TICK]
SI_PER_UNIT = {0: 1} | dict(enumerate(SIZES, start=1)) | dict(enumerate(SIZES, start=16))


def start_waiting_jog(robot):
    """Returns a queue that gets the jog's exception, or None."""
    outcome = queue.Queue()
    robot.service.async_jog_joint(CREEP, 60, True, outcome.put, 100)
    wait_until(lambda: robot.state().joint_velocity[0] > 0)
    return outcome


def test_modes_change_through_halt_alone(arm):
    arm.service.command_mode = HALT
    arm.service.command_mode = JOG
    arm.service.command_mode = JOG
    assert arm.service.command_mode == JOG
    with pytest.raises(RR.InvalidOperationException):
        arm.service.command_mode = TRAJECTORY
    arm.service.halt()
    assert arm.service.command_mode == HALT
    for mode in (-1, 6, 257):
        with pytest.raises(RR.InvalidArgumentException, match=f"is {mode}"):
            arm.service.command_mode = mode


def test_the_speed_ratio_is_shared_and_bounded(arm):
    arm.service.speed_ratio = 10
    for ratio in (0.09, 10.1, math.nan):
        with pytest.raises(RR.InvalidArgumentException):
            arm.service.speed_ratio = ratio
    assert arm.another_client().service.speed_ratio == 10


def test_jogs_move_the_arm(arm):
    target = [0.1, -0.1, 0.2, 0, 0.5, 0]
    arm.set_mode(JOG)
    arm.service.jog_freespace(target, [2] * 6, True)
    assert arm.state().joint_position == pytest.approx(target, abs=1e-3)

    before = arm.state().kin_chain_tcp[0]["position"]
    twist = np.zeros(
        1, arm.node.GetNamedArrayDType("com.robotraconteur.geometry.SpatialVelocity", arm.service)
    )
    twist["linear"]["z"] = 0.05
    arm.service.jog_cartesian({0: twist}, 0.2, True)
    after = arm.state().kin_chain_tcp[0]["position"]
    assert 0.002 < after["z"] - before["z"] < 0.02
    assert (after["x"], after["y"]) == pytest.approx((before["x"], before["y"]), abs=1e-3)

    arm.service.jog_joint([0, 0, 0, 0, 0, -0.5], 60, False)
    wait_until(lambda: arm.state().joint_velocity[5] == pytest.approx(-0.5))


def test_a_jog_needs_its_mode_and_a_ready_robot(arm):
    with pytest.raises(RR.InvalidOperationException, match="jog"):
        arm.service.jog_joint(CREEP, 1, False)
    arm.service.disable()
    with pytest.raises(RR.OperationAbortedException, match="disabled"):
        arm.service.jog_joint(CREEP, 1, False)


def test_bad_jogs_are_refused(arm):
    arm.set_mode(JOG)
    for jog, arguments in [
        (arm.service.jog_joint, ([0.1] * 5, 1)),
        (arm.service.jog_joint, ([-99] * 6, 1)),
        (arm.service.jog_joint, ([math.nan] * 6, 1)),
        (arm.service.jog_joint, (CREEP, 0)),
        (arm.service.jog_freespace, ([0.1] * 7, [1] * 6)),
        (arm.service.jog_freespace, ([0.1] * 6, [99] * 6)),
        (arm.service.jog_freespace, ([0.1] * 6, [-1] * 6)),
        (arm.service.jog_cartesian, (None, 1)),
    ]:
        with pytest.raises(RR.InvalidArgumentException):
            jog(*arguments, False)
    assert not arm.state().joint_position.any()


def test_a_robot_without_a_chain_lacks_cartesian_jogs(rig):
    rig.set_mode(JOG)
    twist = np.zeros(
        1, rig.node.GetNamedArrayDType("com.robotraconteur.geometry.SpatialVelocity", rig.service)
    )
    with pytest.raises(RR.NotImplementedException, match="chain"):
        rig.service.jog_cartesian({0: twist}, 1, False)


def test_a_waiting_jog_is_aborted_by_the_next_and_by_halt(arm):
    arm.set_mode(JOG)
    first = start_waiting_jog(arm)
    second = start_waiting_jog(arm)
    assert isinstance(first.get(timeout=20), RR.OperationAbortedException)
    arm.another_client().service.halt()
    assert isinstance(second.get(timeout=20), RR.OperationAbortedException)


def test_one_client_owns_motion_until_it_disconnects(arm):
    owner = arm.another_client()
    owner.set_mode(JOG)
    owner.service.jog_joint(CREEP, 60, False)
    with pytest.raises(RR.InvalidOperationException, match="Robot Raconteur client"):
        arm.service.jog_joint(CREEP, 1, False)
    wait_until(lambda: arm.state().joint_velocity[0] > 0)
    owner.disconnect()
    wait_until(lambda: arm.state().joint_velocity[0] == 0)


@pytest.mark.parametrize(
    ("mode", "quantity", "unit_pairs"),
    [
        (POSITION, "position", [(0, 0), (1, 2), (4, 3), (6, 5), (1, 7)]),
        (VELOCITY, "velocity", [(0, 0), (16, 17), (19, 18), (21, 20), (16, 22)]),
    ],
)
def test_every_unit(rig, mode, quantity, unit_pairs):
    def arrived(state):
        return getattr(state, f"joint_{quantity}") == pytest.approx(target, abs=1e-9)

    rig.set_mode(mode)
    for step, units in enumerate(unit_pairs, start=1):
        target = [0.01 * step, -0.02 * step]
        values = [value / SI_PER_UNIT[unit] for value, unit in zip(target, units, strict=True)]
        rig.stream_until(values, arrived, f"{quantity}_command", units=units)


@pytest.mark.parametrize(
    ("values", "fields", "reason"),
    [
        ([1, 1], {"units": [17, 17]}, "slide is radian_second, but the joint is prismatic"),
        ([1, 1], {"units": [1, 2]}, "16 to 22"),
        ([1, 1], {"units": [16]}, "1 units"),
        ([1], {"units": [16, 17]}, "2"),
        (np.array([1, math.inf]), {}, "finite"),
        ([1, 1], {"state_seqno": 10**12}, "state_seqno"),
    ],
)
def test_a_bad_wire_command_is_dropped_and_explained(rig, values, fields, reason):
    rig.set_mode(VELOCITY)
    rig.stream_until(values, lambda _: reason in rig.errors(), **fields)
    assert [error.title for error in rig.service.current_errors] == ["rejected_command"]
    assert not rig.state().joint_position.any()


def test_a_second_wire_does_not_take_the_stream(rig):
    other = rig.another_client()
    rig.set_mode(VELOCITY)
    rig.stream_until([0.1, 0], lambda state: state.joint_velocity[0] > 0)

    def refused(_):
        other.send([0, 0.1])
        return "Robot Raconteur client" in rig.errors()

    rig.stream_until([0.1, 0], refused)
    state = rig.stream_until([-0.1, 0], lambda state: state.joint_velocity[0] < 0)
    assert state.joint_position[1] == 0


def test_a_poke_is_a_command_too(rig):
    wire = rig.service.position_command
    with pytest.raises(RR.ValueNotSetException):
        wire.PeekOutValue()
    rig.set_mode(POSITION)

    def poke():
        state = rig.state()
        fields = {"seqno": 1, "state_seqno": state.seqno, "command": [0.01, 0]}
        wire.PokeOutValue(rig.new("robotics.robot.RobotJointCommand", **fields))
        return state.joint_position[0] == pytest.approx(0.01)

    wait_until(poke)
    assert list(wire.PeekOutValue()[0].command) == [0.01, 0]


def leave_home(arm):
    arm.set_mode(JOG)
    arm.service.jog_freespace([0.2, 0, 0, 0, 0, 0], [3] * 6, True)
    arm.set_mode(HOMING)


def test_homing(arm):
    leave_home(arm)
    assert statuses(arm.service.home())[-1] == COMPLETE
    assert arm.state().joint_position == pytest.approx([0] * 6, abs=1e-3)


def test_homing_is_refused_as_clients_expect(arm):
    with pytest.raises(RR.OperationFailedException, match="homing"):
        arm.service.home().Next()
    arm.service.disable()
    with pytest.raises(RR.InvalidOperationException):
        arm.service.home()


@pytest.mark.parametrize(("ending", "stays_enabled"), [("Close", True), ("Abort", False)])
def test_ending_homing_early(arm, ending, stays_enabled):
    leave_home(arm)
    arm.service.speed_ratio = 0.1
    homing, outcome = arm.service.home(), queue.Queue()
    homing.AsyncNext(None, lambda _, error: outcome.put(error))
    wait_until(lambda: arm.state().joint_velocity[0] < 0)
    with pytest.raises(RR.MemberBusyException):
        homing.Next()
    getattr(homing, ending)()
    assert isinstance(outcome.get(timeout=20), RR.OperationAbortedException)
    assert arm.service.command_mode != HOMING
    assert arm.has(ENABLED) == stays_enabled
