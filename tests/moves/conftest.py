"""Every device, ideal and imperfect, side by side in one engine, each with a thread of its own."""

import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.ports import free_port
from harness.simulated import IMPERFECT, SimulatedRobot

SETTINGS = {"robomaster": 'modules = ["gimbal"]'}
STALL_S = 0.1  # with a gap of 0.3 s, this is near to what counts as a lost link
ATTEMPTS = 3


class StallWatch(threading.Thread):
    """Counts the times that the machine kept a thread waiting for longer than STALL_S."""

    def __init__(self):
        super().__init__(daemon=True)
        self.stalls, self.ended = 0, threading.Event()

    def run(self):
        before = time.monotonic()
        while not self.ended.wait(0.02):
            self.stalls += time.monotonic() - before > 0.02 + STALL_S
            before = time.monotonic()


def attempt(move, robot, watch):
    """With the default timeouts, a stalled machine may abort a move or delay a stop.

    It never excuses a false `done`, for which the moves use pytest.fail().
    """
    for attempts_left in reversed(range(ATTEMPTS)):
        stalls = watch.stalls
        try:
            return move(robot)
        except AssertionError as failure:
            if watch.stalls == stalls or not attempts_left:
                raise
            note = f"{robot.name} tries {move.__name__} again after a stall: {failure}"
            warnings.warn(note, stacklevel=1)


@pytest.fixture(scope="module")
def runs(request, module_programs):
    """Starts each selected test's move, and gives its future by (move, plugin, kind)."""
    selected = [
        tuple(test.callspec.params[name] for name in ("move", "plugin", "kind"))
        for test in request.session.items
        if "runs" in test.fixturenames
    ]
    port, robots = free_port(), {}
    config = f'[loop]\nrate_hz = 250\nwait = "sleep"\n[frontends.web]\nport = {port}\n'
    for plugin, kind in dict.fromkeys(run[1:] for run in selected):
        robot = SimulatedRobot(f"{kind}_{plugin}", module_programs.folder, port)
        robots[plugin, kind] = robot, ThreadPoolExecutor(1)
        imperfections = IMPERFECT if kind == "imperfect" else ""
        config += robot.table(plugin, SETTINGS.get(plugin, "") + imperfections)
    module_programs.engine(config)
    watch = StallWatch()
    watch.start()

    futures = {}
    for move, plugin, kind in selected:
        robot, thread = robots[plugin, kind]
        futures[move, plugin, kind] = thread.submit(attempt, move, robot, watch)
    yield futures
    watch.ended.set()
    for _, thread in robots.values():
        thread.shutdown(wait=False, cancel_futures=True)
