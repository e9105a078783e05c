"""How the plugin joins, loses and leaves a real ROS network. Each test has its own."""

import signal
import struct

import pytest

from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, READY, Robot
from interop.miro_network import MD5SUMS, Network, Peer, drive, twist

pytestmark = pytest.mark.long


@pytest.fixture
def network(programs):
    started = Network(programs)
    started.start_master()
    return started


def test_the_cliff_stop_the_sync_flags_and_the_necks_speeds_are_settings(network, node):
    peer = Peer(network)
    peer.remote.set({"sensors.cliff": [0, 0]})
    settings = "timeout_s = 3\nstop_at_cliff = false\nsync_platform = true\nsync_core = true"
    settings += "\nneck_speed_unlimited = true\nneck_speeds_rad_s = [3, 4, 5]"
    robot = network.engine(node, settings=settings)
    robot.wait_for(READY)
    drive(robot, peer, 0.1)
    assert {message["msg_flags"] for message in peer.messages()} == {3}
    assert peer.latest()["body_config_speed"] == [0, -1, -1, -1]
    neck = robot.service.robot_info.joint_info[2:]
    assert [joint.joint_limits.velocity for joint in neck] == [3, 4, 5]


def test_signals_age_when_their_own_topic_falls_silent(network, node):
    peer = Peer(network)
    robot = network.engine(node, settings="timeout_s = 3")
    wait_until(lambda: "stalled" in robot.device.signal_ages_s)
    peer.remote.set({"sends_state": False})

    def only_the_state_is_old():
        ages_s = robot.device.signal_ages_s
        return ages_s["stalled"] > ages_s["sonar"] + 0.5

    wait_until(only_the_state_is_old)


def test_a_bystanders_subscription_is_not_the_robot(network, node):
    network.programs.simulator(
        "miro", "--master-uri", network.uri, "--name", "rob01", "--deaf", "true"
    )
    recorder = Peer(network, "rob01", "mute")
    robot = network.engine(node)
    wait_until(lambda: "/bridge_rob01 has, but the robot is /tactus_sim_rob01" in robot.errors())
    assert robot.has(COMMUNICATION_FAILURE)
    assert not recorder.messages("core_config")
    robot.engine.stop()
    network.engine(node, settings='timeout_s = 3\nrobot_node = "/bridge_rob01"').wait_for(READY)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP])
def test_the_robot_is_sent_zeros_however_the_engine_ends(network, node, ending):
    peer, robot = Peer(network), network.engine(node, settings="timeout_s = 1")
    robot.wait_for(READY)
    drive(robot, peer, 0.2)
    ros_node = robot.engine.child("tactus-miro-node")
    network.master.process.send_signal(signal.SIGSTOP)  # which must hold up none of this
    robot.engine.process.send_signal(ending)
    peer.wait_for(body_vel=twist())
    if ending == signal.SIGTERM:
        assert robot.engine.process.wait(20) == 0
        assert not ros_node.is_running()
        assert "could not confirm" not in robot.engine.log()


def test_a_master_and_a_robot_that_come_late_and_restart(programs, node):
    network = Network(programs)
    robot = network.engine(node, settings="timeout_s = 1")
    wait_until(lambda: "no ROS master" in robot.errors())
    network.start_master()
    wait_until(lambda: "nothing arrives on /miro/rob01/platform/sensors" in robot.errors())
    peer = Peer(network)
    robot.wait_for(READY)

    network.master.stop(signal.SIGKILL)
    drive(robot, peer, 0.1)  # a connection does not need the master
    network.start_master()
    wait_until(lambda: "/miro/rob01/core/config" in network.publishers())
    drive(robot, peer, 0.2)

    peer.program.stop(signal.SIGKILL)
    robot.wait_for(COMMUNICATION_FAILURE)
    assert "has not subscribed" not in robot.errors()
    peer = Peer(network)
    robot.wait_for(READY)
    wait_until(lambda: peer.messages("core_config"), "the restarted robot to be configured")
    assert all(message["body_vel"] == twist() for message in peer.messages())
    drive(robot, peer, 0.1)


def test_another_md5sum_is_refused_with_both_sums(network, node):
    peers = {kind: Peer(network, kind, kind) for kind in MD5SUMS}
    first = network.engine(node, tuple(peers))
    for kind, peer in peers.items():
        robot = Robot(node, first.port, kind)
        sums = f"md5sum {peer.remote.md5sum(kind)} on the robot, but {MD5SUMS[kind]} here"
        wait_until(lambda robot=robot, sums=sums: sums in robot.errors(), sums)
        assert robot.has(COMMUNICATION_FAILURE)
    first.engine.wait_for_log("uint8[2] cliff, uint8 from_another_release")


def test_a_simulation_does_not_drive_a_real_robot_of_the_same_name(network, node):
    Peer(network)
    robot = network.engine(node, settings="simulate = true")
    wait_until(lambda: "/bridge_rob01 publishes" in robot.errors())


def test_garbage_takes_the_robot_offline_until_it_ends(network, node):
    peer, robot = Peer(network), network.engine(node, settings="timeout_s = 0.5")
    wrong_lengths_inside = struct.pack("<I", 1468) + b"\xff" * 1468
    flood = (struct.pack("<I", 8) + bytes(8)) * 20_000
    announces_900_megabytes = struct.pack("<I", 900_000_000)
    half_a_message = struct.pack("<I", 60_000_000) + bytes(700)
    for garbage in (wrong_lengths_inside, flood, announces_900_megabytes, half_a_message):
        robot.wait_for(READY)
        peer.remote.set({"garbage": garbage})
        robot.wait_for(COMMUNICATION_FAILURE)
        peer.remote.set({"garbage": None})
    robot.wait_for(READY)
    assert "dropped a message on /miro/rob01/platform/sensors" in robot.engine.log()
