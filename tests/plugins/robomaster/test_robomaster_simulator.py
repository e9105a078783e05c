"""The simulator has the real robot's faults, or surviving it would prove little."""

import socket

import pytest

from harness.processes import wait_until
from plugins.robomaster.rig import Simulator


def connect(simulator):
    return socket.create_connection(("127.0.0.1", int(simulator.ready["port"])), timeout=20)


def expect(client, request, reply):
    client.sendall(request.encode())
    received = b""
    while len(received) < len(reply):
        received += client.recv(4096) or pytest.fail("the simulator hung up")
    assert received.decode() == reply


def test_requests_are_read_as_the_firmware_reads_them(programs):
    with connect(Simulator(programs, "--without", "gimbal")) as client:
        expect(client, "robot battery ?;command;", "ok;")
        for request, reply in [
            ("command seq 0x10;", "Already in SDK mode seq 16;"),
            ("robot battery ? seq 7;", "87  seq 7;"),
            ("chassis speed x 3.6;", "fail;"),
            ("chassis speed x  1;", "fail;"),
            ("led control comp all r 255 g 0 b 0 effect solid;", "fail;"),
            ("robotic_gripper open leve 2;", "ok;"),
            ("robot mode free seq;", "command format error: no seq value;ok;"),
            ("chassis move x 0.1;\n", "ok;"),
            ("chassis move x 0.1;", "command format error: command parse error;"),
        ]:
            expect(client, request, reply)


def test_a_fragment_outlives_its_client(programs):
    simulator = Simulator(programs)
    with connect(simulator) as first:
        first.sendall(b"command")
    with connect(simulator) as second:
        second.sendall(b"command;")
        wait_until(simulator.requests, "the request")
        assert simulator.requests() == ["commandcommand"]
        assert not simulator["sdk_mode"]


@pytest.mark.parametrize(
    ("options", "speed_x", "speed_z"),
    [([], 0, -1.5), (["--no-creep"], 0, 0), (["--no-speed-step"], 0.099, 0)],
)
def test_a_slow_chassis_speed_is_cut_to_zero_and_creeps(programs, options, speed_x, speed_z):
    simulator = Simulator(programs, *options)
    with connect(simulator) as client:
        expect(client, "command;chassis speed x 1;", "ok;ok;")
        wait_until(lambda: simulator["speed_x"] > 0.5)
        expect(client, "chassis speed x 0.099;", "ok;")
        expected = pytest.approx((speed_x, speed_z), abs=1e-3)
        wait_until(lambda: (simulator["speed_x"], simulator["speed_z"]) == expected)


def test_a_blocking_move_holds_the_queue(programs):
    simulator = Simulator(programs, "--blocking-moves", "--no-semicolons")
    simulator.stage("stuck on")
    with connect(simulator) as client:
        expect(client, "command;", "ok")
        expect(
            client, "chassis move x 0.05 seq 1;chassis stop seq 2;version;", "version 00.00.00.62"
        )
        simulator.stage("stuck off")
        expect(client, "", "ok seq 1ok seq 2")


def test_it_can_follow_djis_documents_instead(programs):
    listed = "front_right,front_left,rear_right,rear_left"
    options = ["--wheel-order", listed, "--wheel-query-order", listed, "--arm-unit", "cm"]
    options += ["--distance-unit", "mm", "--gripper-codes", "0,1,2"]
    simulator = Simulator(programs, *options)
    with connect(simulator) as client:
        expect(client, "command;ir_distance_sensor measure on;", "ok;ok;")
        expect(client, "ir_distance_sensor distance 1 ?;", "3000.0 ;")
        expect(client, "robotic_arm position ?;robotic_gripper status ?;", "9.1 4.1 ;2 ;")
        expect(client, "chassis wheel w1 95 w2 -95 w3 -95 w4 95;", "ok;")
        wait_until(lambda: simulator["speed_y"] < -0.497)
        expect(client, "chassis wheel ?;", "95 -95 -95 95 ;")
