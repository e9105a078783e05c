"""The ABI's promise: a device built for version 1, by either compiler, still runs."""

import hashlib
import subprocess
from pathlib import Path

import pytest
import RobotRaconteur as RR

from harness.processes import tactus, wait_until
from harness.raconteur import JOG, Robot

HERE = Path(__file__).parent


@pytest.fixture(params=["clang-22", "gcc"])
def library(request, tmp_path):
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    output = tmp_path / "c_device.so"
    command = [request.param, *flags, f"-I{HERE}/abi_v1", HERE / "c_device.c", "-o", output]
    subprocess.run(command, check=True)
    return output


def test_the_version_1_header_is_frozen():
    header = (HERE / "abi_v1/tactus/device_abi.h").read_bytes()
    assert hashlib.sha256(header).hexdigest().startswith("a84e8b5e0666ecf9")


def test_it_passes_the_check(library):
    result = tactus("check-plugin", library, "--move", "--seconds", 0.05)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("isolate", ["false", "true"])
def test_a_client_drives_every_part_of_it(library, programs, node, isolate):
    config = f'[robots.lift]\nplugin = "{library}"\ntravel = 0.75\nisolate = {isolate}\n'
    lift = Robot.start(programs, node, config, "lift")
    assert lift.service.robot_info.joint_info[0].joint_limits.upper == 0.75

    lift.set_mode(JOG)
    lift.service.jog_freespace([0.25], [1.0], True)
    wait_until(lambda: lift.state().joint_position[0] == pytest.approx(0.25), "the lift to arrive")
    state = lift.state()
    assert state.joint_effort[0] == 42
    assert tuple(state.kin_chain_tcp[0]["position"]) == pytest.approx((0.25, 0, 1.25))
    assert lift.service.getf_signal("headroom")[0] == pytest.approx(0.5)

    heard = []
    lift.device.device_event += lambda name, data: heard.append((name, data["text"].data))
    assert lift.device.run_action("say", {"text": RR.VarValue("hello", "string")}).data == "hello"
    assert wait_until(lambda: heard, "the event") == [("said", "hello")]
    assert lift.service.getf_param("text").data == "hello"

    if isolate == "true":
        assert lift.device.restart() == ""
        assert lift.service.getf_param("text").data == ""

    assert lift.engine.stop() == 0
    assert "the lift has stopped" in lift.engine.log()
