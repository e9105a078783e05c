"""A new user with a package and the manual, on a machine with no checkout and no sysroot."""

import json
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

import psutil
import pytest

from harness.manual import code_blocks
from harness.processes import ROOT, has_ended, wait_until

pytestmark = [pytest.mark.long, pytest.mark.timeout(600)]

ON_THE_PACKAGE = {
    "core/test_config.py": [
        "a_secret_comes_from_its_source_and_only_that_is_printed",
        "a_secret_that_cannot_be_had_is_refused",
        "sections_that_cannot_work_are_refused",
    ],
    "terminal/test_commands.py": ["the_manual", "stops_act_on_one_robot_or_on_all", "restart"],
    "terminal/test_move.py": [
        "it_takes_units_and_leaves_the_other_joints",
        "a_signal_halts_the_robot_and_then_ends_the_command",
    ],
    "terminal/test_status.py": ["watching_follows_the_robots_until_the_engine_is_gone"],
    "plugins/recorder/test_recorder.py": ["a_full_disk_stops_the_recording_until_there_is_room"],
    "plugins/recorder/test_recording_commands.py": [
        "the_next_start_completes_a_killed_file_and_spares_an_open_one"
    ],
    "plugins/web/test_console.py": ["one_reset_releases_every_robot"],
    "plugins/web/test_console_motion.py": [
        "no_key_meant_for_a_control_moves_a_base",
        "a_controller_is_started_and_tuned_and_a_halt_ends_it",
    ],
    "plugins/web/test_model.py": ["each_kind_of_shape_has_its_size_and_place"],
}

JOG_EVERY_ROBOT = """
import contextlib, time
from RobotRaconteur import InvalidOperationException
from RobotRaconteur.Client import RRN

for name in {names}:
    robot = RRN.ConnectService("rr+tcp://localhost:58653?service=" + name)
    positions = []
    while not positions or positions[-1] < positions[0] + 0.02:
        time.sleep(0.05)
        joints = robot.robot_state.PeekInValue()[0].joint_position
        if len(joints) == 0:  # offline: still connecting, or starved on a loaded machine
            continue
        positions.append(joints[0])
        with contextlib.suppress(InvalidOperationException):
            if robot.command_mode != 1:
                robot.command_mode = 1
            robot.jog_joint([0.1] + [0] * (len(joints) - 1), 0.3, False)
    robot.halt()
    print(name, "moved")
"""

WEIGH_THE_FOREARM = """
import json, urllib.request
efforts = []
while not efforts:
    with urllib.request.urlopen("http://127.0.0.1:8080/api/robots/arm/state") as reply:
        efforts = json.load(reply)["joint_effort"]
print(efforts[2])
"""

REPORT_ON_A_URDF = """
#include <cstdio>
#include <cstdlib>

static const auto arm = tactus::support::read_urdf(std::getenv("URDF")).description;
static const int said =
    std::printf("%s ends at %s\\n", arm.model.c_str(), arm.chains[0].name.c_str());
"""


def sysroot():
    return re.search(
        "^TACTUS_SYSROOT:PATH=(.*)", (ROOT / "build/CMakeCache.txt").read_text(), re.M
    )[1]


class BareMachine:
    """A mount namespace that hides the checkout and the sysroot, with a network of its own."""

    def __init__(self, programs):
        self.programs, self.home = programs, programs.folder / "my home"
        self.home.mkdir()
        script = """ip link set lo up
            for folder; do mount -n -t tmpfs tmpfs "$folder"; done
            echo "all hidden"; exec sleep infinity"""
        hidden = filter(None, [sysroot(), ROOT])
        holder = programs.start("unshare", "-rmn", "sh", "-ec", script, "-", *hidden)
        holder.wait_for_log("all hidden")
        namespaces = ["--user", "--mount", "--net", "--preserve-credentials"]
        self.enter = ["nsenter", f"--target={holder.process.pid}", *namespaces]
        self.path = "/usr/bin:/bin"
        assert self.run(f"ls -A {shlex.quote(str(ROOT))}") == ""

    def command(self, script, folder):
        # With no optimisation, since that is most of the time that a small plugin takes to build.
        variables = [f"HOME={self.home}", f"PATH={self.path}", "CMAKE_BUILD_TYPE=None"]
        return [*self.enter, "env", "-iC", self.home / folder, *variables, "bash", "-ec", script]

    def run(self, script, folder="."):
        command = self.command(script, folder)
        result = subprocess.run(command, capture_output=True, text=True, timeout=200)
        assert result.returncode == 0, f"{script}\n{result.stdout}{result.stderr}"
        return result.stdout

    def python(self, program):
        return self.run(shlex.join([sys.executable, "-c", program]))

    def engine(self, script, folder="."):
        *preparation, last = script.splitlines()
        engine = self.programs.start(
            *self.command("\n".join([*preparation, f"exec {last}"]), folder)
        )
        engine.wait_for_log("Tactus is running", timeout_s=200)
        return engine


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([ROOT / "scripts/package", folder], check=True)
    return folder


@pytest.fixture
def machine(programs):
    return BareMachine(programs)


def drive_the_demo(machine, engine):
    names = re.findall(r"^\[robots\.(\w+)\]", (ROOT / "config/demo.toml").read_text(), re.M)
    assert machine.python(JOG_EVERY_ROBOT.format(names=names)).count("moved") == len(names) == 5
    process = psutil.Process(engine.process.pid)
    children = engine.children()
    assert process.name() == "tactus"
    if sysroot():
        libraries = [area.path for area in process.memory_maps() if ".so" in Path(area.path).name]
        assert [path for path in libraries if "/lib/tactus/" not in path] == []
    assert engine.stop() == 0
    assert all(map(has_ended, children))


def follow_the_tutorial(machine):
    make, check, run, _base = code_blocks("writing-a-device.md", "sh")
    (client,) = code_blocks("writing-a-device.md", "python")
    # Unoptimised, in half the time. test_new_device.py builds it as a user gets it.
    assert "100% tests passed" in machine.run(f"export CMAKE_BUILD_TYPE=None\n{make}")
    assert machine.run(check, "my_robot").endswith("Passed.\n")
    engine = machine.engine(run, "my_robot")
    for _ in range(2):  # the second run finds the robot in jog mode
        position = [float(number) for number in machine.python(client).strip("[]\n").split()]
        assert position == pytest.approx([0.5, -0.25], abs=1e-3)
    assert engine.stop() == 0


def run_the_physics(machine, installed):
    config = f"{installed}/share/tactus/config/physics.toml"
    engine = machine.engine(f"tactus run {shlex.quote(config)}")
    assert float(machine.python(WEIGH_THE_FOREARM)) == pytest.approx(-4.30, abs=0.01)
    assert engine.stop() == 0


def read_a_urdf_in_a_new_device(machine, installed):
    """Adds the manual's lines to the tutorial's device, which then reports on a file."""
    folder = machine.home / "my_robot"
    with (folder / "CMakeLists.txt").open("a") as file:
        file.write(code_blocks("urdf.md", "cmake")[0])
        file.write("\ntarget_sources(my_robot PRIVATE urdf.cpp)\n")
    (folder / "urdf.cpp").write_text(code_blocks("urdf.md", "cpp")[0] + REPORT_ON_A_URDF)
    machine.run("cmake --build build", "my_robot")
    urdf = shlex.quote(f"{installed}/share/tactus/config/small_arm.urdf")
    report = machine.run(f"URDF={urdf} tactus plugins build/my_robot.so", "my_robot")
    assert "Small arm ends at tool0" in report


def test_the_tarball(dist, machine):
    machine.run(f"cp {dist}/*.tar.gz .")
    drive_the_demo(machine, machine.engine(code_blocks("installing.md", "sh")[1]))

    machine.run("mv tactus-*/ moved")
    machine.path = f"{machine.home}/moved/bin:{machine.path}"
    follow_the_tutorial(machine)
    read_a_urdf_in_a_new_device(machine, machine.home / "moved")
    run_the_physics(machine, machine.home / "moved")

    # These encodings need the C library's modules, and the machine's own are hidden.
    for encoding in "utf-16", "utf-32", "cp1252":
        config = '# Zoë\n[robots.arm]\nplugin = "sim_arm"\n'
        (machine.home / "saved.toml").write_text(config, encoding=encoding)
        hide = "mount -n -t tmpfs tmpfs /usr/lib/*/gconv" if sysroot() else ""
        assert "[robots.arm]" in machine.run(f"{hide}\ntactus check saved.toml")


def test_a_serial_base_builds_from_the_tarball_and_passes_its_test(dist, machine):
    machine.run(f"tar xf {dist}/*.tar.gz && mv tactus-*/ unpacked")
    machine.path = f"{machine.home}/unpacked/bin:{machine.path}"
    assert "100% tests passed" in machine.run(code_blocks("writing-a-device.md", "sh")[3])


def test_a_killed_recording_is_repaired_and_exported(dist, machine):
    machine.run(f"tar -xf {dist}/*.tar.gz && mv tactus-*/ unpacked")
    machine.path = f"{machine.home}/unpacked/bin:{machine.path}"
    (machine.home / "record.toml").write_text(
        '[loop]\nwait = "sleep"\n[robots.arm]\nplugin = "sim_arm"\n[frontends.recorder]\n'
    )
    export = "tactus recording export run.mcap --robot arm"
    engine = machine.engine("tactus run record.toml")
    wait_until(lambda: machine.run(export).count("\n") > 10, "some rows", 60, longest_pause_s=0.5)
    engine.stop(signal.SIGKILL)
    table = machine.run(export)
    assert "joint_2.position" in table.partition("\n")[0].split(",")
    assert machine.run("tactus recording repair run.mcap").startswith("completed run.mcap")
    info = machine.run("tactus recording info run.mcap")
    assert re.search(r"^Condition +complete$", info, re.M)
    assert re.search(r"^[1-9]\d* +/arm/tf$", info, re.M)
    assert machine.run(export) == table


def test_the_deb(dist, machine):
    # dpkg installs into a folder, whose /opt then stands in for the machine's.
    dpkg = 'PATH=$PATH:/usr/sbin:/sbin dpkg --root="$HOME/root" --log=/dev/null --force-depends'
    machine.run(f"mkdir -p root/opt root/var/lib/dpkg && {dpkg} --install {dist}/*.deb")
    machine.run("mount -n --bind root/opt /opt")
    machine.path = f"{machine.home}/root/usr/bin:{machine.path}"
    run_demo = code_blocks("installing.md", "sh")[2].splitlines()[-1]
    drive_the_demo(machine, machine.engine(run_demo))
    follow_the_tutorial(machine)
    run_the_physics(machine, "/opt/tactus")
    assert (machine.home / "root/usr/lib/systemd/system/tactus.service").is_file()
    assert (machine.home / "root/usr/share/bash-completion/completions/tactus").is_file()
    assert machine.run(f"{dpkg} --remove tactus >/dev/null; find root -path '*tactus*'") == ""


def test_the_readme_moves_a_robot_from_the_terminal(dist, machine):
    machine.run(f"tar xf {dist}/*.tar.gz && mv tactus-*/ unpacked")
    machine.path = f"{machine.home}/unpacked/bin:{machine.path}"
    assert "tactus run CONFIG" in machine.run("! tactus status 2>&1")
    # With patience for a command that a loaded machine holds up. The file ends in that table.
    engine = machine.engine(
        "cp unpacked/share/tactus/config/web.toml .\n"
        "echo 'silence_timeout_s = 30' >>web.toml\n"
        "tactus run web.toml"
    )
    assert machine.run("tactus disable") == "arm: disabled\n"
    assert "arm: done" in machine.run(code_blocks("../README.md", "sh")[1])
    (arm,) = json.loads(machine.run("tactus status --json"))["robots"]
    assert arm["state"]["joint_position"][0] == pytest.approx(math.pi / 2, abs=1e-3)
    completion = """source unpacked/share/bash-completion/completions/tactus
        COMP_LINE='tactus mo' COMP_POINT=9
        _tactus tactus mo && echo "${COMPREPLY[@]}"
    """
    assert machine.run(completion) == "move\n"
    assert engine.stop() == 0


def test_controllers_run_from_the_tarball(dist, machine):
    machine.run(f"tar xf {dist}/*.tar.gz && mv tactus-*/ unpacked")
    machine.path = f"{machine.home}/unpacked/bin:{machine.path}"
    printed = machine.run("tactus new-controller sway sway")
    *steps, _run = [line.strip() for line in printed.splitlines() if line.startswith("  ")]
    assert "Passed." in machine.run("\n".join(steps))

    (machine.home / "laws.toml").write_text("""
        plugin_path = ["sway/build"]
        loop.wait = "sleep"
        robots.arm = { plugin = "mujoco", model = "unpacked/share/tactus/config/small_arm.urdf" }
        robots.leader.plugin = "sim_arm"
        controllers.sway = { plugin = "sway", robot = "leader" }
        controllers.copy = { plugin = "follow", robot = "arm", leader = "leader" }
        controllers.soft = { plugin = "impedance", robot = "arm" }
        frontends.web = {}
    """)
    engine = machine.engine("tactus run laws.toml")
    machine.run("tactus call arm start_controller name=soft && tactus halt arm")

    def follows():
        machine.run("""tactus call leader start_controller name=sway || true
            tactus call arm start_controller name=copy || true""")
        arm, _ = json.loads(machine.run("tactus status --json"))["robots"]
        return arm["state"]["joint_position"][0] > 0.1

    wait_until(follows, "the arm to follow the swaying leader", 60, longest_pause_s=0.5)
    assert engine.stop() == 0
    if sysroot():
        assert "[frontends.ros2]" in machine.run(
            "tactus check unpacked/share/tactus/config/ros2.toml"
        )


def test_what_users_do_passes_on_the_packaged_programs(dist, tmp_path):
    subprocess.run(["tar", "-xf", *dist.glob("*.tar.gz"), "-C", tmp_path], check=True)
    (unpacked,) = tmp_path.glob("tactus-*")
    tests = [
        f"{ROOT}/tests/{file}::test_{name}"
        for file, names in ON_THE_PACKAGE.items()
        for name in names
    ]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-n0", f"--basetemp={tmp_path}/tests", *tests],
        env=os.environ | {"TACTUS_BUILD": str(unpacked)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr


def test_bundled_libraries_come_with_their_notices(dist):
    with tarfile.open(*dist.glob("*.tar.gz")) as tarball:
        names = {name.partition("/")[2] for name in tarball.getnames()}
    assert ("lib/tactus/runtime/libc.so.6" in names) == bool(sysroot())
    for fast_dds in "lib/tactus/runtime/libfastrtps.so.2.9", "share/tactus/notices/libfastrtps2.9":
        assert (fast_dds in names) == bool(sysroot())
    for notice in "libc6", "libstdc++6", "librobotraconteurcore1", "common-licenses/LGPL-2.1":
        assert (f"share/tactus/notices/{notice}" in names) == bool(sysroot())
    for notice in "LICENSE", "LICENSES_THIRD_PARTY.md":
        assert f"share/tactus/notices/mujoco/{notice}" in names


def test_ruckig_comes_with_its_licence_unless_it_is_the_systems(dist):
    from_pypi = "ruckig_DIR-NOTFOUND" in (ROOT / "build/CMakeCache.txt").read_text()
    with tarfile.open(*dist.glob("*.tar.gz")) as tarball:
        notices = [tarball.extractfile(e) for e in tarball if e.name.endswith("/notices/ruckig")]
        assert [b"MIT License" in notice.read() for notice in notices] == [True] * from_pypi
