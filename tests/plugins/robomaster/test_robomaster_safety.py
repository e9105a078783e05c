"""Stops, limits and results, on a link and a body that are less than ideal."""

import math
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from pytest import approx

from harness.ports import free_port
from harness.processes import wait_until
from harness.web import call
from plugins.robomaster.rig import PATIENT, Simulator

WIFI = ["--delay-s", 0.015, "--jitter-s", 0.025, "--loss", 0.05]


class Client:
    """The JSON API of an engine whose robot is ready to jog."""

    def __init__(self, programs, simulator, settings="", patience=PATIENT):
        self.port = free_port()
        frontend = f"\n[frontends.web]\nport = {self.port}\n"
        programs.engine(simulator.table() + patience + settings + frontend)
        self.wait_until_ready()

    def wait_until_ready(self):
        wait_until(lambda: self.do("enable")["outcome"] == "done", "the robot")
        wait_until(lambda: self.do("set_mode", mode="jog")["outcome"] == "done", "jog mode")

    def do(self, command, **arguments):
        return call(self.port, f"robots/ep/{command}", arguments)

    def act(self, name, **arguments):
        return self.do("run_action", name=name, arguments=arguments)

    def jog_by(self, joint, step):
        goal = call(self.port, "robots")[0]["state"]["joint_position"]
        goal[joint] += step
        return self.do("jog_freespace", position=goal, wait=True)


@pytest.mark.parametrize("stop", ["halt", "disable", "emergency_stop"])
def test_a_stop_does_not_wait_for_replies_and_is_unconfirmed_without_them(programs, stop):
    simulator = Simulator(programs)
    robot = Client(programs, simulator)
    robot.do("jog_joint", velocity={"forward": 0.5}, timeout_s=30)
    wait_until(lambda: simulator["speed_x"] > 0.45, "the robot to drive")
    simulator.stage("hold_replies on")
    assert robot.do(stop)["value"] == {"confirmed": False}
    wait_until(simulator.is_still, "rest")
    simulator.stage("hold_replies off")
    wait_until(lambda: robot.do(stop)["value"] == {"confirmed": True}, "a confirmed stop")
    assert simulator.requests().count("version") == 1


def test_a_shot_that_waits_is_void_after_a_halt(programs):
    simulator = Simulator(programs)
    robot = Client(programs, simulator, 'modules = ["blaster"]\nallow_blaster = true')
    simulator.stage("hang led control")
    with ThreadPoolExecutor() as pool:
        light = pool.submit(robot.act, "led", red=1)
        wait_until(lambda: any("led control" in line for line in simulator.requests()), "the light")
        shot = pool.submit(robot.act, "blaster_fire")
        wait_until(lambda: robot.do("halt") and shot.done(), "the shot to fail")
        simulator.stage("hang")
    assert shot.result()["reason"] in {"a stop came first", "a stop came after this command"}
    assert light.result()["outcome"] == robot.act("led")["outcome"] == "done"
    assert simulator["shots"] == 0


def test_a_shot_is_not_sent_into_a_link_that_has_stalled(programs):
    simulator = Simulator(programs)
    settings = 'modules = ["blaster"]\nallow_blaster = true'
    robot = Client(programs, simulator, settings, "reply_timeout_s = 2\nsilence_timeout_s = 2\n")
    simulator.stage("silent on")
    assert robot.act("blaster_fire")["outcome"] != "done"
    simulator.stage("silent off")
    robot.wait_until_ready()
    assert "blaster fire" not in simulator.requests()


def test_a_modules_own_stop_does_not_wait_for_replies(programs):
    simulator = Simulator(programs)
    robot = Client(programs, simulator, 'modules = ["gimbal"]')
    simulator.stage("hold_replies on")
    with ThreadPoolExecutor() as pool:
        pool.submit(robot.act, "led", red=1)
        limp = pool.submit(robot.act, "gimbal_suspend")
        wait_until(lambda: "gimbal suspend" in simulator.requests(), "the stop")
        simulator.stage("hold_replies off")
    assert limp.result()["outcome"] == "done"


def test_a_resume_that_waits_does_not_undo_a_later_suspend(programs):
    simulator = Simulator(programs)
    robot = Client(programs, simulator, 'modules = ["gimbal"]')
    simulator.stage("hold_replies on")
    with ThreadPoolExecutor() as pool:
        resume = pool.submit(robot.act, "gimbal_resume")
        while not wait([resume], timeout=0.3).done:  # until a suspend arrives after it
            pool.submit(robot.act, "gimbal_suspend")
        simulator.stage("hold_replies off")
    assert resume.result()["reason"] == "a stop came first"
    assert "gimbal resume" not in simulator.requests()


@pytest.mark.parametrize("stop", ["disable", "emergency_stop"])
def test_a_stop_ends_the_turn_of_a_chassis_that_follows_its_gimbal(programs, stop):
    simulator = Simulator(programs)
    robot = Client(programs, simulator, 'modules = ["gimbal"]')
    assert robot.do("set_parameter", name="robot_mode", value="gimbal_lead")["outcome"] == "done"
    assert robot.do(stop)["value"] == {"confirmed": True}
    assert simulator["mode"] == "free"
    wait_until(simulator.is_still, "rest")


def test_a_new_connection_stops_a_servo_that_the_last_left_spinning(programs):
    simulator = Simulator(programs)
    impatient = "reply_timeout_s = 2\nsilence_timeout_s = 2\n"
    robot = Client(programs, simulator, "servos = [3]", impatient)
    with ThreadPoolExecutor() as pool:
        spin = pool.submit(robot.act, "servo_3_speed", speed=1, duration=30)
        wait_until(lambda: simulator["servo_3"] > 5, "the servo to spin")
        simulator.stage("silent on")
    assert spin.result()["outcome"] != "done"
    simulator.stage("silent off")
    robot.wait_until_ready()
    since_connecting = ";".join(simulator.requests()).rpartition("robot mode free")[2]
    assert "servo speed id 3 speed 0" in since_connecting


def test_a_move_waits_for_a_robot_that_still_coasts(programs):
    simulator = Simulator(programs, "--lag-s", 0.2)
    robot = Client(programs, simulator)
    robot.do("jog_joint", velocity={"forward": 0.5}, timeout_s=30)
    wait_until(lambda: simulator["speed_x"] > 0.45, "the robot to drive")
    assert robot.act("chassis_move", left=0.05)["outcome"] == "done"
    assert simulator["y"] == approx(-0.05, abs=0.011)


def test_actions_keep_the_configs_limits_or_are_refused(programs):
    simulator = Simulator(programs)
    settings = """
        modules = ["gimbal", "arm"]
        servos = [3]
        limits.forward.velocity = 0.2
        limits.left.acceleration = 0.5
        limits.gimbal_yaw = {lower = -0.3, upper = 0.3}
        limits.arm_x.upper = 0.15
        limits.arm_z.velocity = 0.02
        limits.servo_3.upper = 1.0
    """
    robot = Client(programs, simulator, settings)
    for joint, name, arguments in [
        ("forward", "chassis_move", {"forward": 0.5}),
        ("forward", "chassis_speed", {"forward": -0.3, "duration": 1}),
        ("forward", "chassis_wheels", {"front_left": 9, "front_right": 9, "duration": 1}),
        ("left", "chassis_move", {"left": 0.1}),
        ("gimbal_yaw", "gimbal_move_to", {"pitch": 0, "yaw": 0.4}),
        ("gimbal_yaw", "chassis_move", {"turn": 1}),
        ("arm_x", "arm_move", {"x": 0.1}),
        ("arm_z", "arm_move", {"z": 0.05}),
        ("servo_3", "servo_3_speed", {"speed": 1, "duration": 2}),
        ("servo_3", "servo_stop", {}),
    ]:
        assert f"the config limits {joint} " in robot.act(name, **arguments)["reason"], name
    assert "limits" in robot.do("set_parameter", name="robot_mode", value="chassis_lead")["reason"]
    state = simulator.stage("state")
    assert [state[name] for name in ["x", "y", "yaw", "gimbal_yaw", "arm_x"]] == [0, 0, 0, 0, 91]

    assert robot.act("chassis_move", forward=0.1, speed=0.2)["outcome"] == "done"
    assert robot.act("arm_move", x=0.05)["outcome"] == "done"
    assert (simulator["x"], simulator["arm_x"]) == approx((0.1, 141), abs=0.01)


def test_a_servo_that_always_reads_zero_is_not_flung(programs):
    simulator = Simulator(programs, "--servos-read-zero")
    robot = Client(programs, simulator, "servos = [3]")
    assert "from its goal" in robot.act("servo_3_speed", speed=3, duration=0.4)["reason"]
    angle = simulator["servo_3"]
    assert angle > 20
    result = robot.jog_by(3, 0.1)
    assert result["outcome"] != "done"
    assert "servo_3 has only ever read 0" in result["reason"]
    assert simulator["servo_3"] == angle


def test_the_gimbal_keeps_its_angle_from_a_chassis_that_turns(programs):
    simulator = Simulator(programs, *WIFI)
    robot = Client(programs, simulator, 'modules = ["gimbal"]\nmax_turn_speed = 2')
    assert robot.jog_by(2, math.pi / 2)["outcome"] == "done"
    assert (simulator["yaw"], simulator["gimbal_yaw"]) == approx((-90, 0), abs=2.3)
