"""One engine in front of four others with eight arms each, all on this machine and all moving.

So that two cores can carry five engines, every loop runs at 25 Hz with `wait = "sleep"`.

Usage: PYTHONPATH=tests python bench/several_machines.py [OPTION...]
"""

import argparse
import math
import time
from dataclasses import dataclass, field

import numpy as np
import psutil
from numpy.typing import NDArray

from harness.ports import free_port
from harness.processes import Program, Programs, fresh_programs, wait_until
from harness.truth import Truth
from harness.web import call

Numbers = NDArray[np.float64]
AMPLITUDE_RAD, PERIOD_S = 0.3, 4.0


@dataclass
class Probe:
    """The first joint of one arm of each remote engine. All engines share the monotonic clock."""

    name: str
    truth: Truth
    samples: list[tuple[float, float, float]] = field(default_factory=list)

    def sample(self, port: int) -> None:
        state = call(port, f"robots/{self.name}/state")
        if not state["joint_position"]:
            raise SystemExit(f"{self.name} is offline: is the machine too busy for this rate?")
        self.samples.append(
            (state["time_ns"] / 1e9, state["joint_position_command"][0], state["joint_position"][0])
        )

    def figures(self) -> list[float]:
        times_s, commanded, reported = np.array(self.samples).T
        lines = self.truth.lines()
        true_times_s = np.array([line["time_s"] for line in lines])
        true = np.array([line["position"]["joint_1"] for line in lines])
        out_s, off_path = lag_of(times_s, commanded, true_times_s, true)
        back_s, _ = lag_of(times_s, commanded, times_s, reported)
        behind = np.abs(np.interp(times_s, true_times_s, true) - commanded).max()
        return [1e3 * figure for figure in (out_s, back_s, behind, off_path)]


def lag_of(
    times_s: Numbers, wanted: Numbers, seen_s: Numbers, seen: Numbers
) -> tuple[float, float]:
    """The delay with which `seen` best repeats `wanted`, and the largest error that it leaves."""
    lags_s = np.arange(0, 0.6, 0.0005)
    inside = times_s < times_s[-1] - lags_s[-1]
    errors = np.array([np.interp(times_s + lag_s, seen_s, seen) - wanted for lag_s in lags_s])
    best = np.square(errors[:, inside]).sum(axis=1).argmin()
    return float(lags_s[best]), float(np.abs(errors[best, inside]).max())


def cpu_s(engine: Program) -> float:
    processes = [psutil.Process(engine.process.pid), *engine.children()]
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def swing(port: int, name: str, seconds: float) -> None:
    times_s = np.arange(0, seconds, 0.25)
    angles = AMPLITUDE_RAD * (1 - np.cos(math.tau * times_s / PERIOD_S))
    waypoints = [{"time_s": t, "position": [q] * 6} for t, q in zip(times_s, angles, strict=True)]
    call(port, f"robots/{name}/set_mode", {"mode": "trajectory"})
    result = call(port, f"robots/{name}/queue_trajectory", {"waypoints": waypoints})
    if result["outcome"] != "done":
        raise SystemExit(f"{name}: {result['reason']}")


def measure(programs: Programs, options: argparse.Namespace) -> None:
    loop = f'[loop]\nrate_hz = {options.rate_hz}\nwait = "sleep"\n'
    port, names, probes, remotes = free_port(), [], [], []
    front_config = f"{loop}[frontends.web]\nport = {port}\n"
    for machine in range(options.engines):
        remote_port = free_port()
        config = f"{loop}[frontends.robot_raconteur]\nport = {remote_port}\n"
        for number in range(options.robots):
            name = f"arm_{machine}_{number}"
            names.append(name)
            config += f'[robots.{name}]\nplugin = "sim_arm"\n'
            config += "stream_smoothing = false\n" if options.raw else ""
            if number == 0:
                probes.append(Probe(name, Truth(programs.folder / f"{name}.truth")))
                config += f'simulated_truth_file = "{probes[-1].truth.path}"\n'
            front_config += f"""
                [robots.{name}]
                plugin = "remote_robot"
                url = "rr+tcp://127.0.0.1:{remote_port}?service={name}"
                rate_hz = {options.rate_hz}
                delay_s = {6 / options.rate_hz}
                timeout_s = 3
                connect_timeout_s = 30
                enable_on_start = true
                isolation_group = "machine_{machine}"
            """
        remotes.append(programs.engine(config))
    front = programs.engine(front_config)
    wait_until(lambda: all("ready" in r["flags"] for r in call(port, "robots")), "the robots", 60)

    for name in names:
        swing(port, name, options.seconds + 3 * PERIOD_S)
    time.sleep(1)
    began_s, before_s = time.monotonic(), [cpu_s(engine) for engine in (front, *remotes)]
    while time.monotonic() < began_s + options.seconds:
        for probe in probes:
            probe.sample(port)
        time.sleep(0.04)
    took_s = time.monotonic() - began_s
    front_cpu, *remote_cpus = (
        100 * (cpu_s(engine) - before) / took_s
        for engine, before in zip((front, *remotes), before_s, strict=True)
    )
    if not all(robot["state"]["trajectory_running"] for robot in call(port, "robots")):
        raise SystemExit("an arm has stopped: is the machine too busy for this rate?")

    out_ms, back_ms, behind, off_path = np.max([probe.figures() for probe in probes], axis=0)
    print("| Figure | Value |\n|---|--:|")
    print(f"| From the front's set-point to the arm | {out_ms:.0f} ms |")
    print(f"| From the front's set-point to its own state | {back_ms:.0f} ms |")
    print(f"| Largest tracking error | {behind:.1f} mrad |")
    print(f"| The same, with the lag taken out | {off_path:.1f} mrad |")
    print(f"| CPU of the front engine and its device processes | {front_cpu:.0f}% of a core |")
    print(f"| CPU of each remote engine | {np.mean(remote_cpus):.0f}% of a core |")
    print(f"\n{len(names)} arms moved throughout, at {options.rate_hz} Hz.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--rate-hz", type=int, default=25, help="of every loop and stream")
    parser.add_argument("--engines", type=int, default=4)
    parser.add_argument("--robots", type=int, default=8, help="of each remote engine")
    parser.add_argument("--raw", action="store_true", help="no stream_smoothing at the remotes")
    options = parser.parse_args()
    with fresh_programs() as programs:
        try:
            measure(programs, options)
        except SystemExit:
            print(programs.started[-1].log())
            raise


if __name__ == "__main__":
    main()
