"""Overrides, moves to a pose, trajectories as people send them, and what results say."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.processes import wait_until


def waypoints(*points):
    return [{"time_s": time_s, "position": position} for time_s, *position in points]


def spin_of(web):
    return web.state()["joint_position"][0]


def queue_for_spin(web, *points, **options):
    """Returns the status and the result."""
    path = "/api/robots/table/queue_trajectory"
    return web.post(path, joint_names=["spin"], waypoints=waypoints(*points), **options)


def result_from(socket):
    while (message := json.loads(socket.recv(timeout=20)))["type"] != "result":
        pass
    return message


def end_of(web, trajectory):
    def ends():
        results = [notice for notice in web.get("/api/notices") if notice["kind"] == "result"]
        return [notice for notice in results if notice["data"]["id"] == trajectory]

    (notice,) = wait_until(ends, f"the end of trajectory {trajectory}")
    assert (notice["robot"], notice["name"]) == ("table", "trajectory")
    return notice["data"]


def test_an_override_of_zero_pauses_a_trajectory_and_its_result_says_so(web):
    start = spin_of(web)
    web.do("set_mode", mode="trajectory")
    trajectory = queue_for_spin(web, (2, start + 0.5))[1]["value"]
    web.wait_for_motion([1, 0])
    web.do("set_speed_override", ratio=0)
    assert web.state()["speed_override"] == 0
    paused = wait_until(lambda: not any((state := web.state())["joint_velocity"]) and state)
    wait_until(lambda: web.state()["time_ns"] > paused["time_ns"] + 0.3e9)
    assert spin_of(web) == paused["joint_position"][0] < start + 0.5

    web.do("set_speed_override", ratio=1)
    end = end_of(web, trajectory)
    assert end["outcome"] == "done"
    assert "speed override" in end["reason"]
    assert end["value"]["slowed_by_s"] == pytest.approx(end["value"]["duration_s"] - 2)
    assert spin_of(web) == pytest.approx(start + 0.5, abs=1e-3)
    assert web.post("/api/robots/table/set_speed_override", ratio=1.1)[0] == 400


def test_one_late_waypoint_for_one_joint_leaves_the_other_alone(web):
    spin, tilt = web.state()["joint_position"]
    web.do("set_mode", mode="trajectory")
    goal = waypoints((0.5, tilt + 0.1))
    web.do("queue_trajectory", joint_names=["tilt"], waypoints=goal, wait=True)
    assert web.state()["joint_position"] == pytest.approx([spin, tilt + 0.1], abs=1e-3)


def test_times_that_are_too_fast_need_retime(web):
    start = spin_of(web)
    web.do("set_mode", mode="trajectory")
    points = (0, start), (0.01, start + 0.5)
    status, result = queue_for_spin(web, *points, wait=True)
    assert (status, result["outcome"]) == (400, "refused")
    status, result = queue_for_spin(web, *points, wait=True, retime=True)
    assert (status, result["outcome"]) == (200, "done")
    assert "joint 'spin'" in result["reason"]
    assert result["value"]["duration_s"] > 0.3  # at 20 rad/s², nothing is quicker
    assert spin_of(web) == pytest.approx(start + 0.5, abs=1e-3)


def test_replace_ends_the_running_trajectory_and_a_socket_hears_of_it(web):
    start = spin_of(web)
    web.do("set_mode", mode="trajectory")
    with web.socket() as socket:
        first = queue_for_spin(web, (20, start + 10))[1]["value"]
        web.wait_for_motion([1, 0])
        goal = spin_of(web) + 1
        assert queue_for_spin(web, (1.5, goal), replace=True, wait=True)[0] == 200
        assert spin_of(web) == pytest.approx(goal, abs=1e-3)
        while (data := json.loads(socket.recv(timeout=20)).get("data")) != end_of(web, first):
            pass
    assert (data["outcome"], data["cause"]) == ("aborted", "stopped")


def test_an_arm_moves_to_a_pose(web):
    web.do("set_mode", "arm", mode="jog")
    web.do("jog_freespace", "arm", position=[0, 0, 0, 0, 0.8, 0], wait=True)
    turned = [math.cos(0.5), 0, math.sin(0.5), 0]
    web.do("move_to_pose", "arm", position=[0.4, 0.05, 0.6], orientation=turned, wait=True)
    (tcp,) = web.state("arm")["kin_chain_tcp"]
    assert [tcp["position"][axis] for axis in "xyz"] == pytest.approx([0.4, 0.05, 0.6], abs=1e-3)
    assert [tcp["orientation"][part] for part in "wxyz"] == pytest.approx(turned, abs=1e-3)

    status, result = web.post("/api/robots/arm/move_to_pose", position=[5, 0, 0])
    assert (status, result["outcome"]) == (400, "refused")
    assert web.state("arm")["kin_chain_tcp"] == [tcp]


def test_a_description_has_the_configs_jerk_limit_and_goal_tolerance(start_web):
    robots = (
        '[robots.arm]\nplugin = "sim_arm"\nlimits.joint_1.jerk = 500\ngoal_tolerance_rad = 0.01\n'
    )
    first, second, *_ = start_web(robots).get("/api/robots/arm")["description"]["joints"]
    assert (first["jerk"], second["jerk"], first["tolerance"]) == (500, None, 0.01)


def test_a_signal_ages_until_it_gets_a_new_value(web):
    def age_s():
        return web.get("/api/robots/table")["signal_ages_s"]["digital_in"]

    def is_refreshed():
        web.do("write_signal", name="digital_out", values=[0] * 8)
        return age_s() < 0.3

    wait_until(lambda: age_s() > 0.3)
    wait_until(is_refreshed)


def test_a_stop_of_all_says_which_robot_has_not_confirmed_it(web_with_rig):
    web = web_with_rig
    assert web.do("halt", "rig") == {"confirmed": True}
    web.become("deaf")
    status, result = web.post("/api/halt")
    assert (status, result["outcome"], result["value"]["confirmed"]) == (200, "done", False)
    assert result["reason"].startswith("rig: the stop may not have reached")
    robots = result["value"]["robots"]
    confirmed = {name: robot["confirmed"] for name, robot in robots.items()}
    assert confirmed == {"table": True, "arm": True, "rig": False}
    (notice,) = web.get("/api/notices")
    assert (notice["robot"], notice["name"]) == ("rig", "halt")
    assert notice["data"]["reason"] == robots["rig"]["reason"]


def test_a_stop_that_waits_for_its_robot_holds_up_no_other(web_with_rig):
    web = web_with_rig
    web.become("deaf")
    with web.socket() as socket, ThreadPoolExecutor() as pool:
        waiting = pool.submit(web.do, "disable", "rig")
        for robot in ("rig", "table"):
            socket.send(json.dumps({"id": robot, "robot": robot, "command": "halt"}))
        results = [result_from(socket) for _ in range(2)]
        confirmed = [(result["id"], result["value"]["confirmed"]) for result in results]
        assert confirmed == [("table", True), ("rig", False)]
        assert waiting.result() == {"confirmed": False}


def test_a_sockets_commands_keep_their_order_behind_a_long_trajectory(web):
    start = spin_of(web)
    points = waypoints(*((i * 0.01, start + i * 0.001) for i in range(10_000)))
    commands = [
        ("set_mode", {"mode": "trajectory"}),
        ("queue_trajectory", {"joint_names": ["spin"], "waypoints": points}),
        ("set_speed_override", {"ratio": 1}),
    ]
    with web.socket() as socket:
        for command, arguments in commands:
            message = {"id": command, "robot": "table", "command": command, "arguments": arguments}
            socket.send(json.dumps(message))
        results = [result_from(socket) for _ in commands]
    assert [(r["id"], r["outcome"]) for r in results] == [(name, "done") for name, _ in commands]


def test_a_sockets_stop_voids_its_trajectory_and_spares_what_follows(web):
    start = spin_of(web)
    points = waypoints(*((i * 0.01, start + i * 0.001) for i in range(10_000)))
    web.do("set_mode", mode="trajectory")
    commands = [
        ("queue_trajectory", {"joint_names": ["spin"], "waypoints": points, "wait": True}),
        ("halt", {}),
        ("set_mode", {"mode": "trajectory"}),
    ]
    with web.socket() as socket:
        for command, arguments in commands:
            message = {"id": command, "robot": "table", "command": command, "arguments": arguments}
            socket.send(json.dumps(message))
        causes = {r["id"]: r["cause"] for r in (result_from(socket) for _ in commands)}
        assert causes == {"queue_trajectory": "stopped", "halt": "none", "set_mode": "none"}
        web.assert_stays_at_rest()


def test_a_stop_voids_a_trajectory_that_is_still_on_its_way(web, raw_connection):
    start = spin_of(web)
    web.do("set_mode", mode="trajectory")
    body = json.dumps({"joint_names": ["spin"], "waypoints": waypoints((2, start + 1))})
    upload = raw_connection(web)
    upload.sendall(
        "POST /api/robots/table/queue_trajectory HTTP/1.1\r\nHost: localhost\r\n"
        f"Expect: 100-continue\r\nConnection: close\r\nContent-Length: {len(body)}\r\n\r\n".encode()
    )
    assert b"100 Continue" in upload.recv(100)
    web.do("halt")
    web.do("set_mode", mode="trajectory")
    upload.sendall(body.encode())
    with upload.makefile() as response:
        result = json.loads(response.readlines()[-1])
    assert (result["outcome"], result["cause"]) == ("aborted", "stopped")
    assert result["reason"] == "a stop came after this command"
    web.assert_stays_at_rest()
    assert spin_of(web) == pytest.approx(start)
