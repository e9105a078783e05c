"""A plugin fails in a process of its own. Motion is judged at the motor boards."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.motor_board import MOTOR
from harness.processes import BUILD, has_ended, wait_until

pytestmark = pytest.mark.long

ISOLATED = "isolate = true"
GROUPED = 'isolate = true\nisolation_group = "bus"'
UNRULY = f'[robots.unruly]\nplugin = "{BUILD}/tests/engine_plugins/unruly.so"\n{ISOLATED}\nhabit = '


@pytest.mark.parametrize(
    ("bug", "reason"),
    [
        ("segfault", "died of SIGSEGV"),
        ("exit", "exited with status 3"),
        ("hang", "hangs in its own thread"),
        ("scribble", "has spoilt the shared memory"),
        ("garble", "sent a garbled message"),
    ],
)
def test_its_robot_is_stopped_and_comes_back_while_the_other_drives_on(motors, bug, reason):
    rig = motors({"bad": ISOLATED, "good": ""})
    rig.drive("bad", "good")
    first = rig.process("bad")
    rig.boards["bad"].bug = bug
    rig.engine.wait_for_log(f"bad: plugin motor {reason}")
    rig.boards["bad"].wait_until_still()
    wait_until(lambda: len(rig.engine.device_pids("bad")) == 2, "a new process")
    rig.assert_stays_in_halt("bad")
    rig.assert_drives_on("good")
    assert not first.is_running()

    assert reason in rig.problems("bad")["plugin_failed"]
    rig.command("bad", "reset_errors")
    assert not rig.problems("bad")
    rig.drive("bad")
    assert rig.engine.stop() == 0


def test_after_repeated_crashes_it_stays_down_until_it_is_restarted(motors):
    rig = motors({"bad": ISOLATED})
    rig.drive("bad")
    board = rig.boards["bad"]
    board.repeats_bug, board.bug = True, "segfault"
    wait_until(lambda: "stays down" in rig.problems("bad").get("communication_failure", ""))
    assert "SIGSEGV; it stays down after 5 failures" in rig.problems("bad")["plugin_failed"]
    rig.engine.wait_for_log("a last process")
    # Each device logs this as it is created. A process may crash before its number is logged.
    assert rig.engine.log().count("bad: edition 1 after") == 6
    assert not rig.engine.children()
    assert rig.command("bad", "halt")["value"] == {"confirmed": False}

    board.bug = ""
    assert rig.command("bad", "restart")["outcome"] == "done"
    rig.drive("bad")


def test_the_last_of_those_crashes_leaves_no_robot_moving(motors):
    rig = motors({"bad": ISOLATED})
    for count in range(1, 6):
        wait_until(lambda count=count: len(rig.engine.device_pids("bad")) == count)
        rig.drive("bad")
        rig.boards["bad"].bug = "segfault"
        rig.boards["bad"].wait_until_still()
    rig.engine.wait_for_log("a last process has stopped it")
    assert rig.engine.stop() == 0


def test_nor_does_a_hang_just_before_ctrl_c(motors):
    rig = motors({"bad": ISOLATED})
    rig.drive("bad")
    board = rig.boards["bad"]
    board.bug = "hang"
    wait_until(lambda: not board.bug, "the hang")
    assert rig.engine.stop(signal.SIGINT) in (0, 1)  # 0 if the hang was noticed first
    board.wait_until_still()


def test_a_crash_fails_the_requests_and_resets_the_parameters(motors):
    rig = motors({"bad": ISOLATED})
    rig.wait_until_ready("bad")
    assert rig.command("bad", "set_parameter", name="gear", value=7)["outcome"] == "done"
    wait_until(lambda: rig.status("bad")["parameters"] == {"gear": 3}, "the device's correction")
    with ThreadPoolExecutor() as pool:
        result = pool.submit(rig.command, "bad", "run_action", name="dawdle")
        rig.engine.wait_for_log("dawdling")
        rig.process("bad").kill()
    assert result.result()["reason"] == "plugin motor died of SIGKILL"
    wait_until(lambda: rig.status("bad")["parameters"] == {"gear": 1}, "the default gear")


def test_a_group_shares_a_process_and_its_fate(motors):
    rig = motors({"left": GROUPED, "right": GROUPED, "apart": ISOLATED})
    assert (
        rig.engine.device_pids("left")
        == rig.engine.device_pids("right")
        != rig.engine.device_pids("apart")
    )
    rig.drive("left", "right", "apart")
    assert "'right' shares its process" in rig.command("left", "restart")["reason"]
    rig.assert_drives_on("left")

    rig.boards["left"].bug = "segfault"
    rig.boards["right"].wait_until_still()
    rig.assert_stays_in_halt("right")
    assert "group 'bus', died of SIGSEGV" in rig.problems("right")["plugin_failed"]
    rig.assert_drives_on("apart")


def test_one_that_cannot_come_back_does_not_keep_its_group_from_being_stopped(motors, tmp_path):
    adapter = tmp_path / "adapter"
    adapter.touch()
    rig = motors({"left": f'{GROUPED}\nadapter = "{adapter}"', "right": GROUPED})
    rig.drive("left", "right")
    adapter.unlink()
    rig.boards["left"].bug = "segfault"
    rig.boards["right"].wait_until_still()
    rig.engine.wait_for_log("left: it may still be moving")
    assert "stays down" not in rig.engine.log().partition("left: it may still be moving")[0]
    assert "adapter: it is unplugged" in rig.problems("left")["plugin_failed"]
    assert rig.engine.stop() == 1


@pytest.mark.parametrize(
    ("habit", "reason"), [("hang", "hangs, or was suspended"), ("crash", "died of SIGSEGV")]
)
def test_a_read_that_hangs_or_crashes_holds_up_nobody(motors, habit, reason):
    rig = motors({"good": ""}, f'{UNRULY}"{habit}"')
    rig.drive("good")
    rig.command("unruly", "enable")
    rig.engine.wait_for_log(f"unruly: plugin unruly {reason}")
    rig.command("unruly", "disable")
    rig.assert_drives_on("good")


@pytest.mark.parametrize(
    ("habit", "status", "message"),
    [
        ("crash_in_create", 2, "plugin unruly died of SIGSEGV as it was created"),
        ("limitless", 2, "the robot's description is wrong: joint"),
        ("fail_to_start", 1, "robot 'unruly' cannot start: the serial port is taken"),
    ],
)
def test_a_failure_at_the_start_is_named(programs, habit, status, message):
    engine = programs.engine(f'{UNRULY}"{habit}"', wait=False)
    assert engine.process.wait(timeout=60) == status
    assert message in engine.log()


def test_a_stop_that_hangs_is_named_and_leaves_no_process(programs):
    engine = programs.engine(f'{UNRULY}"hang_in_stop"')
    (child,) = engine.children()
    assert engine.stop() == 1
    assert "check that the robot is still" in engine.log()
    assert has_ended(child)


@pytest.mark.parametrize("child_is_suspended", [False, True])
def test_a_killed_engine_leaves_its_robots_stopped_and_nothing_behind(motors, child_is_suspended):
    rig = motors({"one": ISOLATED, "other": ISOLATED})
    rig.drive("one", "other")
    children = rig.engine.children()
    if child_is_suspended:
        children[0].suspend()
    rig.engine.stop(signal.SIGKILL)
    wait_until(lambda: all(map(has_ended, children)), "every child to end")
    for board in rig.boards.values():
        wait_until(lambda board=board: board.orders[-1][1] == "off", "the motor to be switched off")


def test_a_suspended_engine_finds_its_robot_stopped(motors):
    rig = motors({"wheel": ISOLATED})
    rig.drive("wheel")
    rig.engine.process.send_signal(signal.SIGSTOP)
    rig.boards["wheel"].wait_until_still()
    assert set(rig.boards["wheel"].wait_for_orders(60)) == {0}  # longer than a child may be silent
    rig.engine.process.send_signal(signal.SIGCONT)
    rig.assert_stays_in_halt("wheel")
    assert len(rig.engine.device_pids("wheel")) == 1


def test_ctrl_c_brakes_before_it_switches_off(motors):
    rig = motors({"wheel": f"{ISOLATED}\nlimits.forward.acceleration = 0.4"})
    rig.drive("wheel")
    board = rig.boards["wheel"]
    before = len(board.orders)
    assert rig.engine.stop(signal.SIGINT) == 0
    wait_until(lambda: board.orders[-1][1] == "off", "the motor to be switched off")
    speeds = [order for _, order in board.orders[before:-1]]
    assert len({speed for speed in speeds if 0 < speed < 0.2}) >= 3


class TestRestart:
    @pytest.fixture
    def library(self, tmp_path):
        path = tmp_path / "motor.so"
        path.write_bytes(MOTOR.read_bytes())
        return path

    @staticmethod
    def rebuild(library, old, new):
        """As a linker does: a new file takes the name."""
        content = library.read_bytes()
        assert old in content
        library.unlink()
        library.write_bytes(content.replace(old, new))

    def test_it_loads_the_new_build_while_the_others_drive_on(self, motors, library):
        rig = motors({"edited": ISOLATED, "other": ISOLATED, "inside": ""}, library=library)
        rig.drive("edited", "other", "inside")
        self.rebuild(library, b"edition 1", b"edition 2")
        result = rig.command("edited", "restart")
        assert (result["outcome"], result["reason"]) == ("done", "")
        assert "ready" in rig.status("edited")["flags"]
        rig.engine.wait_for_log("edited: edition 2 after 'edition 1'")
        rig.assert_stays_in_halt("edited")
        rig.assert_drives_on("other")
        rig.assert_drives_on("inside")
        assert "set isolate = true" in rig.command("inside", "restart")["reason"]

    def test_it_replaces_a_plugin_that_hangs_in_connect(self, motors, library):
        self.rebuild(library, b"edition 1", b"edition 8")
        rig = motors({"edited": ISOLATED}, library=library)
        rig.engine.wait_for_log("edited: edition 8")
        assert rig.command("edited", "halt")["value"] == {"confirmed": False}
        library.unlink()
        library.write_bytes(MOTOR.read_bytes())
        assert rig.command("edited", "restart")["outcome"] == "done"
        rig.drive("edited")

    def test_a_crash_does_not_wait_for_a_slow_new_build(self, motors, library):
        rig = motors({"edited": ISOLATED}, library=library)
        rig.drive("edited")
        self.rebuild(library, b"edition 1", b"edition 9")
        with ThreadPoolExecutor() as pool:
            result = pool.submit(rig.command, "edited", "restart")
            rig.engine.wait_for_log("being created")
            rig.process("edited").kill()
            rig.boards["edited"].wait_until_still()
        assert "has failed meanwhile" in result.result()["reason"]

    @pytest.mark.parametrize(
        ("old", "new", "reason"),
        [
            (b"model 1", b"model 2", "description of robot 'edited' has changed in its make"),
            (b"\x7fELF", b"half", "cannot load"),
        ],
    )
    def test_a_refused_build_changes_nothing_even_after_a_crash(
        self, motors, library, old, new, reason
    ):
        rig = motors({"edited": ISOLATED}, library=library)
        rig.drive("edited")
        self.rebuild(library, old, new)
        result = rig.command("edited", "restart")
        assert result["outcome"] == "refused"
        assert reason in result["reason"]
        rig.assert_drives_on("edited")

        rig.boards["edited"].bug = "segfault"
        rig.boards["edited"].wait_until_still()
        rig.assert_stays_in_halt("edited")
