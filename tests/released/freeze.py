"""Freezes a release for the tests beside this file. Usage: freeze.py CHECKOUT FOLDER

The engine in build/, or in TACTUS_BUILD, makes the recording, so it must be that release's.
"""

import contextlib
import hashlib
import shutil
import sys
import tempfile
from pathlib import Path

from harness.processes import Programs
from harness.raconteur import ESTOP, JOG, Robot, new_node
from harness.recordings import config

FROZEN = [
    "config/*.*",
    "examples/*.py",
    "docs/writing-a-*.md",
    "core/cli/device_template/NAME.cpp.in",
    "interfaces/include/tactus/**/*.h*",
    "rt/include/tactus/rt/latest.hpp",
    "rt/include/tactus/rt/signal_stack.hpp",
]
# A frontend is promised its source alone, so it is built on today's headers.
FOR_FRONTENDS = {
    "commands.hpp",
    "frontend.hpp",
    "robot_state.hpp",
    "statistics.hpp",
    "text_file.hpp",
}


def record(programs: Programs) -> Path:
    """test_released_recording.py expects these commands."""
    node = new_node()
    left = Robot.start(programs, node, config().replace("rate_hz = 200", "rate_hz = 20"), "left")
    right = left.another_client("right")
    for robot, position in (left, [0.5, 0.25, 0, 0, 0, 0]), (right, [0.05] * 6):
        robot.set_mode(JOG)
        robot.service.jog_freespace(position, [1.0] * 6, True)
    right.device.emergency_stop()
    right.wait_for(ESTOP)
    assert left.engine.stop() == 0
    node.Shutdown()
    return programs.folder / "run.mcap"


def freeze(checkout: Path, folder: Path) -> None:
    folder.mkdir()
    for pattern in FROZEN:
        for file in checkout.glob(pattern):
            if file.name not in FOR_FRONTENDS:
                copy = folder / file.relative_to(checkout)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
    with (
        tempfile.TemporaryDirectory() as work,
        contextlib.closing(Programs(Path(work))) as programs,
    ):
        shutil.copyfile(record(programs), folder / "run.mcap")
    sums = [
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.relative_to(folder)}\n"
        for file in sorted(folder.rglob("*"))
        if file.is_file()
    ]
    (folder / "SHA256SUMS").write_text("".join(sums))


if __name__ == "__main__":
    freeze(Path(sys.argv[1]), Path(sys.argv[2]))
