"""Every device, ideal and imperfect, side by side in one engine, each with a thread of its own."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.ports import free_port
from harness.simulated import IMPERFECT, SimulatedRobot
from harness.stalls import StallWatch

SETTINGS = {"robomaster": 'modules = ["gimbal"]'}
ATTEMPTS = 3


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
        if "runs" in test.fixturenames and test.path == request.path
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
