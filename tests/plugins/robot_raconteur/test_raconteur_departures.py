"""A client that goes while its jog is under way."""

import contextlib

import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import JOG, READY, TRAJECTORY, Robot
from harness.simulated import SimulatedRobot

FINISH = "finish_jog_on_disconnect = true"
JOINT = 'joints = [{ name = "j", lower = -1000, upper = 1000 }]'


class Cell:
    """An arm in jog mode, a client that will go, and one that stays."""

    def __init__(self, programs, node, settings=""):
        self.arm = SimulatedRobot("arm", programs.folder, None)
        # A stall of three periods ends every motion, so a slow loop suits a loaded machine.
        config = '[loop]\nrate_hz = 5\nwait = "sleep"\n' + self.arm.table("sim_arm", JOINT)
        self.stays = Robot.start(programs, node, config, "arm", settings)
        self.stays.wait_for(READY)
        self.stays.set_mode(JOG)

    def client(self):
        return self.stays.another_client()

    def wait_for_motion(self):
        wait_until(lambda: self.arm.truth.now()["velocity"]["j"] > 0.01)

    def wait_until_unowned(self, position):
        def accepts_a_jog():
            with contextlib.suppress(RR.InvalidOperationException):
                self.stays.service.jog_freespace([position], [1], True)
                return True
            return False

        wait_until(accepts_a_jog, "the robot to be free for another client")

    def resting_position(self):
        return self.arm.truth.wait_for_rest({"j": 1e-6})["position"]["j"]


def test_by_default_the_jog_stops_and_the_log_names_the_setting(programs, node):
    cell = Cell(programs, node)
    patient = cell.client()
    patient.service.jog_freespace([0.01], [1], True)
    patient.disconnect()
    assert "finish_jog_on_disconnect" not in cell.stays.engine.log()

    hasty = cell.client()
    hasty.service.jog_freespace([900], [1], False)
    hasty.disconnect()
    cell.stays.engine.wait_for_log("set finish_jog_on_disconnect = true")
    assert cell.resting_position() < 100


def test_a_jog_to_a_position_finishes_and_can_still_be_halted(programs, node):
    cell = Cell(programs, node, FINISH)
    hasty = cell.client()
    hasty.service.jog_freespace([1], [1], False)
    hasty.disconnect()
    wait_until(lambda: cell.arm.truth.now()["position"]["j"] == pytest.approx(1, abs=1e-3))
    cell.wait_until_unowned(1)
    cell.resting_position()
    finished = cell.stays.engine.log().count("the jog goes on")

    interrupted = cell.client()
    interrupted.service.async_jog_freespace([900], [1], True, lambda _: None, 200)
    cell.wait_for_motion()
    interrupted.disconnect()
    wait_until(lambda: cell.stays.engine.log().count("the jog goes on") > finished)
    with pytest.raises(RR.InvalidOperationException):
        cell.stays.service.jog_freespace([0], [1], False)
    left_at = cell.arm.truth.now()["position"]["j"]
    wait_until(lambda: cell.arm.truth.now()["position"]["j"] > left_at + 0.5)
    cell.stays.service.halt()
    halted_at = cell.resting_position()
    assert halted_at < 100
    cell.stays.set_mode(JOG)
    cell.wait_until_unowned(halted_at)


def test_no_other_motion_outlives_its_client(programs, node):
    cell = Cell(programs, node, FINISH)

    def jog_at_a_velocity(client):
        client.service.jog_joint([1], 200, False)

    def wait_for_such_a_jog(client):
        client.service.async_jog_joint([1], 200, True, lambda _: None, 200)

    def be_refused_a_position(client):
        jog_at_a_velocity(client)
        with pytest.raises(RR.InvalidArgumentException):
            client.service.jog_freespace([2000], [1], False)

    def run_a_trajectory(client):
        client.set_mode(TRAJECTORY)
        client.held = client.device.queue_trajectory(
            client.trajectory([200], [[200]]), False, False
        )

    for step in (jog_at_a_velocity, wait_for_such_a_jog, be_refused_a_position, run_a_trajectory):
        client = cell.client()
        client.service.jog_freespace(client.state().joint_position, [1], True)
        step(client)
        cell.wait_for_motion()
        client.disconnect()
        assert cell.resting_position() < 100, step.__name__
