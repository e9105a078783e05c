"""Names, ports, origins and users."""

import re
import socket
import subprocess
import sys

import pytest
import RobotRaconteur as RR
from websockets.exceptions import InvalidHandshake
from websockets.sync.client import connect

from harness.processes import ROOT, wait_until
from harness.raconteur import ESTOP, HALT, JOG, VELOCITY, Robot, url
from harness.raconteur_users import quick_hash, user

ARM = '[robots.arm]\nplugin = "sim_arm"\n'
FRONTEND = "[frontends.robot_raconteur]\n"
CREEP = [0.01, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ('address = "0.0.0.0"', "allow_unauthenticated"),
        ('address = "::"', "allow_unauthenticated"),
        ('address = "robot.example"', "not an IP address"),
        ("discovery = true", "leave discovery off"),
        ("port = 48653", "reserves"),
        ('node_name = "two words"', "not a node name"),
        ('websocket_origins = ["localhost:8000"]', "not an origin"),
        ('websocket_origins = ["http://localhost/"]', "not an origin"),
        (user("a", "swordfish"), "hash_password.py"),
        (user("a", quick_hash("x")[:-2]), "hash_password.py"),
        (user("a", quick_hash("x").replace("$1000$", "$1$")), "hash_password.py"),
        (user("a", quick_hash("x")) * 2, "two users"),
        ('[robots.arm_device]\nplugin = "sim_arm"', "rename the robot 'arm'"),
    ],
)
def test_bad_settings_are_explained(refusal, settings, complaint):
    error = refusal(ARM + FRONTEND + settings)
    assert complaint in error
    assert "swordfish" not in error


def test_a_public_address_needs_users_or_consent(check):
    public = f'{ARM}{FRONTEND}address = "0.0.0.0"\n'
    assert check(public + "allow_unauthenticated = true").returncode == 0
    result = check(public + user("a", quick_hash("x")))
    assert result.returncode == 0
    assert quick_hash("x") not in result.stdout


def test_a_free_port_a_node_name_and_the_alias(programs, node):
    second = '[robots.a_second]\nplugin = "sim_arm"\n'
    engine = programs.engine(f'{ARM}{second}{FRONTEND}port = 0\nnode_name = "cell.one"\n')
    port = int(re.search(r"rr\+tcp://127.0.0.1:(\d+)\?service=arm", engine.log())[1])
    alias = Robot(node, port, "robot")
    assert alias.service.device_info.device.name == "arm"
    assert node.GetServiceNodeName(alias.service) == "cell.one"
    alias.device.emergency_stop()
    assert (Robot(node, port, "arm").has(ESTOP), Robot(node, port, "a_second").has(ESTOP)) == (
        True,
        False,
    )


def test_a_robot_named_robot_keeps_its_name(programs, node):
    robot = Robot.start(programs, node, f'{ARM}[robots.robot]\nplugin = "sim_arm"\n', "robot")
    assert robot.service.device_info.device.name == "robot"


def test_a_quick_restart_keeps_the_port_and_the_uuid(programs, node):
    before = Robot.start(programs, node, ARM, "arm")
    uuid = before.service.device_info.device.uuid
    assert before.engine.stop() == 0
    programs.engine(f"{ARM}{FRONTEND}port = {before.port}\n")
    assert Robot(node, before.port, "arm").service.device_info.device.uuid == uuid


def test_a_port_in_use(programs):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        engine = programs.engine(f"{ARM}{FRONTEND}port = {port}\n", wait=False)
        assert engine.process.wait(timeout=40) == 1
    assert f"cannot listen on 127.0.0.1, port {port}: Address already in use" in engine.log()


def test_only_listed_origins_may_open_a_websocket(programs, node):
    robot = Robot.start(programs, node, ARM, "arm", 'websocket_origins = ["http://localhost:8000"]')

    def open_from(origin):
        protocols = ["robotraconteur.robotraconteur.com"]
        address = f"ws://127.0.0.1:{robot.port}"
        with connect(address, origin=origin, subprotocols=protocols, proxy=None, close_timeout=0):
            pass

    open_from("http://localhost:8000")
    for origin in ("http://localhost:8001", "null", "file://", "https://robotraconteur.com"):
        with pytest.raises(InvalidHandshake):
            open_from(origin)
    over_websocket = node.ConnectService(f"rr+ws://127.0.0.1:{robot.port}?service=arm")
    assert over_websocket.command_mode == HALT


@pytest.fixture
def guarded(programs, node):
    users = (
        user("first", quick_hash("één"))
        + user("second", quick_hash("two"))
        + user("watcher", quick_hash("three"), "read_only")
    )
    return Robot.start(programs, node, ARM, "arm", users, ("first", "één"))


def test_logging_in(guarded, node):
    guarded.set_mode(JOG)
    for login in [("first", "two"), ("nobody", "één"), ("first", ""), None]:
        for name in ("arm", "robot", "arm_device"):
            with pytest.raises((RR.AuthenticationException, RR.PermissionDeniedException)):
                guarded.another_client(name, login)
    with pytest.raises(RR.AuthenticationException):
        node.ConnectService(
            url(guarded.port, "arm"), "first", {"password": RR.VarValue(1, "int32")}
        )


def test_the_example_makes_a_hash_that_works(programs, node):
    script = [sys.executable, ROOT / "examples/hash_password.py"]
    made = subprocess.run(script, input="pass word\n", capture_output=True, text=True, check=True)
    robot = Robot.start(
        programs, node, ARM, "arm", user("a", made.stdout.strip()), ("a", "pass word")
    )
    assert robot.service.command_mode == HALT


def test_a_read_only_user_can_only_watch(guarded):
    watcher = guarded.another_client(login=("watcher", "three"))
    service = watcher.service
    service.isoch_downsample = 9
    assert service.robot_state.Connect().WaitInValueValid(20)
    assert list(service.getf_signal("digital_in")) == [0] * 8
    command = watcher.new("robotics.robot.RobotJointCommand")
    tool, payload = (
        watcher.new("robotics.tool.ToolInfo"),
        watcher.new("robotics.payload.PayloadInfo"),
    )
    for call, *arguments in [
        (setattr, service, "command_mode", JOG),
        (setattr, service, "speed_ratio", 2),
        (service.halt,),
        (service.enable,),
        (service.disable,),
        (service.reset_errors,),
        (service.jog_freespace, CREEP, CREEP, False),
        (service.jog_joint, CREEP, 1, False),
        (service.jog_cartesian, {}, 1, False),
        (service.execute_trajectory, None),
        (service.home,),
        (service.setf_signal, "digital_out", [1] * 8),
        (service.setf_param, "label", RR.VarValue("x", "string")),
        (service.tool_attached, 0, tool),
        (service.tool_detached, 0, ""),
        (service.payload_attached, 0, payload, watcher.state().kin_chain_tcp),
        (service.payload_detached, 0, ""),
        (service.position_command.Connect,),
        (service.velocity_command.PokeOutValue, command),
        (watcher.device.run_action, "any", {}),
        (watcher.device.emergency_stop,),
        (setattr, watcher.device, "speed_override", 0.5),
        (watcher.device.move_to_pose, [0.4, 0, 0.6], [], 0, False),
        (watcher.device.queue_trajectory, None, False, False),
        (watcher.device.start_controller, "any"),
        (watcher.device.setf_controller_param, "any", "gain", RR.VarValue(1, "double")),
    ]:
        with pytest.raises(RR.PermissionDeniedException):
            call(*arguments)
    with pytest.raises(RR.ObjectLockedException):
        watcher.node.RequestObjectLock(service, RR.RobotRaconteurObjectLockFlags_USER_LOCK)


def test_a_lock_keeps_others_from_moving_but_not_from_stopping(guarded, node):
    other = guarded.another_client(login=("second", "two"))
    alias = guarded.another_client("robot", ("second", "two"))
    other.send([0] * 6)  # its wire is connected before the lock
    node.RequestObjectLock(guarded.service, RR.RobotRaconteurObjectLockFlags_USER_LOCK)
    guarded.set_mode(VELOCITY)
    for client in (other, alias):
        with pytest.raises(RR.ObjectLockedException, match="first"):
            client.service.speed_ratio = 2
    other.stream_until(CREEP, lambda _: "locked by first" in guarded.errors())
    assert not guarded.state().joint_position.any()
    other.service.halt()
    assert guarded.service.command_mode == HALT
    other.device.emergency_stop()
    other.service.disable()
    wait_until(lambda: guarded.has(ESTOP))
