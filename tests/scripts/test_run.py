"""scripts/run fetches and builds what a config needs, and no more."""

ROVER = '[robots.rover]\nplugin = "player"\nsimulate = true\n\n[frontends.web]  # caf\xe9\n'
ROVER_TARGETS = {"tactus", "player", "tactus-sim-player", "web"}


def run_config(machine, content, **options):
    (machine.checkout / "my robots.toml").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return machine.run("scripts/run", "my robots.toml", **options)


def ros_packages(machine):
    return {name for name in machine.installed if "ros" in name or "gencpp" in name}


def test_the_demo_is_the_default_and_builds_only_its_own_plugins(machine):
    machine.run("scripts/run", "--duration", "2")
    assert machine.calls[-1] == f"tactus run {machine.checkout}/config/demo.toml --duration 2"
    for_demo = machine.built
    assert not (machine.cache / "fastdds").exists()
    machine.run("scripts/build")
    others = {"follow", "impedance", "mujoco", "recorder", "remote_robot", "ros2"}
    assert machine.built - for_demo == others
    machine.run("scripts/build")
    assert machine.calls == []  # nothing is missing, so apt is left alone


def test_ros_comes_with_the_first_miro(machine):
    run_config(machine, ROVER)
    assert machine.built == ROVER_TARGETS
    assert not ros_packages(machine)
    assert machine.calls.count("apt-get update -qq") == 1

    run_config(machine, '[robots.pet]\nplugin = "miro"\n')
    assert machine.built == {"tactus", "miro"}
    assert "python3-rosmaster" in machine.installed


def test_fast_dds_comes_with_the_first_ros2_and_a_failure_costs_only_that_plugin(machine):
    run_config(machine, ROVER)
    (machine.state / "offline").touch()
    said = run_config(machine, "[frontends.ros2]\n", status=1).stderr
    assert "Fast DDS could not be installed" in said
    assert "cannot be built here: ros2" in said
    said = machine.run("scripts/package", status=1).stderr
    assert "ros2" in said.rpartition("cannot be built here:")[2]

    (machine.state / "offline").unlink()
    machine.run("scripts/setup", "retry")
    run_config(machine, "[frontends.ros2]\n")
    assert machine.built == {"tactus", "ros2"}
    assert "libfastrtps-dev" not in machine.installed


def test_cmake_warns_of_a_plugin_only_where_it_is_needed(machine):
    warning = "ros2 is left out"
    assert warning not in run_config(machine, ROVER).stderr
    (machine.state / "offline").touch()
    assert warning in run_config(machine, "[frontends.ros2]\n", status=1).stderr
    assert warning not in run_config(machine, "").stderr
    assert warning in machine.run("scripts/build").stderr
    assert "Configuring" not in run_config(machine, ROVER).stderr


def test_configs_as_people_save_them(machine):
    forms = [
        ROVER.replace("\n", "\r\n"),
        ROVER.replace("\n", "\r"),
        ROVER.encode("cp1252"),
        *(ROVER.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
        ("\ufeff" + ROVER).encode("utf-16-be"),
        ROVER.encode("utf-32"),
        "robots.'a'.\"plugin\" = 'player'\nrobots.a.simulate = true\n[ frontends . \"web\" ]\n",
        'robots = {a = {plugin = "player", simulate = true}, b = {plugin = "player"}}\n'
        'frontends = {web = {}}\n# plugin = "miro"\n',
    ]
    for form in forms:
        run_config(machine, form)
        assert machine.built == ROVER_TARGETS, form


def test_other_peoples_plugins_are_not_built(machine):
    (machine.checkout / "mine").mkdir()
    (machine.checkout / "mine/miro.so").touch()
    names = ["./player.so", "my_robot", "clean", "product", "--help", "miro", "sim_am"]
    robots = "".join(f'robots.r{i}.plugin = "{name}"\n' for i, name in enumerate(names))
    result = run_config(machine, f'plugin_path = ["mine"]\n{robots}')
    assert machine.built == {"tactus"}
    assert "'sim_am' is not in this checkout; 'sim_arm' is" in result.stderr


def test_a_bad_config_reaches_the_engine(machine):
    bad = ["[robots", "robots = 3", "robots.a = 1", "robots.a.plugin = []", b"\xff\xfe\0"]
    for content in [*bad, "", "a = " + "[" * 5000]:
        result = run_config(machine, content)
        assert machine.calls[-1] == "tactus run my robots.toml"
        assert machine.built == {"tactus"}
        assert "Traceback" not in result.stderr
    machine.run("scripts/run", "absent.toml", status=1)
    assert machine.calls == ["tactus run absent.toml"]


def test_a_piped_config_reaches_the_engine_whole(machine):
    machine.run("scripts/run", "/dev/stdin", stdin="[frontends.web]\n")
    assert machine.lines("config") == ["[frontends.web]"]
    assert "web" in machine.built
