"""robomasterpy, a client written against real robots, drives the simulator."""

import contextlib
import random
import socket

import pytest
import robomasterpy
from pytest import approx
from robomasterpy.framework import EventListener, PushListener

from harness.processes import wait_until
from plugins.robomaster.rig import Simulator


@pytest.fixture
def pushes():
    with socket.socket(type=socket.SOCK_DGRAM) as port:
        port.bind(("127.0.0.1", 0))
        port.settimeout(20)
        yield port


@pytest.fixture(params=[[], ["--no-semicolons"]], ids=["build 68", "build 62"])
def simulator(programs, pushes, request):
    # The client's ports are fixed, so the simulator gets a loopback address of its own.
    address = "127." + ".".join(str(random.SystemRandom().randint(1, 254)) for _ in range(3))
    ports = ["--port", robomasterpy.CTRL_PORT, "--event-port", robomasterpy.EVENT_PORT]
    return Simulator(
        programs, "--address", address, *ports, *request.param, push_port=pushes.getsockname()[1]
    )


@pytest.fixture
def client(simulator):
    with contextlib.closing(robomasterpy.Commander(simulator.ready["address"], 20)) as commander:
        yield commander


def parse(listener_class, data):
    """With the listener's parser alone: its constructor would take over signals and bind a port on
    every interface."""
    return listener_class.__new__(listener_class)._parse(data.decode())


def test_it_drives_the_chassis_and_the_gimbal(client):
    assert client.version().startswith("version 00.00.00.")
    assert client.get_robot_mode() == robomasterpy.MODE_CHASSIS_LEAD
    client.robot_mode(robomasterpy.MODE_FREE)

    client.chassis_move(x=0.2, y=-0.1, z=30, speed_xy=1, speed_z=200)
    arrived = approx({"x": 0.2, "y": -0.1, "z": 30}, abs=0.01, rel=0.01)
    wait_until(lambda: vars(client.get_chassis_position()) == arrived, "the move")
    assert client.get_chassis_attitude().yaw == approx(30, abs=0.5)

    client.chassis_speed(x=0.5)
    wait_until(lambda: client.get_chassis_speed().x == 0.5, "the speed")
    assert client.get_chassis_speed().w1 == 95
    client.chassis_wheel(0, 0, 0, 0)
    wait_until(lambda: client.get_chassis_status().static, "rest")

    client.gimbal_moveto(pitch=10, yaw=-20, pitch_speed=200, yaw_speed=200)
    client.gimbal_move(pitch=5, yaw=5, pitch_speed=200, yaw_speed=200)
    assert client.get_gimbal_attitude() == robomasterpy.GimbalAttitude(15, -15)
    client.gimbal_recenter()
    assert client.get_gimbal_attitude() == robomasterpy.GimbalAttitude(0, 0)
    client.gimbal_speed(0, 100)
    wait_until(lambda: client.get_gimbal_attitude().yaw > 5, "the gimbal")


def test_it_works_the_accessories(client, simulator):
    # Each call asserts that the robot said "ok".
    client.gimbal_suspend()
    client.gimbal_resume()
    client.led_control(robomasterpy.LED_TOP_ALL, robomasterpy.LED_EFFECT_SCROLLING, 0, 255, 0)
    client.stream(True)
    client.audio(True)
    client.armor_sensitivity(7)
    assert client.get_armor_sensitivity() == 7
    client.ir_sensor_measure(True)
    assert client.get_ir_sensor_distance(1) == 300
    client.blaster_fire()
    assert simulator["shots"] == 1


def test_it_reads_pushes_and_events(client, simulator, pushes):
    client.chassis_push_on(position_freq=50, attitude_freq=50, status_freq=50)
    client.gimbal_push_on(50)
    seen = {}

    def heard_all():
        seen.update({type(item): item for item in parse(PushListener, pushes.recv(512))})
        return len(seen) == 4

    wait_until(heard_all, "every push")
    assert seen[robomasterpy.ChassisPosition] == robomasterpy.ChassisPosition(0, 0, None)
    assert seen[robomasterpy.ChassisStatus].static

    with socket.create_connection((client.get_ip(), robomasterpy.EVENT_PORT), 20) as events:
        client.armor_event(robomasterpy.ARMOR_HIT, True)
        simulator.stage("event armor event hit 2 1 ;")
        assert parse(EventListener, events.recv(512)) == [robomasterpy.ArmorHitEvent(2, 1)]
