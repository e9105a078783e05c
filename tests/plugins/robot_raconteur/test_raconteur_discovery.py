"""How clients find the node: its id, the local transport, IPv6 and announcements."""

import signal
import sys

import pytest
import RobotRaconteur as RR

from harness.ports import free_port
from harness.private_network import PrivateNetwork
from harness.processes import TACTUS, wait_until
from harness.raconteur import HALT, JOG, Robot
from harness.raconteur_users import quick_hash, user

ARM = '[robots.arm]\nplugin = "sim_arm"\n'
# A stall of three periods ends every motion, so a slow loop suits a loaded machine.
PATIENT_ARM = f'[loop]\nrate_hz = 5\nwait = "sleep"\n{ARM}'
ROBOT = "com.robotraconteur.robotics.robot.Robot"
LOCAL_URL = "rr+local:///?nodename=tactus&service=arm"
SEEKER = f"""
import time, RobotRaconteur as RR
node = RR.RobotRaconteurNode()
node.Init()
transport = RR.TcpTransport(node)
node.RegisterTransport(transport)
transport.EnableNodeDiscoveryListening(RR.IPNodeDiscoveryFlags_LINK_LOCAL)
while not (found := node.FindServiceByType({ROBOT!r}, ["rr+tcp"])):
    time.sleep(0.2)
print("found", [service.Name for service in found], flush=True)
"""


@pytest.fixture
def local_node(programs, node, monkeypatch):
    """A client that looks in the same folders as this test's engines."""
    for name, value in programs.private_folders.items():
        monkeypatch.setenv(name, value)
    node.RegisterTransport(RR.LocalTransport(node))
    return node


def start(programs, port, settings=""):
    return programs.engine(f"{ARM}[frontends.robot_raconteur]\nport = {port}\n{settings}")


def node_id(node, port):
    service = Robot(node, port, "arm").service
    found = str(node.GetServiceNodeID(service))
    node.DisconnectService(service)
    return found


def found_locally(node):
    node.UpdateDetectedNodes(["rr+local"])
    return sorted(service.Name for service in node.FindServiceByType(ROBOT, ["rr+local"]))


def files(programs, pattern):
    return list(programs.home.rglob(pattern))


def test_engines_keep_their_own_ids_in_whatever_order_they_start(programs, node):
    ports = [free_port(), free_port()]
    engines = [start(programs, port) for port in ports]
    ids = [node_id(node, port) for port in ports]
    assert ids[0] != ids[1]
    assert "node_name" not in engines[0].log()
    assert "another program has the node name 'tactus'; set another node_name" in engines[1].log()
    assert [engine.stop() for engine in engines] == [0, 0]
    for port in reversed(ports):
        start(programs, port)
    assert [node_id(node, port) for port in ports] == ids


def test_two_running_engines_never_share_an_id(programs, node):
    engines = [start(programs, 0), start(programs, 0)]
    ports = [int(e.log().partition("rr+tcp://127.0.0.1:")[2].partition("?")[0]) for e in engines]
    assert node_id(node, ports[0]) != node_id(node, ports[1])
    assert "another engine has the same node_name and port" in engines[1].log()


def test_an_unwritable_home_is_a_warning(programs, node, tmp_path):
    (tmp_path / "a_file").touch()  # permissions would not stop root
    programs.private_folders["XDG_STATE_HOME"] = str(tmp_path / "a_file")
    arm = Robot.start(programs, node, ARM, "arm")
    assert arm.service.command_mode == HALT
    (warning,) = [line for line in arm.engine.log().splitlines() if "cannot keep its id" in line]
    assert "a_file" in warning


def test_the_same_user_discovers_each_robot_once_and_nothing_is_left(programs, local_node):
    config = f'{PATIENT_ARM}[robots.other]\nplugin = "sim_arm"\n'
    alias = Robot.start(programs, local_node, config, "robot")
    assert wait_until(lambda: found_locally(local_node), timeout_s=60) == ["arm", "other"]

    arm = local_node.ConnectService(LOCAL_URL)
    arm.command_mode = JOG
    arm.jog_freespace([0.2] * 6, [1] * 6, True)
    assert alias.state().joint_position == pytest.approx([0.2] * 6, abs=2e-3)
    assert "cannot watch" not in alias.engine.log()
    assert files(programs, "*.sock")
    assert alias.engine.stop() == 0
    assert files(programs, "*.sock") == files(programs, "*.info") == []


def test_a_subscription_by_id_outlives_a_killed_engine(programs, local_node):
    port = free_port()
    engine = start(programs, port)
    url = f"rr+local:///?nodeid={node_id(local_node, port).strip('{}')}&service=arm"
    subscription = local_node.SubscribeService(url)
    subscription.ConnectRetryDelay = 1
    subscription.GetDefaultClientWait(20)
    engine.stop(signal.SIGKILL)
    wait_until(lambda: not subscription.TryGetDefaultClient()[0])
    start(programs, port)
    assert subscription.GetDefaultClientWait(40).command_mode == HALT
    assert len(files(programs, "*.sock")) == 1
    subscription.Close()


def test_a_killed_local_client_loses_its_motion(programs, node):
    arm = Robot.start(programs, node, PATIENT_ARM, "arm")
    arm.set_mode(JOG)
    code = f"""
import RobotRaconteur as RR
node = RR.RobotRaconteurNode()
node.Init()
node.RegisterTransport(RR.LocalTransport(node))
node.RequestTimeout = 200
node.ConnectService({LOCAL_URL!r}).jog_joint([0.01] * 6, 200, True)
"""
    client = programs.start(sys.executable, "-c", code)
    wait_until(lambda: arm.state().joint_velocity[0] > 0, "the client's motion", timeout_s=60)
    client.stop(signal.SIGKILL)
    wait_until(lambda: arm.state().joint_velocity[0] == 0)


def test_the_local_transport_asks_for_the_same_login(programs, local_node):
    start(programs, free_port(), user("cell", quick_hash("right")))

    def connect_with(password):
        credentials = {"password": RR.VarValue(password, "string")}
        return local_node.ConnectService(LOCAL_URL, "cell", credentials)

    assert connect_with("right").command_mode == HALT
    with pytest.raises(RR.AuthenticationException):
        connect_with("wrong")
    with pytest.raises((RR.AuthenticationException, RR.PermissionDeniedException)):
        local_node.ConnectService(LOCAL_URL)


def test_the_alias_and_the_local_transport_can_be_turned_off(programs, node):
    settings = "alias_first_robot = false\nlocal_transport = false"
    arm = Robot.start(programs, node, ARM, "arm", settings)
    for alias in ("robot", "robot_device"):
        with pytest.raises(RR.ServiceNotFoundException):
            arm.another_client(alias)
    assert files(programs, "*.sock") == []


def start_in(network, programs, settings):
    config = programs.folder / f"{len(programs.started)}.toml"
    config.write_text(f'[loop]\nwait = "sleep"\n{ARM}[frontends.robot_raconteur]\n{settings}')
    engine = network.start(TACTUS, "run", config)
    engine.wait_for_log("Tactus is running")
    return engine


def test_both_ip_versions_are_served_where_both_can_be(programs):
    network = PrivateNetwork(programs)
    start_in(network, programs, "port = 1001")
    start_in(network, programs, 'port = 1002\naddress = "::"\nallow_unauthenticated = true')
    start_in(network, programs, 'port = 1003\naddress = "::1"\nipv4_and_ipv6 = false')
    second = start_in(network, programs, "port = 1003")
    assert "cannot listen on ::1, port 1003" in second.log()
    network.run("ip", "address", "del", "::1", "dev", "lo")
    assert "cannot listen" not in start_in(network, programs, "port = 1004").log()
    assert {line.split()[3] for line in network.run("ss", "-Hltn").splitlines()} == {
        *("127.0.0.1:1001", "[::1]:1001", "0.0.0.0:1002", "[::]:1002"),
        *("127.0.0.1:1003", "[::1]:1003", "127.0.0.1:1004"),
    }


def test_a_late_client_need_not_wait_for_the_next_announcement(programs):
    network = PrivateNetwork(programs)
    network.run("ip", "link", "add", "near", "type", "veth", "peer", "name", "far")
    for number, end in enumerate(("near", "far"), 1):
        network.run("ip", "link", "set", end, "addrgenmode", "none", "up")
        network.run("ip", "address", "add", f"fe80::{number}/64", "dev", end, "nodad")
    engine = start_in(
        network, programs, 'address = "0.0.0.0"\ndiscovery = true\nallow_unauthenticated = true'
    )
    for _ in range(2):  # the first may hear the announcement at the start; the next is 55 s later
        network.start(sys.executable, "-c", SEEKER).wait_for_log("found ['arm']", timeout_s=40)
    assert engine.stop() == 0
