"""Which suites scripts/test and CI run, and what they install for them."""

import hashlib

import pytest


@pytest.fixture
def machine(machine):
    """With the tests' Python and ROS 2 clients made already, and a lint that does nothing."""
    (machine.cache / "venv/bin").mkdir(parents=True)
    (machine.checkout / "tests").mkdir()
    for folder in [machine.cache / "venv", machine.checkout / "tests"]:
        (folder / "requirements.txt").touch()
    (machine.checkout / "tests/plugins/ros2/clients/no_msgs").mkdir(parents=True)
    (machine.checkout / "tests/plugins/ros2/clients/jazzy.txt").touch()
    (machine.cache / "ros2-jazzy").mkdir()
    (machine.cache / "ros2-jazzy/digest").write_text(f"{hashlib.sha256().hexdigest()}  -\n")
    for program in [machine.cache / "venv/bin/pytest", machine.checkout / "scripts/lint"]:
        program.write_text(f'#!/bin/sh\necho "{program.name} $*" >>"$STATE/calls"\n')
        program.chmod(0o755)
    return machine


def suites(result):
    return [line.split()[-1][:-4] for line in result.stderr.splitlines() if "Testing: " in line]


def test_a_newcomer_needs_no_second_compiler(machine):
    assert suites(machine.run("scripts/test")) == ["unit", "python"]
    assert "chromium-headless-shell" in machine.installed
    assert not any("clang" in name for name in machine.installed)

    assert suites(machine.run("scripts/test", "tsan")) == ["tsan"]
    assert {"clang-22", "libclang-rt-22-dev"} <= machine.installed


def test_ci_runs_every_suite_once_and_then_lint(machine):
    every = suites(machine.run("scripts/test", "all"))
    assert every == ["unit", "python", "clang", "asan", "tsan", "rtsan"]
    assert suites(machine.run(".ci/run")) == every
    assert machine.calls[-1] == "lint "


def test_an_unknown_suite_is_refused_before_anything_is_installed(machine):
    assert "unknown suite 'ubsan'" in machine.run("scripts/test", "unit", "ubsan", status=1).stderr
    assert not machine.installed


def test_the_tests_start_on_a_system_with_no_browser(machine):
    machine.become_ubuntu("chromium-headless-shell", "clang-22")
    result = machine.run("scripts/test")
    assert "going on without the packages for browser-tests" in result.stderr
    assert suites(result) == ["unit", "python"]
    assert "clang-22" in machine.run("scripts/test", "all", status=1).stderr
