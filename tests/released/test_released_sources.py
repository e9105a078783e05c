"""A release's examples and its guide's frontend, as users have copied them."""

import re
import subprocess
import sys

import pytest

from harness.frontend_guide import assert_its_frontend_halts_a_robot
from harness.raconteur import HALT, Robot, url
from harness.raconteur_users import user
from harness.simulated import SimulatedRobot

TRAVEL_RAD = {
    "jog.py": pytest.approx(0.1, abs=1e-3),
    "trajectory.py": pytest.approx(0.1, abs=1e-3),
    "stream.py": pytest.approx(0.15, abs=0.149),  # as far as its own clock allows
}


def run(script, *arguments, **options):
    command = [sys.executable, "-B", script, *arguments]
    return subprocess.check_output(command, text=True, timeout=100, **options)


def test_the_files_are_as_they_were_released(release):
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=release, check=True)


@pytest.mark.parametrize("example", TRAVEL_RAD)
def test_an_example_moves_the_first_joint(release, programs, node, example):
    simulated = SimulatedRobot("arm", programs.folder, port=None)
    arm = Robot.start(programs, node, simulated.table("sim_arm", "stream_timeout_s = 2"), "arm")
    run(release / "examples" / example, url(arm.port, "robot"))
    first, *others = simulated.truth.wait_for_rest({"joint_1": 1e-6}, 0.2)["position"].values()
    assert (first, others) == (TRAVEL_RAD[example], [0] * 5)
    assert arm.state().command_mode == HALT


def test_read_state_prints_the_robot(release, programs, node):
    arm = Robot.start(programs, node, '[robots.arm]\nplugin = "sim_arm"', "arm")
    flags, *joints, tcp = run(release / "examples/read_state.py", url(arm.port, "arm")).splitlines()
    assert {"enabled", "ready"} <= set(flags.split())
    assert joints == [f"joint_{number}: 0.0000" for number in range(1, 7)]
    assert [float(number) for number in re.findall(r"\d[\d.]*", tcp)] == pytest.approx(
        [0.45, 0, 0.71]
    )


def test_its_hash_of_a_password_lets_the_user_in(release, programs, node):
    users = user("cell", run(release / "examples/hash_password.py", input="pass word\n").strip())
    config = '[robots.arm]\nplugin = "sim_arm"'
    arm = Robot.start(programs, node, config, "arm", users, ("cell", "pass word"))
    assert arm.service.command_mode == HALT


def test_the_guides_frontend_builds_on_todays_headers(release, programs):
    assert_its_frontend_halts_a_robot(release, programs)
