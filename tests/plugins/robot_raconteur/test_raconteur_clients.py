"""Many clients, large messages, and clients that die or freeze."""

import queue
import signal
import sys

import numpy as np
import RobotRaconteur as RR

from harness.processes import ROOT, wait_until
from harness.raconteur import HALT, JOG, TRAJECTORY, Robot

CLIENT = """
import sys, time
sys.path.insert(0, {tests!r})
from harness.raconteur import *
robot = Robot(new_node(), {port}, {name!r})
{steps}
print("under way", flush=True)
time.sleep(100)
"""


def start_client(programs, robot, steps):
    code = CLIENT.format(tests=str(ROOT / "tests"), port=robot.port, name=robot.name, steps=steps)
    client = programs.start(sys.executable, "-c", code)
    client.wait_for_log("under way")
    return client


def test_fifty_waiting_clients_do_not_starve_halt(programs, node):
    config = '[loop]\nrate_hz = 100\nwait = "sleep"\n' + "".join(
        f'[robots.arm{number}]\nplugin = "sim_arm"\n' for number in range(50)
    )
    stopper = Robot.start(programs, node, config, "arm0")
    clients = [stopper.another_client(f"arm{number}") for number in range(50)]
    outcomes = queue.Queue()
    for client in clients:
        client.set_mode(JOG)
        client.service.async_jog_joint([0.01, 0, 0, 0, 0, 0], 200, True, outcomes.put, 200)
    wait_until(lambda: all(client.state().joint_velocity[0] > 0 for client in clients))

    stopper.service.halt()
    assert stopper.service.command_mode == HALT
    assert isinstance(outcomes.get(timeout=20), RR.OperationAbortedException)
    assert outcomes.empty()
    assert stopper.engine.stop() == 0  # with the other 49 still waiting
    assert all(isinstance(outcomes.get(timeout=20), Exception) for _ in range(49))


def test_a_killed_client_loses_its_motion(programs, arm):
    steps = "robot.set_mode(JOG); robot.service.jog_joint([0.01, 0, 0, 0, 0, 0], 200, False)"
    client = start_client(programs, arm, steps)
    wait_until(lambda: arm.state().joint_velocity[0] > 0)
    client.stop(signal.SIGKILL)
    wait_until(lambda: arm.state().joint_velocity[0] == 0)


def test_a_frozen_client_delays_nobody_and_is_dropped(programs, node):
    joints = "".join(f'[[robots.arm.joints]]\nname = "j{number}"\n' for number in range(64))
    robot = Robot.start(programs, node, f'[robots.arm]\nplugin = "sim_arm"\n{joints}', "arm")
    steps = """
held = [getattr(robot.service, name).Connect() for name in ("robot_state", "advanced_robot_state")]
held.append(robot.service.robot_state_sensor_data.Connect(-1))
"""
    start_client(programs, robot, steps).process.send_signal(signal.SIGSTOP)
    robot.service.isoch_downsample = 19
    wire = robot.service.robot_state.Connect()

    def dropped():
        seqno = robot.state().seqno
        wait_until(lambda: wire.InValueValid and wire.InValue.seqno > seqno + 100, timeout_s=4)
        return "stopped reading" in robot.engine.log()

    wait_until(dropped, "the client to be dropped", timeout_s=90)


def test_a_trajectory_of_100000_waypoints(arm):
    count = 100_000
    times_s = np.arange(count) * 0.001
    positions = np.outer(1 - np.cos(times_s), [0.1] * 6)
    arm.node.RequestTimeout = 100
    arm.set_mode(TRAJECTORY)
    generator = arm.service.execute_trajectory(arm.trajectory(times_s, positions))
    generator.AsyncNext(None, lambda *_: None)
    advanced = arm.service.advanced_robot_state
    wait_until(lambda: advanced.PeekInValue()[0].trajectory_current_waypoint > 10)
    assert advanced.PeekInValue()[0].trajectory_max_time == times_s[-1]


def test_256_robots(programs, node):
    config = '[loop]\nrate_hz = 50\nwait = "sleep"\n' + "".join(
        f'[robots.arm{number}]\nplugin = "sim_arm"\n' for number in range(256)
    )
    last = Robot.start(programs, node, config, "arm255")
    last.set_mode(JOG)
    last.service.jog_freespace([0.05] * 6, [1] * 6, True)
    assert last.state().joint_position.all()
    assert not last.another_client("arm254").state().joint_position.any()
    assert last.device.actions == []
