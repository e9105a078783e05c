from harness.frontend_guide import assert_its_frontend_halts_a_robot
from harness.processes import ROOT


def test_the_example_builds_and_halts_a_robot(programs):
    assert_its_frontend_halts_a_robot(ROOT, programs)
