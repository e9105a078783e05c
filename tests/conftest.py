import pytest

from harness.processes import Programs
from harness.raconteur import new_node


@pytest.fixture
def programs(tmp_path):
    started = Programs(tmp_path)
    yield started
    started.close()


@pytest.fixture
def node():
    client = new_node()
    yield client
    client.Shutdown()
