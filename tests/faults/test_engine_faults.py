"""The engine itself stalls, hangs, is signalled or cannot start, on the five-robot demo."""

import itertools
import json
import os
import signal
import socket

import psutil
import pytest
from mcap.reader import make_reader

from harness.demo import PLUGINS, ROBOTS, Demo
from harness.processes import BUILD, TACTUS, has_ended, wait_until
from harness.raconteur import url

UNRULY = f'[robots.unruly]\nplugin = "{BUILD}/tests/engine_plugins/unruly.so"\nhabit = '


def assert_all_end(processes):
    assert processes
    wait_until(lambda: all(map(has_ended, processes)), "every child to end")


def announced_simulators(engine):
    """Those that are still there."""
    pids = [int(text.split(")")[0]) for text in engine.log().split("simulator (pid ")[1:]]
    assert pids
    return [pid for pid in pids if psutil.pid_exists(pid)]


def test_a_stalled_loop_neither_bursts_nor_jumps(programs, tmp_path):
    demo = Demo(programs, f'[frontends.recorder]\npath = "{tmp_path}/run.mcap"')
    demo.set_moving(*ROBOTS)
    demo.engine.process.send_signal(signal.SIGSTOP)
    with pytest.raises(psutil.TimeoutExpired):  # the stall itself
        psutil.Process(demo.engine.process.pid).wait(timeout=0.6)
    demo.engine.process.send_signal(signal.SIGCONT)
    demo.engine.wait_for_log("arm: stopping the motion of")
    assert "the loop stalled" in demo.engine.log()

    def all_stand_in_halt():
        states = [demo.state(robot) for robot in ROBOTS]
        return all(
            state["command_mode"] == "halt" and not any(state["joint_velocity_command"])
            for state in states
        )

    wait_until(all_stand_in_halt, "every robot to stand in halt")
    demo.let_cycles_pass(100)
    assert demo.engine.stop() == 0

    with (tmp_path / "run.mcap").open("rb") as file:
        messages = make_reader(file).iter_messages(topics=["/arm/state"])
        states = [json.loads(message.data) for _, _, message in messages]
    times_ns = [state["time_ns"] for state in states]
    assert max(b - a for a, b in itertools.pairwise(times_ns)) > 500e6
    # No two cycles share a slot, so any three span more than a period.
    assert min(c - a for a, c in zip(times_ns, times_ns[2:], strict=False)) >= 1e6
    positions = [state["joint_position_command"][0] for state in states]
    assert max(abs(b - a) for a, b in itertools.pairwise(positions)) == pytest.approx(0.02e-3)


def test_a_plugin_that_hangs_in_read_stops_the_others_and_the_process_exits(programs, node):
    demo = Demo(programs, UNRULY + '"hang"')
    demo.set_moving(*ROBOTS)
    children = demo.engine.children()
    reynard = node.ConnectService(url(demo.options["reynard"]["--port"], "reynard"))

    def wheels_turn():
        with socket.socket(type=socket.SOCK_DGRAM) as control:
            control.settimeout(10)
            control.sendto(b"state", ("127.0.0.1", int(demo.options["ep"]["--control-port"])))
            return json.loads(control.recv(4096))["speed_x"] != 0

    assert wheels_turn()
    demo.command("unruly", "enable")
    wait_until(lambda: not wheels_turn(), "the RoboMaster to stop")
    wait_until(lambda: not any(reynard.state.PeekInValue()[0].robot_velocity), "Reynard to stop")
    assert demo.engine.process.wait(timeout=30) == 1
    assert "the loop hangs in the read or write of robot 'unruly'" in demo.engine.log()
    assert_all_end(children)


def test_a_frontend_that_hangs_delays_nobody_and_not_the_exit(programs):
    demo = Demo(programs, "[frontends.stuck]", f'plugin_path = ["{BUILD}/tests/faults"]\n')
    demo.set_moving(*ROBOTS)
    demo.let_cycles_pass(1500)  # its ring is full by now
    for robot in ROBOTS:
        demo.wait_until_it_travels(robot)
    children = demo.engine.children()
    assert demo.engine.stop() == 1
    assert "stuck: it hangs" in demo.engine.log()
    assert_all_end(children)


def test_a_signal_during_start_up(programs):
    demo = Demo(programs, wait=False)
    demo.engine.wait_for_log("ep: simulator")
    assert demo.engine.stop() == 0
    assert not announced_simulators(demo.engine)


def test_a_signal_while_every_link_is_reconnecting(programs):
    demo = Demo(programs)
    for robot, fault in zip(PLUGINS, itertools.cycle(["frozen", "killed"])):
        demo.spoil(robot, fault)
    for robot in PLUGINS:
        demo.wait_for(robot, "communication_failure")
    children = demo.engine.children()
    assert demo.engine.stop(signal.SIGHUP) == 0
    assert_all_end(children)


def test_a_second_signal_does_not_wait_for_braking(programs):
    demo = Demo(programs, "[robots.arm.limits]\njoint_1.acceleration = 0.005")
    demo.set_moving(*ROBOTS)
    children = demo.engine.children()
    demo.engine.process.send_signal(signal.SIGINT)
    assert demo.engine.stop(signal.SIGTERM) == 0
    assert "again: emergency stop" in demo.engine.log()
    assert_all_end(children)


def test_sigkill_leaves_no_child(programs):
    demo = Demo(programs)
    demo.spoil("rover", "frozen")
    children = demo.engine.children()
    demo.engine.stop(signal.SIGKILL)
    assert_all_end(children)


@pytest.mark.parametrize("frontend", ["web", "robot_raconteur"])
def test_a_port_in_use_is_named(programs, frontend):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        rover = '[robots.rover]\nplugin = "player"\nsimulate = true\n'
        engine = programs.engine(f"{rover}[frontends.{frontend}]\nport = {port}", wait=False)
        assert engine.process.wait(timeout=60) == 1
    assert f"frontend '{frontend}' cannot start" in engine.log()
    assert str(port) in engine.log()
    assert not announced_simulators(engine)


def test_a_robot_that_fails_to_start_after_the_others(programs):
    demo = Demo(programs, UNRULY + '"fail_to_start"', wait=False)
    assert demo.engine.process.wait(timeout=60) == 1
    assert "robot 'unruly' cannot start" in demo.engine.log()
    assert not announced_simulators(demo.engine)


@pytest.mark.parametrize(("required", "status"), [("false", 0), ("true", 1)])
def test_without_privilege_it_says_once_what_it_lacks(programs, tmp_path, required, status):
    config = tmp_path / "arm.toml"
    config.write_text(f'loop.require_realtime = {required}\nrobots.arm.plugin = "sim_arm"')
    ordinary = ["prlimit", "--rtprio=0", "--memlock=65536"]
    if os.geteuid() == 0:
        ordinary += ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
    engine = programs.start(*ordinary, TACTUS, "run", config, "--duration", "0.1")
    assert engine.process.wait(timeout=60) == status
    assert engine.log().count("the loop lacks") == 1
    assert "rtprio 99" in engine.log()
    assert "memlock unlimited" in engine.log()
    assert ("not real-time" in engine.log()) == (status == 0)
