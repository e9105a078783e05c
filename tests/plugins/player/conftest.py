import json

import pytest

from harness.raconteur import Robot
from plugins.player.scripted_server import ScriptedServer

# So that a busy machine is not taken for a silent robot or client.
PATIENT = {"silence_timeout_s": 10, "reply_timeout_s": 10, "stream_timeout_s": 2}


@pytest.fixture
def serve():
    servers = []

    def start(*arguments, **behaviour):
        servers.append(ScriptedServer(*arguments, **behaviour))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def rover(serve, programs, node):
    """Runs the engine with one Player robot. It ends before the scripted servers do."""

    def start(**settings):
        lines = [f"{name} = {json.dumps(value)}\n" for name, value in (PATIENT | settings).items()]
        config = '[robots.rover]\nplugin = "player"\n' + "".join(lines)
        return Robot.start(programs, node, config, "rover")

    return start
