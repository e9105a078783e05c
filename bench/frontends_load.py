"""What the recorder and the web frontend cost: five moving arms at 1 kHz, under each load.

Usage: PYTHONPATH=tests python bench/frontends_load.py [--seconds S] [--rounds N]
"""

import argparse
import contextlib
import itertools
import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import psutil
from mcap.reader import make_reader
from websockets.sync.client import connect

from harness.ports import free_port
from harness.processes import Programs
from harness.web import call

ROBOTS = [f"arm_{number}" for number in range(1, 6)]
CLIENTS = 10


@dataclass
class Run:
    cycles: int
    missed: int
    realtime: bool
    p99_us: float
    cpu_percent: float


def watch(port: int, until: float) -> None:
    """Reads the stream at the console's own rate."""
    with connect(f"ws://127.0.0.1:{port}/api/stream", proxy=None) as socket:
        while time.monotonic() < until:
            socket.recv(timeout=10)


def swing(port: int, until: float) -> None:
    """Keeps every joint moving, since a robot at rest is cheap to encode and to compress."""
    for robot in ROBOTS:
        call(port, f"robots/{robot}/set_mode", {"mode": "jog"})
    for sign in itertools.cycle([1, -1]):
        for number, robot in enumerate(ROBOTS):
            velocity = [sign * (0.1 + 0.013 * number + 0.03 * joint) for joint in range(6)]
            call(port, f"robots/{robot}/jog_joint", {"velocity": velocity, "timeout_s": 2})
        time.sleep(max(0, min(1, until - time.monotonic())))
        if time.monotonic() >= until:
            return


def run(folder: Path, seconds: float, clients: int = 0, record: bool = False) -> Run:
    port = free_port()
    config = f"[loop]\nrate_hz = 1000\n[frontends.web]\nport = {port}\n"
    config += "".join(f'[robots.{robot}]\nplugin = "sim_arm"\n' for robot in ROBOTS)
    config += '[frontends.recorder]\npath = "run.mcap"\n' if record else ""
    engine = Programs(folder).engine(config)
    with contextlib.closing(engine), ThreadPoolExecutor(CLIENTS) as pool:
        process = psutil.Process(engine.process.pid)
        process.cpu_percent()
        until = time.monotonic() + seconds
        watchers = [pool.submit(watch, port, until) for _ in range(clients)]
        swing(port, until)
        loop = call(port, "statistics")
        for watcher in watchers:
            watcher.result()
        p99_us = loop["lateness_us"]["p99"]
        return Run(loop["cycles"], loop["missed"], loop["realtime"], p99_us, process.cpu_percent())


def count_states(paths: list[Path], cycles: int) -> tuple[int, int]:
    """Gives the states recorded, and those missing from the first recorded to the last cycle."""
    seqnos: dict[str, list[int]] = {f"/{robot}/state": [] for robot in ROBOTS}
    for path in paths:
        with path.open("rb") as file:
            for _, channel, message in make_reader(file, validate_crcs=True).iter_messages(seqnos):
                seqnos[channel.topic].append(json.loads(message.data)["seqno"])
    lost = sum(max(cycles, *some) - some[0] + 1 - len(set(some)) for some in seqnos.values())
    return sum(map(len, seqnos.values())), lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="under each load, in all")
    parser.add_argument("--rounds", type=int, default=3, help="with and without clients, in turn")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder, turn_s = Path(name), options.seconds / options.rounds
        turns = [(run(folder, turn_s), run(folder, turn_s, CLIENTS)) for _ in range(options.rounds)]
        recording = run(folder, options.seconds, record=True)
        paths = list(folder.glob("*.mcap"))
        recorded, lost = count_states(paths, recording.cycles)
        megabytes = sum(path.stat().st_size for path in paths) / 1e6

    loads = {
        "None": [alone for alone, _ in turns],
        f"{CLIENTS} WebSocket clients": [watched for _, watched in turns],
        "Recorder": [recording],
    }
    baseline_us = statistics.median(alone.p99_us for alone in loads["None"])
    print(
        "| Load | p99 lateness (µs) | Against none | Missed cycles | Engine's CPU (% of a core) |"
    )
    print("|---|--:|--:|--:|--:|")
    for load, runs in loads.items():
        p99_us = statistics.median(one.p99_us for one in runs)
        missed = f"{sum(one.missed for one in runs)} of {sum(one.cycles for one in runs)}"
        cpu_percent = statistics.median(one.cpu_percent for one in runs)
        print(
            f"| {load} | {p99_us:.2f} | {p99_us / baseline_us:.2f} | {missed} | {cpu_percent:.0f} |"
        )
    print(
        f"\nThe recorder kept {recorded} states and lost {lost}, in {megabytes:.1f} MB. "
        f"Real-time scheduling was {'on' if recording.realtime else 'off'}."
    )


if __name__ == "__main__":
    main()
