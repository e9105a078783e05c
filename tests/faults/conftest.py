import pytest

from harness.demo import Demo


@pytest.fixture(scope="module")
def demo(module_programs):
    """One engine for a module's tests, which it must survive one after another."""
    running = Demo(module_programs)
    yield running
    assert running.engine.stop() == 0
