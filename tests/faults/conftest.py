import pytest

from harness.demo import Demo
from harness.processes import Programs


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """One engine for a module's tests, which it must survive one after another."""
    programs = Programs(tmp_path_factory.mktemp("demo"))
    try:
        running = Demo(programs)
        yield running
        assert running.engine.stop() == 0
    finally:
        programs.close()
