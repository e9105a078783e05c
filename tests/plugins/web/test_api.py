"""Driving robots over HTTP and the WebSocket, and watching them."""

import json
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families
from websockets.client import ClientProtocol
from websockets.exceptions import ConnectionClosed
from websockets.uri import parse_uri

from harness.processes import ROOT, wait_until

LONG_JOG = {"velocity": {"spin": 0.5}, "timeout_s": 100}


def receive(socket, kind):
    while (message := json.loads(socket.recv(timeout=20)))["type"] != kind:
        pass
    return message


def order(command, **arguments):
    return json.dumps({"id": command, "robot": "table", "command": command, "arguments": arguments})


def do(socket, command, **arguments):
    socket.send(order(command, **arguments))
    result = receive(socket, "result")
    assert (result["id"], result["outcome"]) == (command, "done"), result


def straight_line(web, count, step_rad, step_s):
    spin, tilt = web.state()["joint_position"]
    return [{"time_s": i * step_s, "position": [spin + i * step_rad, tilt]} for i in range(count)]


def test_robots_are_listed_with_their_state(web):
    robots = {robot["name"]: robot for robot in web.get("/api/robots")}
    assert robots.keys() == {"table", "arm"}
    arm = robots["arm"]
    assert arm["state"]["command_mode"] == "halt"
    assert len(arm["state"]["joint_position"]) == 6
    assert {"enabled", "ready"} <= set(arm["flags"])
    assert web.get("/api/robots/arm")["description"]["joints"][0]["upper"] == 2.97


def test_the_manuals_curl_session_works(start_web):
    web = start_web()
    manual = (ROOT / "docs" / "plugins" / "web.md").read_text()
    script = re.search(r"```sh\n(api=.*?)```", manual, re.DOTALL)[1]
    script = script.replace("localhost:8080", f"127.0.0.1:{web.port}")
    script = script.replace("curl ", "curl --noproxy '*' --fail-with-body -sS ")
    subprocess.run(["bash", "-ec", script], check=True, timeout=60)
    assert web.state("arm")["joint_position"] == pytest.approx([0.5, 0.2, 0, 0, 0, 0], abs=1e-3)
    assert "estop" in web.flags("arm")
    assert "estop" in web.flags("table")


def test_a_jog_outlives_its_connection_until_halted(web):
    start = web.state()["joint_position"][0]
    web.do("set_mode", mode="jog")
    web.do("jog_joint", **LONG_JOG)
    wait_until(lambda: web.state()["joint_position"][0] > start + 0.2)
    web.do("halt")
    web.assert_stays_at_rest()


def test_a_long_trajectory_outlives_its_connection_until_cancelled(web):
    waypoints = straight_line(web, 20_000, 0.001, 0.01)
    web.do("set_mode", mode="trajectory")
    trajectory = web.do("queue_trajectory", waypoints=waypoints)
    wait_until(lambda: web.state()["trajectory_current_waypoint"] > 20)
    web.do("cancel_trajectory", id=trajectory)
    web.wait_for_rest()
    assert not web.state()["trajectory_running"]


def test_the_engines_refusals_come_with_status_and_cause(web):
    status, result = web.post("/api/robots/table/jog_joint", **LONG_JOG)
    assert (status, result["outcome"], result["cause"]) == (409, "refused", "wrong_mode")
    web.do("set_mode", mode="jog")
    status, result = web.post("/api/robots/table/jog_joint", velocity=[0.1], timeout_s=1)
    assert (status, result["cause"]) == (400, "invalid_argument")
    status, result = web.post("/api/robots/nobody/halt")
    assert status == 404
    assert "table" in result["reason"]


def test_signals_and_parameters_are_written_and_read_back(web):
    pattern = [1, 0, 1, 0, 0, 0, 0, 1]
    web.do("write_signal", name="digital_out", values=pattern)
    wait_until(lambda: web.get("/api/robots/table")["signals"]["digital_in"] == pattern)
    with web.socket() as socket:
        web.do("set_parameter", name="label", value="Grüezi")
        while (notice := receive(socket, "notice"))["kind"] != "parameter_changed":
            pass
    assert (notice["robot"], notice["name"], notice["data"]) == ("table", "label", "Grüezi")
    assert web.get(f"/api/notices?after={notice['seqno'] - 1}")[0] == notice
    assert web.get("/api/robots/table")["parameters"] == {"label": "Grüezi"}


def test_prometheus_reads_the_metrics(web):
    web.do("disable")
    families = text_string_to_metric_families(web.request("GET", "/metrics").body)
    samples = {family.name: family.samples for family in families}
    enabled = {sample.labels["robot"]: sample.value for sample in samples["tactus_robot_enabled"]}
    assert enabled == {"table": 0, "arm": 1}
    assert samples["tactus_loop_cycles"][0].value > 0
    *buckets, _, count = [sample.value for sample in samples["tactus_loop_lateness_seconds"]]
    assert buckets == sorted(buckets)
    assert buckets[-1] == count > 0
    assert web.get("/healthz") == {"status": "ok"}


def test_the_stream_describes_the_robots_and_then_follows_them(web):
    with web.socket("rate_hz=50") as socket:
        hello = json.loads(socket.recv(timeout=20))
        assert {robot["name"] for robot in hello["robots"]} == {"table", "arm"}
        assert receive(socket, "statistics")["lateness_us"]["buckets"]
        first = receive(socket, "state")["robots"][0]["state"]["seqno"]
        wait_until(lambda: receive(socket, "state")["robots"][0]["state"]["seqno"] > first)


def test_a_socket_owns_its_motion_and_takes_it_along_when_it_closes(web):
    with web.socket() as socket:
        client = receive(socket, "hello")["client"]
        do(socket, "set_mode", mode="jog")
        do(socket, "jog_joint", **LONG_JOG)
        web.wait_for_motion([1, 0])
        assert web.state()["owner"] == client
        assert web.post("/api/robots/table/jog_joint", **LONG_JOG)[1]["cause"] == "not_owner"
    web.wait_for_rest()


def test_a_trajectory_stops_when_its_socket_is_cut(web):
    with web.socket() as socket:
        do(socket, "set_mode", mode="trajectory")
        do(socket, "queue_trajectory", waypoints=straight_line(web, 100, 0.3, 1))
        web.wait_for_motion([1, 0])
        socket.close_socket()
        web.wait_for_rest()


def test_set_points_can_be_streamed(web):
    with web.socket() as socket:
        do(socket, "set_mode", mode="velocity_command")
        socket.send(order("velocity_command", velocity={"tilt": -0.5}))
        web.wait_for_motion([0, -1])


def test_a_bad_message_is_refused_and_the_socket_goes_on(web):
    with web.socket() as socket:
        socket.send("{")
        assert "not JSON" in receive(socket, "result")["reason"]
        do(socket, "halt")


def test_a_socket_that_goes_silent_loses_its_motion(start_web, raw_connection):
    web = start_web(silence_timeout_s=2)
    web.do("set_mode", mode="jog")
    # A client that sends one command and then answers no ping.
    protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1:{web.port}/api/stream?rate_hz=0"))
    connection = raw_connection(web)
    protocol.send_request(protocol.connect())
    connection.sendall(b"".join(protocol.data_to_send()))
    while not protocol.events_received():
        protocol.receive_data(connection.recv(65536))
    start = web.state()["joint_position"][0]
    protocol.send_text(order("jog_joint", **LONG_JOG).encode())
    connection.sendall(b"".join(protocol.data_to_send()))
    web.engine.wait_for_log("went silent")
    web.wait_for_rest()
    assert web.state()["joint_position"][0] > start

    with web.socket() as socket:  # this one answers, and keeps its motion for twice as long
        do(socket, "jog_joint", velocity=[0.1, 0], timeout_s=4, wait=True)


def test_the_engine_exits_with_clients_waiting(start_web):
    web = start_web()
    web.do("set_mode", mode="jog")
    with web.socket() as socket, ThreadPoolExecutor() as pool:
        waiting = pool.submit(web.post, "/api/robots/table/jog_joint", wait=True, **LONG_JOG)
        web.wait_for_motion([1, 0])
        assert web.engine.stop(signal.SIGINT) == 0
        assert waiting.result()[1]["outcome"] == "aborted"
        with pytest.raises(ConnectionClosed):
            receive(socket, "result")
