"""The plugin with tactus-sim-miro and its private master."""

import math
import os
import re
import signal
import xmlrpc.client

import psutil
import pytest
import RobotRaconteur as RR

from harness.ports import free_port
from harness.processes import has_ended, wait_until
from harness.raconteur import COMMUNICATION_FAILURE, ERROR, JOG, READY, VELOCITY, Robot

SIMULATED = 'plugin = "miro"\nsimulate = true\n'
PATIENT = "timeout_s = 3\nstream_timeout_s = 3\n"  # for a loaded machine


def node_of(engine):
    return engine.child("tactus-miro-node")


def drive(robot, forward_m_s=0.2):
    robot.set_mode(VELOCITY)
    robot.stream_until(
        [forward_m_s, 0, 0, 0, 0], lambda state: abs(state.joint_velocity[0] - forward_m_s) < 0.02
    )


def wait_for_standstill(robot):
    wait_until(lambda: robot.has(READY) and abs(robot.state().joint_velocity[0]) < 0.005)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_it_stays_on_loopback_and_leaves_nothing_behind(programs, node, tmp_path, ending):
    home, port = tmp_path / "home", free_port()
    home.mkdir()
    # What a ROS user's shell holds must not lead a simulation elsewhere.
    shell = {"HOME": str(home), "ROS_HOSTNAME": "127.0.0.9", "ROS_NAMESPACE": "/lab"}
    shell["ROS_MASTER_URI"] = f"http://127.0.0.1:{free_port()}"
    engine = programs.engine(
        f"[robots.miro]\n{SIMULATED}[frontends.robot_raconteur]\nport = {port}\n",
        env=os.environ | shell,
    )
    Robot(node, port, "miro").wait_for(READY)
    children = engine.children()
    assert len(children) == 4
    sockets = [socket for child in children for socket in child.net_connections()]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}

    if ending == signal.SIGKILL:
        for child in children:
            child.suspend()
    assert engine.stop(ending) == (0 if ending == signal.SIGTERM else -ending)
    wait_until(lambda: all(map(has_ended, children)), "the children to end")
    assert list(home.iterdir()) == []


def test_a_killed_simulator_comes_back_with_the_options_that_it_announced(programs, node):
    robot = Robot.start(programs, node, f"[robots.miro]\n{SIMULATED}{PATIENT}", "miro")
    robot.wait_for(READY)
    pid, options = re.search(r"simulator \(pid (\d+)\) ready (.*)", robot.engine.log()).groups()
    drive(robot)
    os.kill(int(pid), signal.SIGKILL)
    robot.wait_for(COMMUNICATION_FAILURE)
    programs.simulator("miro", *options.split())
    robot.wait_for(READY)
    assert robot.state().joint_velocity[0] == 0
    drive(robot)


@pytest.fixture
def tireless(programs, node):
    """A robot whose wheels never stop by themselves, with a cliff 0.5 m ahead."""
    simulator = programs.simulator("miro", "--wheel-timeout", "0", "--cliff-at", "0.5")
    robot = Robot.start(
        programs,
        node,
        f'[robots.miro]\nplugin = "miro"\nname = "sim01"\naddress = "127.0.0.1"\n'
        f'master_uri = "{simulator.ready["master-uri"]}"\nenable_on_start = true\n'
        "timeout_s = 1\nstream_timeout_s = 3\n",
        "miro",
    )
    robot.simulator = simulator
    robot.wait_for(READY)
    return robot


def test_nothing_moves_after_a_frozen_robot_or_a_lost_node_recovers(tireless):
    for victim in (psutil.Process(tireless.simulator.process.pid), node_of(tireless.engine)):
        drive(tireless, -0.2)
        victim.suspend()
        try:
            tireless.wait_for(COMMUNICATION_FAILURE)
        finally:
            victim.resume()
        wait_for_standstill(tireless)
    drive(tireless, -0.2)
    node_of(tireless.engine).kill()
    tireless.wait_for(COMMUNICATION_FAILURE)
    wait_for_standstill(tireless)


def test_a_cliff_faults_forward_motion_and_lets_the_robot_back_away(tireless):
    drive(tireless, 0.3)
    tireless.stream_until([0.3, 0, 0, 0, 0], lambda state: state.robot_state_flags & ERROR)
    assert "cliff" in tireless.errors()

    def reset():
        tireless.service.reset_errors()
        tireless.service.enable()
        return tireless.has(READY)

    wait_until(lambda: tireless.state().joint_velocity[0] == 0)
    wait_until(reset)
    drive(tireless, -0.1)


def test_a_frozen_master_holds_up_neither_start_nor_another_robot_nor_exit(programs, node):
    simulator = programs.simulator("miro", "--name", "other")
    (master,) = simulator.children()
    uri = simulator.ready["master-uri"]
    assert xmlrpc.client.ServerProxy(uri).getPid("/test")[2] == master.pid
    master.suspend()
    config = f'[robots.stuck]\n{SIMULATED}master_uri = "{uri}"\n[robots.free]\n{SIMULATED}{PATIENT}'
    free = Robot.start(programs, node, config, "free")
    free.wait_for(READY)
    drive(free)
    stuck = Robot(node, free.port, "stuck")
    wait_until(lambda: f"{uri} does not answer" in stuck.errors())
    children = free.engine.children()
    assert free.engine.stop() == 0
    assert all(map(has_ended, children))


def test_a_missing_master_is_named(programs):
    port = free_port()
    engine = programs.engine(
        f'[robots.miro]\nplugin = "miro"\nmaster_uri = "http://localhost:{port}"\n'
        'address = "127.0.0.1"\n'
    )
    engine.wait_for_log(f"no ROS master: cannot connect to 127.0.0.1:{port}")
    assert engine.stop() == 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('master_uri = "localhost:11311"', "such as http://localhost:11311"),
        ('name = "/miro/rob01"', "letters, digits and underscores"),
        ('robot_node = "bridge"', "the full name of a ROS node"),
        ("simulated_lag_s = 0.2", "needs simulate = true"),
        ('address = "0.0.0.0"', "that the robot could connect to"),
        ('simulate = true\nmaster_uri = "http://192.0.2.1:11311"', "stays on loopback"),
        ('simulate = true\naddress = "192.0.2.1"', "stays on loopback"),
        ('[robots.twin]\nplugin = "miro"', "already drives /miro/rob01"),
    ],
)
def test_wrong_settings_are_explained(refusal, settings, message):
    assert message in refusal(f'[robots.miro]\nplugin = "miro"\n{settings}\n')


# Last in the file, since the pair keeps running until its end.
@pytest.fixture(scope="module")
def pair(module_programs, module_node):
    config = f"[robots.a]\n{SIMULATED}{PATIENT}[robots.b]\n{SIMULATED}{PATIENT}"
    first = Robot.start(module_programs, module_node, config, "a")
    robots = [first, first.another_client("b")]
    for robot in robots:
        robot.wait_for(READY)
    return robots


def test_two_simulated_robots_move_apart(pair):
    a, b = pair
    start = a.state().joint_position[0]
    a.set_mode(JOG)
    a.service.jog_freespace([start + 0.1, 0, 0.6, -0.4, 0.1], [0.4, 1, 1, 1, 1], True)
    assert a.state().joint_position == pytest.approx([start + 0.1, 0, 0.6, -0.4, 0.1], abs=0.025)
    assert b.state().joint_position[2:] == pytest.approx([0.2967, 0, -0.2094], abs=1e-3)


def test_the_nose_tip_is_chain_one_in_the_body_frame(pair):
    tip = pair[1].state().kin_chain_tcp[1]["position"]
    assert list(tip) == pytest.approx([0.1235, 0, 0.2232], abs=1e-4)


def test_a_body_move_arrives(pair):
    goal = {"x": 0.15, "y": 0.05, "theta": math.pi / 4}
    robot = pair[1]
    arguments = {name: RR.VarValue(value, "double") for name, value in goal.items()}
    result = robot.device.run_action("body_move", arguments).data
    assert {name: value.data[0] for name, value in result.items()} == pytest.approx(goal, abs=0.04)
    position = robot.state().kin_chain_tcp[0]["position"]
    assert list(position) == pytest.approx([0.15, 0.05, 0], abs=0.02)
