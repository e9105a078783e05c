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
