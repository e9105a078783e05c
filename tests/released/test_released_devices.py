"""Devices that are built on a release's headers, by either compiler, still run."""

import contextlib
import subprocess

import pytest
import RobotRaconteur as RR

from harness import web
from harness.manual import code_blocks
from harness.ports import free_port
from harness.processes import ROOT, tactus, wait_until
from harness.raconteur import JOG, READY, Robot
from harness.serial_board import SerialBoard


def build(release, source, folder, *compiler):
    headers = [f"-I{release}/interfaces/include", f"-I{release}/rt/include"]
    flags = ["-pedantic", "-Wall", "-Werror", "-shared", "-fPIC", "-fvisibility=hidden"]
    library = folder / f"{source.stem}.so"
    subprocess.run([*compiler, *flags, *headers, source, "-o", library], check=True)
    return library


def build_cpp(release, name, text, tmp_path_factory):
    source = tmp_path_factory.mktemp(name) / f"{name}.cpp"
    source.write_text(text)
    return build(release, source, source.parent, "g++", "-std=c++17")


@pytest.fixture(params=["clang-22", "gcc"])
def c_device(request, release, tmp_path):
    source = ROOT / "tests/sdk/c_device.c"
    return build(release, source, tmp_path, request.param, "-std=c99", "-Wextra")


@pytest.fixture(scope="module")
def head(release, tmp_path_factory):
    """What that release's `tactus new-device head` wrote."""
    template = (release / "core/cli/device_template/NAME.cpp.in").read_text()
    text = template.replace("@Class@", "Head").replace("@name@", "head")
    return build_cpp(release, "head", text, tmp_path_factory)


@pytest.fixture(scope="module")
def turntable(release, tmp_path_factory):
    """The BlockingDevice of that release's guide."""
    text = code_blocks("writing-a-device.md", "cpp", release)[0]
    return build_cpp(release, "turntable", text, tmp_path_factory)


@pytest.mark.parametrize("device", ["head", "turntable"])
def test_its_source_compiles_on_todays_headers_too(device, release, request):
    source = request.getfixturevalue(device).with_suffix(".cpp")
    headers = [f"-I{ROOT}/interfaces/include", f"-I{ROOT}/rt/include"]
    command = ["g++", "-std=c++17", "-fsyntax-only", "-Wall", "-Werror", *headers, source]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


def test_the_c_device_passes_the_check(c_device):
    result = tactus("check-plugin", c_device, "--move", "--seconds", 0.05)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("isolate", ["false", "true"])
def test_a_client_drives_every_part_of_the_c_device(c_device, programs, node, isolate):
    config = f'[robots.lift]\nplugin = "{c_device}"\ntravel = 0.75\nisolate = {isolate}\n'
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


def test_the_scaffold_passes_the_check(head):
    result = tactus("check-plugin", head, "--move", "--seconds", 0.05)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("isolate", ["false", "true"])
def test_the_scaffold_goes_where_it_is_sent(head, programs, node, isolate):
    config = f'[robots.head]\nplugin = "{head}"\nmax_speed = 2\nisolate = {isolate}\n'
    robot = Robot.start(programs, node, config, "head")
    robot.wait_for(READY)
    robot.set_mode(JOG)
    robot.service.jog_freespace([0.5, -0.25], [2.0, 2.0], True)
    goal = pytest.approx([0.5, -0.25], abs=1e-6)
    wait_until(lambda: list(robot.state().joint_position) == goal, "the head to arrive")
    assert bool(robot.engine.device_pids("head")) == (isolate == "true")


@pytest.mark.parametrize("isolate", ["false", "true"])
def test_the_turntable_turns_and_is_left_stopped(turntable, programs, tmp_path, isolate):
    with contextlib.closing(SerialBoard(tmp_path / "port", opening=())) as board:
        port = free_port()
        engine = programs.engine(
            f'[robots.table]\nplugin = "{turntable}"\nport = "{board.path}"\n'
            f"isolate = {isolate}\n[frontends.web]\nport = {port}\n"
        )
        web.jog_until(port, "table", [0.25], lambda: [0.25] in board.history[-1:])
        assert bool(engine.device_pids("table")) == (isolate == "true")
        assert engine.stop() == 0
        assert board.history[-1] == [0]
        assert board.distances[0] > 0
