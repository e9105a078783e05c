"""What isolation costs, beside the same robots in the engine's process, and how soon it stops them.

Usage: PYTHONPATH=tests python bench/isolation.py [--seconds S] [--rounds N]
"""

import argparse
import contextlib
import signal
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil

from harness import web
from harness.motor_board import Motors
from harness.processes import fresh_programs
from robomaster_delay import delays_ms, record
from rounds import Figures, spread

ROBOTS = 10
HYBRID = '[loop]\nwait = "hybrid"'


@contextlib.contextmanager
def driving(robots: dict[str, str]) -> Iterator[Motors]:
    with fresh_programs() as programs, contextlib.closing(Motors(programs, robots, HYBRID)) as rig:
        rig.drive(*robots)
        yield rig


def cpu_s(process: psutil.Process) -> float:
    """From the scheduler's own count, since ticks cannot see such short runs."""
    tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) * 1e-9


def cost(isolate: str, seconds: float) -> Figures:
    with driving({f"wheel{i}": f"isolate = {isolate}" for i in range(ROBOTS)}) as rig:
        processes = [psutil.Process(rig.engine.process.pid), *rig.engine.children()]
        before_s = sum(map(cpu_s, processes))
        time.sleep(seconds)
        used_s = sum(map(cpu_s, processes)) - before_s
        memory = [process.memory_full_info() for process in processes]
        loop = web.call(rig.port, "statistics")
    with fresh_programs() as programs:
        delays = delays_ms(*record(programs, f"isolate = {isolate}", seconds))
    return {
        "From a set-point to the socket, mean, ms": statistics.mean(delays),
        "Share of a core, per robot, %": 100 * used_s / seconds / ROBOTS,
        "Resident memory, per robot, MB": sum(each.rss for each in memory) / 1e6 / ROBOTS,
        "The same with shared pages counted once": sum(each.pss for each in memory) / 1e6 / ROBOTS,
        "The loop's work, p50, µs": loop["work_us"]["p50"],
        "Period error, p50, µs": loop["period_error_us"]["p50"],
        "Period error, p99, µs": loop["period_error_us"]["p99"],
    }


def bug(name: str) -> Callable[[Motors], None]:
    return lambda rig: setattr(rig.boards["apart"], "bug", name)


MISHAPS: dict[str, Callable[[Motors], None]] = {
    "The engine is killed": lambda rig: rig.engine.process.kill(),
    "The engine is suspended": lambda rig: rig.engine.process.send_signal(signal.SIGSTOP),
    "The plugin crashes": bug("segfault"),
    "It spoils the shared memory": bug("scribble"),
    "Its process is suspended": lambda rig: rig.process("apart").suspend(),
    "Its own thread hangs": bug("hang"),
}


def stopping(mishap: Callable[[Motors], None]) -> tuple[float, int | None]:
    """Seconds until the board is told to stop, and the cycles missed if the engine runs on."""
    with driving({"apart": "isolate = true", "other": ""}) as rig:
        board, missed = rig.boards["apart"], web.call(rig.port, "statistics")["missed"]
        began_s = time.monotonic()
        mishap(rig)
        board.wait_until_still()
        stops_s = [at_s for at_s, order in board.orders if at_s > began_s and order in (0, "off")]
        if psutil.Process(rig.engine.process.pid).status() in ("stopped", "zombie"):
            return stops_s[0] - began_s, None
        rig.wait_until_ready("apart")
        return stops_s[0] - began_s, web.call(rig.port, "statistics")["missed"] - missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    rounds = range(arguments.rounds)

    pairs = [[cost(isolate, arguments.seconds) for isolate in ("false", "true")] for _ in rounds]
    print("| | In the engine | Isolated |\n|---|--:|--:|")
    for name in pairs[0][0]:
        inside, apart = ([pair[side][name] for pair in pairs] for side in (0, 1))
        print(f"| {name} | {spread(inside)} | {spread(apart)} |", flush=True)

    print("\n| Event | Until the stop, s | Missed cycles |\n|---|--:|--:|")
    for name, mishap in MISHAPS.items():
        runs = [stopping(mishap) for _ in rounds]
        missed = ", ".join(str(count) for _, count in runs if count is not None)
        print(f"| {name} | {spread([delay_s for delay_s, _ in runs])} | {missed} |", flush=True)


if __name__ == "__main__":
    main()
