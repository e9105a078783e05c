"""remote_robot against the Python base class of the public Robot Raconteur drivers."""

import sys
from pathlib import Path

import pytest

from harness import raconteur
from harness.ports import free_port
from harness.processes import wait_until
from plugins.remote_robot.cell import PATIENT, despite_stalls, start_front

INFO = """
device_info:
  device: reference
  model: Two links
  device_origin_pose:
    pose: {orientation: {w: 1, x: 0, y: 0, z: 0}, position: {x: 0.5, y: 0, z: 0}}
robot_type: serial
robot_capabilities: [position_command, homing_command, software_enable]
joint_info:
  - joint_identifier: shoulder
    joint_type: revolute
    default_units: radian
    joint_limits: &limits {lower: -3, upper: 3, velocity: 0.4, acceleration: 1, effort: 1}
  - {joint_identifier: elbow, joint_type: revolute, default_units: radian, joint_limits: *limits}
chains:
  - kin_chain_identifier: arm
    joint_numbers: [0, 1]
    H: [&up {x: 0, y: 0, z: 1}, *up]
    P: [{x: 0, y: 0, z: 0}, &link {x: 0.3, y: 0, z: 0}, *link]
    flange_identifier: tool0
    flange_pose: {orientation: {w: 1, x: 0, y: 0, z: 0}, position: {x: 0, y: 0, z: 0}}
"""
SIGNALS = 'signals = [{name = "lamp", writable = true}, {name = "break_down", writable = true}]'


@pytest.fixture(scope="module")
def cell(module_programs, module_node):
    folder, port = module_programs.folder, free_port()
    (folder / "info.yml").write_text(INFO)
    script = Path(__file__).with_name("reference_robot.py")
    module_programs.start(
        sys.executable, script, folder / "info.yml", port, folder / "robot.truth"
    ).wait_for_log("serving")
    (front,) = start_front(module_programs, port, {"robot": PATIENT + SIGNALS}).values()
    return front, raconteur.Robot(module_node, port, "robot")


def homed(cell):
    front, remote = cell
    wait_until(lambda: front.command("enable")["outcome"] == "done", "the robot to be online")
    if "homing_required" in front.flags():
        for command, arguments in [
            ("halt", {}),
            ("reset_errors", {}),
            ("set_mode", {"mode": "homing"}),
        ]:
            front.must(command, **arguments)
        front.must("home")
    front.prepare("jog")
    return front, remote


@despite_stalls
def test_it_is_enabled_homed_and_moved(cell):
    front, remote = homed(cell)
    assert remote.has(raconteur.READY)
    assert front.status()["description"]["model"] == "Two links"
    goal = [position + 0.2 for position in front.true_position()]
    front.must("jog_freespace", position=goal, wait=True)
    assert front.true_position() == pytest.approx(goal, abs=1e-3)


@despite_stalls
def test_a_foreign_halt_is_not_undone(cell):
    front, remote = homed(cell)
    front.set_going()
    remote.service.command_mode = raconteur.HALT
    front.wait_for_mode("halt")
    front.assert_stays()
    assert remote.service.command_mode == raconteur.HALT


@despite_stalls
def test_it_is_halted_before_missed_commands_add_up_to_a_leap(cell):
    front, remote = homed(cell)
    front.set_going()
    remote.service.setf_signal("deaf", [1.0])
    try:
        front.wait_for_mode("halt")
        stuck_at = front.true_position()
    finally:
        remote.service.setf_signal("deaf", [0.0])
    assert "would leap" in front.engine.log()
    front.assert_stays()
    assert front.true_position() == stuck_at


@despite_stalls
def test_an_emergency_stop_halts_it(cell):
    front, remote = homed(cell)
    front.set_going()
    wait_until(lambda: front.must("emergency_stop")["value"]["confirmed"], "a confirmed stop")
    assert remote.service.command_mode == raconteur.HALT
    front.assert_stays()


@despite_stalls
def test_signals_an_error_and_its_reset_are_passed_on(cell):
    front, remote = homed(cell)
    remote.service.setf_signal("lamp", [1.0])
    wait_until(lambda: front.status()["signals"]["lamp"] == [1], "the signal to be read")
    front.must("write_signal", name="break_down", values=[1])
    front.wait_for("error")
    assert "the remote robot reports an error" in front.problems()
    front.must("reset_errors")
    remote.wait_for(raconteur.READY)


def test_the_engines_exit_leaves_it_halted(cell):
    front, remote = cell
    despite_stalls(lambda: homed(cell)[0].set_going())()
    front.engine.stop()
    front.assert_stays()
    assert remote.service.command_mode in (raconteur.HALT, -1)
