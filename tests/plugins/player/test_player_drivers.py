"""The engine drives tactus-sim-player with the faults of stock drivers, and on a poor link."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.processes import wait_until
from harness.raconteur import JOG, READY, VELOCITY
from harness.truth import Truth

POOR_LINK = ["--delay-s", 0.015, "--jitter-s", 0.025, "--loss", 0.05, "--gap-s", 0.3]


@pytest.fixture
def drive(programs, rover, tmp_path):
    """Gives a robot that is ready in jog mode, and the truth about it."""

    def start(*options, **settings):
        truth = Truth(tmp_path / "truth")
        simulator = programs.simulator("player", "--truth-file", truth.path, *options)
        settings = {"interface": "position2d", "enable_on_start": True} | settings
        robot = rover(port=int(simulator.ready["port"]), **settings)
        robot.wait_for(READY)
        robot.set_mode(JOG)
        return robot, truth

    return start


def jog(robot, forward, turn):
    robot.service.jog_freespace([forward, turn], [0.5, 1], True)


def rest(truth):
    return truth.wait_for_rest({"forward": 0.001, "turn": 0.001})


def reported_x(robot):
    return robot.state().kin_chain_tcp[0]["position"]["x"]


@pytest.mark.parametrize(
    "options",
    [
        ["--driver", "p2os"],
        ["--driver", "roomba"],
        ["--driver", "segwayrmp"],
        ["--driver", "segwayrmp", "--dialect", "1.6"],
        [*POOR_LINK, "--gap-every-s", 2, "--lag-s", 0.2, "--speed-shortfall", 0.1],
    ],
    ids=["pioneer", "roomba", "segway", "segway-that-never-answers", "poor-link-and-wheels"],
)
def test_a_corner_is_driven_with_default_settings(drive, options):
    robot, truth = drive(*options, interface="position")
    for goal in [(0.3, 0), (0.3, math.pi / 2)]:
        jog(robot, *goal)
        position = rest(truth)["position"]
        assert position["forward"] == pytest.approx(goal[0], abs=0.04)
        assert position["turn"] == pytest.approx(goal[1], abs=0.1)
    assert robot.engine.log().count("connected to") == 1
    assert "far faster" not in robot.engine.log()


@pytest.mark.parametrize(
    ("options", "interface"),
    [
        (["--driver", "create"], "position2d"),
        (["--driver", "segwayrmp", "--dialect", "1.6"], "position3d"),
    ],
)
def test_the_turn_rate_is_the_one_asked_and_the_one_reported(drive, options, interface):
    robot, truth = drive(*options, interface=interface)
    robot.set_mode(VELOCITY)
    robot.stream_until([0, 0.8], lambda state: abs(state.joint_velocity[1] - 0.8) < 0.1)
    assert max(line["velocity"]["turn"] for line in truth.lines()) == pytest.approx(0.8, abs=0.01)


def test_a_robot_that_is_far_too_fast_is_announced(drive):
    robot, _ = drive("--driver", "stage", "--speedup", 10)
    events = []
    robot.device.device_event += lambda name, _: events.append(name)
    robot.set_mode(VELOCITY)
    robot.stream_until([0.1, 0], lambda _: "too_fast" in events)
    robot.engine.wait_for_log("far faster than commanded along 'forward'")


def test_an_unanswered_reset_is_done_once_it_is_seen(drive):
    robot, _ = drive("--driver", "roomba")
    jog(robot, 0.15, 0)
    robot.act("reset_odometry")
    wait_until(lambda: abs(reported_x(robot)) < 0.02, "the origin")
    assert robot.state().joint_position[0] == pytest.approx(0.15, abs=0.03)
    assert robot.engine.log().count("connected to") == 1


def test_a_reset_that_failed_for_want_of_rest_never_runs(drive):
    robot, truth = drive()
    robot.set_mode(VELOCITY)
    robot.stream_until([0.2, 0], lambda state: state.joint_position[0] > 0.05)
    with ThreadPoolExecutor() as pool:
        reset = pool.submit(robot.act, "reset_odometry")
        robot.stream_until([0.2, 0], lambda _: reset.done())
    assert "the robot is moving" in str(reset.exception())
    robot.service.halt()
    travelled = rest(truth)["position"]["forward"]
    assert reported_x(robot) == pytest.approx(travelled, abs=0.01)


def test_what_stage_cannot_do_is_not_done(drive):
    robot, _ = drive("--driver", "stage")
    jog(robot, 0.15, 0)
    with pytest.raises(Exception, match=r'0\.1\d\d m .* from the origin: .* localization "odom"'):
        robot.act("reset_odometry")
    with pytest.raises(Exception, match=r"stage driver .* set max_turn_rate_rad_s = 1\.6"):
        robot.act("go_to_pose", yaw=1)


def test_stage_goes_to_a_pose_with_the_setting_that_it_was_advised(drive):
    robot, truth = drive("--driver", "stage", max_turn_rate_rad_s=1.6)
    robot.act("go_to_pose", yaw=1)
    assert truth.now()["pose"] == pytest.approx([0, 0, 1], abs=0.05)


def test_go_to_pose_is_refused_under_tightened_limits(drive):
    robot, truth = drive(**{"limits.forward.velocity": 0.1})
    with pytest.raises(Exception, match='tightens the limits of joint "forward"'):
        robot.act("go_to_pose", x=1)
    assert truth.now()["pose"] == [0, 0, 0]


def test_go_to_pose_is_done_only_at_rest_however_wide_its_tolerance(drive):
    robot, truth = drive("--lag-s", 0.1)
    robot.act("go_to_pose", x=0.7, tolerance_m=0.6)
    assert abs(truth.now()["velocity"]["forward"]) < 0.03


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        (["--driver", "vfh"], {}),
        (
            ["--dialect", "1.5", "--position-control"],
            {"interface": "position3d", "position_control": True},
        ),
    ],
    ids=["vfh", "position-control"],
)
def test_a_halted_journey_stands_and_can_be_taken_up_again(drive, options, settings):
    robot, truth = drive(*options, **settings)
    with ThreadPoolExecutor() as pool:
        journey = pool.submit(robot.act, "go_to_pose", x=1)
        wait_until(lambda: truth.now()["pose"][0] > 0.25, "the robot to be on its way")
        robot.service.halt()
        assert journey.exception(20)
    assert 0.2 < rest(truth)["pose"][0] < 0.9
    robot.act("go_to_pose", x=1)
    assert truth.now()["pose"][:2] == pytest.approx([1, 0], abs=0.05)
