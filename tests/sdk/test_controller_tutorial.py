"""`tactus new-controller`, and docs/writing-a-controller.md word for word."""

import os

import pytest

from harness import web
from harness.manual import code_blocks, shell
from harness.ports import free_port
from harness.processes import BUILD, tactus, wait_until

pytestmark = pytest.mark.timeout(300)


def test_the_scaffold_and_then_the_guides_law_build_and_run(programs, tmp_path):
    (source,), (config,), (make, build, command) = (
        code_blocks("writing-a-controller.md", language) for language in ("cpp", "toml", "sh")
    )
    variables = {
        "PATH": f"{BUILD}/bin:{os.environ['PATH']}",
        "CXXFLAGS": "-Wall -Wextra -Wpedantic -Werror",
        "CMAKE_BUILD_TYPE": "None",  # compiles in half the time
        "no_proxy": "localhost",
    }
    printed = shell(make, tmp_path, **variables)
    project = tmp_path / "guard"
    assert len((project / "guard.cpp").read_text().splitlines()) <= 50
    *steps, _run = [line.strip() for line in printed.splitlines() if line.startswith("  ")]
    assert "Passed." in shell("\n".join(steps), tmp_path, **variables)
    assert "[controllers.guard]" in tactus("check", project / "guard.toml").stdout

    (project / "guard.cpp").write_text(source)
    assert "Passed." in shell(build, project, **variables)
    port = free_port()
    programs.folder = project
    programs.engine(config.replace("8080", str(port)))
    answers = shell(command.replace("8080", str(port)), project, **variables)
    assert answers.count('"done"') == 2

    def left_rad():
        return web.call(port, "robots/left/state")["joint_position"][0]

    wait_until(lambda: abs(left_rad() - 0.5) < 0.01, "the tuned gap")
    web.call(port, "robots/right/set_mode", {"mode": "jog"})
    web.call(port, "robots/right/jog_freespace", {"position": [0.3, 0, 0, 0, 0, 0]})
    wait_until(lambda: abs(left_rad() - 0.8) < 0.01, "the left arm to keep ahead")
