"""Connecting, the faults that owners have reported, and every way out."""

import signal
import socket

import pytest
import RobotRaconteur as RR

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, HALT, READY
from plugins.robomaster.rig import PATIENT, ZERO_WHEELS, RoboMaster, Simulator

IMPATIENT = "reply_timeout_s = 1.5\nsilence_timeout_s = 1.5\n"
BARE = '[robots.ep]\nplugin = "robomaster"\n'


def assert_recovers_at_rest(robot, simulator):
    robot.wait_for(READY)
    wait_until(simulator.is_still, "rest")
    simulator.wait_for_wheel_requests(2)
    assert simulator.is_still()
    assert robot.state().command_mode == HALT


def test_simulate_alone_is_a_bare_chassis_that_drives(programs, node):
    robot = RoboMaster.start(programs, node, BARE + "simulate = true\n" + PATIENT, "ep")
    robot.wait_for(READY)
    joints = [joint.joint_identifier.name for joint in robot.service.robot_info.joint_info]
    assert joints == ["forward", "left", "turn"]
    state = robot.drive_until([0.2, 0.2, 0], lambda state: state.joint_position[0] > 0.05)
    assert state.kin_chain_tcp[0]["position"]["y"] == pytest.approx(state.joint_position[1])
    assert state.joint_position[1] > 0.04


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("", "simulate = true"),
        ('host = "127.0.0.1:40923"', "a port goes in port"),
        ("simulate = true\nservos = [1, 1]", "twice"),
        ("simulate = true\nservos = [1.5]", "whole"),
        ("simulate = true\nallow_blaster = true", "modules"),
        ('simulate = true\nmodules = ["gimble"]', "gimbal"),
        ("simulate = true\narm_x_range = [0.2, 0.1]", "lower end"),
    ],
)
def test_wrong_settings_are_explained(refusal, settings, message):
    assert message in refusal(BARE + settings)


@pytest.mark.parametrize(
    "quirks",
    [
        ["--split-replies"],
        ["--no-semicolons", "--split-replies", "--blocking-moves"],
        ["--no-semicolons", "--merge-replies", "--stale-fragment", "command"],
        ["--stale-fragment", "chassis speed x 3", "--without", "gimbal,blaster,arm,gripper"],
    ],
    ids=" ".join,
)
def test_quirks_are_survived_on_the_first_connection(programs, node, quirks):
    simulator = Simulator(programs, *quirks)
    robot = RoboMaster.on(programs, node, simulator)
    robot.act("led", red=1.0)
    assert simulator.is_still()
    robot.act("chassis_move", forward=0.1)
    robot.act("chassis_move", forward=0.1)
    robot.drive_off(simulator)
    assert robot.act("read_chassis_position")["x"] > 0.15
    assert simulator.requests().count("version") == 1


def test_a_robot_that_another_client_left_driving_is_stopped(programs, node):
    simulator = Simulator(programs, "--no-semicolons", "--merge-replies")
    with socket.create_connection(("127.0.0.1", int(simulator.ready["port"]))) as earlier:
        earlier.sendall(b"command;chassis speed x 0.3;chassis speed x 3")
        wait_until(lambda: simulator["speed_x"] > 0.2, "the robot to drive")
        assert_recovers_at_rest(RoboMaster.on(programs, node, simulator), simulator)
        assert simulator.requests().count("command") == 2


def test_what_an_old_bare_chassis_lacks_is_reported_and_it_drives_on(programs, node):
    simulator = Simulator(programs, "--no-semicolons", "--without", "gimbal")
    robot = RoboMaster.on(programs, node, simulator)
    robot.drive_off(simulator)
    with pytest.raises(RR.RobotRaconteurException, match="'fail' to 'led control comp all"):
        robot.act("led", part="all", red=1.0)
    with pytest.raises(RR.RobotRaconteurException, match="command parse error"):
        robot.set("game_messages", True)
    robot.service.setf_signal("led_color", [1, 0, 0])
    assert simulator["speed_x"] > 0.25
    assert simulator.requests().count("version") == 1


def test_the_blaster_does_not_fire_unless_allowed(programs, node):
    simulator = Simulator(programs)
    robot = RoboMaster.on(programs, node, simulator, PATIENT + 'modules = ["blaster"]')
    with pytest.raises(RR.RobotRaconteurException, match="allow_blaster"):
        robot.act("blaster_fire")
    assert "blaster fire" not in simulator.requests()


def test_a_refused_connection_names_the_s1(programs, node):
    settings = f'host = "127.0.0.1"\nport = {free_port()}\npush_port = {free_port()}'
    robot = RoboMaster.start(programs, node, BARE + settings, "ep")
    robot.wait_for_error("S1 is the likely cause")
    assert robot.has(COMMUNICATION_FAILURE)


@pytest.mark.parametrize(("module", "message"), [("gimbal", "no gimbal"), ("arm", "for arm")])
def test_a_missing_module_is_named(programs, node, module, message):
    config = Simulator(programs, "--without", module).table() + f'modules = ["{module}"]'
    RoboMaster.start(programs, node, config, "ep").wait_for_error(message)


def test_a_push_port_in_use_is_an_error_before_the_robot_is_touched(programs):
    simulator = Simulator(programs)
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", int(simulator.ready["push-port"])))
        engine = programs.engine(simulator.table(), wait=False)
        assert engine.process.wait(timeout=20) == 1
    assert f"127.0.0.1:{simulator.ready['push-port']}" in engine.log()
    assert simulator.requests() == []


def test_two_robots_share_the_push_port_and_one_is_found_by_its_announcement(programs, node):
    push_port, discovery_port = free_port(), free_port()
    announce = ["--announce-to", "127.0.0.1", "--announce-port", discovery_port]
    first = Simulator(programs, "--address", "127.0.0.2", push_port=push_port)
    second = Simulator(programs, "--address", "127.0.0.3", *announce, push_port=push_port)
    config = first.table("first") + PATIENT + second.table("second", host="auto") + PATIENT
    config += f'listen_address = "127.0.0.1"\ndiscovery_port = {discovery_port}'
    moving = RoboMaster.start(programs, node, config, "second")
    resting = RoboMaster(node, moving.port, "first")
    for robot in [moving, resting]:
        robot.wait_for(READY)
    moving.drive_until([0.3, 0, 0], lambda state: state.joint_position[0] > 0.05)
    assert second["x"] > 0.05
    assert first["x"] == resting.state().joint_position[0] == 0


def test_robots_that_are_all_sought_are_taken_in_the_order_of_their_addresses(programs, node):
    push_port, discovery_port = free_port(), free_port()
    announce = ["--announce-to", "127.0.0.1", "--announce-port", discovery_port]
    high, low = (
        Simulator(programs, "--address", address, *announce, push_port=push_port)
        for address in ["127.0.0.10", "127.0.0.9"]
    )
    listening = f'listen_address = "127.0.0.1"\ndiscovery_port = {discovery_port}\n' + PATIENT
    config = low.table("first", "auto") + listening + high.table("second", "auto") + listening
    second = RoboMaster.start(programs, node, config, "second")
    for robot in [second, RoboMaster(node, second.port, "first")]:
        robot.wait_for(READY)
    second.drive_off(high)
    assert low.is_still()
    assert "in use" not in second.engine.log()


def test_no_announcement_is_explained(programs, node):
    settings = f"""host = "auto"
        listen_address = "127.0.0.1"
        discovery_port = {free_port()}
        push_port = {free_port()}"""
    RoboMaster.start(programs, node, BARE + settings, "ep").wait_for_error("router mode")


@pytest.mark.parametrize(
    ("fault", "mend"),
    [("silent on", "silent off"), ("hang robotic_arm position ?", "hang")],
)
def test_a_silent_or_hung_robot_goes_offline_and_recovers_at_rest(programs, node, fault, mend):
    simulator = Simulator(programs)
    robot = RoboMaster.on(programs, node, simulator, IMPATIENT + 'modules = ["arm"]')
    robot.set("armor_sensitivity", 8)
    robot.act("pwm_duty", port=1, duty=0.5)
    robot.drive_off(simulator)
    simulator.stage(fault)
    robot.wait_for(COMMUNICATION_FAILURE)
    simulator.stage(mend)
    assert_recovers_at_rest(robot, simulator)
    wait_until(lambda: simulator.requests().count("armor sensitivity 8") > 1, "the parameter")
    assert robot.get("armor_sensitivity") == 8
    assert simulator["pwm_percent"] == 7.5


def test_a_restarted_robot_recovers_without_a_jump_in_its_joints(programs, node):
    ports = ["--port", free_port(), "--event-port", free_port()]
    simulator = Simulator(programs, *ports)
    robot = RoboMaster.on(programs, node, simulator)
    robot.drive_until([0.3, 0, 0], lambda state: state.joint_position[0] > 0.1)
    simulator.program.stop(signal.SIGKILL)
    robot.wait_for(COMMUNICATION_FAILURE)
    simulator = Simulator(programs, *ports, push_port=simulator.ready["push-port"])
    assert_recovers_at_rest(robot, simulator)
    assert simulator["x"] == 0
    assert robot.state().kin_chain_tcp[0]["position"]["x"] == 0
    assert robot.state().joint_position[0] > 0.1


def test_garbage_is_dropped_beside_the_replies_and_ends_the_connection_among_them(programs, node):
    simulator = Simulator(programs)
    robot = RoboMaster.on(programs, node, simulator)
    robot.drive_off(simulator)
    for garbage in [bytes(range(256)) * 200, b"chassis push position 1e308 nan ; status 1", b";;"]:
        simulator.stage(b"push " + garbage)
        simulator.stage(b"event " + garbage)
    simulator.wait_for_wheel_requests(5)
    assert robot.has(READY)
    assert simulator.requests().count("version") == 1
    simulator.stage(b"reply " + b"\xff" * 50_000)
    wait_until(lambda: simulator.requests().count("version") == 2, "a new connection")
    assert_recovers_at_rest(robot, simulator)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=lambda s: s.name)
def test_the_robot_stops_when_the_engine_ends(programs, node, ending):
    simulator = Simulator(programs)
    robot = RoboMaster.on(programs, node, simulator, PATIENT + 'modules = ["gimbal", "arm"]')
    robot.drive_off(simulator)
    robot.engine.stop(ending)
    wait_until(lambda: simulator.is_still() and not simulator["sdk_mode"], "rest")
    if ending == signal.SIGTERM:
        last = [ZERO_WHEELS, "gimbal speed p 0 y 0", "robotic_arm stop", "quit"]
        assert simulator.requests()[-4:] == last


def test_a_frozen_robot_gets_its_stop_and_does_not_hold_up_the_exit(programs, node):
    simulator = Simulator(programs)
    robot = RoboMaster.on(programs, node, simulator)
    robot.drive_off(simulator)
    simulator.stage("silent on")
    assert robot.engine.stop() == 0
    assert "could not confirm" in robot.engine.log()
    simulator.stage("silent off")
    wait_until(lambda: simulator.wheel_requests()[-1] == ZERO_WHEELS, "zero wheels")
