"""What a client can read: information, states, clocks and errors."""

import time

import numpy as np
import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import (
    COMMUNICATION_FAILURE,
    ENABLED,
    ERROR,
    ESTOP,
    HALT,
    JOG,
    READY,
    Robot,
)

INVALID_STATE = -1
MOTOR_ON, MOTOR_OFF, GUARD_STOP, EMERGENCY_STOP = 2, 3, 4, 5


def become(rig, condition):
    rig.device.run_action("become", {"condition": RR.VarValue(condition, "string")})


def seconds(time_spec):
    return time_spec["seconds"] + time_spec["nanoseconds"] * 1e-9


def test_information_describes_the_robot(arm):
    info = arm.service.robot_info
    assert info.device_info.device.name == arm.service.device_info.device.name == arm.name
    assert info.device_info.manufacturer.name == "Tactus"
    assert info.robot_type == 1  # serial
    assert info.robot_capabilities == 0x6FF  # all but raster trajectories
    assert info.trajectory_interpolation_modes == [5]
    assert [joint.joint_identifier.name for joint in info.joint_info][::5] == ["joint_1", "joint_6"]
    limits = info.joint_info[0].joint_limits
    assert (limits.lower, limits.upper, limits.velocity, limits.acceleration) == (
        -2.97,
        2.97,
        3,
        20,
    )
    assert limits.reduced_velocity == 0.75
    (chain,) = info.chains
    assert (len(chain.H), len(chain.P), list(chain.joint_numbers)) == (6, 7, list(range(6)))
    assert (chain.current_tool, chain.current_payload) == (None, None)
    signals = {signal.signal_identifier.name: signal.access_level for signal in info.signal_info}
    assert signals == {"digital_out": 4, "digital_in": 3}
    assert arm.node.GetServiceAttributes(arm.service)["device"].data.startswith(f"{arm.name}|")


def test_information_has_the_jerk_limits(programs, node):
    limits = "limits.joint_1 = { jerk = 500, reduced_jerk = 100 }"
    arm = Robot.start(programs, node, f'[robots.arm]\nplugin = "sim_arm"\n{limits}\n', "arm")
    first, second, *_ = (joint.joint_limits for joint in arm.service.robot_info.joint_info)
    assert (first.jerk, first.reduced_jerk, second.jerk) == (500, 100, 0)


def test_a_prismatic_joint_has_linear_units(rig):
    slide, hinge = rig.service.robot_info.joint_info
    assert (slide.joint_type, slide.default_units, slide.default_effort_units) == (3, 1, 64)
    assert (hinge.joint_type, hinge.default_units, hinge.default_effort_units) == (1, 2, 65)
    state = rig.service.advanced_robot_state.PeekInValue()[0]
    assert (list(state.joint_position_units), list(state.joint_effort_units)) == ([1, 2], [64, 65])


def test_peeks_are_fresh_with_nobody_connected(arm):
    state = arm.state()
    assert state.robot_state_flags & (ENABLED | READY) == ENABLED | READY
    assert (state.command_mode, state.operational_mode, state.controller_state) == (HALT, 4, 2)
    assert (arm.service.operational_mode, arm.service.controller_state) == (4, MOTOR_ON)
    assert list(state.joint_position) == list(state.joint_velocity) == [0] * 6
    assert len(state.joint_effort) == 0
    assert state.ts["microseconds"][0] * 1e-6 == pytest.approx(time.time(), abs=10)
    wait_until(lambda: arm.state().seqno > state.seqno)
    wait_until(lambda: arm.service.advanced_robot_state.PeekInValue()[0].seqno > state.seqno)


def test_the_clock_counts_cycles_from_the_epoch(arm):
    info = arm.service.isoch_info
    assert (info.update_rate, info.max_downsample) == (250, 1000)
    wire = arm.service.device_clock_now.Connect()
    first = arm.service.device_clock_now.PeekInValue()[0][0]
    wait_until(
        lambda: wire.InValueValid and wire.InValue[0]["device_seqno"] > first["device_seqno"]
    )
    assert seconds(first["device_utc"]) == pytest.approx(time.time(), abs=10)
    running_s = seconds(first["device_ts"]) - seconds(info.isoch_epoch[0])
    assert running_s >= (first["device_seqno"] - 2) / 250
    uuid = arm.service.device_info.device.uuid["uuid_bytes"].flatten()
    assert np.array_equal(first["device_ts"]["clock_info"]["clock_uuid"]["uuid_bytes"], uuid)
    assert uuid.any()


def record_seqnos(robot):
    """Lists that fill from the three wires and the pipe, and what keeps those connected."""
    seqnos, connections = [[], [], [], []], []
    readers = {
        "robot_state": lambda state: state.seqno,
        "advanced_robot_state": lambda state: state.seqno,
        "device_clock_now": lambda now: int(now[0]["device_seqno"]),
    }
    for found, (name, read) in zip(seqnos, readers.items(), strict=False):
        connections.append(getattr(robot.service, name).Connect())
        connections[-1].WireValueChanged += lambda _, value, __, found=found, read=read: (
            found.append(read(value))
        )

    def drain(pipe):
        while pipe.Available:
            packet = pipe.ReceivePacket()
            assert packet.data_header.seqno == packet.robot_state.seqno
            seqnos[3].append(packet.data_header.seqno)

    connections.append(robot.service.robot_state_sensor_data.Connect(-1))
    connections[-1].PacketReceivedEvent += drain
    return seqnos, connections


def test_downsampling_is_for_one_client_on_every_wire_and_the_pipe(arm):
    other = arm.another_client()
    arm.service.isoch_downsample = 24
    assert (arm.service.isoch_downsample, other.service.isoch_downsample) == (24, 0)
    sparse, _connected = record_seqnos(arm)
    dense, _also_connected = record_seqnos(other)
    wait_until(lambda: all(len(found) > 6 for found in sparse))
    other.disconnect()
    for found in sparse:
        strides = [seqno // 25 for seqno in found[1:]]  # a wire also sends one on connecting
        assert len(set(strides)) == len(strides)
    assert all(1 in np.diff(found) for found in dense)


@pytest.mark.parametrize("skipped", [1001, 2**32 - 1])
def test_downsampling_has_a_limit(arm, skipped):
    with pytest.raises(RR.InvalidArgumentException, match="at most 1000"):
        arm.service.isoch_downsample = skipped
    assert arm.service.isoch_downsample == 0


def test_disabling_and_enabling(arm):
    arm.service.enable()  # harmless on a healthy robot, as is the next
    arm.service.reset_errors()
    arm.set_mode(JOG)
    arm.service.disable()
    assert (arm.service.command_mode, arm.service.controller_state) == (INVALID_STATE, MOTOR_OFF)
    arm.service.halt()  # never raises
    with pytest.raises(RR.InvalidOperationException):
        arm.service.command_mode = JOG
    arm.service.enable()
    assert (arm.service.command_mode, arm.has(READY)) == (HALT, True)


def test_an_emergency_stop_is_latched_and_explained(arm):
    assert arm.service.current_errors == []
    arm.device.emergency_stop()
    assert (arm.has(ESTOP), arm.service.controller_state) == (True, EMERGENCY_STOP)
    assert [error.title for error in arm.service.current_errors] == ["emergency_stop"]
    arm.service.reset_errors()
    arm.service.enable()
    assert (arm.has(ESTOP), arm.has(READY), arm.service.current_errors) == (False, True, [])


def test_a_fault_gives_the_devices_reason(rig):
    become(rig, "faulty")
    rig.wait_for(ERROR)
    (error,) = wait_until(lambda: rig.service.current_errors)
    assert (error.title, error.header.level) == ("fault", 5)
    assert "too hot" in error.message
    assert seconds(error.header.timestamp[0]) == pytest.approx(time.time(), abs=30)
    assert rig.service.controller_state == GUARD_STOP
    become(rig, "well")
    rig.service.reset_errors()
    assert not rig.has(ERROR)


def test_a_silent_device_has_empty_arrays(rig):
    become(rig, "offline")
    rig.wait_for(COMMUNICATION_FAILURE)
    state = rig.state()
    assert (state.robot_state_flags, state.command_mode) == (COMMUNICATION_FAILURE, INVALID_STATE)
    assert len(state.joint_position) == len(state.kin_chain_tcp) == 0
    wait_until(lambda: "unplugged" in rig.errors())
