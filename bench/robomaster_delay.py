"""The delay that the RoboMaster plugin adds, from a new set-point to its bytes on the socket.

    PYTHONPATH=tests python bench/robomaster_delay.py [--seconds S]

The turn joint ramps up and down, so that every cycle of a ramp has a set-point of its own. A
set-point's delay is from the start of its cycle until the simulator has read a wheel request that
carries it, or a newer one.
"""

import argparse
import bisect
import contextlib
import itertools
import math
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness.processes import Programs
from harness.raconteur import VELOCITY, new_node
from plugins.robomaster.rig import RoboMaster, Simulator

Samples = list[tuple[float, float]]  # Unix time, and the speed of wheel w1 in rpm

# With small wheels far apart, one cycle of a ramp is 4.8 rpm: well above the wire's rounding.
GEOMETRY = "wheel_radius = 0.02\nwheel_lever = 1.0\n"
RPM_PER_RAD_S = 1.0 / 0.02 * 60 / (2 * math.pi)
ROUNDING_RPM = 1.0
TURN_RAD_S = 0.7
ROBOTS = {
    "bare chassis": "",
    "every module": """modules = ["gimbal", "blaster", "arm", "gripper", "sensor_adapter"]
        servos = [3]
        distance_sensors = [1, 2, 3, 4]""",
}


def record(programs: Programs, settings: str, seconds: float) -> tuple[Samples, Samples]:
    """Returns each cycle's set-point, and each wheel request."""
    node = new_node()
    try:
        simulator = Simulator(programs)
        robot = RoboMaster.on(programs, node, simulator, GEOMETRY + settings)
        others = [0.0] * (len(robot.state().joint_position) - 3)
        states = robot.service.robot_state_sensor_data.Connect(-1)
        robot.set_mode(VELOCITY)
        setpoints: Samples = []
        phases, turn_rad_s, end = random.Random(1), TURN_RAD_S, time.monotonic() + seconds
        while time.monotonic() < end:
            turn_rad_s = -turn_rad_s
            robot.send([0.0, 0.0, turn_rad_s, *others])
            time.sleep(phases.uniform(0.25, 0.27))  # a ramp takes 0.14 s
        simulator.wait_for_wheel_requests(2)
        # Only now, and only these: Python can be slower at unpacking states than the loop is.
        for _ in range(states.Available):
            packet = states.ReceivePacket()
            stamp = packet.data_header.ts[0]
            made_at = stamp["seconds"] + stamp["nanoseconds"] * 1e-9
            if len(command := packet.robot_state.joint_velocity_command):  # empty in halt
                setpoints.append((made_at, command[2] * RPM_PER_RAD_S))
        return setpoints, [
            (read_at, float(text.split()[3]))
            for read_at, _, text in simulator.trace()
            if text.startswith("chassis wheel")
        ]
    finally:
        node.Shutdown()


def delays_ms(setpoints: Samples, requests: Samples) -> list[float]:
    delays = []
    for (_, previous_rpm), (made_at, rpm) in itertools.pairwise(setpoints):
        if abs(rpm - previous_rpm) < 3 * ROUNDING_RPM:
            continue
        direction = math.copysign(1, rpm - previous_rpm)
        later = itertools.islice(requests, bisect.bisect(requests, (made_at,)), None)
        read_at = next(
            (at for at, sent_rpm in later if (sent_rpm - rpm) * direction >= -ROUNDING_RPM),
            math.inf,
        )
        delays.append((read_at - made_at) * 1e3)
    return delays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="for each row")
    seconds = parser.parse_args().seconds
    print("| Robot | Send rate | Set-points | p50, ms | p99, ms | Worst, ms |")
    print("|---|---|---|---|---|---|")
    for (name, modules), rate_hz in itertools.product(ROBOTS.items(), [50, 20]):
        with tempfile.TemporaryDirectory() as folder:
            programs = Programs(Path(folder))
            try:
                recorded = record(programs, f"send_rate_hz = {rate_hz}\n{modules}", seconds)
            finally:
                with contextlib.redirect_stdout(sys.stderr if sys.exc_info()[0] else None):
                    programs.close()  # prints the logs
        delays = delays_ms(*recorded)
        p50, p99, worst = np.percentile(delays, [50, 99, 100])
        print(f"| {name} | {rate_hz} Hz | {len(delays)} | {p50:.1f} | {p99:.1f} | {worst:.1f} |")


if __name__ == "__main__":
    main()
