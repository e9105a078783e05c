"""An engine with the web frontend, a plain HTTP client for it, and Debian's Chromium."""

import contextlib
import http.client
import json
import re
from socket import create_connection

import pytest
from playwright.sync_api import expect, sync_playwright
from websockets.sync.client import connect

from harness.processes import BUILD, ROOT, wait_until

SCRIPT = "text/javascript"
expect.set_options(timeout=20_000)

# The joints of `table` have room to move for as long as any test may take.
ROBOTS = """
[robots.table]
plugin = "sim_arm"
stream_timeout_s = 5
joints = [
  { name = "spin", lower = -1000, upper = 1000 },
  { name = "tilt", lower = -1000, upper = 1000 },
]

[robots.arm]
plugin = "sim_arm"
"""


class Web:
    def __init__(self, programs, robots=ROBOTS, **settings):
        # A loaded machine may keep a healthy client silent for a while.
        settings = {"port": 0, "silence_timeout_s": 20, **settings}
        lines = "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())
        self.engine = programs.engine(f"{robots}\n[frontends.web]\n{lines}")
        address = wait_until(lambda: re.search(r"http://127\.0\.0\.1:(\d+)/", self.engine.log()))
        self.url, self.port = address[0], int(address[1])
        self.headers = (
            {"Authorization": f"Bearer {settings['token']}"} if "token" in settings else {}
        )

    def request(self, method, path, body=None, headers=None):
        """One connection for one call, as with curl. The response has its text in `body`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        with contextlib.closing(connection):
            connection.request(method, path, body, self.headers if headers is None else headers)
            response = connection.getresponse()
            response.body = response.read().decode()
        return response

    def get(self, path):
        response = self.request("GET", path)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def post(self, path, **arguments):
        """Returns the status and the result."""
        response = self.request("POST", path, json.dumps(arguments))
        return response.status, json.loads(response.body)

    def do(self, command, robot="table", **arguments):
        status, result = self.post(f"/api/robots/{robot}/{command}", **arguments)
        assert (status, result["outcome"]) == (200, "done"), result
        return result["value"]

    def socket(self, query="rate_hz=0", **options):
        return connect(f"ws://127.0.0.1:{self.port}/api/stream?{query}", proxy=None, **options)

    def state(self, robot="table"):
        return self.get(f"/api/robots/{robot}/state")

    def flags(self, robot="table"):
        return self.get(f"/api/robots/{robot}")["flags"]

    def wait_for_motion(self, signs, robot="table"):
        def moves():
            velocities = self.state(robot)["joint_velocity"]
            return [(v > 0.01) - (v < -0.01) for v in velocities] == signs

        wait_until(moves, f"{robot} to move as {signs}")

    def wait_for_rest(self, robot="table"):
        def rests():
            state = self.state(robot)
            return state["owner"] == 0 and not any(state["joint_velocity_command"])

        wait_until(rests, f"{robot} to come to rest")

    def assert_stays_at_rest(self, robot="table", seconds=0.5):
        self.wait_for_rest(robot)
        before = self.state(robot)
        wait_until(lambda: self.state(robot)["time_ns"] > before["time_ns"] + seconds * 1e9)
        assert self.state(robot)["joint_position"] == before["joint_position"]

    def become(self, condition):
        self.do("run_action", "rig", name="become", arguments={"condition": condition})

    def reset(self):
        assert self.post("/api/halt")[0] == 200
        for robot in self.get("/api/robots"):
            self.do("reset_errors", robot["name"])
            self.do("enable", robot["name"])
            self.do("set_speed_override", robot["name"], ratio=1)
            self.wait_for_rest(robot["name"])


@pytest.fixture(scope="module")
def shared_web(module_programs):
    return Web(module_programs)


@pytest.fixture
def web(shared_web):
    """The module's engine, with every robot ready, at rest and in halt."""
    shared_web.reset()
    return shared_web


@pytest.fixture
def start_web(programs):
    """Starts an engine for this test alone."""
    return lambda *robots, **settings: Web(programs, *robots, **settings)


@pytest.fixture
def web_with_rig(start_web):
    """Also has `rig`, which misbehaves on request; see ../robot_raconteur/rig.cpp."""
    folder = json.dumps(str(BUILD / "tests/plugins/robot_raconteur"))
    web = start_web(f'plugin_path = [{folder}]\n{ROBOTS}[robots.rig]\nplugin = "raconteur_rig"\n')
    wait_until(lambda: "ready" in web.flags("rig"))
    return web


@pytest.fixture
def raw_connection():
    """Opens a bare TCP connection to a Web, for clients that a library will not play."""
    with contextlib.ExitStack() as opened:
        yield lambda web: opened.enter_context(create_connection(("127.0.0.1", web.port), 20))


@pytest.fixture(scope="module")
def gpu_flags():
    """An emulated GPU is slow, so only a module that needs WebGL has one."""
    return ["--disable-gpu", "--disable-software-rasterizer"]


@pytest.fixture(scope="module")
def browser(gpu_flags):
    only_loopback = [
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path="/usr/bin/chromium-headless-shell",
            args=[*only_loopback, *gpu_flags],
        )


@pytest.fixture(scope="module")
def window(browser):
    """Tests take a tab each, which costs far less than a window."""
    context = browser.new_context()
    context.new_page()  # or the window would close with each test's tab
    return context


def patient_session_script():
    """A browser that waits a second for a core rightly lets go of a jog, which no test expects."""
    script = (ROOT / "plugins/frontends/web/page/session.js").read_text()
    assert "STALE_MS = 1000;" in script
    return script.replace("STALE_MS = 1000;", "STALE_MS = 20000;")


@pytest.fixture
def visit(browser, window):
    """Opens the console. An exception in its scripts fails the test."""
    pages, errors = [], []

    def open_console(address, robot="table", wait=True, patient=True, prepare=None, **options):
        page = browser.new_page(**options) if options else window.new_page()
        if patient:
            script = patient_session_script()
            page.route(
                "**/session.js", lambda route: route.fulfill(body=script, content_type=SCRIPT)
            )
        if prepare:
            prepare(page)
        pages.append(page)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"{address}#robot={robot}")
        if wait:
            expect(page.locator("#link")).to_have_text("Live")
        return page

    yield open_console
    for page in pages:
        page.close()
    assert not errors
