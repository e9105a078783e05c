"""Controllers from shared libraries: in a config, in a running engine, and under check-plugin."""

import json
import re
import signal

import pytest
import RobotRaconteur as RR
from mcap.reader import make_reader

from harness import web
from harness.ports import free_port
from harness.processes import BUILD, ROOT, tactus, wait_until
from harness.raconteur import Robot

PLUGINS = BUILD / "tests" / "engine_plugins"
FAULTY = PLUGINS / "faulty_controller.so"
ARMS = '[robots.arm]\nplugin = "sim_arm"\n[robots.other]\nplugin = "sim_arm"\n'
FOLLOW = '[controllers.law]\nplugin = "follow"\nrobot = "arm"\n'


def run_law(programs, plugin, more=""):
    port = free_port()
    law = f'[controllers.law]\nplugin = "{plugin}"\nrobot = "arm"\n{more}'
    engine = programs.engine(f"{ARMS}{law}\n[frontends.web]\nport = {port}")
    assert web.call(port, "robots/arm/start_controller", {"name": "law"})["outcome"] == "done"
    return engine, port


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FOLLOW, "controllers.law.leader"),
        (FOLLOW + 'leader = "othre"', 'there is no robot "othre"; did you mean'),
        (FOLLOW + 'leader = "arm"', "can lead itself only"),
        (FOLLOW.replace('"arm"', '"am"') + 'leader = "other"', "law.robot: there is no"),
        (FOLLOW + 'leader = "other"\njoints = [{joint = "j"}]', "joints[0].joint: there is no"),
        (FOLLOW.replace("follow", "impedance"), "gives effort, which robot"),
        (FOLLOW.replace("follow", "impedance") + "stiffness = [1, 2]", "one for all joints, or 6"),
        (FOLLOW.replace("follow", "sim_arm"), "is a device, not a controller"),
        ('[robots.x]\nplugin = "follow"', "is a controller, not a device"),
        ("[controllers]\nlaw = 1", "each controller needs a table"),
    ],
)
def test_a_wrong_config_is_refused_with_its_line(refusal, text, message):
    error = refusal(ARMS + text)
    assert message in error
    assert re.search(r"config\.toml:\d+", error)


def test_what_check_prints_of_the_shipped_config_is_a_config(check):
    printed = tactus("check", ROOT / "config" / "follow.toml").stdout
    assert "[controllers.copy]" in printed
    assert check(printed).stdout == printed


def test_a_controller_in_c_is_run_and_recorded(programs, tmp_path):
    recorder = '[frontends.recorder]\npath = "run.mcap"\nevery_nth_cycle = 100'
    engine, port = run_law(programs, PLUGINS / "c_controller.so", recorder)
    wait_until(lambda: web.call(port, "robots/arm/state")["joint_position"][0] > 1.48)
    assert web.call(port, "robots/arm/state")["controller"] == "law"
    assert engine.stop() == 0
    with (tmp_path / "run.mcap").open("rb") as file:
        messages = make_reader(file).iter_messages(topics=["/arm/state"])
        names = [json.loads(message.data)["controller"] for _, _, message in messages]
    assert (names[0], names[len(names) // 2], names[-1]) == ("", "law", "")


@pytest.mark.parametrize(
    ("habit", "reason"),
    [("throws", "exception in update: the matrix is singular"), ("sleeps", "overran")],
)
def test_a_failing_controller_ends_and_its_robot_stops(programs, habit, reason):
    engine, port = run_law(programs, FAULTY, f'habit = "{habit}"')
    engine.wait_for_log(reason)
    assert 'stopping the motion of controller "law"' in engine.log()
    web.catch_up(port, "arm")
    wait_until(lambda: web.call(port, "robots/arm/state")["joint_velocity"][0] == 0)
    assert web.call(port, "robots/arm/state")["joint_position"][0] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    ("habit", "status", "message"),
    [
        ("crashes", -signal.SIGSEGV, "SIGSEGV in plugin faulty_controller of controller 'law'"),
        ("hangs", 1, "the loop hangs in controller 'law' (plugin faulty_controller)"),
    ],
)
def test_a_controller_that_ends_the_engine_is_named(programs, habit, status, message):
    engine, _ = run_law(programs, FAULTY, f'habit = "{habit}"')
    assert engine.process.wait(timeout=40) == status
    assert message in engine.log()


@pytest.mark.parametrize(
    "arguments",
    [
        ["impedance"],
        ["follow", "--set", "leader=master"],
        [
            "follow",
            "--config",
            ROOT / "config" / "follow.toml",
            "--set=robot=follower",
            "--set=leader=leader",
        ],
        [PLUGINS / "c_controller.so"],
    ],
)
def test_sound_controllers_pass_check_plugin(arguments):
    result = tactus("check-plugin", *arguments, "--seconds", "0.1")
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search("^ok +update", result.stdout, re.MULTILINE)


@pytest.mark.parametrize(
    ("habit", "finding"),
    [
        ("throws", "exception in update: the matrix is singular"),
        ("allocates", "allocates"),
        ("diverges", "the controller gave inf for joint 'joint_1'"),
        ("sleeps", "blocks"),
        ("crashes", "crashed"),
        ("hangs", "hangs"),
    ],
)
def test_check_plugin_finds(habit, finding):
    result = tactus("check-plugin", FAULTY, "--set", f"habit={habit}", "--seconds", "0.21")
    assert result.returncode == 1
    assert re.search(f"^FAIL +update +{finding}", result.stdout, re.MULTILINE), result.stdout


def test_a_controller_is_started_and_tuned_over_robot_raconteur(programs, node):
    arm = Robot.start(programs, node, f'{ARMS}{FOLLOW}leader = "other"\n', "arm")
    assert arm.device.controllers == ["law"]
    arm.device.setf_controller_param("law", "scale", RR.VarValue(0.5, "double"))
    assert arm.device.getf_controller_param("law", "scale").data[0] == 0.5
    arm.device.start_controller("law")
    assert (arm.device.running_controller, arm.service.command_mode) == ("law", 3)
    arm.service.halt()
    assert arm.device.running_controller == ""
