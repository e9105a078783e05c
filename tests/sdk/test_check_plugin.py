"""`tactus check-plugin`, on sound plugins and on one faulty plugin for each fault."""

import re
import shutil
import signal
import subprocess

import pytest

from harness.demo import PATIENT
from harness.processes import ROOT, TACTUS, tactus

pytestmark = pytest.mark.long

STILL_FAULTS = {
    "future_abi": "load .*ABI version 99",
    "short_table": "load .*struct_size",
    "no_table": "load .*gave no plugin",
    "no_read": "load .*lacks one of",
    "bad_default": "load .*gain",
    "crashes_in_load": "load +crashed",
    "reversed_limits": "describe .*axis",
    "no_velocity_limit": "describe .*velocity",
    "twin_joints": "describe .*axis",
    "throws_in_create": "create +the gearbox is missing",
    "throws_in_describe": "describe +the gearbox is missing",
    "throws_in_start": "start +the gearbox is missing",
    "throws_in_read": "feedback +exception in read: the gearbox is missing",
    "throws_in_write": "feedback +exception in write: the gearbox is missing",
    "throws_in_stop": "stop +the gearbox is missing",
    "throws_across_the_abi": "feedback +an exception left write.*uncaught",
    "crashes_in_create": "create +crashed: Segmentation fault",
    "crashes_in_describe": "describe +crashed",
    "crashes_in_read": "read +crashed",
    "crashes_in_write": "write +crashed",
    "crashes_in_destroy": "destroy +crashed",
    "exits_in_start": "start +exited with status 0",
    "hangs_in_start": "start +hangs",
    "hangs_in_read": "read +hangs",
    "hangs_in_stop": "stop +hangs",
    "allocates_in_read": "read +allocates",
    "allocates_in_write": "write +allocates",
    "allocates_once": "read +allocates or frees memory, in 1 of",
    "locks_in_write": "write +takes a lock",
    "blocks_in_read": "read +blocks",
    "blocks_in_write": "write +blocks",
    "computes_in_read": "cycle +too slow",
    "nan_position": 'feedback +the position of joint "axis" is not finite',
    "infinite_velocity": 'feedback +the velocity of joint "axis" is not finite',
    "writes_past_its_joints": "feedback +read writes past the end of `position`",
    "unknown_status": "feedback .*unknown status 77",
    "reports_a_fault": "feedback .*too hot",
    "logs_in_read": "host +logs",
    "undeclared_signal": "host .*not declared",
}
MOVING_FAULTS = {
    "crashes_in_motion": "write +crashed",
    "allocates_in_motion": "write +allocates",
    "does_not_follow": 'move +joint "axis" does not follow',
    "moves_backwards": 'move +joint "axis" strays',
    "offline": "move +not tried",
}


@pytest.fixture(scope="module")
def plugin_with(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    source, library = ROOT / "tests/sdk/faulty_device.cpp", folder / "library"
    include = f"-I{ROOT}/interfaces/include"
    subprocess.run(
        ["c++", "-std=c++20", "-shared", "-fPIC", include, source, "-o", library], check=True
    )
    return lambda fault: shutil.copy(library, folder / f"{fault}.so")


def check(path, *options):
    timeout_s = 2 if re.search("hangs|offline", str(path)) else 40
    return tactus("check-plugin", path, "--seconds", 0.05, "--timeout", timeout_s, *options)


def assert_fails(result, finding):
    assert result.returncode == 1, result.stdout + result.stderr
    assert re.search(f"^FAIL +{finding}", result.stdout, re.MULTILINE), result.stdout
    assert result.stdout.splitlines()[-1].startswith("Failed")


def assert_passes(result):
    assert result.returncode == 0, result.stdout + result.stderr
    assert "FAIL" not in result.stdout


def test_a_sound_plugin_passes_with_its_worst_times(plugin_with):
    result = check(plugin_with("sound"), "--move")
    assert_passes(result)
    steps = [line.split()[1] for line in result.stdout.splitlines() if line.startswith("ok")]
    assert " ".join(steps) == "load create describe start move feedback read write stop destroy"
    assert len(re.findall(r"mean [\d.]+ us, worst [\d.]+ us", result.stdout)) == 2
    assert result.stdout.endswith("Passed.\n")


@pytest.mark.parametrize(
    ("plugin", "gaps"), [("sound", ["--move"]), ("offline", ["never reached", "--move"])]
)
def test_what_was_not_checked_is_said_last(plugin_with, plugin, gaps):
    result = check(plugin_with(plugin))
    assert_passes(result)
    assert "Passed" not in result.stdout
    for line, gap in zip(result.stdout.splitlines()[-len(gaps) :], gaps, strict=True):
        assert re.match(f"Not checked: .*{gap}", line), result.stdout


@pytest.mark.parametrize("fault", STILL_FAULTS)
def test_a_fault_is_named(plugin_with, fault):
    assert_fails(check(plugin_with(fault)), STILL_FAULTS[fault])


@pytest.mark.parametrize("fault", MOVING_FAULTS)
def test_motion_is_commanded_only_when_asked(plugin_with, fault):
    assert_passes(check(plugin_with(fault)))
    assert_fails(check(plugin_with(fault), "--move"), MOVING_FAULTS[fault])


@pytest.mark.parametrize(
    ("source", "finding"),
    [
        ("int unrelated;", "not a Tactus plugin"),
        ("int absent(void); int tactus_device_entry(void) { return absent(); }", "absent"),
    ],
)
def test_a_library_that_cannot_be_loaded(tmp_path, source, finding):
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "odd.so"]
    subprocess.run(command, input=source, text=True, check=True)
    assert_fails(check(tmp_path / "odd.so"), f"load .*{finding}")


def test_wrong_usage_is_not_the_plugins_fault(plugin_with, tmp_path):
    needy = plugin_with("needs_a_setting")
    assert_passes(check(needy, "--set", "gain=0.5"))
    for arguments, complaint in [
        ([needy], "gain"),
        ([needy, "--set", "gain=7"], "from 0 to 1"),
        ([needy, "--set", "gain"], "KEY=VALUE"),
        ([tmp_path / "absent.so"], "neither a file nor an installed plugin"),
    ]:
        result = check(*arguments)
        assert (result.returncode, complaint in result.stderr) == (2, True), result.stderr


def test_a_checker_that_was_not_built_is_named(plugin_with, tmp_path):
    alone = shutil.copy(TACTUS, tmp_path)
    result = subprocess.run(
        [alone, "check-plugin", plugin_with("sound")], capture_output=True, text=True
    )
    assert result.returncode == 1
    assert "tactus-check-plugin is missing: in a checkout, run scripts/build" in result.stderr


@pytest.mark.parametrize("name", ["SIGINT", "SIGQUIT", "SIGTSTP"])
def test_an_interrupt_stops_the_robot(plugin_with, programs, name):
    checker = programs.start(TACTUS, "check-plugin", plugin_with("sound"), "--seconds", 100)
    checker.wait_for_log("start")
    assert checker.stop(signal.Signals[name]) == 1
    assert re.search("stopped.*Interrupted", checker.log(), re.DOTALL)


@pytest.mark.parametrize("name", ["sim_arm", "miro", "player", "reynard", "robomaster"])
def test_the_built_in_devices_pass(name):
    settings = [] if name == "sim_arm" else ["simulate=true", *PATIENT[name]]
    assert_passes(check(name, "--move", *(f"--set={setting}" for setting in settings)))
