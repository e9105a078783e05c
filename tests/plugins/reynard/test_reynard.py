"""The plugin against its simulator, and against peers that misbehave."""

import contextlib
import math
import random
import signal
import socket
import threading
import time

import pytest
import RobotRaconteur as RR

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, HALT, READY, VELOCITY, Robot, url

SLOWLY = [0.02, -0.01, 0.1, -0.1, 0.1]
GARBAGE = random.Random(1).randbytes(4096)
PLUGIN = '[robots.reynard]\nplugin = "reynard"\n'


def start(programs, node, port, timeout_s=2, service="reynard"):
    settings = f"""
        url = "{url(port, service)}"
        timeout_s = {timeout_s}
        stream_timeout_s = 1
        enable_on_start = true
    """
    return Robot.start(programs, node, PLUGIN + settings, "reynard")


def start_with_simulator(programs, node, *options, **settings):
    """Gives the robot, the simulator's process, and a client of the simulator's own service."""
    simulator = programs.simulator("reynard", *options)
    robot = start(programs, node, simulator.ready["port"], **settings)
    robot.wait_for(READY)
    return robot, simulator, node.ConnectService(url(simulator.ready["port"], "reynard"))


def set_going(robot):
    robot.set_mode(VELOCITY)
    return robot.stream_until(SLOWLY, lambda state: state.joint_position[0] > 0.01)


def is_driven(reynard):
    state = reynard.state.PeekInValue()[0]
    return any(state.robot_velocity) or any(state.arm_velocity)


def assert_stops_promptly(engine):
    engine.process.send_signal(signal.SIGTERM)
    assert engine.process.wait(timeout=8) == 0  # the library's own timeouts are 15 s


@pytest.mark.parametrize(
    "wrong",
    [
        "localhost",
        "http://127.0.0.1:29201?service=reynard",
        "rr+tcp://127.0.0.1:29200",
        "rr+tcp://127.0.0.1:99999?service=reynard",
    ],
)
def test_a_wrong_url_is_a_config_error(refusal, wrong):
    error = refusal(f'{PLUGIN}url = "{wrong}"\n')
    assert "config.toml:3" in error
    assert wrong in error


def test_simulate_gives_a_ready_robot_with_a_base_and_a_tip(programs, node):
    robot = Robot.start(programs, node, PLUGIN + "simulate = true\ntimeout_s = 2", "reynard")
    robot.wait_for(READY)
    names = [joint.joint_identifier.name for joint in robot.service.robot_info.joint_info]
    assert names == ["forward", "left", "q1", "q2", "q3"]

    robot.act("teleport", x=1.0, y=-0.5)
    robot.act("set_arm_position", q1=math.pi / 2, q2=-math.pi / 2, q3=math.pi / 2)
    wait_until(lambda: robot.state().joint_position[2] > 1)
    base, tip = robot.state().kin_chain_tcp
    assert list(base["position"]) == pytest.approx([1, -0.5, 0])
    assert list(tip["position"]) == pytest.approx([1.17, -0.5 + 0.165 + 0.17 + 0.06, 0])
    with pytest.raises(RR.InvalidArgumentException):
        robot.act("teleport", x=1.1, y=0.0)

    simulator = robot.engine.child("tactus-sim-reynard")
    assert robot.engine.stop() == 0
    assert not simulator.is_running()


@pytest.mark.parametrize(("options", "wire_units_per_m"), [([], 1000), (["--si-state"], 1)])
def test_the_state_is_si_whichever_units_the_wire_has(programs, node, options, wire_units_per_m):
    robot, _, reynard = start_with_simulator(programs, node, *options)
    set_going(robot)
    robot.stream_until(SLOWLY, lambda s: list(s.joint_velocity) == pytest.approx(SLOWLY, rel=0.3))
    robot.service.disable()
    wait_until(lambda: not is_driven(reynard))
    position = [*reynard.robot_position, *reynard.getf_arm_position()]
    wait_until(lambda: list(robot.state().joint_position) == pytest.approx(position))
    on_wire = reynard.state.PeekInValue()[0].robot_position[0]
    assert on_wire == pytest.approx(position[0] * wire_units_per_m)


def test_another_clients_endless_drive_is_stopped(programs, node):
    robot, _, reynard = start_with_simulator(programs, node)
    robot.service.disable()
    wait_until(lambda: not robot.has(READY))
    # The plugin may overrule a drive before Reynard's next step.
    wait_until(lambda: reynard.drive_robot(0.01, 0, -1, False) or reynard.robot_position[0] > 0)
    driven_s = time.monotonic()
    wait_until(lambda: reynard.state.PeekInValue()[0].time > driven_s, "a state after the drive")
    wait_until(lambda: not is_driven(reynard))


def test_a_frozen_reynard_is_offline_and_stays_still_when_it_thaws(programs, node):
    robot, simulator, reynard = start_with_simulator(programs, node, timeout_s=1)
    set_going(robot)
    simulator.process.send_signal(signal.SIGSTOP)
    robot.stream_until(SLOWLY, lambda state: state.robot_state_flags & COMMUNICATION_FAILURE)
    simulator.process.send_signal(signal.SIGCONT)
    state = robot.stream_until(SLOWLY, lambda state: state.robot_state_flags & READY)
    assert state.command_mode == HALT
    position, until = list(reynard.robot_position), time.monotonic() + 0.5
    robot.stream_until(SLOWLY, lambda _: time.monotonic() > until)
    assert list(reynard.robot_position) == position


def test_a_frozen_reynard_does_not_hold_up_the_exit(programs, node):
    robot, simulator, _ = start_with_simulator(programs, node, timeout_s=10)
    set_going(robot)
    simulator.process.send_signal(signal.SIGSTOP)
    assert_stops_promptly(robot.engine)
    assert "could not confirm that the robot has stopped" in robot.engine.log()


def test_a_position_that_is_not_a_number_is_offline_until_it_is_mended(programs, node):
    robot, _, reynard = start_with_simulator(programs, node)
    reynard.setf_arm_position(math.nan, 0, 0)
    wait_until(lambda: "not finite" in robot.errors())
    reynard.setf_arm_position(1, 0, 0)
    robot.wait_for(READY)
    assert robot.state().joint_position[2] == pytest.approx(1)


def test_a_wrong_service_name_is_explained(programs, node):
    port = programs.simulator("reynard").ready["port"]
    robot = start(programs, node, port, service="renard")
    wait_until(lambda: f"cannot connect to {url(port, 'renard')}" in robot.errors())


@contextlib.contextmanager
def impostor(port, chunks):
    """Sends those bytes to each caller, and leaves it waiting. Gives the list of callers."""
    callers, done = [], threading.Event()

    def serve(listener):
        while not done.is_set():
            with contextlib.suppress(OSError):
                callers.append(listener.accept()[0])
                callers[-1].settimeout(0.2)
                for chunk in chunks:
                    callers[-1].sendall(chunk)

    with socket.create_server(("127.0.0.1", port)) as listener:
        listener.settimeout(0.05)
        thread = threading.Thread(target=serve, args=[listener])
        thread.start()
        try:
            yield callers
        finally:
            done.set()
            thread.join()
            for caller in callers:
                caller.close()


@pytest.mark.parametrize(
    "chunks",
    [
        pytest.param([GARBAGE], id="garbage"),
        pytest.param([b"RRAC" + (200).to_bytes(4, "little") + b"\2\0half"], id="half a message"),
        pytest.param(
            [b"RRAC" + (1 << 31).to_bytes(4, "little"), *[bytes(1 << 20)] * 999], id="flood"
        ),
    ],
)
def test_it_outlasts_an_impostor_on_its_port(programs, node, chunks):
    port = free_port()
    with impostor(port, chunks) as callers:
        robot = start(programs, node, port)
        wait_until(lambda: len(callers) >= 2, "a second attempt to connect")
        assert robot.has(COMMUNICATION_FAILURE)
    programs.simulator("reynard", "--port", port)
    robot.wait_for(READY)
    assert list(robot.state().joint_position) == [0] * 5
    assert_stops_promptly(robot.engine)


def test_no_failed_attempt_to_connect_hangs(programs):
    """Garbage that arrives at an unlucky moment can deadlock the library, so this tries often."""
    port = free_port()
    config = '[loop]\nrate_hz = 50\nwait = "sleep"\n' + "".join(
        f'[robots.reynard{number}]\nplugin = "reynard"\nurl = "{url(port, f"r{number}")}"\n'
        for number in range(60)
    )
    with impostor(port, [GARBAGE]) as callers:
        engine = programs.engine(config)
        wait_until(lambda: len(callers) >= 300, "five attempts by each robot", timeout_s=60)
        assert_stops_promptly(engine)


def test_a_burst_of_chat_does_not_break_the_link(programs, node):
    robot, _, reynard = start_with_simulator(programs, node, "--echo")
    heard = set()
    robot.device.device_event += lambda _, data: heard.add(data["message"].data)
    robot.set_mode(VELOCITY)
    for _ in range(500):
        reynard.async_say("x" * 10_000, lambda _: None)
    wait_until(lambda: reynard.say("last") or "last" in heard)
    assert heard == {"x" * 4096, "last"}
    assert robot.state().command_mode == VELOCITY
