"""docs/writing-a-frontend.md, word for word."""

import subprocess

from harness import web
from harness.manual import code_blocks
from harness.ports import free_port
from harness.processes import BUILD


def test_the_example_builds_and_halts_a_robot(programs, tmp_path):
    source, cmake, config = (
        code_blocks("writing-a-frontend.md", language)[0] for language in ("cpp", "cmake", "toml")
    )
    (tmp_path / "tripwire.cpp").write_text(source)
    (tmp_path / "CMakeLists.txt").write_text(cmake)
    for step in (["-B", "build", f"-DCMAKE_PREFIX_PATH={BUILD}"], ["--build", "build"]):
        subprocess.run(["cmake", *step], cwd=tmp_path, check=True)

    port = free_port()
    engine = programs.engine(f"{config}[frontends.web]\nport = {port}")
    web.call(port, "robots/arm/set_mode", {"mode": "jog"})
    jog = {"velocity": {"joint_1": 0.5}, "timeout_s": 30, "wait": True}
    assert web.call(port, "robots/arm/jog_joint", jog)["reason"] == "the robot was halted"
    engine.wait_for_log("tripwire: halted at the mark")
