"""The engine's resident memory around a long trajectory from a Robot Raconteur client.

Usage: PYTHONPATH=tests python bench/raconteur_memory.py [--waypoints N]
"""

import argparse
import time

import numpy as np
import psutil

from harness.processes import Programs, fresh_programs
from harness.raconteur import TRAJECTORY, Robot, new_node

SETTLING_S = 6


def measure(programs: Programs, waypoints: int) -> None:
    node = new_node()
    node.RequestTimeout = 100
    arm = Robot.start(programs, node, '[robots.arm]\nplugin = "sim_arm"\n', "arm")
    engine = psutil.Process(arm.engine.process.pid)

    def report(when: str) -> None:
        print(f"| {when} | {engine.memory_info().rss / 1e6:.0f} |")

    print("| When | Resident memory (MB) |\n|---|---|")
    report("Before")
    times_s = np.arange(waypoints) / 1000
    trajectory = arm.trajectory(times_s, np.outer(1 - np.cos(times_s), [0.1] * 6))
    arm.set_mode(TRAJECTORY)
    generator = arm.service.execute_trajectory(trajectory)
    report("Queued")
    generator.Close()
    time.sleep(1)
    report("1 s after its end, when it is freed but not given back")
    time.sleep(SETTLING_S - 1)
    report(f"{SETTLING_S} s after its end")
    node.Shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waypoints", type=int, default=100_000)
    with fresh_programs() as programs:
        measure(programs, parser.parse_args().waypoints)


if __name__ == "__main__":
    main()
