"""The remote engine is in a network namespace of its own, 30 ms away in each direction."""

import contextlib
import sys
import tempfile
from pathlib import Path

import pytest

from harness.ports import free_port
from harness.private_network import PrivateNetwork
from harness.processes import TACTUS, wait_until
from plugins.remote_robot.cell import LOOP, Robot, despite_stalls, start_front

RELAY = Path(__file__).with_name("relay.py")
PLUGINS = {"arm": "sim_arm", "base": "player"}


@pytest.fixture(scope="module")
def cell(module_programs):
    network, far_port, near_port = PrivateNetwork(module_programs), free_port(), free_port()
    config = module_programs.folder / "far.toml"
    tables = [Robot(n, module_programs.folder, None).table(p) for n, p in PLUGINS.items()]
    config.write_text(LOOP + "".join(tables) + f"[frontends.robot_raconteur]\nport = {far_port}\n")
    network.start(TACTUS, "run", config).wait_for_log("Tactus is running")
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        bridge = Path(folder) / "bridge"
        network.start(sys.executable, RELAY, bridge, far_port, 0).wait_for_log("relaying")
        near = module_programs.start(sys.executable, RELAY, near_port, bridge, 0.03)
        near.wait_for_log("relaying")
        settings = "timeout_s = 1.5\nconnect_timeout_s = 15\ndelay_s = 0.25"
        robots = start_front(module_programs, near_port, dict.fromkeys(PLUGINS, settings))
        yield robots, network, far_port


@contextlib.contextmanager
def cut(network, port):
    network.cut({"input": [port]})
    try:
        yield
    finally:
        network.mend()


@despite_stalls
def test_a_trajectory_is_followed_across_the_delay(cell):
    arm = cell[0]["arm"]
    arm.prepare("trajectory")
    goal = [position + 0.2 for position in arm.true_position()]
    arm.must("queue_trajectory", waypoints=[{"time_s": 1, "position": goal}], wait=True)
    assert arm.true_position() == pytest.approx(goal, abs=2e-3)


@despite_stalls
def test_a_cut_link_stops_the_robots_and_nothing_resumes(cell):
    robots, network, port = cell
    for robot in robots.values():
        robot.prepare("jog")
        robot.set_going()
    with cut(network, port):
        assert not robots["arm"].must("halt")["value"]["confirmed"]
        for robot in robots.values():
            robot.wait_for("communication_failure")
            robot.assert_stays(0)
        stopped_at = {name: robot.true_position() for name, robot in robots.items()}
    for name, robot in robots.items():
        wait_until(lambda robot=robot: robot.mode() == "halt", f"{name} to be back", 60)
        robot.assert_stays()
        assert robot.true_position() == pytest.approx(stopped_at[name], abs=2e-3)
    robots["arm"].prepare("jog")
    robots["arm"].set_going()
