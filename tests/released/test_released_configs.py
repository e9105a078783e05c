"""Every config of a release is still valid, and its robots still move."""

import shutil
import tomllib

from harness import web
from harness.demo import adapted
from harness.ports import free_port
from harness.processes import tactus, wait_until
from harness.raconteur import Robot
from harness.recordings import Recording
from harness.truth import Truth


def effective_settings(config):
    result = tactus("check", config)
    assert result.returncode == 0, result.stderr
    return tomllib.loads(result.stdout)


def assert_stays_on_this_machine(settings):
    for robot in settings["robots"].values():
        assert robot["plugin"] in ("sim_arm", "mujoco") or robot.get("simulate"), robot["plugin"]
    for frontend in settings["frontends"].values():
        assert frontend.get("address", "127.0.0.1") == "127.0.0.1"
        assert not frontend.get("discovery")


def jog_the_first_joint(web_port, robot, truth):
    first, *others = web.call(web_port, f"robots/{robot}")["description"]["joints"]
    speed = first["velocity"] / 10

    def position():
        return truth.now()["position"][first["name"]]

    goal = position() + speed / 10
    web.jog_until(web_port, robot, [speed] + [0] * len(others), lambda: position() > goal)


def wait_until_it_shows_travel(service):
    wait_until(lambda: any(service.state().joint_position[:1] > 0), f"{service.name} to show it")


def test_it_is_valid_and_its_robots_move(released_config, programs, node, tmp_path):
    settings = effective_settings(released_config)
    assert_stays_on_this_machine(settings)
    robots, frontends = settings["robots"], settings["frontends"]

    shutil.copytree(released_config.parent, tmp_path, dirs_exist_ok=True)  # for the files it names
    config = released_config.read_text() + ("" if "web" in frontends else "[frontends.web]\n")
    truths = {name: Truth(tmp_path / f"{name}.truth") for name in robots}
    for name, truth in truths.items():
        table = f"[robots.{name}]\n"
        config = config.replace(table, f'{table}simulated_truth_file = "{truth.path}"\n')
    web_port, raconteur_port = free_port(), free_port()
    engine = programs.engine(adapted(config, web_port, raconteur_port))

    for name, truth in truths.items():
        jog_the_first_joint(web_port, name, truth)
        if "robot_raconteur" in frontends:
            wait_until_it_shows_travel(Robot(node, raconteur_port, name))
        web.call(web_port, f"robots/{name}/halt", {})
    assert engine.stop() == 0
    if "recorder" in frontends:
        states = Recording(tmp_path / "recordings/run.mcap").messages["/arm/state"]
        assert states[0]["joint_position"][0] == 0 < states[-1]["joint_position"][0]
