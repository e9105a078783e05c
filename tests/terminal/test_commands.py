"""The stops and their undoing, `call`, and the way to the engine."""

import json
import signal
import socket

import pytest

from harness import web
from harness.manual import code_blocks, shell
from harness.processes import wait_until

ISOLATED = '[robots.arm]\nplugin = "sim_arm"\nisolate = true\n'


def status_of(cell, robot):
    web.catch_up(cell.port, robot)
    return web.call(cell.port, f"robots/{robot}")


def test_the_manual(cell):
    for script in code_blocks("terminal.md", "sh"):
        shell(script, cell.folder, **cell.environment)
    arm = status_of(cell, "arm")
    assert arm["parameters"]["label"] == "bench"
    assert arm["state"]["speed_override"] == 0.5
    assert cell.rests_at("arm", joint_2=-0.25)
    truth = cell.truth("arm")
    wait_until(lambda: any(line["position"]["joint_1"] > 1.57 for line in truth.lines()))
    wait_until(lambda: 1.4 < truth.now()["position"]["joint_1"] < 1.57, "the jog back")


def test_stops_act_on_one_robot_or_on_all(cell):
    assert cell.succeeds("disable", "arm") == "arm: disabled\n"
    assert "tactus enable arm" in cell.fails("move", "arm", "joint_1=0.1")
    assert "enabled" in status_of(cell, "lift")["flags"]
    cell.fails("enable", "")  # as from a variable that is not set
    assert "enabled" not in status_of(cell, "arm")["flags"]
    assert cell.succeeds("enable") == "arm: enabled\nlift: enabled\n"

    cell.start_long_move()
    assert cell.succeeds("estop") == "arm: in emergency stop\nlift: in emergency stop\n"
    cell.wait_for_stop()
    assert "tactus reset arm" in cell.fails("move", "arm", "joint_1=0.1")
    cell.succeeds("reset", "arm")
    assert "estop" in status_of(cell, "lift")["flags"]
    cell.succeeds("move", "arm", "joint_1=0.1")
    assert cell.rests_at("arm", joint_1=0.1)
    assert "no robot is named" in cell.fails("halt", "arm/../lift x")


def test_a_stop_says_which_robot_it_did_not_reach(stand_in):
    robots = {"a": {"confirmed": True, "reason": ""}, "b": {"confirmed": False, "reason": "gone"}}
    lost = {"outcome": "done", "reason": "gone", "value": {"confirmed": False, "robots": robots}}
    stand_in.answers |= {"/api/halt": lost, "/api/robots/b/emergency_stop": lost}
    warning = "error: b: STOP NOT CONFIRMED, it may still be moving: gone\n"
    result = stand_in.run("halt")
    assert (result.returncode, result.stdout, result.stderr) == (1, "a: halted\n", warning)
    assert stand_in.fails("estop", "b") == stand_in.fails("call", "b", "emergency_stop") == warning
    stand_in.answers["/api/robots/b/halt"] = lost
    assert stand_in.fails("call", "b", "set_mode", "mode=halt") == warning


def test_restart(make_cell):
    cell = make_cell(ISOLATED + '[robots.inside]\nplugin = "sim_arm"\n')
    assert cell.succeeds("restart", "arm").startswith("arm: restarted")
    wait_until(lambda: len(cell.engine.device_pids("arm")) == 2, "a second process")
    assert "refused" in cell.fails("restart", "inside")


def test_call_reads_values_by_their_declared_types(cell):
    for text in "42", "true", "[1, 2]", "a=b", "", "é" * 100:
        cell.succeeds("call", "arm", "set_parameter", "name=label", f"value={text}")
        assert status_of(cell, "arm")["parameters"]["label"] == text
    for text, first in ("[0.5,0,0,0,0,0,0,0]", 0.5), ("1,0,0,0,0,0,0,0", 1):
        cell.succeeds("call", "arm", "write_signal", "name=digital_out", f"values={text}")
        wait_until(lambda n=first: (status_of(cell, "arm")["signals"]["digital_in"] or [0])[0] == n)
    assert "must be a number" in cell.fails("call", "arm", "set_speed_override", "ratio=half")
    assert "does not take 'big'" in cell.fails("call", "arm", "enable", "big=" + "x" * 70_000)
    assert "no command is named 'fly'" in cell.fails("call", "arm", "fly")
    assert "no robot is named" in cell.fails("enable", "\udcff")  # not UTF-8
    assert "KEY=VALUE" in cell.fails("call", "arm", "set_mode", "jog", status=2)
    assert "stream" in cell.fails("call", "arm", "position_command", "position=0", status=2)


def test_call_runs_an_action(make_cell):
    cell = make_cell('[robots.rover]\nplugin = "player"\nsimulate = true\n')
    wait_until(lambda: cell.run("call", "rover", "reset_odometry").returncode == 0, "the action")
    assert "'far'" in cell.fails("call", "rover", "go_to_pose", "x=far", "y=0").replace('"', "'")
    assert "go_to_pose" in cell.fails("call", "rover", "go")
    assert "go_to_pose" in cell.succeeds("status", "rover")
    choices = wait_until(lambda: cell.succeeds("complete", "tactus call rover go_to_pose y"))
    assert choices.split() == ["y=", "yaw="]


def test_call_owns_its_motion_unless_told_not_to_wait(cell):
    cell.succeeds("call", "lift", "set_mode", "mode=jog")
    call = cell.start("call", "lift", "jog_freespace", "position=0,90")
    cell.wait_for_long_move()
    call.send_signal(signal.SIGTERM)
    assert "halted" in call.communicate(timeout=60)[0]
    cell.wait_for_stop()

    cell.succeeds("call", "arm", "set_mode", "mode=trajectory")
    waypoints = json.dumps([{"time_s": 1, "position": [0.3]}])
    words = ["joint_names=joint_2", f"waypoints={waypoints}", "wait=false"]
    assert json.loads(cell.succeeds("call", "arm", "queue_trajectory", *words)) > 0
    assert cell.rests_at("arm", joint_2=0.3)


@pytest.mark.parametrize("words", ["status", "estop", "enable", "move arm a=1", "call arm home"])
def test_without_an_engine_it_says_what_to_do(no_engine, stand_in, words):
    message = no_engine.fails(*words.split())
    assert all(part in message for part in (no_engine.url, "tactus run", "[frontends.web]"))
    assert ("NOT CONFIRMED" in message) == (words == "estop")

    paths = "robots", "emergency_stop", "stream?rate_hz=20"
    for body in b"<html>", b"[" * 100_000 + b"]" * 100_000, b"[1]":
        stand_in.answers |= {f"/api/{path}": body for path in paths}
        assert "not the web frontend" in no_engine.fails(*words.split(), "--url", stand_in.url)


def test_a_silent_server_does_not_hold_a_stop_for_ever(no_engine):
    with socket.create_server(("127.0.0.1", no_engine.port)):
        assert "did not answer in time" in no_engine.fails("halt")


def test_the_token_is_sent_and_never_shown(make_cell, no_engine):
    token = "open-sesame"
    cell = make_cell(web_settings=f'token = "{token}"\nsilence_timeout_s = 30')
    proxies = dict.fromkeys(["http_proxy", "HTTP_PROXY", "all_proxy"], no_engine.url)
    for command in "status", "enable":
        assert "wants a token" in cell.fails(command)
        assert "not-this" not in cell.fails(command, TACTUS_TOKEN="not-this")
        assert "arm" in cell.succeeds(command, TACTUS_TOKEN=token, **proxies)
    assert token not in cell.fails("halt", token, TACTUS_TOKEN=token)
    assert token not in cell.fails("status", TACTUS_TOKEN=f"{token}\n", status=2)
    for url in f"{cell.url}/?token={token}", f"http://{token}@127.0.0.1:{cell.port}", "":
        assert token not in cell.fails("status", "--url", url, status=2)
