import contextlib
import os
import tempfile
from pathlib import Path

import pytest

from harness.processes import Programs, private_folders, tactus
from harness.raconteur import new_node

# The tests wait for robots far longer than they compute.
WORKERS_PER_CORE = 3


def pytest_xdist_auto_num_workers(config):
    """A worker takes whole files, so a single file needs none."""
    cores = int(os.environ.get("TACTUS_JOBS") or len(os.sched_getaffinity(0)))
    paths = {Path(argument.partition("::")[0]) for argument in config.args}
    files = sum(len(list(path.rglob("test_*.py"))) if path.is_dir() else 1 for path in paths)
    return min(WORKERS_PER_CORE * cores, files) if files != 1 else 0


def pytest_configure(config):
    # Linux shares the cores between sessions first. In one session, a test's robot would queue
    # behind other tests' compilers for long enough to count as offline.
    if hasattr(config, "workerinput"):
        os.setsid()
    # For this process's own nodes, and for what it runs without Programs.
    home = tempfile.TemporaryDirectory(prefix="tactus-")
    config.add_cleanup(home.cleanup)
    os.environ.update(private_folders(home.name))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """A long file that started last would keep one worker busy after the others had finished."""
    items.sort(key=lambda test: test.get_closest_marker("long") is None)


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
