"""`tactus recording`, and the repair that the next start makes."""

import csv
import io
import json
import resource
import signal
import struct
import subprocess
import zlib

import pytest
import zstandard
from mcap.reader import make_reader
from mcap.writer import Writer

from harness.processes import TACTUS, tactus, wait_until
from harness.recordings import VERSION_1, Recording, config, is_consecutive, wait_for_cycles


def summary_start(data):
    return struct.unpack("<Q", data[-28:-20])[0]


def without_ending(data):
    """As if the file had been cut off just after its last chunk."""
    return data[: summary_start(data) - 13]


def exported(path, *options):
    result = tactus("recording", "export", path, *options)
    assert result.returncode == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def seqnos(path, *options):
    return [int(row["seqno"]) for row in exported(path, "--robot", "left", *options)]


@pytest.fixture(scope="module")
def runs(module_programs):
    """The files of three runs with one base name."""
    folder, runs = module_programs.folder, []
    for _ in range(3):
        earlier = set(folder.glob("*.mcap"))
        engine = module_programs.engine(config("max_file_mb = 0.01"))
        wait_until(lambda known=earlier: len({*folder.glob("*.mcap")} - known) > 2, "rotation", 60)
        assert engine.stop() == 0
        files = {*folder.glob("*.mcap")} - earlier
        runs.append(sorted(files, key=lambda path: (len(path.name), path.name)))
    return runs


def test_the_next_start_completes_a_killed_file_and_spares_an_open_one(programs, tmp_path):
    path = tmp_path / "run.mcap"
    killed = programs.engine(config())
    wait_for_cycles(path, 20)
    running = programs.engine(config())
    refusal = tactus("recording", "repair", path)
    assert (refusal.returncode, "still being written" in refusal.stderr) == (1, True)
    assert "still being written" in tactus("recording", "info", path).stdout
    killed.stop(signal.SIGKILL)
    before = seqnos(path)

    later = programs.engine(config())
    # The running engine's own search, if it came late, may be the one that finds the file.
    wait_until(lambda: f"completed {path}" in later.log() + running.log(), "the repair", 60)
    with path.open("rb") as file:
        assert make_reader(file).get_summary().statistics.message_count > 0
    assert Recording(path).seqnos() == before
    assert "run.0002.mcap" not in later.log()
    wait_for_cycles(tmp_path / "run.0002.mcap", 2)
    assert running.stop() == 0
    assert is_consecutive(Recording(tmp_path / "run.0002.mcap").seqnos())


def test_a_released_recording_is_described_and_exported():
    info = tactus("recording", "info", VERSION_1).stdout
    states = Recording(VERSION_1).messages["/left/state"]
    lines = [line.split(maxsplit=1) for line in info.splitlines()]
    assert ["Condition", "complete"] in lines
    assert [str(len(states)), "/left/state"] in lines
    assert "left (sim_arm): joint_1, joint_2" in info
    rows = exported(VERSION_1, "--robot", "left")
    assert [float(row["joint_2.position"]) for row in rows] == [
        state["joint_position"][1] for state in states
    ]
    assert [row["command_mode"] for row in rows] == [state["command_mode"] for state in states]
    times_ns = [int(row["unix_time_s"].replace(".", "")) for row in rows]
    assert times_ns == Recording(VERSION_1).times_ns["/left/state"]
    assert (rows[0]["time_s"], rows[0]["joint_1.effort"]) == ("0.000000000", "")


def test_a_torn_file_is_exported_and_survives_a_repair_with_no_room(tmp_path):
    path, whole = tmp_path / "run.mcap", VERSION_1.read_bytes()
    path.write_bytes(without_ending(whole) + b"\x06 half a chunk")
    assert "cut off within a write" in tactus("recording", "info", path).stdout
    for limit in 5, path.stat().st_size + 100:  # no room for the tail, then none for the summary
        result = tactus(
            "recording",
            "repair",
            path,
            preexec_fn=lambda most=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
        )
        assert (result.returncode, "cannot write" in result.stderr) == (1, True)
        assert seqnos(path) == Recording(VERSION_1).seqnos()
    assert tactus("recording", "repair", path).stdout == f"completed {path}\n"
    assert path.read_bytes() == whole
    assert [tail.read_bytes() for tail in tmp_path.glob("*.tail")] == [b"\x06 half a chunk"]


def test_export_takes_all_files_of_one_run_and_no_others(runs):
    for files in runs:
        expected = [seqno for path in files for seqno in Recording(path).seqnos()]
        assert seqnos(files[0]) == seqnos(files[-1]) == expected
    assert seqnos(runs[1][1], "--single-file") == Recording(runs[1][1]).seqnos()


def test_export_tells_of_a_missing_file(runs, tmp_path):
    for path in runs[1][0], runs[1][2]:
        (tmp_path / path.name).write_bytes(path.read_bytes())
    result = tactus("recording", "export", tmp_path / runs[1][0].name, "--robot", "left")
    assert (result.returncode, f"{runs[1][1].name} is gone" in result.stderr) == (0, True)


def test_released_runs_with_the_same_clock_offset_are_told_apart(tmp_path):
    for name in "run.mcap", "run.0002.mcap":
        (tmp_path / name).write_bytes(VERSION_1.read_bytes())
    for name in "run.mcap", "run.0002.mcap":
        assert seqnos(tmp_path / name) == Recording(VERSION_1).seqnos()


def test_released_files_are_joined_but_not_across_a_hole(runs, tmp_path):
    first, second = tmp_path / "run.0002.mcap", tmp_path / "run.0003.mcap"
    for copy, path in zip([first, second], runs[0][1:3], strict=True):
        data = without_ending(path.read_bytes())
        copy.write_bytes(data.replace(b"started_at_ns", b"something_old", 1))
    early, late = (Recording(path).seqnos() for path in runs[0][1:3])
    assert seqnos(second) == early + late
    second = second.rename(tmp_path / "run.0005.mcap")
    assert (seqnos(first), seqnos(second)) == (early, late)
    for path in first, second:
        result = tactus("recording", "export", path, "--robot", "left")
        assert "run.0003.mcap is gone" in result.stderr


def test_names_become_headers_that_are_safe_in_a_spreadsheet(runs, tmp_path):
    data = without_ending(runs[0][0].read_bytes())
    unnamed = b'"element_names":[],"length":8,"maximum":1.0,"meaning":"Inputs"'
    for old, new in [
        (b'"joint_1"', b'"=A1;@B2"'),
        (b'"joint_2"', rb'" -1,\"x"'),
        (unnamed, b'"element_names":["door","lid"],"length":2'.ljust(len(unnamed))),
    ]:
        assert old in data
        data = data.replace(old, new, 1)
    (tmp_path / "run.mcap").write_bytes(data)
    signals = ["--signal", "digital_in", "--signal", "digital_out"]
    row = exported(tmp_path / "run.mcap", "--robot", "left", *signals)[-1]
    assert {"'=A1;'@B2.position", " '-1,\"x.position", "digital_in.lid", "digital_out.7"} <= {*row}


def test_an_offline_robot_has_empty_cells_and_a_signal_holds_its_value(programs, tmp_path):
    engine = programs.engine(config() + '[robots.away]\nplugin = "sim_arm"\nisolate = true\n')
    path, options = tmp_path / "run.mcap", ["--robot", "away", "--signal", "digital_in"]

    def wait_for_cells(pattern):
        def is_there():
            return pattern in "".join(
                row["digital_in.0"] or "-" for row in exported(path, *options)
            )

        wait_until(is_there, pattern, 60, longest_pause_s=0.5)

    wait_for_cells("0")
    engine.child("tactus-device").kill()
    wait_for_cells("0-")
    assert engine.stop() == 0
    states = Recording(path).messages["/away/state"]
    rows = zip(exported(path, *options), states, strict=True)
    offline = [row for row, state in rows if not state["joint_position"]]
    assert {(row["joint_1.position"], row["digital_in.0"]) for row in offline} == {("", "")}


def test_a_closed_pipe_is_no_error_and_a_full_disk_is_one():
    command = [TACTUS, "recording", "export", VERSION_1, "--robot", "left"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as export:
        export.stdout.close()
        assert (export.stderr.read(), export.wait()) == (b"", 0)
    with open("/dev/full", "wb") as full:
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, "No space left" in result.stderr) == (1, True)


def foreign_mcap():
    writer = Writer(stream := io.BytesIO())
    writer.start()
    writer.finish()
    return stream.getvalue()


def with_a_signal(name, length):
    """The released recording, in which the robot `left` declares only this signal."""
    data = without_ending(VERSION_1.read_bytes())

    def text(string):
        return struct.pack("<I", len(string)) + string

    description = {"joints": [], "chains": [], "signals": [{"name": name, "length": length}]}
    about = json.dumps({"plugin": "sim_arm", "description": description}).encode()
    content = text(b"tactus.robots") + text(text(b"left") + text(about))
    start = data.index(text(b"tactus.robots"))
    (old_size,) = struct.unpack("<Q", data[start - 8 : start])
    return data[: start - 8] + struct.pack("<Q", len(content)) + content + data[start + old_size :]


def test_the_widest_signal_is_exported_and_a_wider_one_is_refused(tmp_path):
    path, longest = tmp_path / "run.mcap", "s" * 64
    path.write_bytes(with_a_signal(longest, 4096))
    assert f"{longest}.4095" in exported(path, "--signal", longest)[0]
    for name, length, complaint in [
        (longest + "s", 4096, "signal has 65 bytes, and the limit is 64"),
        (longest, 4097, "a signal has 4097 values, and the limit is 4096"),
    ]:
        path.write_bytes(with_a_signal(name, length))
        result = tactus("recording", "export", path, "--signal", name)
        assert (result.returncode, result.stdout) == (1, "")
        assert complaint in result.stderr


def test_export_refuses_a_huge_message(tmp_path):
    def record(opcode, content):
        return struct.pack("<BQ", opcode, len(content)) + content

    with VERSION_1.open("rb") as file:
        summary = make_reader(file).get_summary()
    (channel,) = (key for key, one in summary.channels.items() if one.topic == "/left/state")
    message = record(5, struct.pack("<HIQQ", channel, 1, 0, 0) + b"{}".ljust(2**20 + 1))
    packed = zstandard.compress(message)
    head = struct.pack(
        "<QQQII4sQ", 0, 0, len(message), zlib.crc32(message), 4, b"zstd", len(packed)
    )
    index = record(7, struct.pack("<HIQQ", channel, 16, 0, 0))
    preamble = VERSION_1.read_bytes()[: summary.chunk_indexes[0].chunk_start_offset]
    (tmp_path / "run.mcap").write_bytes(preamble + record(6, head + packed) + index)
    result = tactus("recording", "export", tmp_path / "run.mcap", "--robot", "left")
    assert result.returncode == 1
    assert "a message has 1048577 bytes, and the limit is 1048576" in result.stderr


def with_a_flipped_bit():
    data = bytearray(VERSION_1.read_bytes())
    data[data.index(b"zstd") + 100] ^= 1
    return data


@pytest.mark.parametrize("command", [["info"], ["repair"], ["export", "--robot", "left"]])
def test_other_and_damaged_files_are_refused_untouched(tmp_path, command):
    path = tmp_path / "run.mcap"
    for data, complaint in [
        (b"", "is not an MCAP file"),
        (b"time,position", "is not an MCAP file"),
        (foreign_mcap(), "Tactus did not write"),
        (VERSION_1.read_bytes()[:300], "is damaged at byte"),
        (with_a_flipped_bit(), "is damaged at byte"),
    ]:
        path.write_bytes(data)
        result = tactus("recording", *command, path)
        assert (result.returncode, path.read_bytes()) == (1, data)
        assert complaint in result.stderr
    assert "not a regular file" in tactus("recording", *command, tmp_path).stderr


@pytest.mark.parametrize(
    ("words", "status", "answer"),
    [
        (["--help"], 0, "repair"),
        (["export", "--help"], 0, "--robot"),
        ([], 2, "subcommand"),
        (["info", "absent.mcap"], 1, "cannot open absent.mcap"),
        (["export", VERSION_1], 2, "--robot. The recording has: left, right"),
        (["export", VERSION_1, "--robot", "bob"], 2, "no robot named bob"),
        (["export", VERSION_1, "--robot", "left", "--signal", "x"], 2, "digital_in"),
    ],
)
def test_usage(words, status, answer):
    result = tactus("recording", *words)
    assert result.returncode == status
    assert answer in result.stdout + result.stderr
