"""The command line: usage, `run`, `plugins` and `bench`."""

import json
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from harness import web
from harness.ports import free_port
from harness.processes import BUILD, ROOT, tactus, wait_until

PLUGINS = BUILD / "tests" / "engine_plugins"
ARM = '[robots.arm]\nplugin = "sim_arm"\n'


def unruly(name, habit, extra=""):
    return f'[robots.{name}]\nplugin = "{PLUGINS}/unruly.so"\nhabit = "{habit}"\n{extra}\n'


def test_help_and_version_succeed():
    assert re.fullmatch(r"tactus \d+\.\d+\.\d+\n", tactus("--version").stdout)
    result = tactus("--help")
    assert result.returncode == 0
    assert all(name in result.stdout for name in ("run", "check", "plugins", "bench"))


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "fly",
        "run",
        "run x.toml --duration nan",
        "plugins nothing",
        "bench --rate-hz 0",
        "bench --robots 257",
        "bench --wait busy",
        "bench --plot /no/such/folder/plot.svg",
    ],
)
def test_bad_usage_is_status_2(arguments):
    result = tactus(*arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr


def test_plugins_are_listed_and_found_through_the_environment():
    assert re.search(r"sim_arm +device", tactus("plugins").stdout)
    result = tactus("plugins", "unruly", env={**os.environ, "TACTUS_PLUGIN_PATH": str(PLUGINS)})
    assert "habit (required)" in result.stdout


def test_the_reference_in_the_docs_is_what_the_plugins_declare():
    reference = (ROOT / "docs" / "settings.md").read_text()
    assert reference.endswith(tactus("plugins", "--markdown").stdout), "see docs/contributing.md"


def test_run_prints_its_robots_and_then_its_statistics(tmp_path):
    (tmp_path / "arm.toml").write_text(ARM + unruly("real", "none"))
    result = tactus("run", tmp_path / "arm.toml", "--duration", "0.1")
    assert result.returncode == 0
    assert re.search(r"arm .*ready\n +real .*disabled", result.stdout)
    assert re.search(r"[1-9]\d* cycles, \d+ missed", result.stdout)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP"])
def test_a_signal_stops_every_robot_and_exits(programs, name):
    engine = programs.engine(unruly("a", "none") + unruly("b", "none"))
    assert engine.stop(signal.Signals[name]) == 0
    assert "a: stopped" in engine.log()
    assert "b: stopped" in engine.log()


def test_a_robot_that_cannot_start_stops_those_that_have(programs):
    engine = programs.engine(unruly("first", "none") + unruly("second", "fail_to_start"), False)
    assert engine.process.wait(timeout=30) == 1
    assert "robot 'second' cannot start: the serial port is taken" in engine.log()
    assert "first: stopped" in engine.log()


def test_a_plugin_that_hangs_in_stop_holds_up_neither_the_others_nor_the_exit(programs):
    engine = programs.engine(unruly("stuck", "hang_in_stop") + unruly("sound", "none"))
    assert engine.stop() == 1
    assert "sound: stopped" in engine.log()
    assert "stuck: its plugin hangs in stop" in engine.log()


def test_a_plugin_that_hangs_in_a_request_does_not_keep_the_others_from_stopping(programs):
    port = free_port()
    robots = unruly("stuck", "hang_in_request") + unruly("sound", "none")
    engine = programs.engine(f"{robots}[frontends.web]\nport = {port}")
    with ThreadPoolExecutor() as pool:
        pool.submit(web.call, port, "robots/stuck/run_action", {"name": "ask"})
        engine.wait_for_log("stuck: asked")
        assert engine.stop() == 1
    assert "sound: stopped" in engine.log()
    assert "stuck: its plugin hangs in a request" in engine.log()


def test_a_budget_that_cannot_pay_for_spinning_is_said_once_with_its_mend(programs):
    port = free_port()
    engine = programs.engine(f"[loop]\ncpu_budget_percent = 2\n{ARM}[frontends.web]\nport = {port}")
    warning = "the loop's work leaves too little of its 2% of a core for spinning: "
    engine.wait_for_log(warning)
    later = web.call(port, "statistics")["cycles"] + 1500
    wait_until(lambda: web.call(port, "statistics")["cycles"] > later, "more cycles")
    assert engine.stop() == 0
    assert engine.log().count(warning) == 1
    assert re.search(warning + r"set loop.cpu_budget_percent to \d\d\b", engine.log())


def test_bench_measures_moving_robots_and_plots(tmp_path):
    plot = tmp_path / "lateness.svg"
    result = tactus("bench", "--seconds", "0.5", "--robots", "3", "--json", "--plot", plot)
    report = json.loads(result.stdout)
    assert report["cycles"] > 0
    assert report["missed"] >= 0
    assert isinstance(report["realtime"], bool)
    assert report["cpu_percent"] > 0
    for times in (report["lateness_us"], report["period_error_us"], report["work_us"]):
        assert 0 <= times["p50"] <= times["p99"] <= times["p999"] <= times["max"]
    assert 0 < report["states_moving"] <= report["states_read"]
    assert len(report["devices"]) == 3
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")


def test_bench_on_a_users_config_leaves_real_robots_disabled(tmp_path):
    config = tmp_path / "cell.toml"
    config.write_text("[loop]\nrate_hz = 200\n" + unruly("real", "none", "enable_on_start = true"))
    result = tactus("bench", "--config", config, "--seconds", "0.2", "--wait", "sleep")
    assert "200 Hz, sleep wait" in result.stdout
    assert "virtualisation" in result.stdout
    assert "real: stopped, never enabled" in result.stderr
