"""One set of moves and stops for every device, judged by what the simulated body really did."""

import contextlib
import math
import time

import pytest

from harness import web
from harness.processes import wait_until

pytestmark = pytest.mark.long

BASES = ["robomaster", "player", "reynard", "miro"]
SIDE_M = 0.15


@contextlib.contextmanager
def without_retry():
    try:
        yield
    except AssertionError as failure:
        pytest.fail(f"a false result: {failure}")


def is_base(joint):
    return joint["base_axis"] is not None


def steps_for(robot):
    """For each joint, at most a second's travel, towards the middle of its range."""
    steps = {}
    for name, position in robot.position().items():
        joint = robot.joints[name]
        size = min(0.2 if joint["type"] == "prismatic" else 0.5, joint["velocity"])
        if joint["lower"] is not None:
            size = min(size, (joint["upper"] - joint["lower"]) / 3)
            size = math.copysign(size, (joint["lower"] + joint["upper"]) / 2 - position)
        steps[name] = size
    return steps


class Start:
    """Where a move begins. A base counts its travel from here, in the engine and in truth."""

    def __init__(self, robot, mode):
        robot.prepare(mode)
        self.robot, self.reported, self.truth = robot, robot.position(), robot.truth.now()

    def goal(self, steps, share=1.0):
        return [start + share * steps.get(name, 0) for name, start in self.reported.items()]

    def assert_arrived(self, steps, truth):
        for name, joint in self.robot.joints.items():
            start = self.truth["position"][name] if is_base(joint) else self.reported[name]
            goal = pytest.approx(start + steps.get(name, 0), abs=2 * joint["tolerance"])
            assert truth["position"][name] == goal, name

    def assert_arrived_and_stays(self, steps):
        when_done, at_rest = self.robot.truth.now(), self.robot.wait_for_rest()
        with without_retry():
            self.assert_arrived(steps, at_rest)
        self.assert_arrived(steps, when_done)  # a stall can hold back the truth file

    def assert_pose(self, step, more_m=0.0):
        """`step` is x, y and yaw from the start."""
        x, y, yaw = self.robot.wait_for_rest()["pose"]
        goal_x, goal_y, goal_yaw = moved(self.truth["pose"], step)
        joints = self.robot.joints
        distance_m = math.hypot(x - goal_x, y - goal_y)
        turn_rad = abs(math.remainder(yaw - goal_yaw, math.tau))
        with without_retry():
            assert distance_m <= 2 * joints["forward"]["tolerance"] + more_m
            assert turn_rad <= (2 * joints["turn"]["tolerance"] if "turn" in joints else 0)


def moved(pose, step):
    (x, y, yaw), (ahead, left, turn) = pose, step
    cos, sin = math.cos(yaw), math.sin(yaw)
    return x + ahead * cos - left * sin, y + ahead * sin + left * cos, yaw + turn


def jog(robot):
    start = Start(robot, "jog")
    steps = steps_for(robot)
    robot.must("jog_freespace", position=start.goal(steps), wait=True)
    start.assert_arrived_and_stays(steps)


def trajectory(robot):
    start = Start(robot, "trajectory")
    steps, began_s = steps_for(robot), time.monotonic()
    path = [(0, 0), (2, 1), (3.5, 0.4)]
    waypoints = [{"time_s": t, "position": start.goal(steps, share)} for t, share in path]
    robot.must("queue_trajectory", waypoints=waypoints, wait=True)
    start.assert_arrived_and_stays({name: 0.4 * step for name, step in steps.items()})
    for name, step in steps.items():
        shares = [
            (line["position"][name] - start.truth["position"][name]) / step
            for line in robot.truth.since(began_s)
        ]
        assert max(shares) == pytest.approx(1, abs=0.25), f"{name} missed the middle waypoint"


def square(robot):
    start = Start(robot, "jog")
    if turns := "turn" in robot.joints:
        legs = [("forward", SIDE_M), ("turn", math.pi / 2)] * 4
    else:
        legs = [("forward", SIDE_M), ("left", SIDE_M), ("forward", -SIDE_M), ("left", -SIDE_M)]
    steps = {}
    for name, step in legs:
        steps[name] = steps.get(name, 0) + step
        robot.must("jog_freespace", position=start.goal(steps), wait=True)
        start.assert_arrived(steps, robot.truth.now())
    # Each side may be off by a tolerance in its length, and by another in its direction.
    sideways_m = SIDE_M * robot.joints["turn"]["tolerance"] if turns else 0
    start.assert_pose((0, 0, 0), more_m=4 * (robot.joints["forward"]["tolerance"] + sideways_m))


def move_to_pose(robot):
    start = Start(robot, "jog")
    step = (0.2, 0.1, -0.6 if "turn" in robot.joints else 0)
    reported = robot.state()["kin_chain_tcp"][0]
    place, facing = reported["position"], reported["orientation"]
    x, y, yaw = moved((place["x"], place["y"], 2 * math.atan2(facing["z"], facing["w"])), step)
    orientation = [math.cos(yaw / 2), 0, 0, math.sin(yaw / 2)]
    robot.must("move_to_pose", position=[x, y, 0], orientation=orientation, wait=True)
    start.assert_pose(step)


def stop_with(robot, command):
    start = Start(robot, "jog")
    velocity = {name: step / 2 for name, step in steps_for(robot).items()}
    robot.must("jog_joint", velocity=velocity, timeout_s=30)

    def all_move():
        now = robot.truth.now()["position"]
        return all((now[n] - start.truth["position"][n]) / v > 0.3 for n, v in velocity.items())

    wait_until(all_move, "every joint to move")
    asked = robot.truth.now()["position"]
    result = robot.must(command)
    rest = robot.wait_for_rest()["position"]
    # A gap, the delay and the lag may pass first: 0.6 s in all. The rest is for braking.
    for name, speed in velocity.items():
        assert abs(rest[name] - asked[name]) <= abs(speed) * 0.9, name
    assert result["value"]["confirmed"], result


def halt(robot):
    stop_with(robot, "halt")


def emergency_stop(robot):
    stop_with(robot, "emergency_stop")
    assert robot.command("jog_joint", velocity={}, timeout_s=1)["outcome"] == "refused"


def let_pass(robot, seconds):
    """On the loop's clock, which stands while the machine stalls."""
    last = robot.state()["seqno"] + seconds * web.call(robot.port, "")["rate_hz"]
    wait_until(lambda: robot.state()["seqno"] >= last, f"{seconds} s to pass", longest_pause_s=0.1)


def blocked(robot):
    start = Start(robot, "jog")
    robot.obstacle.touch()
    try:
        began_s = time.monotonic()
        result = robot.command("jog_freespace", position=start.goal(steps_for(robot)), wait=True)
        with without_retry():
            assert result["outcome"] != "done", result
        assert result["outcome"] != "refused", result
        assert time.monotonic() - began_s < 3
        wait_until(lambda: not any(robot.state()["joint_velocity_command"]), "the engine to brake")
        # The engine lets go of a joint's set-point once it has seen the joint stand short of it.
        let_pass(robot, 1.2)
        # The last set-points may still be in a gap.
        wait_until(lambda: robot.command("halt")["value"]["confirmed"], "the robot to be told")
    finally:
        robot.obstacle.unlink()
    let_pass(robot, 0.5)  # its chance to leap
    start.assert_arrived({}, robot.truth.now())
    start.assert_arrived({}, robot.wait_for_rest())


MOVES = [jog, trajectory, move_to_pose, halt, emergency_stop, blocked, square]


@pytest.mark.parametrize("kind", ["ideal", "imperfect"])
@pytest.mark.parametrize(
    ("move", "plugin"),
    [
        (move, plugin)
        for move in MOVES
        for plugin in (BASES if move in (move_to_pose, square) else ["sim_arm", *BASES])
    ],
)
def test_move(runs, move, plugin, kind):
    runs[move, plugin, kind].result()
