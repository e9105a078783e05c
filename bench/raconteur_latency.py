"""Tactus against the reference driver, robotraconteur-abstract-robot: one six-joint arm at 1 kHz,
and the same Python client for each in turn.

    PYTHONPATH=tests python bench/raconteur_latency.py [--seconds S]

The client reads `robot_state` and sends a position step about every 10 ms, at a random phase of
the cycle. Latency is from sending a step to receiving a state that shows it: as the commanded
position, and a cycle later as the measured one.
"""

import argparse
import random
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from harness.ports import free_port
from harness.processes import fresh_programs
from harness.raconteur import POSITION, READY, Robot, new_node, url

# sim_arm's slowest joints accelerate at 20 rad/s², so they can start and stop within 1 ms.
STEP_RAD = 5e-6
WARM_UP_S = 1.0
# This client waits for each step before it sends the next, so there is no stream to smooth.
CONFIG = """[loop]
rate_hz = 1000
wait = "sleep"
[robots.arm]
plugin = "sim_arm"
stream_smoothing = false
"""


@dataclass
class Figures:
    states_per_s: float
    commanded_median_ms: float
    commanded_p99_ms: float
    median_ms: float
    p99_ms: float
    cpu_percent: float
    lost_steps: int


class Watcher:
    """Counts states, and notes when one shows the target."""

    def __init__(self) -> None:
        self.count = 0
        self.seqno = 0
        self.target = float("nan")
        self.commanded_at = 0.0
        self.shown_at = 0.0
        self.shown = threading.Event()

    def on_state(self, _wire: Any, state: Any, _time: Any) -> None:
        now = time.perf_counter()
        self.count += 1
        self.seqno = state.seqno
        commanded = state.joint_position_command
        if (
            not self.commanded_at
            and len(commanded)
            and abs(commanded[0] - self.target) < STEP_RAD / 100
        ):
            self.commanded_at = now
        if abs(state.joint_position[0] - self.target) < STEP_RAD / 100:
            self.target, self.shown_at = float("nan"), now
            self.shown.set()


def measure(robot: Any, pid: int, seconds: float) -> Figures:
    robot.wait_for(READY)
    robot.set_mode(POSITION)
    watcher, phases = Watcher(), random.Random(1)
    states = robot.service.robot_state.Connect()
    states.WireValueChanged += watcher.on_state
    commands = robot.service.position_command.Connect()
    command = robot.new("robotics.robot.RobotJointCommand")

    def step_for(duration_s: float) -> list[tuple[float, float] | None]:
        latencies_s: list[tuple[float, float] | None] = []
        end = time.perf_counter() + duration_s
        while time.perf_counter() < end:
            time.sleep(phases.uniform(0.005, 0.010))
            command.seqno += 1
            command.state_seqno = watcher.seqno
            command.command = np.full(6, command.seqno * STEP_RAD)
            watcher.shown.clear()
            watcher.commanded_at = 0.0
            watcher.target = command.seqno * STEP_RAD
            sent_at = time.perf_counter()
            commands.OutValue = command
            shown = watcher.shown.wait(0.5)
            taken_s = (watcher.commanded_at - sent_at, watcher.shown_at - sent_at)
            latencies_s.append(taken_s if shown else None)
        return latencies_s

    step_for(WARM_UP_S)
    server = psutil.Process(pid)
    server.cpu_percent()
    counted, began = watcher.count, time.perf_counter()
    latencies_s = step_for(seconds)
    states_per_s = (watcher.count - counted) / (time.perf_counter() - began)
    cpu_percent = server.cpu_percent()
    robot.disconnect()
    shown_s = [latency for latency in latencies_s if latency is not None]
    median_ms, p99_ms = np.percentile(shown_s, [50, 99], axis=0) * 1000
    lost = len(latencies_s) - len(shown_s)
    return Figures(
        states_per_s, median_ms[0], p99_ms[0], median_ms[1], p99_ms[1], cpu_percent, lost
    )


def print_table(tactus: Figures, reference: Figures) -> None:
    print("| | Tactus | Reference | Ratio |\n|---|---:|---:|---:|")
    for label, field, digits in [
        ("States received per second", "states_per_s", 0),
        ("To the commanded position, median (ms)", "commanded_median_ms", 2),
        ("To the commanded position, p99 (ms)", "commanded_p99_ms", 2),
        ("To the measured position, median (ms)", "median_ms", 2),
        ("To the measured position, p99 (ms)", "p99_ms", 2),
        ("Server CPU (% of a core)", "cpu_percent", 1),
    ]:
        ours, theirs = getattr(tactus, field), getattr(reference, field)
        print(f"| {label} | {ours:.{digits}f} | {theirs:.{digits}f} | {ours / theirs:.2f} |")
    print(f"| Steps never shown | {tactus.lost_steps} | {reference.lost_steps} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description="Tactus against the reference robot driver")
    parser.add_argument("--seconds", type=float, default=20, help="for each of the two")
    seconds = parser.parse_args().seconds
    with fresh_programs() as programs:
        node = new_node()
        try:
            robot = Robot.start(programs, node, CONFIG, "arm")
            tactus = measure(robot, robot.engine.process.pid, seconds)

            # The reference copies the arm's description from Tactus, which then makes way.
            port = free_port()
            script = Path(__file__).with_name("raconteur_reference.py")
            driver = programs.start(sys.executable, script, url(robot.port, "arm"), port)
            driver.wait_for_log("serving")
            robot.engine.stop()
            reference = measure(Robot(node, port, "robot"), driver.process.pid, seconds)
        finally:
            node.Shutdown()
    print_table(tactus, reference)


if __name__ == "__main__":
    main()
