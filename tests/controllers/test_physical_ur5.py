"""The C++ tests of controllers under physics, on a real robot's model."""

import os
import subprocess

from harness.models import physics_ur5
from harness.processes import BUILD


def test_impedance_and_hostile_controllers_on_the_ur5():
    result = subprocess.run(
        [BUILD / "tests" / "core_test", "--gtest_filter=PhysicalArm.*"],
        env=os.environ | {"TACTUS_TEST_ARM": physics_ur5()},
        capture_output=True,
        text=True,
    )
    assert "[  PASSED  ] 4 tests." in result.stdout, result.stdout
