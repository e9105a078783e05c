"""Plots a slow position stream, and a halt on a curve, as the simulated arm really moved.

Usage: PYTHONPATH=tests python bench/motion_plot.py [FILE]; the default is the manual's picture.
"""

import argparse
import json
import random
import time

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from websockets.sync.client import connect

from harness.processes import ROOT, Programs, fresh_programs
from harness.recorded_arm import PERIOD_S, RecordedArm, waypoints

Positions = NDArray[np.float64]
STREAM_HZ = 100
STREAM_S = 2.5


def stream_sine(programs: Programs, smoothing: bool) -> Positions:
    """The first joint, on a 0.5 Hz sine whose samples are up to 2 ms late."""
    arm = RecordedArm(programs, f"stream_smoothing = {str(smoothing).lower()}")
    arm.go_to([0] * 6, then="position_command")
    with connect(f"ws://127.0.0.1:{arm.port}/api/stream?rate_hz=0", proxy=None) as socket:
        first, start_s = arm.seqno(), time.monotonic()
        for sample in range(int(STREAM_S * STREAM_HZ)):
            due_s = start_s + sample / STREAM_HZ + random.uniform(0, 0.002)
            time.sleep(max(0, due_s - time.monotonic()))
            position = [0.5 * (1 - np.cos(np.pi * sample / STREAM_HZ))] + [0] * 5
            command = {"command": "position_command", "arguments": {"position": position}}
            socket.send(json.dumps({"robot": "arm", **command}))
        last = arm.seqno()
    positions: Positions = arm.positions()[first:last, 0]
    return positions


def halt_on_circle(programs: Programs) -> tuple[Positions, Positions]:
    """The first two joints on a whole circle, and while braking on it."""
    times_s = np.linspace(0, 2.4, 121)
    angle = np.pi * (1 - np.cos(np.pi * times_s / 2.4))
    circle = np.c_[0.6 * np.sin(angle), 0.6 * (1 - np.cos(angle)), np.zeros((121, 4))]
    arm = RecordedArm(programs)
    arm.go_to([0] * 6, then="trajectory")
    whole = arm.span_of("queue_trajectory", waypoints=waypoints(times_s, circle))
    arm.do("queue_trajectory", waypoints=waypoints(times_s, circle))
    time.sleep(1.05)
    halted = arm.seqno()
    arm.do("halt")
    time.sleep(0.5)
    positions = arm.positions()[:, :2]
    return positions[whole], positions[halted:]


def plot_stream(axes: Axes, programs: Programs) -> None:
    for smoothing, colour in ((False, "#c9ced6"), (True, "#1668c1")):
        acceleration = np.diff(stream_sine(programs, smoothing), 2) / PERIOD_S**2
        label = f"stream_smoothing = {str(smoothing).lower()}"
        times_s = np.arange(len(acceleration)) * PERIOD_S
        axes.plot(times_s, acceleration, color=colour, linewidth=0.7, label=label)
    axes.set(title=f"A {STREAM_HZ} Hz stream of a sine", xlabel="s", ylabel="acceleration, rad/s²")
    axes.set_ylim(-22, 32)


def plot_halt(axes: Axes, programs: Programs) -> None:
    whole, braking = halt_on_circle(programs)
    axes.plot(*whole.T, color="#c9ced6", linewidth=4, label="the whole run")
    axes.plot(*braking.T, color="#1668c1", marker="o", markevery=[0, -1], label="from halt to rest")
    axes.set(title="A halt at 2.4 rad/s", xlabel="joint 1, rad", ylabel="joint 2, rad", aspect=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", default=ROOT / "docs" / "images" / "motion.png")
    rcParams["font.size"] = 9
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    stream, halt = figure.subplots(1, 2, width_ratios=[5, 3])
    with fresh_programs() as programs:
        plot_stream(stream, programs)
        plot_halt(halt, programs)
    stream.legend(loc="upper center", ncols=2, frameon=False)
    halt.legend(loc="center", frameon=False)
    figure.savefig(parser.parse_args().file, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main()
