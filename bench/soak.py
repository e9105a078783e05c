"""Random commands and faults on the demo; memory, threads, descriptors and processes stay flat.

Usage: PYTHONPATH=tests python bench/soak.py [--minutes M] [--seed N]
"""

import argparse
import collections
import random
import signal
import statistics
import sys
import time
from typing import Any

import psutil

from harness import web
from harness.demo import FAULTS, PLUGINS, PROCESS_FAULTS, ROBOTS, Demo
from harness.processes import Programs, fresh_programs
from harness.raconteur import Robot, new_node

COMMANDS_BETWEEN_FAULTS = 100
# What counts as flat, between the second and the last quarter of the run.
ALLOWED_GROWTH = {"resident MB": 2.0, "threads": 0.0, "descriptors": 2.0, "processes": 0.0}


def random_command(dice: random.Random, state: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    here: list[float] = state["joint_position"]
    near = [position + dice.uniform(-0.02, 0.02) for position in here]
    mode = state["command_mode"]
    if mode == "invalid_state":
        return dice.choice(["enable", "reset_errors"]), {}
    if mode == "halt":
        return "set_mode", {"mode": dice.choice(["jog", "trajectory", "homing"])}
    if dice.random() < 0.2:
        return dice.choice(["halt", "halt", "disable", "emergency_stop"]), {}
    if mode == "trajectory":
        path = [{"time_s": 0, "position": here}, {"time_s": 0.5, "position": near}]
        return "queue_trajectory", {"waypoints": path}
    if mode == "homing":
        return "halt", {}
    if dice.random() < 0.5:
        return "jog_freespace", {"position": near}
    # Now and then too fast, which must be refused.
    velocity = [dice.gauss(0, 0.06) for _ in here]
    return "jog_joint", {"velocity": velocity, "timeout_s": dice.uniform(0.01, 1)}


class Soak:
    def __init__(self, programs: Programs, seed: int) -> None:
        self.dice = random.Random(seed)
        self.demo = Demo(programs, settings={})
        self.engine = psutil.Process(self.demo.engine.process.pid)
        self.node = new_node()
        self.outcomes: collections.Counter[str] = collections.Counter()
        self.noticed_s: dict[str, list[float]] = collections.defaultdict(list)
        self.process_faults: collections.Counter[str] = collections.Counter()
        self.spare_until: dict[str, float] = collections.defaultdict(float)
        self.samples: list[dict[str, float]] = []

    def command(self) -> None:
        robot = self.dice.choice(ROBOTS)
        name, arguments = random_command(self.dice, self.demo.state(robot))
        self.outcomes[self.demo.command(robot, name, **arguments)["outcome"]] += 1

    def passing_client(self) -> None:
        client = Robot(self.node, self.demo.port, "arm")
        for _ in range(20):
            client.send([self.dice.uniform(-1, 1)] * 6)
        client.disconnect()

    def fault(self) -> None:
        if self.dice.random() < 0.1:
            self.engine.send_signal(signal.SIGSTOP)
            time.sleep(self.dice.uniform(0, 1))
            self.engine.send_signal(signal.SIGCONT)
            return
        robot = self.dice.choice(list(PLUGINS))
        self.demo.wait_for(robot, "homed")
        start = time.monotonic()
        # Spaced, so that the engine never has cause to leave the robot down.
        if self.dice.random() < 0.5 and start > self.spare_until[robot]:
            self.process_fault(robot)
        else:
            self.demo.spoil(robot, self.dice.choice(list(FAULTS)))
            self.demo.wait_for(robot, "communication_failure")
            self.noticed_s[robot].append(time.monotonic() - start)
            self.demo.restart(robot)
        self.demo.wait_for(robot, "homed")  # online, whether ready or not
        if self.demo.is_moving(robot):
            sys.exit(f"{robot} moved by itself after recovering")

    def process_fault(self, robot: str) -> None:
        self.spare_until[robot] = time.monotonic() + 20
        fault = self.dice.choice(list(PROCESS_FAULTS))
        self.process_faults[fault] += 1
        self.demo.spoil_process(robot, fault)

    def round(self) -> None:
        for _ in range(COMMANDS_BETWEEN_FAULTS):
            self.command()
            time.sleep(0.03)
        # Simulators are left out, since some are the engine's and some this script's.
        devices = [child for child in self.engine.children() if child.name() == "tactus-device"]
        processes = [self.engine, *devices]
        self.samples.append(
            {
                "resident MB": sum(each.memory_info().rss for each in processes) / 1e6,
                "threads": sum(each.num_threads() for each in processes),
                "descriptors": sum(each.num_fds() for each in processes),
                "processes": 1 + len(self.engine.children()),
            }
        )
        self.passing_client()
        self.fault()

    def report(self) -> bool:
        """Whether everything stayed flat."""
        loop = web.call(self.demo.web_port, "statistics")
        print(f"{loop['cycles']} cycles; commands {dict(self.outcomes)}")
        print(f"faults of the devices' processes {dict(self.process_faults)}\n")
        print("| Robot | Simulator faults | Slowest to show, s |\n|---|---|---|")
        for robot, delays_s in sorted(self.noticed_s.items()):
            print(f"| {robot} | {len(delays_s)} | {max(delays_s):.2f} |")
        print("\n| Median | Second quarter | Last quarter |\n|---|---|---|")
        quarter = max(len(self.samples) // 4, 1)
        flat = True
        for name, allowed in ALLOWED_GROWTH.items():
            values = [sample[name] for sample in self.samples]
            early = statistics.median(values[quarter : 2 * quarter] or values)
            late = statistics.median(values[-quarter:])
            print(f"| {name} | {early:.1f} | {late:.1f} |")
            flat = flat and late - early <= allowed
        return flat


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with fresh_programs() as programs:
        soak = Soak(programs, arguments.seed)
        end = time.monotonic() + 60 * arguments.minutes
        while time.monotonic() < end:
            soak.round()
        flat = soak.report()
        soak.node.Shutdown()
        status = soak.demo.engine.stop()
    if not flat or status != 0:
        sys.exit(f"flat: {flat}; the engine's exit status: {status}")


if __name__ == "__main__":
    main()
