"""The plugin against the real rosmaster and an independent rospy node."""

import contextlib
import itertools
import json
import os
import signal
import struct
import sys
import xmlrpc.client
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from harness.processes import Programs, free_port, wait_until
from harness.raconteur import (
    COMMUNICATION_FAILURE,
    ERROR,
    HALT,
    JOG,
    READY,
    VELOCITY,
    Robot
)

MD5SUMS = {
    "platform_control": "772dcaa16082fd0df16a4baa9867cf17",
    "platform_sensors": "547d0cf6cf799e035dff5847bb95c9dd",
    "platform_state": "09c2ef52295e8a4f8b13c274212a1728",
    "core_config": "5266ec95e82c31fd16cf7510eab84b6e",
}
ZERO = {"x": 0, "y": 0, "z": 0}
UNDER_WAY = "state.P2U_R_signals"


class Network:
    """A rosmaster, and the programs that join it."""

    def __init__(self, programs):
        self.programs, self.port = programs, free_port()
        self.uri = f"http://127.0.0.1:{self.port}"
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("ROS_")} | {
            "ROS_IP": "127.0.0.1",
            "ROS_MASTER_URI": self.uri,
            "ROS_HOME": str(programs.folder),
        }

    def start_master(self):
        self.master = self.programs.start(
            "/usr/bin/rosmaster", "--core", "-p", self.port, env=self.environment
        )
        wait_until(lambda: self.publishers() is not None, "the master")

    def publishers(self):
        with contextlib.suppress(OSError), xmlrpc.client.ServerProxy(self.uri) as master:
            return dict(master.getSystemState("/test")[2][0])

    def engine(self, node, names=("rob01",), settings="timeout_s = 3"):
        """Returns the first robot."""
        config = "".join(
            f'[robots.{name}]\nplugin = "miro"\nname = "{name}"\nmaster_uri = "{self.uri}"\n'
            f"enable_on_start = true\nstream_timeout_s = 3\n{settings}\n"
            for name in names
        )
        port = free_port()
        frontend = f"[frontends.robot_raconteur]\nport = {port}\n"
        environment = {k: v for k, v in self.environment.items() if not k.startswith("ROS_")}
        return Robot(node, port, names[0], self.programs.engine(config + frontend, env=environment))


class Peer:
    """The rospy node."""

    def __init__(self, network, name="rob01", *altered):
        port, script = free_port(), Path(__file__).with_name("miro_rospy_robot.py")
        self.program = network.programs.start(
            sys.executable, script, name, port, *altered, env=network.environment
        )
        self.program.wait_for_log("ready")
        self.remote = xmlrpc.client.ServerProxy(f"http://127.0.0.1:{port}", allow_none=True)
        self.start = 0

    def forget(self):
        self.start = self.remote.count()

    def messages(self, kind="platform_control"):
        return [m for m in json.loads(self.remote.since(self.start)) if m["kind"] == kind]

    def latest(self):
        return wait_until(self.messages, "a control message")[-1]

    def next_messages(self, count):
        known = len(self.messages())
        return wait_until(lambda: (new := self.messages()[known:])[count - 1 :] and new)

    def wait_for(self, **fields):
        wait_until(lambda: fields.items() <= self.latest().items(), f"a message with {fields}")


def twist(forward_mm_s=0, turn_rad_s=0):
    return {"linear": ZERO | {"x": forward_mm_s}, "angular": ZERO | {"z": turn_rad_s}}


def drive(robot, peer, forward_m_s, turn_rad_s=0, on_the_wire=None):
    def arrived(_):
        speeds = peer.latest()["body_vel"]
        sent = (speeds["linear"]["x"], speeds["angular"]["z"])
        return sent == pytest.approx(on_the_wire or (forward_m_s * 1000, turn_rad_s), abs=1e-6)

    robot.set_mode(VELOCITY)
    robot.stream_until([forward_m_s, turn_rad_s, 0, 0, 0], arrived)


def runs(values):
    """Each value, with how often it comes in a row."""
    return [(value, len(list(group))) for value, group in itertools.groupby(values)]


@pytest.fixture
def network(programs):
    started = Network(programs)
    started.start_master()
    return started


@pytest.fixture(scope="module")
def shared(module_programs, module_node):
    """Two robots on one master."""
    network = Network(module_programs)
    network.start_master()
    peers = [Peer(network, "rob01"), Peer(network, "rob02")]
    first = network.engine(module_node, ("rob01", "rob02"))
    return [first, first.another_client("rob02")], peers


@pytest.fixture
def robot(shared):
    robot = shared[0][0]
    robot.wait_for(READY)
    robot.service.command_mode = HALT
    return robot


@pytest.fixture
def peer(shared, robot):
    peer = shared[1][0]
    peer.forget()
    peer.wait_for(body_vel=twist(), body_move_flags=0)
    peer.forget()
    return peer


def test_the_peer_has_the_vendors_messages(peer):
    assert {kind: peer.remote.md5sum(kind) for kind in MD5SUMS} == MD5SUMS


def test_an_idle_robot_is_told_to_stand_again_and_again(peer):
    for message in peer.next_messages(25):
        assert message["bytes"] == 197
        assert message["body_vel"] == twist()
        assert message["msg_flags"] == message["body_move_flags"] == message["blink_time"] == 0


def test_the_configuration_follows_control_messages_and_keeps_the_cliff_reflex(peer):
    peer.start = 0
    config = wait_until(lambda: peer.messages("core_config"))[0]
    assert json.loads(peer.remote.since(0))[0]["kind"] == "platform_control"
    assert config["msg_flags"] == 1
    words = {name: value for name, value in config.items() if name.endswith("_signals") and value}
    assert words == {"P2L_W_signals": 0x4000}


def test_speeds_are_in_millimetres_and_zero_after_a_halt(robot, peer):
    drive(robot, peer, 0.2, -0.5, on_the_wire=(200, -0.5))
    robot.service.halt()
    peer.wait_for(body_vel=twist())


def test_half_a_metre_a_second_is_limited_to_400(robot, peer):
    drive(robot, peer, 0.5, on_the_wire=(400, 0))
    assert max(m["body_vel"]["linear"]["x"] for m in peer.messages()) <= 400


def test_both_axes_are_scaled_together_at_the_wheel_limit(robot, peer):
    scale = 400 / (400 + 82 * 2)
    drive(robot, peer, 0.4, 2, on_the_wire=(400 * scale, 2 * scale))


def test_each_robot_on_a_master_gets_its_own_commands(shared, robot, peer):
    other, other_peer = shared[0][1], shared[1][1]
    other.wait_for(READY)
    other_peer.forget()
    drive(other, other_peer, -0.1)
    other.service.halt()
    assert all(message["body_vel"] == twist() for message in peer.next_messages(3))


def test_the_neck_follows_in_radians_and_never_at_a_special_speed(robot, peer):
    robot.set_mode(JOG)
    base = list(robot.state().joint_position[:2])
    robot.service.jog_freespace([*base, 0.7, -0.3, 0.1], [0.4, 1, 1, 2, 1], True)
    wanted = pytest.approx([-0.0873, 0.7, -0.3, 0.1], abs=1e-3)
    wait_until(lambda: peer.latest()["body_config"] == wanted)
    assert {tuple(m["body_config_speed"]) for m in peer.messages()} == {(0, 1, 2, 1)}


def test_a_disabled_robots_neck_is_left_alone(robot, peer):
    robot.service.disable()
    try:
        peer.wait_for(body_config_speed=[0, 0, 0, 0])
        assert peer.latest()["body_config"][1] > 0.296
    finally:
        robot.service.enable()


def test_cosmetic_signals_are_repeated_in_every_message(robot, peer):
    fields = {
        "tail": -0.5,
        "ear_rotate": [0.25, 0.75],
        "eyelid_closure": 0.125,
        "lights_max_drive": 200,
        "lights_dphase": 11,
        "lights_phase": 12,
        "lights_amp": 255,
        "lights_off": -128,
        "lights_rgb": [1, 2, 255],
        "lights_raw": list(range(100, 118)),
    }
    for name, value in fields.items():
        robot.service.setf_signal(name, value if isinstance(value, list) else [value])
    peer.wait_for(**fields)
    assert all(fields.items() <= message.items() for message in peer.next_messages(5))


@pytest.mark.parametrize(
    ("action", "arguments", "field", "value"),
    [
        ("blink", {"duration_s": 0.48}, "blink_time", 24),
        ("blink", {"duration_s": 0.72, "twice": True}, "blink_time", -36),
        ("play_sound", {"bank": "P1", "index": 30}, "sound_index_P1", 30),
        ("play_sound", {"bank": "P2", "index": 23}, "sound_index_P2", 23),
    ],
)
def test_a_pulse_lasts_one_message(robot, peer, action, arguments, field, value):
    for _ in range(2):
        robot.act(action, **arguments)
    wait_until(lambda: sum(message[field] == value for message in peer.messages()) >= 2)
    peer.next_messages(5)
    assert [run for run in runs(m[field] for m in peer.messages()) if run[0]] == [(value, 1)] * 2


def test_a_sound_that_the_bank_lacks_is_refused(robot):
    with pytest.raises(Exception, match="P2 has sounds 1 to 23"):
        robot.act("play_sound", bank="P2", index=24)


@pytest.mark.parametrize("ending", ["arrival", "halt"])
def test_a_body_move_starts_once_and_continues_to_its_end(robot, peer, ending):
    with ThreadPoolExecutor() as pool:
        move = pool.submit(robot.act, "body_move", x=0.3, y=-0.1, theta=1.5)
        peer.wait_for(body_move_flags=2, body_move={"x": 300, "y": -100, "theta": 1.5})
        peer.remote.set({UNDER_WAY: 0x10000})
        peer.next_messages(15)
        assert not move.done()
        if ending == "halt":
            robot.service.halt()
            assert move.exception() is not None
        peer.remote.set({UNDER_WAY: 0})
        assert ending == "halt" or move.exception() is None

    peer.wait_for(body_move_flags=0)
    flags = runs(message["body_move_flags"] for message in peer.messages())
    assert [value for value, _ in flags] == [0, 3, 2, 0]
    assert flags[1] == (3, 1)
    wait_until(lambda: len(peer.messages("core_config")) == 2)
    words = [(c["P2U_W_body_signals"], c["P2L_W_signals"]) for c in peer.messages("core_config")]
    assert words == [(1, 0x4000), (0, 0x4000)]


def test_every_sensor_is_a_signal(robot, peer):
    readings = {
        "battery": ("sensors.battery_voltage", 4.75, [4.75]),
        "temperature": ("sensors.temperature.temperature", 31.5, [31.5]),
        "accel_head": ("sensors.accel_head.linear_acceleration.x", 1.5, [1.5, 0, 0]),
        "accel_body": ("sensors.accel_body.linear_acceleration.z", -9.5, [0, 0, -9.5]),
        "eyelid_measured": ("sensors.eyelid_closure", 0.5, [0.5]),
        "sonar": ("sensors.sonar_range.range", 0.625, [0.625]),
        "dip_switches": ("sensors.dip_state_phys", 9, [9]),
        "light": ("sensors.light", [1, 2, 3, 255], [1, 2, 3, 255]),
        "touch_head": ("sensors.touch_head", [1, 0, 0, 1], [1, 0, 0, 1]),
        "touch_body": ("sensors.touch_body", [0, 1, 1, 0], [0, 1, 1, 0]),
        "cliff": ("sensors.cliff", [14, 5], [14, 5]),
        "battery_low": ("state.P1_R_signals", 0x408, [1]),
        "stalled": ("state.P1_R_signals", 0x408, [1]),
        "error_code": ("state.P1_error_code", 7, [7]),
    }
    peer.remote.set({path: value for path, value, _ in readings.values()})
    expected = {name: numbers for name, (_, _, numbers) in readings.items()}
    wait_until(lambda: {n: list(robot.service.getf_signal(n)) for n in expected} == expected)


def test_one_cliff_sensor_stops_the_wheels(robot, peer):
    drive(robot, peer, 0.1)
    peer.remote.set({"sensors.cliff": [15, 4]})
    robot.stream_until([0.1, 0, 0, 0, 0], lambda state: state.robot_state_flags & ERROR)
    assert "cliff" in robot.errors()
    peer.wait_for(body_vel=twist())
    peer.remote.set({"sensors.cliff": [15, 15]})
    robot.service.reset_errors()
    robot.service.enable()


def test_the_cliff_stop_and_the_sync_flags_are_settings(network, node):
    peer = Peer(network)
    peer.remote.set({"sensors.cliff": [0, 0]})
    settings = "timeout_s = 3\nstop_at_cliff = false\nsync_platform = true\nsync_core = true"
    robot = network.engine(node, settings=settings)
    robot.wait_for(READY)
    drive(robot, peer, 0.1)
    assert {message["msg_flags"] for message in peer.messages()} == {3}


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP])
def test_the_robot_is_sent_zeros_however_the_engine_ends(network, node, ending):
    peer, robot = Peer(network), network.engine(node, settings="timeout_s = 1")
    robot.wait_for(READY)
    drive(robot, peer, 0.2)
    (ros_node,) = psutil.Process(robot.engine.process.pid).children()
    network.master.process.send_signal(signal.SIGSTOP)  # which must hold up none of this
    robot.engine.process.send_signal(ending)
    peer.wait_for(body_vel=twist())
    if ending == signal.SIGTERM:
        assert robot.engine.process.wait(20) == 0
        assert not ros_node.is_running()
        assert "could not confirm" not in robot.engine.log()


def test_a_master_and_a_robot_that_come_late_and_restart(programs, node):
    network = Network(programs)
    robot = network.engine(node, settings="timeout_s = 1")
    wait_until(lambda: "no ROS master" in robot.errors())
    network.start_master()
    wait_until(lambda: "nothing arrives on /miro/rob01/platform/sensors" in robot.errors())
    peer = Peer(network)
    robot.wait_for(READY)

    network.master.stop(signal.SIGKILL)
    drive(robot, peer, 0.1)  # a connection does not need the master
    network.start_master()
    wait_until(lambda: "/miro/rob01/core/config" in network.publishers())
    drive(robot, peer, 0.2)

    peer.program.stop(signal.SIGKILL)
    robot.wait_for(COMMUNICATION_FAILURE)
    assert "has not subscribed" not in robot.errors()
    peer = Peer(network)
    robot.wait_for(READY)
    wait_until(lambda: peer.messages("core_config"), "the restarted robot to be configured")
    assert all(message["body_vel"] == twist() for message in peer.messages())
    drive(robot, peer, 0.1)


def test_another_md5sum_is_refused_with_both_sums(network, node):
    peers = {kind: Peer(network, kind, kind) for kind in MD5SUMS}
    first = network.engine(node, tuple(peers))
    for kind, peer in peers.items():
        robot = Robot(node, first.port, kind)
        sums = f"md5sum {peer.remote.md5sum(kind)} on the robot, but {MD5SUMS[kind]} here"
        wait_until(lambda robot=robot, sums=sums: sums in robot.errors(), sums)
        assert robot.has(COMMUNICATION_FAILURE)
    first.engine.wait_for_log("uint8[2] cliff, uint8 from_another_release")


def test_a_simulation_does_not_drive_a_real_robot_of_the_same_name(network, node):
    Peer(network)
    robot = network.engine(node, settings="simulate = true")
    wait_until(lambda: "/bridge_rob01 publishes" in robot.errors())


def test_garbage_takes_the_robot_offline_until_it_ends(network, node):
    peer, robot = Peer(network), network.engine(node, settings="timeout_s = 0.5")
    wrong_lengths_inside = struct.pack("<I", 1468) + b"\xff" * 1468
    flood = (struct.pack("<I", 8) + bytes(8)) * 20_000
    announces_900_megabytes = struct.pack("<I", 900_000_000)
    half_a_message = struct.pack("<I", 60_000_000) + bytes(700)
    for garbage in (wrong_lengths_inside, flood, announces_900_megabytes, half_a_message):
        robot.wait_for(READY)
        peer.remote.set({"garbage": garbage})
        robot.wait_for(COMMUNICATION_FAILURE)
        peer.remote.set({"garbage": None})
    robot.wait_for(READY)
    assert "dropped a message on /miro/rob01/platform/sensors" in robot.engine.log()
