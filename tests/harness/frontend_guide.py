"""Follows docs/writing-a-frontend.md word for word: today's, or a release's."""

import subprocess

from harness import web
from harness.manual import code_blocks
from harness.ports import free_port
from harness.processes import BUILD


def assert_its_frontend_halts_a_robot(tree, programs):
    source, cmake, config = (
        code_blocks("writing-a-frontend.md", kind, tree)[0] for kind in ("cpp", "cmake", "toml")
    )
    (programs.folder / "tripwire.cpp").write_text(source)
    (programs.folder / "CMakeLists.txt").write_text(cmake)
    for step in (["-B", "build", f"-DCMAKE_PREFIX_PATH={BUILD}"], ["--build", "build"]):
        subprocess.run(["cmake", *step], cwd=programs.folder, check=True)

    port = free_port()
    engine = programs.engine(f"{config}[frontends.web]\nport = {port}")
    web.call(port, "robots/arm/set_mode", {"mode": "jog"})
    jog = {"velocity": {"joint_1": 0.5}, "timeout_s": 30, "wait": True}
    assert web.call(port, "robots/arm/jog_joint", jog)["reason"] == "the robot was halted"
    engine.wait_for_log("tripwire: halted at the mark")
