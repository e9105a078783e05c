"""A copy of the scripts on a made-up machine: apt, pip and the project's targets are stand-ins."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
STAND_INS = Path(__file__).parent / "stand_ins"
DEBIAN_SOURCES = "file:/mirror/debian/ bookworm main\n"


class Machine:
    """Debian 12 with nothing installed. The stand-ins keep its state in files."""

    def __init__(self, folder):
        self.state, self.checkout = folder / "state", folder / "my checkout"
        self.cache = folder / "cache"
        self.state.mkdir()
        self.mujoco = self.cache / "mujoco-4.2.0"
        self.mujoco.mkdir(parents=True)  # or each set-up would wait for pip to fail
        for name in ["scripts", ".ci", "config"]:
            shutil.copytree(ROOT / name, self.checkout / name)
        shutil.copytree(STAND_INS / "project", self.checkout, dirs_exist_ok=True)
        shutil.copy(ROOT / "cmake/warnings_for.cmake", self.checkout / "cmake")
        for plugin in ROOT.glob("plugins/*/*/CMakeLists.txt"):
            copy = self.checkout / plugin.relative_to(ROOT)
            copy.parent.mkdir(parents=True)
            copy.touch()
        for name in ["installed", "unavailable", "calls", "built"]:
            (self.state / name).touch()
        (self.state / "sources").write_text(DEBIAN_SOURCES)

    def become_ubuntu(self, *unavailable):
        sources = "file:/mirror/ubuntu/ noble main\nfile:/browser/deb/ stable main\n"
        (self.state / "sources").write_text(sources)
        self.lack(*unavailable)

    def lack(self, *packages):
        (self.state / "unavailable").write_text("".join(f"{name}\n" for name in packages))

    def lines(self, name):
        return (self.state / name).read_text().splitlines()

    def run(self, *command, status=0, stdin="", **variables):
        """Runs a script, with an empty record of the calls made and the targets built."""
        for name in ["calls", "built"]:
            (self.state / name).write_text("")
        environment = {
            "PATH": f"{STAND_INS / 'bin'}:{os.defpath}",
            "HOME": str(self.state),
            "STATE": str(self.state),
            "TACTUS_CACHE": str(self.cache),
            "PIP_NO_INDEX": "1",
            **variables,
        }
        result = subprocess.run(
            command, cwd=self.checkout, env=environment, input=stdin, capture_output=True, text=True
        )
        assert result.returncode == status, result.stdout + result.stderr
        self.built, self.installed = set(self.lines("built")), set(self.lines("installed"))
        self.calls = self.lines("calls")
        return result


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)
