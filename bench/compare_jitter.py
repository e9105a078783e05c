"""Runs Tactus, cyclictest and LinuxCNC in alternating rounds, idle and under stress-ng.

All three run at 1 kHz on the same CPU with the same priority. Run it as root, after
`scripts/setup bench` and `scripts/build`.
"""

import argparse
import contextlib
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

TACTUS = Path(__file__).resolve().parents[1] / "build" / "bin" / "tactus"
CPU = max(os.sched_getaffinity(0))  # the one that Tactus picks
PRIORITY = 80
PERIOD_NS = 1_000_000
QUANTILES = {"p50": 0.5, "p99": 0.99, "p999": 0.999, "max": 1.0}

Figures = dict[str, float]


def output_of(*command: object, env: dict[str, str] | None = None) -> str:
    words = [str(word) for word in command]
    run = subprocess.run(words, capture_output=True, text=True, env=env)
    if run.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{run.stderr}")
    return run.stdout


def summary(name: str, samples_ns: list[int]) -> Figures:
    ordered = sorted(samples_ns)
    return {
        f"{name} {label}": ordered[math.ceil(share * len(ordered)) - 1] / 1000
        for label, share in QUANTILES.items()
    }


def tactus(seconds: int, *options: object) -> Figures:
    report = json.loads(output_of(TACTUS, "bench", "--json", "--seconds", seconds, *options))
    if not report["realtime"]:
        sys.exit("Tactus got no real-time priority: run this as root")
    figures = {
        "CPU %": report["cpu_percent"],
        "missed %": 100 * report["missed"] / (report["missed"] + report["cycles"]),
    }
    for name in ("lateness", "period_error", "work"):
        figures |= {f"{name} {label}": value for label, value in report[f"{name}_us"].items()}
    return figures


def cyclictest(seconds: int) -> Figures:
    options = f"-m -N -v -p {PRIORITY} -a {CPU} -i {PERIOD_NS // 1000} -l {seconds * 1000}"
    text = output_of("cyclictest", *options.split())
    return summary("lateness", [int(ns) for ns in re.findall(r"^ *0: *\d+: *(\d+)$", text, re.M)])


def linuxcnc(seconds: int) -> Figures:
    """Samples the time between successive runs of a servo thread."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o777)  # rtapi_app does not stay root
        # The servo thread is the newest of rtapi_app's. LinuxCNC would give it priority 98.
        (folder / "prioritise").write_text(
            "task=$(ls /proc/$(pgrep -n -x rtapi_app)/task | sort -n | tail -n 1)\n"
            f"chrt -f -p {PRIORITY} $task && taskset -p -c {CPU} $task\n"
        )
        (folder / "jitter.hal").write_text(
            f"""loadrt threads name1=servo period1={PERIOD_NS}
            loadrt timedelta
            loadrt sampler cfg=s depth=4000
            addf timedelta.0 servo
            addf sampler.0 servo
            net period timedelta.0.out sampler.0.pin.0
            loadusr -w sh {folder}/prioritise
            start
            loadusr -w halsampler -n {seconds * 1000 + 100} {folder}/periods
            """
        )
        environment = os.environ | {"RTAPI_UID": "65534", "RTAPI_FIFO_PATH": f"{folder}/fifo"}
        output_of("halrun", "-f", folder / "jitter.hal", env=environment)
        periods = [int(word) for word in (folder / "periods").read_text().split()][100:]
    return summary("period_error", [abs(period - PERIOD_NS) for period in periods])


@contextlib.contextmanager
def stress() -> Iterator[None]:
    options = f"--quiet --cpu {os.cpu_count()} --vm 1 --vm-bytes 512M --timeout 1h"
    with subprocess.Popen(["stress-ng", *options.split()], cwd=tempfile.gettempdir()) as load:
        try:
            yield
        finally:
            load.terminate()


def medians(runs: dict[str, Callable[[], Figures]], rounds: int) -> dict[str, Figures]:
    results: dict[str, list[Figures]] = {name: [] for name in runs}
    for number in range(1, rounds + 1):
        for name, run in runs.items():
            results[name].append(run())
            print(f"round {number}, {name}: {results[name][-1]}", file=sys.stderr)
    return {
        name: {key: statistics.median(figures[key] for figures in taken) for key in taken[0]}
        for name, taken in results.items()
    }


def print_table(title: str, results: dict[str, Figures]) -> None:
    columns = [f"lateness {label}" for label in QUANTILES]
    columns += ["period_error p50", "period_error p99", "work p50", "missed %", "CPU %"]
    print(f"\n| {title} (times in µs) | {' | '.join(columns).replace('_', ' ')} |")
    print("|---" * (len(columns) + 1) + "|")
    for name, figures in results.items():
        cells = [f"{float(f'{figures[key]:.3g}'):g}" if key in figures else "" for key in columns]
        print(f"| {name} | {' | '.join(cells)} |")
    print()
    for ours, theirs, key in [
        ("Tactus", "cyclictest", "lateness p50"),
        ("Tactus", "cyclictest", "lateness p99"),
        ("Tactus, sleep", "cyclictest", "lateness p99"),
        ("Tactus", "LinuxCNC", "period_error p99"),
    ]:
        if ours in results:
            print(f"- {key}, {ours} over {theirs}: {results[ours][key] / results[theirs][key]:.3g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=10, help="for each run")
    arguments = parser.parse_args()
    seconds: int = arguments.seconds
    rivals: dict[str, Callable[[], Figures]] = {
        "Tactus": lambda: tactus(seconds),
        "cyclictest": lambda: cyclictest(seconds),
        "LinuxCNC": lambda: linuxcnc(seconds),
    }
    variants: dict[str, Callable[[], Figures]] = {
        "Tactus, sleep": lambda: tactus(seconds, "--wait", "sleep"),
        "Tactus, 10 kHz": lambda: tactus(seconds, "--rate-hz", 10_000),
        "Tactus, 10 robots": lambda: tactus(seconds, "--robots", 10),
        "Tactus, 100 robots": lambda: tactus(seconds, "--robots", 100),
    }
    print_table("Idle", medians(rivals | variants, arguments.rounds))
    with stress():
        print_table("Under stress", medians(rivals, arguments.rounds))


if __name__ == "__main__":
    main()
