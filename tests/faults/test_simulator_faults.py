"""Each simulator of the demo fails in each way, while all five robots move."""

import signal

import pytest

from harness.demo import FAULTS, PLUGINS, ROBOTS, Demo

pytestmark = pytest.mark.long


def test_with_the_shipped_timeouts_a_frozen_simulator_goes_offline_and_comes_back(programs):
    """The other tests lengthen the timeouts. This one allows for a robot that drops out unasked."""
    demo = Demo(programs, settings={})
    for robot in PLUGINS:
        demo.wait_for(robot, "ready")
        demo.spoil(robot, "frozen")
        try:
            demo.wait_for(robot, "communication_failure")
        finally:
            demo.simulators[robot].send_signal(signal.SIGCONT)
        demo.wait_for(robot, "ready")
    assert demo.engine.stop() == 0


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
