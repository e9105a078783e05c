"""A client that cannot be reached loses its motion, and one that is merely busy does not."""

import signal
import sys
import time

import pytest

from harness.ports import free_port
from harness.private_network import PrivateNetwork
from harness.processes import ROOT, TACTUS, wait_until
from harness.simulated import SimulatedRobot

# Longer than the 3 s in which a cut is noticed.
BUSY_S = 3.2
CLIENT = """
import signal, sys, psutil
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
sys.path.insert(0, {tests!r})
from harness.raconteur import *
robot = Robot(new_node(), {port}, {name!r})
robot.wait_for(READY)
{steps}
(connection,) = [c for c in psutil.Process().net_connections("tcp") if c.raddr]
print("under way from port", connection.laddr.port, flush=True)
signal.sigwait([signal.SIGUSR1])
robot.state()
print("still connected", flush=True)
"""
START_JOG = "robot.set_mode(JOG); robot.service.jog_joint([0.01, 0, 0, 0, 0, 0], 200, False)\n"
START_TRAJECTORY = """
robot.set_mode(TRAJECTORY)
generator = robot.service.execute_trajectory(robot.trajectory([0, 100], [[0] * 6, [1] * 6]))
generator.AsyncNext(None, lambda *_: None)
"""
READ_STATES = "wire = robot.service.robot_state.Connect()\n"


class Cell:
    """An engine with two arms, and its clients."""

    def __init__(self, programs):
        self.network, self.port = PrivateNetwork(programs), free_port()
        self.arms = [SimulatedRobot(f"arm{n}", programs.folder, None) for n in range(2)]
        config = programs.folder / "config.toml"
        # A stall of three periods ends every motion, so a slow loop suits a loaded machine.
        config.write_text(
            '[loop]\nrate_hz = 5\nwait = "sleep"\n'
            + "".join(arm.table("sim_arm") for arm in self.arms)
            + f"[frontends.robot_raconteur]\nport = {self.port}\n"
        )
        self.engine = self.network.start(TACTUS, "run", config)
        self.engine.wait_for_log("Tactus is running")

    def start_clients(self, *steps):
        """One per arm, in turn. Each has the `port` of its own end."""
        clients = []
        for number, own in enumerate(steps):
            name = self.arms[number % len(self.arms)].name
            code = CLIENT.format(tests=str(ROOT / "tests"), port=self.port, name=name, steps=own)
            clients.append(self.network.start(sys.executable, "-c", code))
        for client in clients:
            client.wait_for_log("under way")
            client.port = wait_until(lambda log=client.log: log().partition("port ")[2].strip())
        return clients


def speed(arm):
    return max(map(abs, arm.truth.now()["velocity"].values()))


def wait_for_motion(arms, after_s=0):
    since_s = time.monotonic() + after_s
    for arm in arms:
        wait_until(
            lambda arm=arm: arm.truth.now()["time_s"] > since_s and speed(arm) > 0,
            f"{arm.name} to be moving",
        )


def assert_still_connected(client):
    client.process.send_signal(signal.SIGUSR1)
    client.wait_for_log("still connected")


@pytest.fixture
def cell(programs):
    return Cell(programs)


def test_a_cut_cable_ends_a_motion_and_spares_a_client_that_only_watches(cell):
    jogger, follower, watcher = cell.start_clients(START_JOG, START_TRAJECTORY, READ_STATES)
    wait_for_motion(cell.arms)
    cell.network.cut({"input": [jogger.port], "output": [follower.port, watcher.port]})
    # The library by itself takes 15 s or more.
    wait_until(lambda: not any(map(speed, cell.arms)), "both arms to stop", timeout_s=10)
    cell.network.mend()
    assert_still_connected(watcher)
    assert cell.engine.log().count("could no longer be reached") == 2


def test_a_stopped_client_keeps_its_motion(cell):
    cell.network.run("sh", "-c", "echo 4096 4096 4096 >/proc/sys/net/ipv4/tcp_rmem")
    idle, flooded = cell.start_clients(START_JOG, START_JOG + READ_STATES)
    for client in (idle, flooded):
        client.process.send_signal(signal.SIGSTOP)
    wait_until(
        lambda: "persist" in cell.network.run("ss", "-to", f"dport = :{flooded.port}"),
        "a client to have no room left",
    )
    wait_for_motion(cell.arms, after_s=BUSY_S)
    assert "dropped" not in cell.engine.log()


def test_a_suspended_engine_drops_nobody(cell):
    clients = cell.start_clients(START_JOG, READ_STATES)
    wait_for_motion(cell.arms[:1])
    cell.engine.process.send_signal(signal.SIGSTOP)
    time.sleep(BUSY_S)
    cell.engine.process.send_signal(signal.SIGCONT)
    cell.engine.wait_for_log("the loop stalled")  # which ends the motion, but not the connection
    for client in clients:
        assert_still_connected(client)
    assert "dropped" not in cell.engine.log()
