import pytest

from harness.demo import Demo
from harness.motor_board import Motors


@pytest.fixture(scope="module")
def demo(module_programs):
    """One engine for a module's tests, which it must survive one after another."""
    running = Demo(module_programs)
    yield running
    assert running.engine.stop() == 0


@pytest.fixture
def motors(programs):
    started = []

    def start(*arguments, **options):
        started.append(Motors(programs, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.close()
