import http.server
import json
import os
import subprocess
import threading

import pytest

from harness import web
from harness.ports import free_port
from harness.processes import TACTUS, tactus, wait_until
from harness.truth import Truth

ROBOTS = """
[loop]
rate_hz = 250
wait = "sleep"

[robots.arm]
plugin = "sim_arm"
simulated_truth_file = "{folder}/arm.truth"

[robots.lift]
plugin = "sim_arm"
simulated_truth_file = "{folder}/lift.truth"
simulated_blocked_while = "{folder}/blocked"
joints = [
  {{ name = "height", type = "prismatic", axis = [0, 0, 1], lower = -1, upper = 1 }},
  {{ name = "slow", axis = [0, 0, 1], lower = -100, upper = 100, velocity = 0.1 }},
]
"""


class Terminal:
    """A shell whose TACTUS_URL names one port of loopback."""

    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.environment = os.environ | {"TACTUS_URL": self.url, "TACTUS_TOKEN": ""}
        self.environment["PATH"] = f"{TACTUS.parent}:{os.environ['PATH']}"
        self.started = []

    def run(self, *arguments, **variables):
        return tactus(*arguments, env=self.environment | variables)

    def succeeds(self, *arguments, **variables):
        result = self.run(*arguments, **variables)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def fails(self, *arguments, status=1, **variables):
        result = self.run(*arguments, **variables)
        assert result.returncode == status, result.stdout + result.stderr
        return result.stderr

    def start(self, *arguments, stdout=subprocess.PIPE):
        options = {"stdout": stdout, "stderr": subprocess.PIPE, "text": True}
        self.started.append(subprocess.Popen([TACTUS, *arguments], env=self.environment, **options))
        return self.started[-1]

    def close(self):
        for process in self.started:
            process.kill()
            process.communicate()


class Cell(Terminal):
    """The same, with an engine of its own behind it."""

    def __init__(self, programs, robots, web_settings):
        super().__init__(free_port())
        self.folder = programs.folder
        frontend = f"[frontends.web]\nport = {self.port}\n{web_settings}\n"
        self.engine = programs.engine(robots.format(folder=self.folder) + frontend)

    def state(self, robot):
        return web.call(self.port, f"robots/{robot}/state")

    def truth(self, robot):
        return Truth(self.folder / f"{robot}.truth")

    def rests_at(self, robot, **position):
        truth = self.truth(robot)

        def is_there():
            now = truth.now()["position"]
            return all(abs(now[joint] - value) < 2e-3 for joint, value in position.items())

        return wait_until(is_there, f"{robot} to be at {position}")

    def wait_for_long_move(self):
        truth = self.truth("lift")
        wait_until(lambda: truth.now()["velocity"]["slow"] > 0.05, "the move to begin")

    def start_long_move(self, **options):
        """It would take a quarter of an hour."""
        move = self.start("move", "lift", "slow=90", **options)
        self.wait_for_long_move()
        return move

    def wait_for_stop(self):
        assert self.truth("lift").wait_for_rest({"slow": 1e-4}, 0.2)["position"]["slow"] < 10
        wait_until(lambda: self.state("lift")["owner"] == 0, "the motion to end")


@pytest.fixture
def make_cell(programs):
    cells = []

    # A loaded machine may hold a command up for longer than the default silence.
    def make(robots=ROBOTS, web_settings="silence_timeout_s = 30"):
        cells.append(Cell(programs, robots, web_settings))
        return cells[-1]

    yield make
    for made in cells:
        made.close()


@pytest.fixture
def cell(make_cell):
    return make_cell()


@pytest.fixture
def no_engine():
    return Terminal(free_port())


@pytest.fixture
def stand_in():
    """A terminal on a server that gives `answers[path]`: JSON, or bytes as they are."""
    terminal = Terminal(free_port())
    terminal.answers = {}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = terminal.answers.get(self.path, {"outcome": "refused", "reason": "nothing"})
            body = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
            self.send_response(200 if self.path in terminal.answers else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

    with http.server.HTTPServer(("127.0.0.1", terminal.port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield terminal
        server.shutdown()
