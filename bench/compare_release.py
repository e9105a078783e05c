"""This checkout against an earlier commit, in alternating rounds: the loop's work for each arm, and
the time from a Robot Raconteur command to the measured state.

    PYTHONPATH=tests python bench/compare_release.py [COMMIT] [--rounds N] [--seconds S]

It builds that commit under build/ first. Run it as root, so that the loops are real-time.
"""

import argparse
import json
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness.ports import free_port
from harness.processes import BUILD, ROOT, fresh_programs
from harness.raconteur import Robot, new_node
from raconteur_latency import CONFIG, measure
from rounds import Figures, alternate, ratio, spread

FIRST_RELEASE = "9872229"
JERK_LIMITS = "".join(f"limits.joint_{number}.jerk = 500\n" for number in range(1, 7))


def build(name: str) -> Path:
    commit = subprocess.check_output(
        ["git", "-C", ROOT, "rev-parse", "--short", name], text=True
    ).strip()
    folder: Path = BUILD / f"commit-{commit}"
    if not folder.exists():
        files = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
        folder.mkdir()
        subprocess.run(["tar", "-xC", folder], input=files, check=True)
    subprocess.run([folder / "scripts/build", "tactus", "sim_arm", "robot_raconteur"], check=True)
    return folder / "build/bin/tactus"


def work(tactus: Path, arms: int, seconds: float, settings: str = "") -> Figures:
    config = "".join(f'[robots.arm_{n}]\nplugin = "sim_arm"\n{settings}' for n in range(arms))
    command = [str(tactus), "bench", "--json", "--config", "/dev/stdin", "--seconds", str(seconds)]
    report = json.loads(subprocess.check_output(command, input=config, text=True))
    if report["states_moving"] < report["states_read"] / 2:
        raise SystemExit(f"the arms of {tactus} stood still")
    return {"value": report["work_us"]["p50"] / arms}


def latency(tactus: Path, seconds: float) -> Figures:
    knows_smoothing = "stream_smoothing" in subprocess.check_output(
        [tactus, "plugins", "--markdown"], text=True
    )
    settings = CONFIG if knows_smoothing else CONFIG.replace("stream_smoothing = false", "")
    port, node = free_port(), new_node()
    with fresh_programs() as programs:
        config = programs.folder / "config.toml"
        config.write_text(f"{settings}\n[frontends.robot_raconteur]\nport = {port}\n")
        engine = programs.start(tactus, "run", config)
        engine.wait_for_log("Tactus is running")
        try:
            figures = measure(Robot(node, port, "arm"), engine.process.pid, seconds)
        finally:
            node.Shutdown()
    return {"value": figures.median_ms}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=FIRST_RELEASE)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=4, help="for each run")
    options = parser.parse_args()
    ours, theirs, seconds = BUILD / "bin/tactus", build(options.commit), options.seconds

    def compare(baseline: Callable[[], Figures], rows: dict[str, Callable[[], Figures]]) -> None:
        results = alternate({"baseline": baseline, **rows}, options.rounds)
        before = results["baseline"]["value"]
        for name in rows:
            now = results[name]["value"]
            print(f"| {name} | {spread(now)} | {spread(before)} | {ratio(now, before)} |")

    print(f"| | This checkout | {options.commit} | Ratio |\n|---|--:|--:|--:|")
    for arms in (100, 256):
        compare(
            partial(work, theirs, arms, seconds),
            {
                f"Work per arm with {arms}, µs": partial(work, ours, arms, seconds),
                "The same with jerk limits": partial(work, ours, arms, seconds, JERK_LIMITS),
            },
        )
    compare(
        partial(latency, theirs, seconds),
        {"From a command to the measured state, ms": partial(latency, ours, seconds)},
    )


if __name__ == "__main__":
    main()
