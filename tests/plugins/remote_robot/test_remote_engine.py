"""One engine in front of another."""

import math
import os
import signal

import pytest

from harness.processes import wait_until
from plugins.remote_robot.cell import PATIENT, despite_stalls, start_back, start_front

pytestmark = pytest.mark.long

ARM = ("sim_arm",)
PLUGINS = {"arm": ARM, "fast": ARM, "base": ("player",)}


@pytest.fixture(scope="module")
def cell(module_programs):
    port, backs = start_back(module_programs, PLUGINS)
    settings = {"arm": PATIENT, "fast": PATIENT + 'command = "velocity"', "base": PATIENT}
    fronts = start_front(module_programs, port, settings)
    return {name: (fronts[name], backs[name]) for name in PLUGINS}


def prepared(cell, name, mode="jog"):
    front, back = cell[name]
    back.prepare("halt")
    front.wait_for_rest = back.wait_for_rest

    def is_prepared():
        front.prepare("halt")
        # What the remote has just been through may yet end our mode.
        back.assert_stays(0.5)
        return front.command("set_mode", mode=mode)["outcome"] == "done"

    wait_until(is_prepared, "the front robot to settle", 60)
    return front, back


def goal_near(robot):
    return [0.2 if position < 0.1 else 0.0 for position in robot.true_position()]


def wait_for_confirmed(robot, stop):
    wait_until(lambda: robot.must(stop)["value"]["confirmed"], f"{stop} to be confirmed")


@pytest.mark.parametrize("name", ["arm", "base"])
def test_it_has_the_remotes_joints_chains_and_signals(cell, name):
    ours, theirs = (robot.status()["description"] for robot in cell[name])
    kept = ["name", "type", "lower", "upper", "velocity", "acceleration", "base_axis"]
    for our, their in zip(ours["joints"], theirs["joints"], strict=True):
        assert [our[key] for key in kept] == [their[key] for key in kept]
    for our, their in zip(ours["chains"], theirs["chains"], strict=True):
        assert all(our[key] == their[key] for key in ("name", "joints", "axes", "offsets"))
    assert [s["name"] for s in ours["signals"]] == [s["name"] for s in theirs["signals"]]


@despite_stalls
def test_a_disabled_robot_only_watches(cell):
    front, back = cell["arm"]
    wait_for_confirmed(front, "disable")
    back.prepare("jog")
    goal = goal_near(back)
    back.must("jog_freespace", position=goal, wait=True)
    wait_until(
        lambda: front.state()["joint_position"] == pytest.approx(goal), "the front to see it"
    )
    assert (back.mode(), front.problems()) == ("jog", "")


@pytest.mark.parametrize("name", ["arm", "fast"])
@despite_stalls
def test_a_move_that_is_done_has_been_made(cell, name):
    front, back = prepared(cell, name)
    goal = goal_near(back)
    front.must("jog_freespace", position=goal, max_velocity=[0.5] * 6, wait=True)
    assert back.true_position() == pytest.approx(goal, abs=2e-3)


@despite_stalls
def test_a_base_drives_to_a_pose(cell):
    front, back = prepared(cell, "base")
    x, y, yaw = back.truth.now()["pose"]
    goal = [x + 0.2 * math.cos(yaw), y + 0.2 * math.sin(yaw)]
    front.must("move_to_pose", position=[*goal, 0], wait=True)
    assert back.wait_for_rest()["pose"][:2] == pytest.approx(goal, abs=0.03)


@despite_stalls
def test_the_remotes_speed_ratio_lifts_no_speed(cell):
    front, back = cell["fast"]
    back.must("set_speed_ratio", ratio=4)
    prepared(cell, "fast")
    since_s = back.truth.now()["time_s"]
    front.must("jog_joint", velocity={"joint_1": 0.1}, timeout_s=1, wait=True)
    back.must("set_speed_ratio", ratio=1)
    speeds = [line["velocity"]["joint_1"] for line in back.truth.since(since_s)]
    assert max(speeds) == pytest.approx(0.1, abs=0.01)


@despite_stalls
def test_a_foreign_halt_halts_ours_until_a_client_acts(cell):
    front, back = prepared(cell, "arm")
    front.set_going()
    back.must("halt")
    front.wait_for_mode("halt")
    assert "the remote robot was halted" in front.engine.log()
    back.assert_stays()
    assert back.mode() == "halt"
    front.must("set_mode", mode="jog")
    front.set_going()


@despite_stalls
def test_a_foreign_halt_ends_a_paused_motion_too(cell):
    front, back = prepared(cell, "arm")
    front.set_going()
    front.must("set_speed_override", ratio=0)
    try:
        wait_until(lambda: "valid_position_command" not in back.flags(), "the stream to end")
        back.must("halt")
        front.wait_for_mode("halt")
    finally:
        front.must("set_speed_override", ratio=1)
    back.assert_stays()


@despite_stalls
def test_another_clients_robot_is_not_taken_and_does_not_leap_back(cell):
    front, back = prepared(cell, "arm")
    back.must("set_mode", mode="jog")
    result = front.command("jog_joint", velocity={"joint_1": 0.1}, timeout_s=5, wait=True)
    assert (result["outcome"], back.mode()) == ("aborted", "jog")

    back.set_going()
    assert not front.must("halt")["value"]["confirmed"]
    assert front.act("halt_remote")["outcome"] == "done"
    moved_to = back.wait_for_rest()["position"]["joint_1"]
    wait_until(
        lambda: front.state()["joint_position_command"][:1] == pytest.approx([moved_to], abs=4e-3),
        "our set-point to go where the robot is",
    )


@pytest.mark.parametrize(("name", "moving"), [("arm", False), ("base", True)])
@despite_stalls
def test_an_emergency_stop_and_its_reset_reach_the_remote(cell, name, moving):
    front, back = prepared(cell, name)
    if moving:
        front.set_going()
    wait_for_confirmed(front, "emergency_stop")
    back.wait_for("estop_software")
    back.assert_stays()
    front.must("reset_errors")
    back.wait_for("ready")


@despite_stalls
def test_the_remotes_emergency_stop_is_latched_here(cell):
    front, back = prepared(cell, "arm")
    back.must("emergency_stop")
    front.wait_for("estop")
    assert "emergency stop was requested" in front.problems()
    back.must("reset_errors")
    back.assert_stays()
    assert "estop" in front.flags()
    assert "ready" in back.flags()


@despite_stalls
def test_only_a_client_enables_the_remote(cell):
    front, back = prepared(cell, "arm")
    wait_for_confirmed(front, "disable")
    assert "enabled" not in back.flags()
    front.must("enable")
    back.wait_for("enabled")

    back.must("disable")
    front.wait_for("error")
    assert "the remote robot is disabled" in front.problems()
    # A reset must not enable the remote for a robot that was disabled meanwhile.
    front.must("disable")
    front.must("reset_errors")
    back.assert_stays()
    assert "enabled" not in back.flags()


@despite_stalls
def test_a_restart_at_rest_neither_disables_nor_latches_the_remote(cell):
    front, back = prepared(cell, "arm")
    front.must("jog_freespace", position=goal_near(back), wait=True)
    wait_until(lambda: "valid_position_command" not in back.flags(), "the stream to end")
    front.must("restart")
    back.assert_stays()
    assert "ready" in back.flags()
    front.wait_for("ready")


@despite_stalls
def test_homing_is_the_remotes(cell):
    front, back = prepared(cell, "arm")
    front.must("jog_freespace", position=[0.1] * 6, wait=True)
    front.must("halt")
    front.must("set_mode", mode="homing")
    front.must("home")
    assert back.true_position() == pytest.approx([0] * 6, abs=2e-3)
    assert back.mode() == "halt"


@despite_stalls
def test_signals_go_both_ways(cell):
    front, back = prepared(cell, "arm", "halt")
    values = [1, 0, 1, 0, 0, 0, 0, 1]
    front.must("write_signal", name="digital_out", values=values)
    assert back.status()["signals"]["digital_out"] == values
    wait_until(lambda: front.status()["signals"]["digital_in"] == values, "the signal to be read")
    assert front.command("write_signal", name="digital_out", values=[7] * 8)["outcome"] != "done"


@despite_stalls
def test_a_killed_engine_stops_the_robot_that_it_moves(programs):
    port, backs = start_back(programs, {"arm": ARM})
    (front,) = start_front(programs, port, {"arm": PATIENT}).values()
    front.prepare("jog")
    front.set_going()
    front.engine.stop(signal.SIGKILL)
    backs["arm"].wait_for("estop")
    front.assert_stays()


def test_a_new_process_copes_with_the_remote_being_away(programs):
    port, backs = start_back(programs, {"arm": ARM})
    (front,) = start_front(programs, port, {"arm": PATIENT}).values()
    front.prepare("halt")
    backs["arm"].engine.stop()
    front.wait_for("communication_failure")
    os.kill(front.engine.device_pids("arm")[-1], signal.SIGKILL)
    wait_until(lambda: len(front.engine.device_pids("arm")) > 1, "a new process")

    _, backs = start_back(programs, {"arm": ("sim_arm", "enable_on_start = false")}, port=port)
    front.wait_for("enabled")
    backs["arm"].joints = front.joints
    backs["arm"].assert_stays()
    assert "enabled" not in backs["arm"].flags()
