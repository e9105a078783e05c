"""The ROS 2 frontend beside the Robot Raconteur one: an ideal base at 1 kHz, and for each frontend
its Python client, which gets every cycle's state. It runs in a network namespace of its own.

    scripts/build product ideal_base
    PYTHONPATH=tests python bench/ros2_latency.py [--seconds S]
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from harness.processes import BUILD, fresh_programs
from harness.raconteur import READY, VELOCITY, Robot, new_node
from harness.ros2 import ros_python
from harness.web import call
from velocity_steps import Steps

CLIENT = Path(__file__).with_name("ros2_client.py")
SUBSCRIBERS = 3
CONFIG = f"""plugin_path = ["{BUILD / "bench"}"]
[loop]
rate_hz = 1000
wait = "sleep"
[robots.base]
plugin = "ideal_base"
[frontends.web]
port = 8080
"""
RACONTEUR = "[frontends.robot_raconteur]\nport = 58653\n"
ROS2 = "[frontends.ros2]\nrate_hz = 1000\ndomain_id = 0\n"

Latencies = list[float | None]


def no_client(_programs: Any, seconds: float) -> Latencies:
    time.sleep(seconds)
    return []


def raconteur_client(_programs: Any, seconds: float) -> Latencies:
    node, steps = new_node(), Steps()
    robot: Any = Robot(node, 58653, "base")
    robot.wait_for(READY)
    robot.set_mode(VELOCITY)
    command = robot.new("robotics.robot.RobotJointCommand")

    def on_state(_wire: Any, state: Any, _time: Any) -> None:
        command.state_seqno = state.seqno
        steps.on_velocity(state.joint_velocity[0])

    def send(velocity: float) -> None:
        command.seqno += 1
        command.command = np.array([velocity])
        commands.OutValue = command

    states = robot.service.robot_state.Connect()
    states.WireValueChanged += on_state
    commands = robot.service.velocity_command.Connect()
    try:
        return steps.run(send, seconds)
    finally:
        node.Shutdown()


def ros2_client(programs: Any, seconds: float) -> Latencies:
    output = subprocess.check_output([*ros_python(programs.folder), CLIENT, str(seconds)])
    latencies_s: Latencies = json.loads(output)
    return latencies_s


def ros2_crowd(programs: Any, seconds: float) -> Latencies:
    for _ in range(SUBSCRIBERS):
        programs.start(*ros_python(programs.folder), CLIENT).wait_for_log("subscribed")
    return ros2_client(programs, seconds)


def print_row(label: str, frontend: str, client: Any, seconds: float) -> None:
    with fresh_programs() as programs:
        engine = psutil.Process(programs.engine(CONFIG + frontend).process.pid)
        engine.cpu_percent()
        latencies_s = client(programs, seconds)
        cpu_percent, loop = engine.cpu_percent(), call(8080, "statistics")
    shown_ms = [1000 * latency for latency in latencies_s if latency is not None]
    latency = [f"{ms:.2f}" for ms in np.percentile(shown_ms, [50, 99])] if shown_ms else ["", ""]
    lost = f"{len(latencies_s) - len(shown_ms)} of {len(latencies_s)}"
    error = [f"{loop['period_error_us'][part]:.1f}" for part in ["p50", "p99"]]
    print("|", " | ".join([label, *latency, lost, *error, f"{cpu_percent:.0f}%"]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="The ROS 2 frontend's latency")
    parser.add_argument("--seconds", type=float, default=20, help="for each row")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.inside:
        script = 'PATH=$PATH:/usr/sbin; ip link set lo up; exec "$@" --inside'
        os.execlp("unshare", "unshare", "-rn", "sh", "-ec", script, "-", sys.executable, *sys.argv)
    print("| Clients | Latency, median, ms | p99 | Steps never shown ", end="")
    print("| Period error, median, µs | p99 | The engine's share of a core |\n|---|" + "--:|" * 6)
    print_row("None", ROS2, no_client, options.seconds)
    print_row("Robot Raconteur", RACONTEUR, raconteur_client, options.seconds)
    print_row("ROS 2", ROS2, ros2_client, options.seconds)
    print_row(f"ROS 2, and {SUBSCRIBERS} more subscribers", ROS2, ros2_crowd, options.seconds)


if __name__ == "__main__":
    main()
