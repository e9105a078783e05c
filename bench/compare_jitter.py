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
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from rounds import Figures, Rounds, alternate, ratio, spread

TACTUS = Path(__file__).resolve().parents[1] / "build" / "bin" / "tactus"
CPU = max(os.sched_getaffinity(0))  # the one that Tactus picks
PRIORITY = 80
PERIOD_NS = 1_000_000
QUANTILES = {"p50": 0.5, "p99": 0.99, "p999": 0.999, "max": 1.0}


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


def print_table(title: str, results: dict[str, Rounds]) -> None:
    columns = ["lateness p99", "period_error p50", "period_error p99", "period_error p999"]
    columns += ["missed %", "CPU %"]
    print(f"\n| {title} (times in µs) | {' | '.join(columns).replace('_', ' ')} |")
    print("|---" * (len(columns) + 1) + "|")
    for name, figures in results.items():
        cells = [spread(figures[key], 2) if key in figures else "" for key in columns]
        print(f"| {name} | {' | '.join(cells)} |")
    print()
    for ours in ("1 arm", "100 arms"):
        for theirs, key in [("cyclictest", "lateness p99"), ("LinuxCNC", "period_error p99")]:
            quotient = ratio(results[ours]["period_error p99"], results[theirs][key])
            print(f"- period error p99 with {ours}, over the {key} of {theirs}: {quotient}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=int, default=10, help="for each run")
    arguments = parser.parse_args()
    seconds: int = arguments.seconds
    rivals: dict[str, Callable[[], Figures]] = {
        "1 arm": lambda: tactus(seconds),
        "cyclictest": lambda: cyclictest(seconds),
        "100 arms": lambda: tactus(seconds, "--robots", 100),
        "LinuxCNC": lambda: linuxcnc(seconds),
    }
    variants: dict[str, Callable[[], Figures]] = {
        "1 arm, sleep": lambda: tactus(seconds, "--wait", "sleep"),
        "1 arm, 10 kHz": lambda: tactus(seconds, "--rate-hz", 10_000),
        "256 arms": lambda: tactus(seconds, "--robots", 256),
    }
    print_table("Idle", alternate(rivals | variants, arguments.rounds))
    with stress():
        print_table("Under stress", alternate(rivals, arguments.rounds))


if __name__ == "__main__":
    main()
