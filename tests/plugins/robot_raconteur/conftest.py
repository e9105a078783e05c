"""One engine serves these tests, and each takes a robot that no other has touched."""

import itertools
import os

import pytest

from harness.processes import BUILD, Programs
from harness.raconteur import READY, Robot, new_node

PLUGINS = {"arm": ("sim_arm", 48), "rig": ("raconteur_rig", 32)}
# A loaded machine must not end a stream by delaying it.
PATIENT = "stream_timeout_s = 2"


@pytest.fixture(scope="package")
def take_robot(tmp_path_factory):
    programs, node = Programs(tmp_path_factory.mktemp("raconteur")), new_node()
    config = '[loop]\nrate_hz = 250\nwait = "sleep"\n' + "".join(
        f'[robots.{kind}{number}]\nplugin = "{plugin}"\n{PATIENT}\n'
        for kind, (plugin, count) in PLUGINS.items()
        for number in range(count)
    )
    environment = {**os.environ, "TACTUS_PLUGIN_PATH": str(BUILD / "tests/plugins/robot_raconteur")}
    numbers = {kind: itertools.count() for kind in PLUGINS}
    try:
        first = Robot.start(programs, node, config, "arm0", env=environment)

        def take(kind):
            robot = first.another_client(f"{kind}{next(numbers[kind])}")
            robot.wait_for(READY)
            return robot

        yield take
        assert first.engine.stop() == 0
    finally:
        node.Shutdown()
        programs.close()


@pytest.fixture
def arm(take_robot):
    robot = take_robot("arm")
    yield robot
    robot.disconnect()


@pytest.fixture
def rig(take_robot):
    """Joints `slide` (prismatic) and `hinge`; see rig.cpp."""
    robot = take_robot("rig")
    yield robot
    robot.disconnect()
