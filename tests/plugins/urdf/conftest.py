import collections
import subprocess

import pytest

from harness.processes import BUILD


@pytest.fixture
def read_urdf():
    """Gives the rows of print_urdf: numbers by name, by kind."""

    def run(path, position=(), **variables):
        command = [BUILD / "tests/print_urdf", path, *[repr(float(each)) for each in position]]
        result = subprocess.run(command, capture_output=True, text=True, env=variables)
        assert result.returncode in (0, 2) and result.stderr == ""
        rows = collections.defaultdict(dict)
        for line in result.stdout.splitlines():
            kind, name, numbers = line.split("\t")
            rows[kind][name] = [float(number) for number in numbers.split()]
        return rows

    return run
