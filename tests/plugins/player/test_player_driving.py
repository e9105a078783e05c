"""The engine drives tactus-sim-player, as a Robot Raconteur client sees it."""

import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, ERROR, HALT, JOG, READY, VELOCITY

QUICK = {"max_acceleration_m_s2": 5, "max_turn_rate_rad_s": 3, "max_turn_acceleration_rad_s2": 20}
SIX_AXES = ["forward", "left", "up", "roll", "pitch", "turn"]


def pose_of(state):
    """x, y, z and yaw of chain 0."""
    tcp = state.kin_chain_tcp[0]
    w, x, y, z = tcp["orientation"]
    return *tcp["position"], math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


def jog(robot, positions):
    robot.wait_for(READY)
    robot.set_mode(JOG)
    robot.service.jog_freespace(positions, [0.5] * len(positions), True)


def wait_for_rest(robot):
    wait_until(lambda: not any(robot.state().joint_velocity), "the robot to stand still")


@pytest.mark.parametrize(
    ("dialect", "interface", "opened"),
    [
        ("1.5", "position3d", "position3d:0"),
        ("1.5", "position2d", "position:0"),
        ("1.6", "position3d", "position3d:0"),
        ("1.6", "position2d", "position2d:0"),
        ("3.x", "position3d", "position3d:0"),
        ("3.x", "position2d", "position2d:0"),
    ],
)
def test_every_dialect_and_interface_drives_in_si_units(rover, dialect, interface, opened):
    robot = rover(simulate=True, simulated_dialect=dialect, interface=interface, **QUICK)
    jog(robot, [0.1, 0])
    jog(robot, [0.1, -0.2])
    assert pose_of(robot.state()) == pytest.approx((0.1, 0, 0, -0.2), abs=0.03)
    assert f"connected to {opened}" in robot.engine.log()


def test_all_six_axes_can_be_joints(rover):
    robot = rover(simulate=True, simulated_dialect="1.5", axes=SIX_AXES, **QUICK)
    assert [j.joint_identifier.name for j in robot.service.robot_info.joint_info] == SIX_AXES
    jog(robot, [0.1, -0.15, 0.2, 0, 0, 0])
    assert pose_of(robot.state()) == pytest.approx((0.1, -0.15, 0.2, 0), abs=0.02)
    jog(robot, [0.1, -0.15, 0.2, 0.2, -0.1, 0.15])
    assert list(robot.state().joint_position[3:]) == pytest.approx([0.2, -0.1, 0.15], abs=0.03)


def test_the_turn_joint_runs_on_where_yaw_wraps(rover):
    robot = rover(simulate=True, simulated_dialect="1.6", **QUICK)
    robot.wait_for(READY)
    robot.set_mode(VELOCITY)
    state = robot.stream_until([0, 3], lambda state: state.joint_position[1] > 4)
    assert math.remainder(state.joint_position[1] - pose_of(state)[3], math.tau) == pytest.approx(
        0, abs=0.1
    )


@pytest.mark.parametrize(("dialect", "interface"), [("1.5", "position"), ("3.x", "position3d")])
def test_go_to_pose_arrives_and_a_reset_leaves_the_joints_alone(rover, dialect, interface):
    robot = rover(simulate=True, simulated_dialect=dialect, interface=interface, **QUICK)
    robot.wait_for(READY)
    robot.act("go_to_pose", x=0.2, y=0.05, yaw=-0.2)
    wait_for_rest(robot)
    before = robot.state()
    assert pose_of(before) == pytest.approx((0.2, 0.05, 0, -0.2), abs=0.05)

    robot.act("reset_odometry")
    after = robot.state()
    assert pose_of(after) == pytest.approx((0, 0, 0, 0), abs=0.02)
    assert list(after.joint_position) == pytest.approx(list(before.joint_position), abs=0.02)


def test_halt_ends_go_to_pose(rover):
    robot = rover(simulate=True)
    robot.wait_for(READY)
    with ThreadPoolExecutor() as pool:
        journey = pool.submit(robot.act, "go_to_pose", x=100)
        wait_until(lambda: robot.state().joint_velocity[0] > 0, "the robot to set off")
        with pytest.raises(Exception, match="under way"):
            robot.act("reset_odometry")
        robot.service.halt()
        assert journey.exception(20)
    wait_for_rest(robot)


def test_go_to_pose_is_refused_where_the_dialect_has_none(rover):
    robot = rover(simulate=True, simulated_dialect="1.5")
    robot.wait_for(READY)
    with pytest.raises(Exception, match="no position commands"):
        robot.act("go_to_pose", x=1)


def test_driving_into_a_wall_is_a_fault(programs, rover):
    simulator = programs.simulator("player", "--wall-x-m", 0.02)
    robot = rover(port=int(simulator.ready["port"]), enable_on_start=True, stall_timeout_s=0.5)
    robot.wait_for(READY)
    assert robot.service.getf_signal("stall")[0] == 0
    robot.set_mode(VELOCITY)
    robot.stream_until([0.2, 0], lambda state: state.robot_state_flags & ERROR)
    assert "stalled" in robot.errors()

    wait_until(lambda: robot.service.getf_signal("stall")[0] == 0, "the stall to end")
    robot.service.reset_errors()
    robot.service.enable()
    jog(robot, [-0.05, 0])


@pytest.mark.parametrize("outage", [signal.SIGKILL, signal.SIGSTOP], ids=["restarted", "frozen"])
def test_motion_does_not_resume_after_an_outage(programs, rover, outage):
    port = free_port()
    simulator = programs.simulator("player", "--dialect", "1.5", "--port", port)
    robot = rover(port=port, enable_on_start=True, silence_timeout_s=1)
    robot.wait_for(READY)
    robot.set_mode(VELOCITY)
    robot.stream_until([0.3, 0], lambda state: state.joint_position[0] > 0.05)

    simulator.process.send_signal(outage)
    robot.stream_until([0.3, 0], lambda state: state.robot_state_flags & COMMUNICATION_FAILURE)
    if outage == signal.SIGKILL:
        simulator.process.wait()
        programs.simulator("player", "--dialect", "1.5", "--port", port)
    else:
        simulator.process.send_signal(signal.SIGCONT)
    robot.wait_for(READY)
    wait_for_rest(robot)

    rest = robot.state()
    assert rest.command_mode == HALT
    assert rest.joint_position[0] > 0.05
    later = robot.stream_until([0.3, 0], lambda state: state.seqno > rest.seqno + 400)
    assert pose_of(later) == pose_of(rest)


@pytest.mark.parametrize(
    ("options", "settings", "reason"),
    [
        (
            ["--dialect", "1.5"],
            {"index": 7},
            "open position3d:7; it lists position3d:0 (tactus-sim)",
        ),
        (["--planar-only"], {}, "open position3d:0; it lists position2d:0 (tactus-sim)"),
        (["--dialect", "1.5", "--key", "sesame"], {}, "'key' is missing"),
        (
            ["--dialect", "1.6", "--key", "sesame"],
            {"key": "barley", "reply_timeout_s": 1},
            "'key' is wrong",
        ),
        (["--dialect", "1.6", "--key", "sesame"], {"reply_timeout_s": 1}, "'key' is missing"),
        (["--dialect", "1.5", "--key", "sesame"], {"key": "barley"}, "'key' is wrong"),
        (["--driver", "segwayrmp400"], {}, "the segwayrmp400 driver reports its pitch"),
    ],
)
def test_a_refusal_says_what_to_change(programs, rover, options, settings, reason):
    robot = rover(port=int(programs.simulator("player", *options).ready["port"]), **settings)
    robot.engine.wait_for_log(reason)
    assert robot.has(COMMUNICATION_FAILURE)


def test_the_key_and_the_index_reach_the_server(programs, rover):
    simulator = programs.simulator("player", "--dialect", "1.6", "--key", "sesame", "--index", 2)
    robot = rover(port=int(simulator.ready["port"]), key="sesame", index=2, enable_on_start=True)
    robot.wait_for(READY)
    assert "position3d:2" in robot.engine.log()
    assert "sesame" not in robot.engine.log()


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ("axes = []", "at least one axis"),
        ('axes = ["turn", "turn"]', "listed twice"),
        ('axes = ["sideways"]', "sideways"),
        ('axes = ["up"]\ninterface = "position2d"', "no 'up'"),
        (f'key = "{"k" * 33}"', "at most 32 bytes"),
        ('host = ""', "name or address"),
    ],
)
def test_bad_settings_are_explained(refusal, lines, problem):
    assert problem in refusal(f'[robots.rover]\nplugin = "player"\n{lines}\n')
