"""Times small steps of a velocity, whichever client sends them."""

import itertools
import random
import threading
import time
from collections.abc import Callable

WARM_UP_S = 2.0


class Steps:
    def __init__(self) -> None:
        self.target = float("nan")
        self.shown_at = 0.0
        self.shown = threading.Event()

    def on_velocity(self, measured: float) -> None:
        if abs(measured - self.target) < 1e-6:
            self.target, self.shown_at = float("nan"), time.perf_counter()
            self.shown.set()

    def run(self, send: Callable[[float], None], seconds: float) -> list[float | None]:
        """Gives the time from each step to a state that shows it, or None if none did."""
        latencies_s: list[float | None] = []
        phases, start = random.Random(1), time.perf_counter() + WARM_UP_S
        for step in itertools.cycle([*range(1, 50), *range(50, 1, -1)]):
            time.sleep(phases.uniform(0.005, 0.010))
            self.shown.clear()
            self.target = step * 1e-3
            sent_at = time.perf_counter()
            if sent_at > start + seconds:
                break
            send(step * 1e-3)
            shown = self.shown.wait(0.2)
            if sent_at > start:
                latencies_s.append(self.shown_at - sent_at if shown else None)
        return latencies_s
