"""Something crashes inside the engine's own process, while robots move."""

import contextlib
import signal

import pytest

from harness.processes import BUILD, has_ended, wait_until

UNRULY = f'[robots.unruly]\nplugin = "{BUILD}/tests/engine_plugins/unruly.so"\nhabit = '
OTHERS = {"inside": "", "apart": "isolate = true"}


def assert_dies_with_the_others_stopped(rig, crash, status, message):
    rig.drive(*OTHERS)
    children = rig.engine.children()
    crash()
    assert rig.engine.process.wait(timeout=30) == status
    assert message in rig.engine.log()
    for robot in OTHERS:
        rig.boards[robot].wait_until_still()
    wait_until(lambda: all(map(has_ended, children)), "every child to end")


@pytest.mark.parametrize(
    ("bug", "status", "event"),
    [
        ("segfault", -signal.SIGSEGV, "SIGSEGV"),
        ("overflow", -signal.SIGSEGV, "SIGSEGV"),
        ("exit", 3, "a call of exit"),
    ],
)
def test_on_a_plugins_own_thread(motors, bug, status, event):
    rig = motors({**OTHERS, "a_robot_with_a_long_name": ""})
    assert_dies_with_the_others_stopped(
        rig,
        lambda: setattr(rig.boards["a_robot_with_a_long_name"], "bug", bug),
        status,
        f"{event} in plugin motor of robot 'a_robot_with_a_long_name'",
    )


@pytest.mark.parametrize(
    ("habit", "command", "arguments", "number"),
    [
        ("crash", "enable", {}, signal.SIGSEGV),
        ("crash_in_request", "run_action", {"name": "ask"}, signal.SIGABRT),
    ],
)
def test_in_a_call_from_the_engine(motors, habit, command, arguments, number):
    rig = motors(OTHERS, f'{UNRULY}"{habit}"')

    def crash():
        with contextlib.suppress(OSError):  # the engine may not live to answer
            rig.command("unruly", command, **arguments)

    message = f"{number.name} in plugin unruly of robot 'unruly'"
    assert_dies_with_the_others_stopped(rig, crash, -number, message)


def test_on_a_thread_of_the_engine(motors):
    rig = motors(OTHERS)
    assert_dies_with_the_others_stopped(
        rig,
        lambda: rig.engine.process.send_signal(signal.SIGBUS),
        -signal.SIGBUS,
        "SIGBUS in thread 'tactus'",
    )
