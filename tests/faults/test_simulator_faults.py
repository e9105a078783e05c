"""Each simulator of the demo fails in each way, while all five robots move."""

import pytest

from harness.demo import FAULTS, PLUGINS, ROBOTS

pytestmark = pytest.mark.long


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("robot", PLUGINS)
def test_its_robot_fails_alone_and_comes_back_at_rest(demo, robot, fault):
    demo.set_moving(*ROBOTS)
    demo.spoil(robot, fault)
    try:
        demo.wait_for(robot, "communication_failure")
        assert demo.status(robot)["problems"][0]["reason"]
        for other in set(ROBOTS) - {robot}:
            demo.wait_until_it_travels(other)
    finally:
        demo.restart(robot)

    demo.wait_for(robot, "ready")
    recovered = demo.state(robot)
    demo.let_cycles_pass(300)
    later = demo.state(robot)
    assert later["command_mode"] == "halt"
    assert not any(later["joint_velocity_command"])
    assert later["joint_position"][0] == pytest.approx(recovered["joint_position"][0], abs=1e-3)
