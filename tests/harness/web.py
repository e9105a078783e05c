"""The web frontend's JSON API, on loopback."""

import json
import urllib.error
import urllib.request

HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def call(port, path, arguments=None):
    """GETs /api/PATH or, with arguments, POSTs them. A refusal is returned like any result."""
    body = None if arguments is None else json.dumps(arguments).encode()
    try:
        with HTTP.open(f"http://127.0.0.1:{port}/api/{path}", body, timeout=60) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as refusal:
        return json.load(refusal)
