"""Each device's process of the demo fails in each way, while all five robots move."""

import pytest

from harness.demo import PATIENT, PLUGINS, PROCESS_FAULTS, ROBOTS, Demo

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def demo(module_programs):
    running = Demo(module_programs, settings=PATIENT | {"sim_arm": ["isolate=true"]})
    yield running
    assert running.engine.stop() == 0


@pytest.mark.parametrize("fault", PROCESS_FAULTS)
@pytest.mark.parametrize("robot", ROBOTS)
def test_its_robot_fails_alone_and_comes_back_at_rest(demo, robot, fault):
    demo.set_moving(*[name for name in ROBOTS if not demo.is_moving(name)])
    demo.spoil_process(robot, fault)
    demo.wait_for(robot, "ready")
    for other in set(ROBOTS) - {robot}:
        demo.wait_until_it_travels(other)

    (problem,) = demo.status(robot)["problems"]
    plugin = PLUGINS.get(robot, "sim_arm")
    assert problem["reason"] == f"plugin {plugin} {PROCESS_FAULTS[fault]}; starting it again"
    recovered = demo.state(robot)
    demo.let_cycles_pass(200)
    later = demo.state(robot)
    assert later["command_mode"] == "halt"
    assert later["joint_position"][0] == pytest.approx(recovered["joint_position"][0], abs=1e-3)
