"""`tactus new-device`, and the ways in which a project finds Tactus short of a package."""

import os
import pty
import re
import threading
import time

import pytest

from harness.manual import code_blocks, shell
from harness.processes import BUILD, ROOT, tactus

pytestmark = [pytest.mark.long, pytest.mark.timeout(300)]


def test_the_printed_commands_work_against_the_build_tree(tmp_path):
    folder = tmp_path / "Zoë's robots" / "head"
    printed = tactus("new-device", "pan_tilt2", folder).stdout
    *commands, run = [line.strip() for line in printed.splitlines() if line.startswith("  ")]
    assert len((folder / "pan_tilt2.cpp").read_text().splitlines()) <= 60
    # The config's ports are fixed, so it gets a network of its own.
    commands.append(f"unshare -rn sh -c 'ip link set lo up && \"$@\"' - {run} --duration 0.1")
    output = shell("\n".join(commands), tmp_path, CXXFLAGS="-Wall -Wextra -Wpedantic -Werror")
    assert "100% tests passed, 0 tests failed out of 2" in output
    assert "Tactus is running" in output


@pytest.mark.parametrize("name", ["my-robot", "2wheels", "../up", "", "x" * 65, "test", "sim_arm"])
def test_a_name_that_would_not_work_is_refused(tmp_path, name):
    result = tactus("new-device", name, tmp_path / "project")
    assert result.returncode == 2
    assert "such as my_" in result.stderr
    assert os.listdir(tmp_path) == []


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "arm.toml").write_text("mine")
    result = tactus("new-device", "arm", tmp_path)
    assert (result.returncode, "arm.toml exists" in result.stderr) == (2, True)
    assert os.listdir(tmp_path) == ["arm.toml"]
    assert tactus("new-device", "arm", tmp_path / "arm.toml").returncode == 2
    assert (tmp_path / "arm.toml").read_text() == "mine"


def test_a_c_project_builds_against_an_installation_that_was_moved(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(lift C)\nfind_package(tactus 0.1 REQUIRED)\n"
        f'tactus_add_device(c_device "{ROOT}/tests/sdk/c_device.c")\n'
    )
    script = """cmake --install "$BUILD" --prefix first && mv first second
        cmake -B build -DCMAKE_PREFIX_PATH="$PWD/second" && cmake --build build
        second/bin/tactus check-plugin build/c_device.so --seconds 0.05
        second/bin/tactus plugins sim_arm"""
    shell(script, tmp_path, BUILD=str(BUILD))
    assert f"{tmp_path}/second/lib/cmake/tactus" in (tmp_path / "build/CMakeCache.txt").read_text()


def be_a_turntable(terminal, speeds):
    angle, then = 0.0, time.monotonic()
    with open(terminal, "r+b", buffering=0) as line:
        try:
            for command in line:
                now = time.monotonic()
                angle, then = angle + speeds[-1] * (now - then), now
                speeds.append(float(command.split()[1]))
                line.write(f"{angle} {speeds[-1]}\n".encode())
        except OSError:  # the other end has closed
            pass


def test_the_tutorials_blocking_device_builds_from_a_git_url_and_moves(tmp_path):
    (source,) = code_blocks("writing-a-device.md", "cpp")
    (fetch,) = code_blocks("writing-a-device.md", "cmake")
    (tmp_path / "turntable.cpp").write_text(source)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(turntable CXX)\n{fetch}"
        "tactus_add_device(turntable turntable.cpp)\n"
    )
    # A repository of the files as they are now, committed or not.
    script = """git init -q --bare -b main tactus.git
        git="git --git-dir=tactus.git -c user.name=test -c user.email=test@localhost"
        $git --work-tree="$ROOT" add -A && $git --work-tree="$ROOT" commit -qnm all --no-gpg-sign
        cmake -B build -DTACTUS_GIT_URL="file://$PWD/tactus.git" -DTACTUS_GIT_COMMIT=main
        cmake --build build"""
    assert (
        re.findall("Built target (.*)", shell(script, tmp_path, ROOT=str(ROOT)))[-1] == "turntable"
    )
    assert "Boost" not in (tmp_path / "build/CMakeCache.txt").read_text()

    (terminal, port), speeds = pty.openpty(), [0.0]
    turntable = threading.Thread(target=be_a_turntable, args=(terminal, speeds))
    turntable.start()
    setting = f"port={os.ttyname(port)}"
    result = tactus("check-plugin", tmp_path / "build/turntable.so", "--set", setting, "--move")
    os.close(port)
    turntable.join()
    assert result.returncode == 0, result.stdout
    assert min(speeds) < speeds[-1] == 0 < max(speeds)
