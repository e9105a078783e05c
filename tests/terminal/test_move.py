"""`tactus move`, judged by what the simulated robot did."""

import math
import os
import pty
import signal

import pytest

from harness import web
from harness.processes import wait_until


def test_it_takes_units_and_leaves_the_other_joints(cell):
    assert cell.succeeds("move", "arm", "joint_1=30deg", "joint_3=-0.2") == "arm: done\n"
    cell.succeeds("move", "arm", "joint_2=0.1rad")
    assert cell.rests_at("arm", joint_1=math.pi / 6, joint_2=0.1, joint_3=-0.2, joint_4=0)
    for text, metres in ("50mm", 0.05), ("-2cm", -0.02), ("0.01m", 0.01):
        cell.succeeds("move", "lift", f"height={text}")
        assert cell.rests_at("lift", height=metres, slow=0)


def test_bad_targets_move_nothing(cell):
    assert "takes rad or deg, not mm" in cell.fails("move", "arm", "joint_2=1", "joint_1=5mm")
    assert "takes m, cm or mm, not deg" in cell.fails("move", "lift", "height=5deg")
    assert "did you mean 'joint_1'" in cell.fails("move", "arm", "joint1=1")
    assert "did you mean 'arm'" in cell.fails("move", "arn", "joint_1=1")
    assert "refused" in cell.fails("move", "arm", "joint_1=90")
    for position in "", "nan", "inf", "1e999", "0,5", "1ft", "deg":
        assert "JOINT=POSITION" in cell.fails("move", "arm", f"joint_1={position}", status=2)
    assert "given twice" in cell.fails("move", "arm", "joint_1=1", "joint_1=0", status=2)
    for robot in "arm", "lift":
        assert not any(any(line["position"].values()) for line in cell.truth(robot).lines())


def test_it_takes_an_idle_robot_from_another_mode(cell):
    cell.succeeds("call", "arm", "set_mode", "mode=trajectory")
    cell.succeeds("move", "arm", "joint_1=0.1")
    assert cell.rests_at("arm", joint_1=0.1)


@pytest.mark.parametrize(
    ("mode", "command", "arguments"),
    [
        ("jog", "jog_freespace", {"position": [0, 90]}),
        ("trajectory", "queue_trajectory", {"waypoints": [{"time_s": 1100, "position": [0, 90]}]}),
    ],
)
def test_it_leaves_another_clients_motion_alone(cell, mode, command, arguments):
    web.call(cell.port, "robots/lift/set_mode", {"mode": mode})
    assert web.call(cell.port, f"robots/lift/{command}", arguments)["outcome"] == "done"
    owner = wait_until(lambda: cell.state("lift")["owner"])
    assert "another client is moving" in cell.fails("move", "lift", "height=0.1")
    web.catch_up(cell.port, "lift")
    assert (cell.state("lift")["owner"], cell.state("lift")["command_mode"]) == (owner, mode)
    assert cell.rests_at("lift", height=0)


def test_a_move_that_fails_or_is_halted_says_so(cell):
    move = cell.start_long_move()
    cell.succeeds("halt", "lift")
    assert "lift: aborted" in move.communicate(timeout=60)[1]
    assert move.returncode == 1
    (cell.folder / "blocked").touch()
    assert "lift: aborted" in cell.fails("move", "lift", "height=0.5")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_halts_the_robot_and_then_ends_the_command(cell, ending):
    inherited = signal.signal(ending, signal.SIG_DFL)  # a background job may have it ignored
    try:
        move = cell.start_long_move()
    finally:
        signal.signal(ending, inherited)
    move.send_signal(ending)
    assert move.communicate(timeout=60) == ("lift: interrupted, and halted\n", "")
    assert move.returncode == -ending
    cell.wait_for_stop()
    assert cell.state("lift")["command_mode"] == "halt"


def test_the_robot_stops_when_the_command_is_killed(cell):
    cell.start_long_move().kill()
    cell.wait_for_stop()


def test_the_robot_stops_when_the_command_falls_silent(make_cell):
    cell = make_cell(web_settings="silence_timeout_s = 3")
    move = cell.start_long_move()
    move.send_signal(signal.SIGSTOP)
    cell.wait_for_stop()
    move.send_signal(signal.SIGCONT)
    assert "NOT CONFIRMED" in move.communicate(timeout=60)[1]
    assert move.returncode == 1


def test_a_halt_that_the_engine_does_not_answer_is_not_confirmed(cell):
    move = cell.start_long_move()
    cell.engine.process.send_signal(signal.SIGSTOP)
    os.waitpid(cell.engine.process.pid, os.WUNTRACED)
    move.terminate()
    assert "STOP NOT CONFIRMED" in move.communicate(timeout=60)[1]


def test_a_terminal_shows_progress(cell):
    screen, terminal = pty.openpty()
    cell.start("move", "lift", "slow=5000deg", stdout=terminal)
    os.close(terminal)
    shown = b""
    with os.fdopen(screen, "rb", buffering=0) as output:
        while shown.count(b"deg") < 2:
            shown += output.read(1024)
    assert shown.startswith(b"\r\x1b[K[...") and b"%  slow=" in shown
