"""The server's settings, guards and limits."""

import http.client
import json

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from harness.processes import wait_until

ARM = '[robots.arm]\nplugin = "sim_arm"\n'
UPLOAD = "POST /api/robots/table/queue_trajectory HTTP/1.1\r\nHost: localhost\r\n"


def answer(connection, request):
    connection.sendall(request.encode())
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response.status, json.loads(response.read())


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ('address = "0.0.0.0"', "allow_unauthenticated"),
        ('address = "::"\ntoken = ""', "allow_unauthenticated"),
        ('address = "my laptop"', "not an IP address"),
        ('token = "two words"', "without spaces"),
    ],
)
def test_unsafe_or_wrong_settings_are_refused(refusal, settings, complaint):
    assert complaint in refusal(f"{ARM}[frontends.web]\n{settings}")


@pytest.mark.parametrize("permission", ['token = "sesame"', "allow_unauthenticated = true"])
def test_another_address_can_be_permitted(check, permission):
    result = check(f'{ARM}[frontends.web]\naddress = "0.0.0.0"\n{permission}')
    assert result.returncode == 0, result.stderr
    assert "sesame" not in result.stdout + result.stderr


def test_a_port_in_use_is_named(web, programs):
    second = programs.engine(f"{ARM}[frontends.web]\nport = {web.port}\n", wait=False)
    assert second.process.wait(timeout=30) == 1
    assert f"port {web.port}: Address already in use" in second.log()


@pytest.mark.parametrize("headers", [{"Host": "example.test"}, {"Origin": "http://example.test"}])
def test_a_foreign_page_commands_nothing(web, headers):
    response = web.request("POST", "/api/robots/table/set_mode", '{"mode": "jog"}', headers)
    assert response.status == 403
    assert web.state()["command_mode"] == "halt"


def test_a_foreign_page_gets_no_socket_and_no_frame(web):
    with pytest.raises(InvalidStatus, match="403"):
        web.socket(origin="http://example.test")
    assert "frame-ancestors 'none'" in web.request("GET", "/").getheader("Content-Security-Policy")


def test_a_token_is_demanded_everywhere(start_web):
    web = start_web(token="sesame", allowed_hosts=["robot.test"])
    assert web.request("POST", "/api/emergency_stop", headers={}).status == 401
    assert web.request("GET", "/metrics", headers={"Authorization": "Bearer x"}).status == 401
    assert web.request("GET", "/api", headers={**web.headers, "Host": "robot.test"}).status == 200
    assert "estop" not in web.flags()
    with pytest.raises(InvalidStatus, match="401"):
        web.socket()
    with web.socket("token=sesame") as socket:
        assert json.loads(socket.recv(timeout=20))["type"] == "hello"
    assert "sesame" not in web.engine.log()


def test_a_connection_serves_one_request_after_another(web, raw_connection):
    connection = raw_connection(web)
    connection.sendall(b"HEAD /api HTTP/1.1\r\nHost: localhost\r\n\r\n")
    http.client.HTTPResponse(connection, method="HEAD").begin()
    for _ in range(2):
        assert answer(connection, "GET /api HTTP/1.1\r\nHost: localhost\r\n\r\n")[0] == 200


def test_too_much_is_refused_with_its_limit(web, raw_connection):
    path = "/api/robots/table/set_mode"
    body = b'{"mode": "halt"}'.ljust(64 * 1024)
    assert web.request("POST", path, body).status == 200
    for too_long in (body + b" ", body * 50, iter([body, b" "])):  # an iterator goes in chunks
        response = web.request("POST", path, too_long)
        assert response.status == 413
        assert "65536 bytes" in response.body
    assert answer(raw_connection(web), f"{UPLOAD}Content-Length: {2**26 + 1}\r\n\r\n")[0] == 413
    assert web.request("GET", "/api", headers={"Cookie": "x" * 20_000}).status == 431
    assert "16 levels" in web.request("POST", path, "[" * 60_000).body
    many = web.request("POST", "/api/robots/table/queue_trajectory", "[" + "0," * 8_000_000 + "0]")
    assert "8000000 values" in many.body
    assert answer(raw_connection(web), "Hello, robot\r\n\r\n")[0] == 400


def test_too_long_a_message_closes_its_socket(web):
    with web.socket() as socket, pytest.raises(ConnectionClosed):
        socket.send(" " * (2**20 + 1))
        while True:
            socket.recv(timeout=20)


def test_long_uploads_take_turns_and_hold_up_no_stop(start_web, raw_connection):
    web = start_web(request_timeout_s=100)
    head = f"{UPLOAD}Content-Length: 100000\r\nExpect: 100-continue\r\n\r\n"
    uploads = [raw_connection(web), raw_connection(web)]
    for upload in uploads:
        upload.sendall(head.encode())
        assert upload.recv(100).startswith(b"HTTP/1.1 100")
    assert answer(raw_connection(web), head)[0] == 503
    web.do("halt")
    uploads[0].close()
    path = "/api/robots/table/queue_trajectory"
    wait_until(lambda: web.request("POST", path, " " * 100_000).status == 400)


def test_connections_are_limited_and_counted_back(start_web, raw_connection):
    web = start_web(request_timeout_s=100)
    idle = [raw_connection(web) for _ in range(128)]
    response = web.request("GET", "/api")
    assert response.status == 503
    assert "128 connections" in response.body
    idle[0].close()
    wait_until(lambda: web.request("GET", "/api").status == 200)


def test_a_slow_client_is_dropped_but_a_slow_command_is_not(start_web, raw_connection):
    web = start_web(request_timeout_s=1.5)
    unfinished = ["", "GET /api HT", f"{UPLOAD}Content-Length: 10\r\n\r\n{{"]
    connections = [raw_connection(web) for _ in unfinished]
    for connection, text in zip(connections, unfinished, strict=True):
        connection.sendall(text.encode())
    web.do("set_mode", mode="jog")
    web.do("jog_joint", velocity=[0.1, 0], timeout_s=2, wait=True)
    assert [connection.recv(1) for connection in connections] == [b""] * 3
