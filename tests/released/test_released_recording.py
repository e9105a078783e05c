"""Today's commands on the recording that freeze.py made with a release's engine."""

import csv
import io

import pytest

from harness.processes import ROOT, tactus

FIRST_SAMPLE = ROOT / "tests/released/release_1/version_1.mcap"  # from that commit's own tests


def last_row(release, robot):
    table = tactus("recording", "export", release / "run.mcap", "--robot", robot)
    assert (table.returncode, table.stderr) == (0, "")
    return list(csv.DictReader(io.StringIO(table.stdout)))[-1]


def positions(row):
    return [float(row[f"joint_{number}.position"]) for number in range(1, 7)]


def test_info_describes_it(release):
    info = tactus("recording", "info", release / "run.mcap").stdout
    lines = [line.split(maxsplit=1) for line in info.splitlines()]
    assert ["Condition", "complete"] in lines
    assert ["Loop", "20.0 Hz, every_nth_cycle = 1"] in lines
    assert ["4", "/right/commands"] in lines


def test_export_shows_what_the_arms_did(release):
    left, right = last_row(release, "left"), last_row(release, "right")
    assert positions(left) == pytest.approx([0.5, 0.25, 0, 0, 0, 0])
    tcp = [float(left[f"arm.tcp.{axis}"]) for axis in "xyz"]
    assert tcp == pytest.approx([0.465958, 0.254554, 0.594277], abs=1e-6)
    assert positions(right) == pytest.approx([0.05] * 6)
    assert right["controller_state"] == "emergency_stop"


def test_the_first_releases_own_sample_opens_whole():
    table = tactus("recording", "export", FIRST_SAMPLE, "--robot", "left")
    rows = list(csv.DictReader(io.StringIO(table.stdout)))
    assert [int(row["seqno"]) for row in rows] == list(range(2, 11))
    assert float(rows[-1]["arm.tcp.z"]) == pytest.approx(0.71)
