"""What long trajectories cost the engine and its loop, and how much memory the smallest engine has.

Usage: PYTHONPATH=tests python bench/sizes.py [--seconds S]
"""

import argparse
import json
import math
import statistics
import time

import psutil

from harness.ports import free_port
from harness.processes import Programs, fresh_programs
from harness.web import HTTP, call

ARM = '[loop]\nrate_hz = 1000\n[robots.arm]\nplugin = "sim_arm"\n'


def submit_repeatedly(programs: Programs, count: int, seconds: float) -> str:
    """Gives a table row. With a count of 0 the loop is left alone, for comparison."""
    port = free_port()
    engine = programs.engine(f"{ARM}[frontends.web]\nport = {port}")
    waypoints = [
        {"time_s": i / 100, "position": [round(math.sin(i / 100), 6)] * 6} for i in range(count)
    ]
    body = json.dumps({"waypoints": waypoints}).encode()
    taken_ms = []
    end = time.monotonic() + seconds
    while count > 0 and time.monotonic() < end:
        call(port, "robots/arm/set_mode", {"mode": "jog"})
        call(port, "robots/arm/jog_freespace", {"position": [0] * 6, "wait": True})
        call(port, "robots/arm/halt", {})
        call(port, "robots/arm/set_mode", {"mode": "trajectory"})
        start = time.monotonic()
        HTTP.open(f"http://127.0.0.1:{port}/api/robots/arm/queue_trajectory", body).close()
        taken_ms.append((time.monotonic() - start) * 1000)
        call(port, "robots/arm/halt", {})
    time.sleep(max(0, end - time.monotonic()))
    loop = call(port, "statistics")
    engine.stop()
    taken = f"{statistics.median(taken_ms):.0f}" if taken_ms else ""
    return (
        f"| {count} | {taken} | {loop['lateness_us']['p99']:.2f} | {loop['work_us']['p99']:.1f} "
        f"| {loop['missed']} of {loop['cycles']} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each size")
    seconds: float = parser.parse_args().seconds
    with fresh_programs() as programs:
        smallest = programs.engine(ARM)
        process = psutil.Process(smallest.process.pid)
        first_mb = process.memory_info().rss / 1e6
        time.sleep(seconds)
        last_mb = process.memory_info().rss / 1e6
        smallest.stop()
        print(f"One robot, no frontend: {first_mb:.1f} MB resident, then {last_mb:.1f} MB\n")
        print("| Waypoints | To submit, ms | p99 lateness, µs | p99 work, µs | Missed |")
        print("|--:|--:|--:|--:|--:|")
        for count in (0, 10_000, 100_000):
            print(submit_repeatedly(programs, count, seconds))


if __name__ == "__main__":
    main()
