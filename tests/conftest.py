import contextlib

import pytest

from harness.processes import Programs, tactus
from harness.raconteur import new_node


@pytest.fixture
def programs(tmp_path):
    with contextlib.closing(Programs(tmp_path)) as started:
        yield started


@pytest.fixture(scope="module")
def module_programs(tmp_path_factory):
    with contextlib.closing(Programs(tmp_path_factory.mktemp("module"))) as started:
        yield started


@pytest.fixture
def node():
    client = new_node()
    yield client
    client.Shutdown()


@pytest.fixture(scope="module")
def module_node():
    client = new_node()
    yield client
    client.Shutdown()


@pytest.fixture
def check(tmp_path):
    """Saves text or bytes as config.toml and runs `tactus check`, which opens no socket."""

    def run(content):
        config = tmp_path / "config.toml"
        config.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tactus("check", config, cwd="/")

    return run


@pytest.fixture
def refusal(check):
    """Gives the error message for a config, which must be refused."""

    def run(content):
        result = check(content)
        assert result.returncode == 2, result.stdout + result.stderr
        return result.stderr

    return run
