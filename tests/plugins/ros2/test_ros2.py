"""Real rclpy clients against one engine, in a private network. Motion is judged by truth files."""

import json
import math
import signal
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from general_robotics_toolbox import q2R, rot

from harness.private_network import PrivateNetwork
from harness.processes import ROOT, TACTUS, wait_until
from harness.ros2 import Witness
from harness.simulated import SimulatedRobot

pytestmark = [pytest.mark.long, pytest.mark.timeout(300)]

DOMAIN = 17
ACTION = "/arm/follow_joint_trajectory"
SUCCEEDED, CANCELED, ABORTED = 4, 5, 6
# The times are long enough that a client on a loaded machine is not taken for silent.
FRONTENDS = """
[loop]
rate_hz = 100
wait = "sleep"
[frontends.web]
[frontends.ros2]
rate_hz = 20
silence_s = 60
max_stamp_age_s = 30
client_timeout_s = 8
max_message_bytes = 300_000
rename = [{from = "/rover/odom", to = "/odom"}]
"""


class Robot(SimulatedRobot):
    """The web frontend is inside the private network, so curl calls it there."""

    def __init__(self, name, network):
        super().__init__(name, network.programs.folder, 8080)
        self.network = network

    def call(self, path, *options):
        url = f"http://127.0.0.1:{self.port}/api/robots/{self.name}{path}"
        return json.loads(self.network.run("curl", "-s", "--noproxy", "*", *options, url))

    def status(self):
        return self.call("")

    def state(self):
        return self.call("/state")

    def command(self, command, **arguments):
        return self.call(f"/{command}", "-d", json.dumps(arguments))

    def true(self, joint):
        return self.truth.now()["position"][joint]

    def wait_for_rejections(self, count):
        enough = self.state()["rejected_commands"] + count
        wait_until(lambda: self.state()["rejected_commands"] >= enough, "rejections", 60, 0.3)


def start_engine(network, config):
    path = network.programs.folder / f"{len(network.programs.started)}.toml"
    path.write_text(config)
    engine = network.start("env", f"ROS_DOMAIN_ID={DOMAIN}", TACTUS, "run", path)
    engine.wait_for_log("Tactus is running")
    return engine


class World:
    """A machine with a cable to a second one, both made of namespaces."""

    def __init__(self, programs):
        self.network = network = PrivateNetwork(programs)
        far = network.start("unshare", "-n", "sh", "-c", "echo apart; exec sleep infinity")
        far.wait_for_log("apart")
        self.afar = ["nsenter", f"--target={far.process.pid}", "--net"]
        cable = "ip link add near type veth peer name far netns {}; ip link set near up;"
        cable += "ip address add 192.0.2.1/24 dev near; ip route add default dev near"
        network.run("sh", "-ec", cable.format(far.process.pid))
        cable = "ip link set lo up; ip link set far up; ip address add 192.0.2.2/24 dev far"
        network.run(*self.afar, "sh", "-ec", cable)
        rule = "type filter hook output priority 0; oifname near counter;"
        network.run("nft", f"table ip watch {{ chain out {{ {rule} }}; }}")

        self.arm, self.rover = Robot("arm", network), Robot("rover", network)
        robots = self.arm.table("sim_arm") + self.rover.table("player", "isolate = false")
        # urdfdom and Fast DDS each bring their own version of TinyXML-2 into this one process.
        self.small = Robot("small", network)
        robots += self.small.table("sim_arm", f'urdf = "{ROOT}/config/small_arm.urdf"')
        self.engine = start_engine(network, robots + FRONTENDS)
        self.ros = Witness(network, domain=DOMAIN)

    def packets_on_cable(self):
        return int(self.network.run("nft", "list table ip watch").split("packets")[1].split()[0])


@pytest.fixture(scope="module")
def world(module_programs):
    return World(module_programs)


@pytest.fixture
def ros(world):
    yield world.ros
    world.ros.hush()


@pytest.fixture
def arm(world):
    """In jog mode, which the frontend must leave by itself."""
    world.arm.obstacle.unlink(missing_ok=True)
    world.arm.prepare("jog")
    return world.arm


@pytest.fixture
def rover(world):
    world.rover.prepare("jog")
    return world.rover


def until_it_moves(robot, joint, distance=0.02):
    start = robot.true(joint)
    wait_until(lambda: abs(robot.true(joint) - start) > distance, f"{joint} to move", 60)


def drive(ros, rover, topic, **options):
    """A zero comes first, as it must after a stop. A starved simulator may stop the robot again."""

    def moved():
        ros.drive(topic, 0.0, age_s=options.get("age_s"))
        time.sleep(0.3)
        ros.drive(topic, 0.2, **options)
        time.sleep(1)
        return rover.true("forward") > start + 0.05

    start = rover.true("forward")
    wait_until(moved, "the rover to drive", 60)


def long_goal(ros, arm):
    """A goal that is under way, and far from its end."""
    end = -2.0 if arm.true("joint_1") > 0 else 2.0
    goal = ros.send_goal(ACTION, ["joint_1"], [(40, [end])])
    until_it_moves(arm, "joint_1", 0.002)
    return goal, end


def matrix(rotation, position):
    return np.block([[rotation, np.reshape(position, (3, 1))], [np.zeros((1, 3)), 1]])


def pose_of(rotation, position):
    return matrix(q2R([rotation[axis] for axis in "wxyz"]), [position[axis] for axis in "xyz"])


def numbers(element, tag, attribute):
    return np.array(element.find(tag).get(attribute, "0 0 0").split(), float)


def transforms(ros, robot):
    """Of that robot's frames, by child: its parent, and its pose there."""

    def find():
        return {
            one["child_frame_id"]: (
                one["header"]["frame_id"],
                pose_of(one["transform"]["rotation"], one["transform"]["translation"]),
            )
            for message in ros.receive("/tf", "tf2_msgs/TFMessage", 6)
            for one in message["transforms"]
            if one["child_frame_id"].startswith(f"{robot.name}/")
        }

    return wait_until(find, f"the transforms of {robot.name}", 60)


def diagnostics(ros, name):
    """They come in bursts, of one for each robot and one for the frontend, so it takes as many."""

    def find():
        for message in ros.receive("/diagnostics", "diagnostic_msgs/DiagnosticArray", 4):
            if (status := message["status"][0])["name"] == f"tactus: {name}":
                return status | {pair["key"]: pair["value"] for pair in status["values"]}

    return wait_until(find, f"the diagnostics of {name}", 60)


def test_the_node_is_in_the_graph_and_states_bear_their_cycles_times(ros, arm):
    assert ros.graph("tactus")
    states = ros.receive("/arm/joint_states", "sensor_msgs/JointState", 10)
    assert states[0]["name"] == list(arm.joints)
    assert states[0]["position"] == pytest.approx(list(arm.truth.now()["position"].values()))
    stamps = [one["header"]["stamp"] for one in states]
    times_s = [stamp["sec"] + stamp["nanosec"] / 1e9 for stamp in stamps]
    assert times_s == sorted(set(times_s))
    assert times_s[-1] - times_s[0] > 7 / 20
    assert times_s[0] == pytest.approx(time.time(), abs=100)


@pytest.mark.parametrize(("robot", "last_link"), [("arm", "_flange"), ("small", "tool0")])
def test_a_goal_succeeds_and_transforms_agree_with_the_description_and_the_tcp(
    world, ros, robot, last_link
):
    arm = getattr(world, robot)
    arm.prepare("jog")
    names, target = list(arm.joints)[::-1], [0.3, -0.4, 0.2, 0.5, -0.3, 0.4]
    goal = ros.send_goal(f"/{robot}/follow_joint_trajectory", names, [(1.5, target)])
    assert ros.result(goal)[:2] == (SUCCEEDED, 0)
    truth = arm.wait_for_rest()["position"]
    assert [truth[name] for name in names] == pytest.approx(target, abs=2e-3)

    frames = transforms(ros, arm)
    (description,) = ros.receive(f"/{robot}/robot_description", "std_msgs/String", latched=True)
    tip = np.eye(4)
    for joint in ElementTree.fromstring(description["data"]).iter("joint"):
        roll, pitch, yaw = numbers(joint, "origin", "rpy")
        turn = rot([0, 0, 1], yaw) @ rot([0, 1, 0], pitch) @ rot([1, 0, 0], roll)
        if joint.get("type") != "fixed":
            turn = turn @ rot(numbers(joint, "axis", "xyz"), truth[joint.get("name")])
        parent, pose = frames[joint.find("child").get("link")]
        assert parent == joint.find("parent").get("link")
        assert pose == pytest.approx(matrix(turn, numbers(joint, "origin", "xyz")), abs=1e-4)
        tip = tip @ pose
    assert joint.find("child").get("link").endswith(last_link)
    (tcp,) = arm.state()["kin_chain_tcp"]
    assert tip == pytest.approx(pose_of(tcp["orientation"], tcp["position"]), abs=1e-6)
    (named,) = [pose for name, (_, pose) in frames.items() if name.endswith("_tcp")]
    assert named == pytest.approx(tip, abs=1e-6)


def test_a_goal_gives_feedback_and_is_cancelled(ros, arm):
    goal, end = long_goal(ros, arm)
    feedback = ros.feedback(goal)
    assert feedback["joint_names"] == ["joint_1"]
    desired, actual, error = (feedback[n]["positions"][0] for n in ["desired", "actual", "error"])
    assert error == pytest.approx(desired - actual)
    assert actual == pytest.approx(arm.true("joint_1"), abs=0.5)
    assert len(ros.cancel(goal)["goals_canceling"]) == 1
    assert ros.result(goal)[:2] == (CANCELED, 0)
    assert abs(arm.wait_for_rest()["position"]["joint_1"] - end) > 0.1


def test_a_newer_goal_replaces_but_a_bad_one_does_not(ros, arm):
    goal, _ = long_goal(ros, arm)
    for names, place, age_s, code, cause in [
        (["elbow"], 0.0, None, -2, "no joint 'elbow'"),
        (["joint_1"], 0.0, 100, -3, "s old"),
        (["joint_1"], 100.0, None, -1, "joint_1"),
    ]:
        status, got, text = ros.result(ros.send_goal(ACTION, names, [(1, [place])], age_s))
        assert (status, got) == (ABORTED, code)
        assert cause in text
    assert ros.feedback(goal)
    newer = ros.send_goal(ACTION, ["joint_1"], [(2, [0.1])])
    assert ros.result(goal) == (ABORTED, -1, "a newer command replaced it")
    assert ros.result(newer)[:2] == (SUCCEEDED, 0)
    assert arm.true("joint_1") == pytest.approx(0.1, abs=2e-3)


@pytest.mark.parametrize(("part", "seconds", "code"), [("path", 6, -4), ("goal", 1, -5)])
def test_a_blocked_arm_violates_its_tolerance(ros, arm, part, seconds, code):
    start = arm.true("joint_1")
    arm.obstacle.touch()
    goal = ros.send_goal(ACTION, ["joint_1"], [(seconds, [start + 0.012])], **{part: 0.002})
    assert ros.result(goal)[:2] == (ABORTED, code)


def test_cmd_vel_drives_and_a_halt_from_elsewhere_holds_until_zero(ros, rover):
    drive(ros, rover, "/rover/cmd_vel", turn=0.3)
    rover.must("halt")
    stopped = rover.wait_for_rest()
    rover.wait_for_rejections(10)
    assert rover.true("forward") == pytest.approx(stopped["position"]["forward"], abs=0.005)
    assert rover.state()["command_mode"] != "velocity_command"

    (odometry,) = ros.receive("/odom", "nav_msgs/Odometry")
    pose = odometry["pose"]["pose"]
    heading = 2 * math.atan2(pose["orientation"]["z"], pose["orientation"]["w"])
    assert heading == pytest.approx(math.remainder(rover.true("turn"), math.tau), abs=0.05)
    assert pose["position"]["x"] > 0.03
    parent, transform = transforms(ros, rover)[odometry["child_frame_id"]]
    assert parent == odometry["header"]["frame_id"] == "rover/odom"
    assert transform == pytest.approx(pose_of(pose["orientation"], pose["position"]), abs=0.01)

    drive(ros, rover, "/rover/cmd_vel")


def test_a_stale_twist_moves_nothing_and_a_fresh_one_does(ros, rover):
    start = rover.true("forward")
    ros.drive("/rover/cmd_vel_stamped", 0.2, age_s=100)
    rover.wait_for_rejections(5)
    assert rover.true("forward") == pytest.approx(start, abs=0.005)
    drive(ros, rover, "/rover/cmd_vel_stamped", age_s=0)


def test_the_services_stop_and_start_and_a_goal_enables_nothing(ros, arm):
    def refusal():
        return ros.result(ros.send_goal(ACTION, ["joint_1"], [(1, [arm.true("joint_1")])]))[2]

    goal, _ = long_goal(ros, arm)
    assert ros.trigger("/arm/halt")["success"]
    assert ros.result(goal) == (ABORTED, -1, "the robot was halted")
    assert ros.trigger("/arm/emergency_stop")["success"]
    assert "emergency_stop" in refusal()
    status = diagnostics(ros, "arm")
    assert status["level"] == b"\2"
    assert "estop" in status["flags"].split()
    assert ros.trigger("/arm/reset_errors")["success"]
    assert ros.trigger("/arm/disable")["success"]
    assert "disabled" in refusal()
    assert ros.trigger("/arm/enable")["success"]
    wait_until(lambda: "ready" in arm.status()["flags"], "the arm to be ready", 60)


def test_bad_messages_are_counted_and_a_long_trajectory_after_them_runs(ros, arm):
    def counted():
        return diagnostics(ros, "ros2")["refused_messages"]

    topic, start = "/arm/joint_trajectory", arm.true("joint_2")
    ros.publish_trajectory(topic, [], [])  # frees this publisher, whatever came before
    ros.publish_trajectory(topic, raw=b"\0\1\0\0" + b"\xff" * 20)
    ros.publish_trajectory(topic, raw=b"\0\1\0\0" + bytes(400_000))
    wait_until(lambda: counted() == "2", "two refusals", 60)
    ros.publish_trajectory(topic, [], [])
    points = [(i / 2000, [start + 0.1 * (1 - math.cos(math.pi * i / 3000))]) for i in range(3001)]
    ros.publish_trajectory(topic, ["joint_2"], points)  # which takes several datagrams
    wait_until(lambda: abs(arm.true("joint_2") - start - 0.2) < 2e-3, "the arm to arrive", 60)


def test_a_goal_brakes_when_its_client_is_destroyed(world, ros, arm):
    goal, end = long_goal(ros, arm)
    for _ in range(5):
        ros.feedback(goal)
    ros.forget(ACTION)
    world.engine.wait_for_log("a goal is aborted: its client has gone")
    assert abs(arm.wait_for_rest()["position"]["joint_1"] - end) > 0.1


def test_nothing_has_left_loopback(world):
    sockets = world.network.run("ss", "--udp", "--all", "--numeric", "--processes").splitlines()
    own = [line.split()[3] for line in sockets if f"pid={world.engine.process.pid}," in line]
    assert {address.split(":")[0] for address in own} == {"127.0.0.1"}
    assert world.packets_on_cable() == 0


def test_a_client_with_default_settings_is_served_and_its_goal_brakes_when_it_freezes(world, arm):
    client = Witness(world.network, domain=DOMAIN, reach="SUBNET")
    _, end = long_goal(client, arm)
    client.program.process.send_signal(signal.SIGSTOP)
    world.engine.wait_for_log("a goal is aborted: its client has not answered")
    assert abs(arm.wait_for_rest()["position"]["joint_1"] - end) > 0.1
    client.program.stop(signal.SIGKILL)


def test_another_machine_sees_only_an_engine_that_allows_it(world):
    config = '[loop]\nrate_hz = 50\nwait = "sleep"\n[robots.far]\nplugin = "sim_arm"\n'
    config += '[frontends.ros2]\nnode_name = "open"\n'
    config += 'address = "192.0.2.1"\nallow_unauthenticated = true\n'
    engine = start_engine(world.network, config)
    client = Witness(world.network, *world.afar, domain=DOMAIN, reach="SUBNET")
    assert client.trigger("/far/halt")["success"]
    assert not [topic for topic in client.graph("open") if topic.startswith("/arm/")]
    assert world.packets_on_cable() > 0
    assert engine.stop() == 0


def test_the_engine_exits_cleanly_and_tells_a_running_goal(world, ros, arm):
    goal, _ = long_goal(ros, arm)
    assert world.engine.stop() == 0
    assert ros.result(goal)[0] == ABORTED
