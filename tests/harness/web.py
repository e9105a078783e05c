"""The web frontend's JSON API, on loopback."""

import json
import time
import urllib.error
import urllib.request

from harness.processes import wait_until

HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def call(port, path, arguments=None, token=None):
    """GETs /api/PATH or, with arguments, POSTs them. A refusal is returned like any result."""
    body = None if arguments is None else json.dumps(arguments).encode()
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    request = urllib.request.Request(f"http://127.0.0.1:{port}/api/{path}", body, headers)
    try:
        with HTTP.open(request, timeout=60) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as refusal:
        return json.load(refusal)


def catch_up(port, robot):
    """Waits until the API shows a cycle that began after this call."""
    now_ns = time.monotonic_ns()
    wait_until(lambda: call(port, f"robots/{robot}/state")["time_ns"] > now_ns, "a fresh state")


def jog_until(port, robot, velocity, condition, what="the jog to take effect"):
    """It asks again and again, since a robot that is starved of CPU goes offline."""

    def does(command, **arguments):
        return call(port, f"robots/{robot}/{command}", arguments)["outcome"] == "done"

    def has_come():
        if does("enable") and does("set_mode", mode="jog"):
            does("jog_joint", velocity=velocity, timeout_s=60)
        return condition()

    wait_until(has_come, what, 60, longest_pause_s=0.1)
