"""The turntable and the base of docs/writing-a-device.md, word for word, on pseudo-terminals."""

import os
import re

import pytest

from harness import web
from harness.manual import code_blocks, shell
from harness.ports import free_port
from harness.processes import BUILD, tactus, wait_until
from harness.serial_board import SerialBoard

pytestmark = [pytest.mark.long, pytest.mark.timeout(400)]

TURNTABLE, *BASE_EXCERPTS = code_blocks("writing-a-device.md", "cpp")
MAKE_SCAFFOLD, _, _, MAKE_BASE = code_blocks("writing-a-device.md", "sh")
VARIABLES = {
    "PATH": f"{BUILD}/bin:{os.environ['PATH']}",
    "CXXFLAGS": "-Wall -Wextra -Wpedantic -Werror",
    "CMAKE_BUILD_TYPE": "None",  # compiles in half the time
}


@pytest.fixture
def board(tmp_path):
    board = SerialBoard(tmp_path / "port")
    yield board
    board.close()


class Robot:
    """An engine on the project's own config, but with this board and only the web frontend."""

    def __init__(self, programs, project, board):
        self.name, self.port = project.name, free_port()
        config = (project / f"{self.name}.toml").read_text().partition("[frontends.")[0]
        config = re.sub("^(max_speed|port) =.*", f'port = "{board.path}"', config, flags=re.M)
        programs.folder = project
        self.engine = programs.engine(f"{config}[frontends.web]\nport = {self.port}\n")

    def status(self):
        return web.call(self.port, f"robots/{self.name}")

    def does(self, command, /, **arguments):
        return web.call(self.port, f"robots/{self.name}/{command}", arguments)["outcome"] == "done"

    def events(self, name):
        return [each["data"] for each in web.call(self.port, "notices") if each["name"] == name]

    def jog_until(self, velocity, condition, what):
        web.jog_until(self.port, self.name, velocity, condition, what)


def test_the_turntable_pasted_into_the_scaffold(programs, board, tmp_path):
    make, build = MAKE_SCAFFOLD.split("\n", 1)
    shell(make, tmp_path, **VARIABLES)
    project = tmp_path / "my_robot"
    (project / "my_robot.cpp").write_text(TURNTABLE)
    output = shell(build, tmp_path, **VARIABLES)
    assert re.search("describes_itself .* Passed.*100% tests passed", output, re.DOTALL)

    board.readings = [41, 35, 0]
    plugin = project / "build/my_robot.so"
    # A board that a busy machine starves goes offline, which fails that attempt.
    arguments = ("check-plugin", plugin, "--set", f"port={board.path}", "--move")
    wait_until(lambda: tactus(*arguments).stdout.endswith("Passed.\n"), "a clean check", 60)
    assert min(board.history) < board.history[-1] == [0] < max(board.history)

    robot = Robot(programs, project, board)
    wait_until(lambda: robot.status()["signals"]["temperature"] == [41, 35], "the signal")
    board.readings[2] = 1
    (event,) = wait_until(lambda: robot.events("button"), "the event")
    assert event["angle"] == pytest.approx(board.distances[0], abs=1e-3)
    wait_until(lambda: robot.does("run_action", name="beep", arguments={"duration": 0.5}), "a beep")
    assert board.other_lines[-1] == ("B", 0.5)


def test_the_serial_base(programs, board, tmp_path):
    assert "100% tests passed" in shell(MAKE_BASE, tmp_path, **VARIABLES)
    source = (tmp_path / "rover/rover.cpp").read_text()
    assert len(source.splitlines()) <= 90
    assert [excerpt in source for excerpt in BASE_EXCERPTS] == [True, True]

    board.readings = [0, 12.5]
    robot = Robot(programs, tmp_path / "rover", board)
    wait_until(lambda: robot.status()["signals"]["battery"] == [12.5], "the battery")
    assert robot.engine.device_pids("rover")
    assert "enabled" not in robot.status()["flags"]

    # Each is within its joint's limit, but together they are too fast for the right wheel.
    robot.jog_until([0.5, 2], lambda: board.history[-1][1] > 0.45, "a fast curve")
    assert max(right for _, right in board.history) <= 0.5 + 1e-6

    board.readings[0] = 1
    wait_until(lambda: robot.events("bumped") and board.history[-1] == [0, 0], "a stop")
    bumped_m = sum(board.distances)
    robot.jog_until(
        [-0.2, 0],
        lambda: (
            robot.does("reset_errors")
            and sum(board.distances) < bumped_m - 0.05
            and board.history[-1][0] < 0
        ),
        "it to back away",
    )

    robot.engine.process.kill()
    wait_until(lambda: board.history[-1] == [0, 0], "a stop after the engine's death")
