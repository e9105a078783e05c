"""Without the sysroot or an optional package, the scripts say why and go on."""

import io
import tarfile
import tomllib
import zipfile

import pytest

NEED_RACONTEUR = {"reynard", "robot_raconteur"}
RETRY = "To try again, run: scripts/setup retry"


def plugins_run(machine):
    config = tomllib.loads((machine.state / "config").read_text())
    return {robot["plugin"] for robot in config["robots"].values()} | set(config["frontends"])


def demo_plugins(machine):
    demo = tomllib.loads((machine.checkout / "config/demo.toml").read_text())
    return {robot["plugin"] for robot in demo["robots"].values()} | set(demo["frontends"])


def test_with_a_mirror_the_libraries_stay_off_the_system(machine):
    machine.run("scripts/run")
    assert plugins_run(machine) == demo_plugins(machine)
    assert "libboost-dev" not in machine.installed
    [versions] = machine.cache.glob("sysroot-*/versions.txt")
    assert versions.read_text() == "libexample\t1:2.0\n"


def test_ubuntu_runs_the_demo_without_robot_raconteur_until_it_has_a_mirror(machine):
    machine.become_ubuntu()
    demo = (machine.checkout / "config/demo.toml").read_text()
    said = machine.run("scripts/run").stderr
    assert "apt's sources name no Debian mirror" in said
    assert "Set TACTUS_DEBIAN_MIRROR" in said
    assert "running the demo without these plugins: reynard robot_raconteur" in said
    assert plugins_run(machine) == demo_plugins(machine) - NEED_RACONTEUR
    assert {"libboost-dev", "libroscpp-dev"} <= machine.installed
    assert not {"libgtest-dev", "debian-archive-keyring"} & machine.installed
    assert (machine.checkout / "config/demo.toml").read_text() == demo

    machine.run("scripts/run", TACTUS_DEBIAN_MIRROR="file:/mirror/debian")
    assert plugins_run(machine) == demo_plugins(machine)


def test_a_system_with_robot_raconteur_needs_no_sysroot(machine):
    machine.become_ubuntu()
    machine.run("scripts/run")
    machine.run("apt-get", "install", "librobotraconteur-dev", "librobotraconteur-companion-dev")
    assert "warning" not in machine.run("scripts/run").stderr
    assert plugins_run(machine) == demo_plugins(machine)


def test_a_users_config_is_refused_rather_than_cut(machine):
    machine.become_ubuntu()
    said = machine.run("scripts/run", "config/reynard.toml", status=1).stderr
    assert "error: config/reynard.toml needs plugins that cannot be built here: reynard" in said
    assert not machine.built
    assert not any(call.startswith("tactus") for call in machine.calls)


def test_a_failed_download_is_repeated_only_on_request(machine):
    (machine.state / "offline").touch()
    machine.run("scripts/run")
    (machine.state / "offline").unlink()

    said = machine.run("scripts/run").stderr
    assert "E: Failed to fetch" in said
    assert RETRY in said
    assert not any(call.startswith("apt-get") for call in machine.calls)
    assert not list(machine.cache.glob("sysroot-*"))

    machine.run("scripts/setup", "retry")
    assert "warning" not in machine.run("scripts/run").stderr
    assert plugins_run(machine) == demo_plugins(machine)


def test_a_retry_that_fails_again_is_an_error(machine):
    (machine.state / "offline").touch()
    machine.run("scripts/setup")
    said = machine.run("scripts/setup", "retry", status=1).stderr
    assert "E: Failed to fetch" in said
    assert "error: the set-up is still incomplete" in said


def test_packaging_retries_and_refuses_to_leave_a_plugin_out(machine):
    (machine.state / "offline").touch()
    said = machine.run("scripts/package", status=1).stderr
    assert "cannot be built here: remote_robot reynard robot_raconteur." in said
    assert not machine.built
    assert not (machine.checkout / "dist").exists()

    (machine.state / "offline").unlink()
    assert "Packaging" in machine.run("scripts/package").stderr
    assert machine.built >= NEED_RACONTEUR


def test_a_build_that_fails_on_the_sysroot_says_how_to_do_without(machine):
    assert "set TACTUS_NO_SYSROOT=1" in machine.run("scripts/build", "broken", status=1).stderr

    machine.run("scripts/run", TACTUS_NO_SYSROOT="1")
    assert plugins_run(machine) == demo_plugins(machine) - NEED_RACONTEUR
    assert "libboost-dev" in machine.installed
    said = machine.run("scripts/build", "broken", status=1, TACTUS_NO_SYSROOT="1").stderr
    assert "TACTUS_NO_SYSROOT" not in said

    machine.run("scripts/run")
    assert plugins_run(machine) == demo_plugins(machine)


def test_a_sysroot_that_is_not_wanted_is_not_fetched(machine):
    machine.run("scripts/setup", "retry", TACTUS_NO_SYSROOT="1")
    assert not list(machine.cache.glob("sysroot-*"))


@pytest.mark.parametrize("how", ["to build", "to run"])
def test_a_sysroot_on_which_a_small_program_fails_is_not_used(machine, how):
    said = machine.run("scripts/run", PROBE_FAILS=how).stderr
    assert "a small program does not build and run" in said
    assert plugins_run(machine) == demo_plugins(machine) - NEED_RACONTEUR
    assert not list(machine.cache.glob("sysroot-*"))


def test_without_ros_the_demo_leaves_miro_out(machine):
    machine.become_ubuntu("python3-rosmaster")
    machine.run("scripts/run")
    said = machine.run("scripts/run").stderr
    assert "going on without the packages for miro" in said
    assert "E: No package python3-rosmaster" in said
    assert not any(call.startswith("apt-get") for call in machine.calls)
    assert plugins_run(machine) == demo_plugins(machine) - NEED_RACONTEUR - {"miro"}


def test_a_missing_required_package_is_an_error(machine):
    machine.become_ubuntu("libeigen3-dev")
    said = machine.run("scripts/run", status=1).stderr
    assert "error: apt could not install all of:" in said
    assert not machine.built


def test_toml_headers_come_from_pip_where_apt_has_none(machine, tmp_path):
    machine.become_ubuntu("libtomlplusplus-dev")
    files = {
        "pyproject.toml": '[build-system]\nrequires=[]\nbuild-backend="b"\nbackend-path=["."]',
        "b.py": "import os\n"
        "def prepare_metadata_for_build_wheel(folder, config_settings=None):\n"
        "    os.renames('info', folder + '/pytomlpp.dist-info')\n"
        "    return 'pytomlpp.dist-info'",
        "info/METADATA": "Metadata-Version: 2.1\nName: pytomlpp\nVersion: 1.1.0",
        "third_party/tomlplusplus/include/toml++/toml.h": "",
    }
    with tarfile.open(tmp_path / "pytomlpp-1.1.0.tar.gz", "w:gz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(f"pytomlpp-1.1.0/{name}")
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))

    machine.run("scripts/run", PIP_FIND_LINKS=str(tmp_path))
    headers = machine.cache / "tomlplusplus"
    assert (headers / "include/toml++/toml.h").exists()
    assert f"={headers}\n" in (machine.checkout / "build/CMakeCache.txt").read_text()
    machine.run("scripts/run")
    assert not any(call.startswith("apt-get") for call in machine.calls)


def test_mujoco_is_fetched_only_for_a_config_that_needs_it(machine, tmp_path):
    machine.mujoco.rmdir()
    assert "MuJoCo" not in machine.run("scripts/run").stderr
    said = machine.run("scripts/run", "config/physics.toml", status=1).stderr
    assert "MuJoCo could not be installed" in said
    assert "cannot be built here: mujoco." in said

    with zipfile.ZipFile(tmp_path / "mujoco_core-4.2.0-py3-none-any.whl", "w") as wheel:
        info = "mujoco_core-4.2.0.dist-info"
        wheel.writestr(
            f"{info}/METADATA", "Metadata-Version: 2.1\nName: mujoco-core\nVersion: 4.2.0"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr(f"{info}/RECORD", "")
    machine.run("scripts/setup", "retry", PIP_FIND_LINKS=str(tmp_path))
    machine.run("scripts/run", "config/physics.toml")
    assert "mujoco" in machine.built
