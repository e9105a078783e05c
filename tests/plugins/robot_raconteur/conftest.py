"""One engine serves a module's tests, and each takes a robot that no other has touched."""

import itertools
import os

import pytest

from harness.processes import BUILD
from harness.raconteur import READY, Robot

PLUGINS = {"arm": "sim_arm", "rig": "raconteur_rig"}
# A loaded machine must not end a stream by delaying it.
PATIENT = "stream_timeout_s = 2"


@pytest.fixture(scope="module")
def take_robot(request, module_programs, module_node):
    tests = [test for test in request.session.items if test.path == request.path]
    config = '[loop]\nrate_hz = 250\nwait = "sleep"\n' + "".join(
        f'[robots.{kind}{number}]\nplugin = "{plugin}"\n{PATIENT}\n'
        for kind, plugin in PLUGINS.items()
        for number in range(sum(kind in test.fixturenames for test in tests))
    )
    environment = {**os.environ, "TACTUS_PLUGIN_PATH": str(BUILD / "tests/plugins/robot_raconteur")}
    numbers = {kind: itertools.count() for kind in PLUGINS}
    first = Robot.start(module_programs, module_node, config, "robot", env=environment)

    def take(kind):
        robot = first.another_client(f"{kind}{next(numbers[kind])}")
        robot.wait_for(READY)
        return robot

    yield take
    assert first.engine.stop() == 0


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
