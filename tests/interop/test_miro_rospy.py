"""The plugin against the real rosmaster and an independent rospy node."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.processes import wait_until
from harness.raconteur import ERROR, HALT, JOG, READY
from interop.miro_network import MD5SUMS, Network, Peer, drive, twist

UNDER_WAY = "state.P2U_R_signals"


def runs(values):
    """Each value, with how often it comes in a row."""
    return [(value, len(list(group))) for value, group in itertools.groupby(values)]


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
    tilt, *speeds = zip(*(message["body_config_speed"] for message in peer.messages()), strict=True)
    assert set(tilt) == {0}
    for sent, limit in zip(speeds, (1, 2, 1), strict=True):
        assert min(sent) == pytest.approx(0.05)
        assert 0.2 < max(sent) <= limit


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


@pytest.mark.parametrize("ending", ["giving up", "halt"])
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
        assert ending == "halt" or "0.316228 m and 1.500000 rad" in str(move.exception())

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
