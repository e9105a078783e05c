"""Joints, signals, parameters, actions and events of a robot with every module."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
import RobotRaconteur as RR
from pytest import approx

from harness.processes import wait_until
from harness.raconteur import ERROR, HALT, JOG, READY, plain
from plugins.robomaster.rig import PATIENT, ZERO_WHEELS, RoboMaster, Simulator

FITTED = """
modules = ["gimbal", "blaster", "arm", "gripper", "sensor_adapter"]
servos = [2]
distance_sensors = [1]
allow_blaster = true
"""
JOINTS = ["forward", "left", "turn", "gimbal_yaw", "gimbal_pitch", "arm_x", "arm_z", "servo_2"]


@pytest.fixture(scope="module")
def rig(module_programs, module_node):
    simulator = Simulator(module_programs)
    return RoboMaster.on(module_programs, module_node, simulator, PATIENT + FITTED), simulator


@pytest.fixture
def simulator(rig):
    return rig[1]


@pytest.fixture
def robot(rig):
    robot, simulator = rig
    yield robot
    for order in [
        "fail",
        "gripper_code",
        "hold_replies off",
        "stuck off",
        "picked_up off",
        "rolled_over off",
    ]:
        simulator.stage(order)
    robot.service.command_mode = HALT
    wait_until(lambda: simulator.is_still() and not any(robot.state().joint_velocity), "rest")
    robot.service.reset_errors()
    robot.service.enable()
    robot.wait_for(READY)


def velocities(**by_joint):
    return [by_joint.get(name, 0) for name in JOINTS]


def test_modules_add_joints_after_the_base(robot):
    assert [j.joint_identifier.name for j in robot.service.robot_info.joint_info] == JOINTS


def test_left_and_counter_clockwise_reach_the_wire_with_the_robots_signs(robot, simulator):
    robot.drive_until(
        velocities(left=0.5), lambda state: state.joint_velocity[1] == approx(0.5, abs=0.03)
    )
    wait_until(lambda: "chassis wheel w1 95 w2 -95 w3 95 w4 -95" in simulator.requests())
    wheels = approx([-10, 10, 10, -10], abs=0.2)
    robot.stream_until(velocities(left=0.5), lambda _: robot.signal("wheel_speeds") == wheels)
    robot.stream_until(
        velocities(turn=1),
        lambda _: "chassis wheel w1 38 w2 -38 w3 -38 w4 38" in simulator.requests(),
    )
    robot.stream_until(velocities(turn=1), lambda s: s.joint_velocity[2] == approx(1, abs=0.05))
    assert robot.act("read_chassis_speed")["turn"] == approx(1, abs=0.1)


def test_five_centimetres_a_second_is_tracked_and_standing_still_does_not_creep(robot, simulator):
    start = robot.state().joint_position[0]
    robot.drive_until(velocities(forward=0.05), lambda s: s.joint_position[0] > start + 0.05)
    assert simulator["speed_x"] == approx(0.05, abs=0.004)
    robot.service.halt()
    wait_until(simulator.is_still, "rest")
    before = simulator.stage("state")
    simulator.wait_for_wheel_requests(4)
    after = simulator.stage("state")
    assert [after[key] for key in ["x", "y", "yaw"]] == [before[key] for key in ["x", "y", "yaw"]]


def test_a_jog_brings_every_joint_to_its_goal(robot, simulator):
    goal = robot.state().joint_position + velocities(forward=0.2, left=-0.1, turn=0.5)
    goal[3:] = [0.5, -0.2, 0.13, 0.07, -0.6]
    robot.set_mode(JOG)
    robot.service.jog_freespace(goal, [0.5, 0.5, 0.7, 0.7, 0.7, 0.1, 0.1, 0.7], True)
    assert robot.state().joint_position == approx(goal, abs=0.03)
    truth = simulator.stage("state")
    names = ["gimbal_yaw", "gimbal_pitch", "arm_x", "arm_y", "servo_2"]
    assert [truth[name] for name in names] == approx([-28.6, 11.5, 130, 70, -34.4], abs=2)


def test_moves_return_on_arrival(robot, simulator):
    before = simulator.stage("state")
    robot.act("chassis_move", forward=0.3, left=0.1, turn=0.5, turn_speed=2.0)
    after = simulator.stage("state")
    assert math.hypot(after["x"] - before["x"], after["y"] - before["y"]) == approx(0.32, abs=0.04)
    assert after["yaw"] - before["yaw"] == approx(-28.6, abs=2)

    fast = {"pitch_speed": 3.0, "yaw_speed": 3.0}
    robot.act("gimbal_move_to", pitch=0.2, yaw=1.0, **fast)
    robot.act("gimbal_move", pitch=-0.3, yaw=-0.5, **fast)
    assert robot.act("read_gimbal_attitude") == approx({"pitch": -0.1, "yaw": 0.5}, abs=0.01)
    robot.act("gimbal_recenter", **fast)
    assert (simulator["gimbal_pitch"], simulator["gimbal_yaw"]) == (0, 0)

    robot.act("arm_move_to", x=0.12, z=0.05)
    robot.act("arm_move", x=0.02, z=-0.01)
    assert (simulator["arm_x"], simulator["arm_y"]) == (140, 40)
    robot.act("arm_recenter")
    assert (simulator["arm_x"], simulator["arm_y"]) == (91, 41)


def test_timed_moves_end_in_a_stop(robot, simulator):
    yaw, servo = simulator["yaw"], simulator["servo_2"]
    robot.act("chassis_speed", turn=1.0, duration=0.2)
    robot.act("chassis_wheels", front_right=4.0, rear_right=4.0, duration=0.2)
    robot.act("servo_2_speed", speed=0.5, duration=0.2)
    wait_until(lambda: "servo speed id 2 speed 0" in simulator.requests() and simulator.is_still())
    assert simulator["yaw"] < yaw - 15
    assert simulator["servo_2"] > servo + 5


def test_a_goal_out_of_range_is_refused_unsent(robot, simulator):
    sent = len(simulator.requests())
    with pytest.raises(RR.RobotRaconteurException, match="arm_x would be"):
        robot.act("arm_move", x=0.5)
    with pytest.raises(RR.RobotRaconteurException, match="gimbal_pitch would be"):
        robot.act("gimbal_move", pitch=0.95)
    with pytest.raises(RR.RobotRaconteurException, match="part"):
        robot.act("led", part="all;blaster fire")
    assert not [line for line in simulator.requests()[sent:] if "move" in line or "fire" in line]


def test_a_move_that_never_ends_fails(robot, simulator):
    simulator.stage("stuck on")
    with pytest.raises(RR.RobotRaconteurException, match="had not arrived"):
        robot.act("chassis_move", forward=0.1)
    simulator.wait_for_wheel_requests(1)
    simulator.stage("stuck off")
    simulator.wait_for_wheel_requests(1)
    assert simulator.is_still()


@pytest.mark.parametrize("stop", ["halt", "emergency_stop"])
def test_a_stop_cancels_a_move(robot, simulator, stop):
    start = robot.state().joint_position[0]
    with ThreadPoolExecutor() as pool:
        move = pool.submit(robot.act, "chassis_move", forward=5.0, speed=0.2)
        wait_until(lambda: simulator["speed_x"] > 0.1, "the move")
        getattr(robot.service if stop == "halt" else robot.device, stop)()
        assert isinstance(move.exception(), RR.RobotRaconteurException)
    wait_until(simulator.is_still, "rest")
    assert robot.state().joint_position[0] < start + 4


@pytest.mark.parametrize("mishap", ["picked_up", "rolled_over"])
def test_a_mishap_stops_the_robot_with_a_fault(robot, simulator, mishap):
    robot.drive_off(simulator)
    simulator.stage(f"{mishap} on")
    robot.wait_for(ERROR)
    robot.wait_for_error(mishap.replace("_", " "))
    wait_until(lambda: simulator.wheel_requests()[-1] == ZERO_WHEELS, "zero wheels")


def test_refused_wheel_speeds_are_a_fault(robot, simulator):
    simulator.stage("fail chassis wheel")
    robot.wait_for_error("chassis refuses")
    simulator.stage("fail")
    simulator.wait_for_wheel_requests(2)


def test_a_failing_accessory_is_reported_and_leaves_driving_alone(robot, simulator):
    robot.drive_off(simulator)
    simulator.stage("fail led control")
    with pytest.raises(RR.RobotRaconteurException, match="answered 'fail' to 'led control"):
        robot.act("led", red=1.0)
    simulator.wait_for_wheel_requests(3)
    assert robot.has(READY)
    assert simulator["speed_x"] > 0.25


def test_the_blaster_needs_an_enabled_robot(robot, simulator):
    robot.set("blaster_beads", 2)
    robot.act("blaster_fire")
    assert simulator["shots"] == 2
    robot.service.disable()
    with pytest.raises(RR.RobotRaconteurException):
        robot.act("blaster_fire")
    with pytest.raises(RR.RobotRaconteurException, match="enabled"):
        robot.set("robot_mode", "gimbal_lead")
    assert simulator["shots"] == 2


def test_the_chassis_can_follow_the_gimbal(robot, simulator):
    yaw = simulator["yaw"]
    robot.set("robot_mode", "gimbal_lead")
    robot.drive_until(
        velocities(forward=0.2, gimbal_yaw=0.5),
        lambda _: simulator["yaw"] < yaw - 10 and simulator["speed_x"] > 0.15,
    )
    assert robot.has(READY)
    robot.set("robot_mode", "free")


def test_signals_and_queries_are_in_si(robot, simulator):
    assert wait_until(lambda: robot.signal("battery")) == approx([0.87], abs=0.02)
    wait_until(lambda: robot.signal("chassis_status") == [1] + [0] * 10)
    wait_until(lambda: 1 < sum(robot.signal("distance_1")) < 6)
    yaw = -math.radians(math.remainder(simulator["yaw"], 360))
    assert robot.signal("attitude") == approx([0, 0, yaw], abs=0.01)
    assert robot.act("read_chassis_attitude")["yaw"] == approx(yaw, abs=0.01)
    assert robot.act("read_chassis_position")["y"] == approx(-simulator["y"], abs=0.01)
    assert robot.act("read_chassis_status")["still"]
    assert robot.act("read_adc", adapter=3, port=1) == approx({"voltage": 1.0})
    assert robot.act("read_io_level", adapter=3, port=1) == {"level": 1}
    assert robot.act("read_pulse_period", adapter=3, port=1) == approx({"period": 0.031})
    for action, opening in [("gripper_close", 0), ("gripper_open", 1)]:
        robot.act(action, level=4)
        wait_until(lambda opening=opening: robot.signal("gripper") == [opening], action)


def test_the_gripper_is_done_when_it_is_seen_there(robot, simulator):
    assert robot.act("gripper_close", level=2) == {"opening": 0}
    assert simulator["gripper"] == 0
    assert robot.act("gripper_open", level=2) == {"opening": 1}
    assert simulator["gripper"] == 1
    simulator.stage("gripper_code 3")
    wait_until(lambda: robot.signal("gripper") == [0.5], "an unknown state")
    with pytest.raises(RR.RobotRaconteurException, match="unknown state"):
        robot.act("gripper_close")


def test_a_distance_sensor_that_fails_reads_nothing(robot, simulator):
    wait_until(lambda: sum(robot.signal("distance_1")) > 0, "a distance")
    simulator.stage("fail ir_distance_sensor distance ?")
    wait_until(lambda: robot.signal("distance_1") == [0], "no reading")


def test_the_arm_reaches_the_floor_and_the_gimbal_looks_down(robot, simulator):
    robot.act("arm_move_to", x=0.18, z=-0.095)
    robot.act("gimbal_move_to", pitch=math.radians(25), yaw=0.0, pitch_speed=3 * math.pi)
    assert (simulator["arm_y"], simulator["gimbal_pitch"]) == (-95, -25)


def test_a_timed_move_with_dead_wheels_fails(robot, simulator):
    simulator.stage("stuck on")
    with pytest.raises(RR.RobotRaconteurException, match=r"forward is 0\.1 m from its goal"):
        robot.act("chassis_speed", forward=0.5, duration=0.2)


def test_the_remaining_commands_reach_the_robot(robot, simulator):
    assert robot.act("video_stream") == {"address": "tcp://127.0.0.1:40921"}
    assert robot.act("audio_stream", on=False) == {"address": "tcp://127.0.0.1:40922"}
    robot.service.setf_signal("led_color", [1, 0.2, 0])
    robot.act("pwm_duty", port=2, duty=0.5)
    robot.act("pwm_frequency", port=2, frequency=1000.0)
    for action in ["gimbal_suspend", "gimbal_resume", "arm_stop", "servo_stop"]:
        robot.act(action)
    robot.set("exposure", "small")
    robot.set("line_color", "red")
    robot.set("marker_distance", 2.5)
    assert {
        "stream on",
        "audio off",
        "led control comp all r 255 g 51 b 0 effect solid",
        "pwm value port 2 data 50",
        "pwm freq port 2 data 1000",
        "gimbal suspend",
        "gimbal resume",
        "servo stop",
        "camera exposure small",
        "AI attribute line_color red",
        "AI attribute marker_dist 2.5",
    } <= set(simulator.requests())
    assert robot.get("exposure") == "small"


def test_events_arrive_with_named_values(robot, simulator):
    seen = {}
    robot.device.device_event += lambda name, data: seen.update({name: plain(data)})
    for switch in ["applause_events", "recognize_markers", "recognize_lines", "game_messages"]:
        robot.set(switch, True)
    with pytest.raises(RR.RobotRaconteurException, match="fail"):
        robot.set("recognize_people", True)
    simulator.stage("push AI push people 1 0.5 0.5 0.3 0.7")
    simulator.stage("event armor event hit 2 ")
    simulator.stage("event 1 ;sound event applause 3 ;sensor_adapter event io_level (1, 2, 0);")
    wait_until(lambda: len(seen) >= 6, "the events")
    assert seen["armor_hit"] == {"plate": "front", "cause": "impact"}
    assert seen["applause"] == {"count": 3}
    assert seen["io_level"] == {"adapter": 1, "port": 2, "level": 0}
    assert seen["markers"]["id"] == 8
    assert len(seen["lines"]["y"]) == 10
    assert seen["game_input"]["keys"] == []
    assert "people" not in seen


def test_requests_are_numbered_in_turn(robot, simulator):
    simulator.wait_for_wheel_requests(1)
    trace = [(way, text.split(" seq ")[-1]) for _, way, text in simulator.trace()]
    assert trace[0] == (">", " ?")
    for count, (request, reply) in enumerate(zip(trace[1::2], trace[2::2], strict=False)):
        assert (request, reply) == ((">", str(100000 + count)), ("<", str(100000 + count)))
