"""The engine's recordings, as the `mcap` package reads them."""

import itertools
import json
import os
import resource
import signal
import struct
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
import zstandard
from foxglove_schemas_protobuf.FrameTransforms_pb2 import FrameTransforms
from foxglove_schemas_protobuf.JointStates_pb2 import JointStates
from general_robotics_toolbox import q2R
from google.protobuf.json_format import ParseDict
from mcap.reader import make_reader
from mcap.records import Chunk
from mcap.stream_reader import StreamReader

from harness.ports import free_port
from harness.processes import TACTUS, tactus, wait_until
from harness.raconteur import JOG, TRAJECTORY, VELOCITY, Robot, statuses
from harness.recordings import (
    ARMS,
    VERSION_1,
    Recording,
    config,
    is_consecutive,
    wait_for_cycles,
    wait_for_message,
)

STOPPED = "the recording has stopped"


def record(programs, settings="", cycles=50, name="run.mcap"):
    engine = programs.engine(config(settings))
    wait_for_cycles(programs.folder / name, cycles)
    assert engine.stop() == 0
    return programs.folder / name


def assert_conforms(value, schema, closed=False):
    """Also holds the schema to the subset that Foxglove accepts."""
    kinds = {"boolean": bool, "integer": int, "number": (int, float), "string": str}
    if schema["type"] == "object":
        declared = schema["properties"]
        assert not closed or value.keys() == declared.keys()
        for name in value.keys() & declared.keys():
            assert_conforms(value[name], declared[name], closed)
    elif schema["type"] == "array":
        for item in value:
            assert_conforms(item, schema["items"], closed)
    else:
        assert isinstance(value, kinds[schema["type"]]), (value, schema)


def assert_all_conform(recording):
    for topic, messages in recording.messages.items():
        for message in messages:
            assert_conforms(message, recording.schemas[topic], closed=topic.endswith("/state"))


def test_every_cycle_of_every_robot_is_recorded_in_unix_time(programs):
    began_ns = time.time_ns()
    recording = Recording(record(programs))
    assert is_consecutive(recording.seqnos("left"))
    assert recording.seqnos("right") == recording.seqnos("left")
    assert recording.messages["/gaps"] == []
    times_ns = recording.times_ns["/left/state"]
    assert began_ns < times_ns[0] < times_ns[-1] < time.time_ns()
    assert recording.metadata["tactus.recording"]["format_version"] == "1"
    left = json.loads(recording.metadata["tactus.robots"]["left"])
    assert (left["plugin"], len(left["description"]["joints"])) == ("sim_arm", 6)


def test_the_summary_and_the_indexes_are_right(programs):
    path = record(programs, cycles=160)
    data, recording = path.read_bytes(), Recording(path)
    summary_start, _, summary_crc = struct.unpack("<QQI", data[-28:-8])
    assert summary_crc == zlib.crc32(data[summary_start:-12])
    with path.open("rb") as file:
        chunks = [r for r in StreamReader(file, emit_chunks=True).records if isinstance(r, Chunk)]
        assert all(chunk.compression == "zstd" and chunk.uncompressed_crc for chunk in chunks)
        file.seek(0)
        reader = make_reader(file, validate_crcs=True)
        summary = reader.get_summary()
        assert summary.statistics.message_count == sum(map(len, recording.messages.values()))
        assert {entry.name for entry in reader.iter_metadata()} == recording.metadata.keys()
        times_ns = recording.times_ns["/right/state"]
        found = reader.iter_messages(
            ["/right/state"], starting_at=times_ns[40], ending_before=times_ns[120]
        )
        assert [message.log_time for _, _, message in found] == times_ns[40:120]

    # The package itself never follows a message index, but Foxglove does.
    indexed = 0
    for chunk, index in zip(chunks, summary.chunk_indexes, strict=True):
        records = zstandard.decompress(chunk.data)
        for channel, offset in index.message_index_offsets.items():
            opcode, _, its_channel, size = struct.unpack_from("<BQHI", data, offset)
            assert (opcode, its_channel) == (0x07, channel)
            for time_ns, place in struct.iter_unpack("<QQ", data[offset + 15 : offset + 15 + size]):
                assert struct.unpack_from("<B8xH4xQ", records, place) == (0x05, channel, time_ns)
                indexed += 1
    assert indexed == summary.statistics.message_count


def test_commands_results_events_and_signals_are_recorded(programs, node, tmp_path):
    arm = Robot.start(programs, node, config(), "right")
    arm.set_mode(JOG)
    arm.service.jog_freespace([0.05] * 6, [1.0] * 6, True)
    arm.set_mode(VELOCITY)
    arm.stream_until([0.125] * 6, lambda state: state.joint_velocity[0] > 0.1)
    arm.service.setf_signal("digital_out", [1.0] + [0.0] * 7)
    arm.device.emergency_stop()
    with pytest.raises(Exception, match=r"(?i)stop"):
        arm.set_mode(JOG)
    wait_for_message(tmp_path / "run.mcap", '"values":[1.0,0.0', count=2)  # out and in
    assert arm.engine.stop() == 0

    recording = Recording(tmp_path / "run.mcap")
    (jog,) = recording.named("/right/commands", "jog_freespace")
    assert jog["arguments"]["position"] == [0.05] * 6
    (result,) = recording.named("/right/results", "jog_freespace")
    assert (result["id"], result["outcome"]) == (jog["id"], "done")
    assert recording.messages["/right/results"][-1]["outcome"] == "refused"
    assert any(
        [0.125] * 6 in c["arguments"].values() for c in recording.messages["/right/commands"]
    )
    assert recording.named("/right/events", "emergency_stop")[0]["kind"] == "problem"
    assert max(s["joint_position"][0] for s in recording.messages["/right/state"]) >= 0.049
    assert recording.messages["/right/signals/digital_in"][-1] == {"values": [1] + [0] * 7}
    assert recording.messages["/left/commands"] == []
    assert_all_conform(recording)


def test_overrides_poses_and_slowed_trajectories_are_recorded(programs, node, tmp_path):
    arm = Robot.start(programs, node, config("every_nth_cycle = 1000000"), "right")
    arm.device.speed_override = 0.5
    arm.device.speed_override = 1
    arm.set_mode(TRAJECTORY)
    hasty = arm.trajectory([0, 0.01], [[0], [0.8]], joint_names=["joint_5"])
    statuses(arm.device.queue_trajectory(hasty, True, True))
    arm.set_mode(JOG)
    arm.device.move_to_pose([0.4, 0, 0.6], [], 0, True)
    arm.service.disable()
    assert arm.engine.stop() == 0

    recording = Recording(tmp_path / "run.mcap")

    def first(topic, name):
        return recording.named(f"/right/{topic}", name)[0]

    assert first("commands", "set_speed_override")["arguments"] == {"ratio": 0.5}
    assert 0.5 in [state["speed_override"] for state in recording.messages["/right/state"]]
    queued = first("commands", "queue_trajectory")["arguments"]
    assert (queued["replace"], queued["retime"]) == (True, True)
    assert first("results", "trajectory")["value"]["slowed_by_s"] > 0
    assert first("commands", "move_to_pose")["arguments"]["position"] == [0.4, 0, 0.6]
    assert first("results", "disable")["value"] == {"confirmed": True}
    assert_all_conform(recording)


def with_protobuf_times(value):
    """Foxglove's JSON schemas have {sec, nsec} where its others have a Timestamp."""
    if isinstance(value, list):
        return [with_protobuf_times(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"sec", "nsec"}:
        return time.strftime(f"%FT%T.{value['nsec']:09}Z", time.gmtime(value["sec"]))
    return {name: with_protobuf_times(member) for name, member in value.items()}


BENT_ARM = """[[robots.right.joints]]
name = "joint_1"
axis = [0, 0, 1]
home = 0.5
[[robots.right.joints]]
name = "joint_2"
axis = [0, 1, 0]
offset_m = [0.3, 0, 0.2]
home = -0.7
"""


def test_foxglove_gets_named_joints_and_frames_that_lead_to_the_tcp(programs):
    path = record(programs, BENT_ARM)
    recording = Recording(path)
    states = dict(
        zip(recording.times_ns["/right/state"], recording.messages["/right/state"], strict=True)
    )
    published = {"/right/joint_states": JointStates, "/right/tf": FrameTransforms}
    last = {}
    with path.open("rb") as file:
        for schema, channel, message in make_reader(file).iter_messages(published):
            kind = published[channel.topic]
            assert schema.name == kind.DESCRIPTOR.full_name
            last[kind] = ParseDict(with_protobuf_times(json.loads(message.data)), kind())
    assert_all_conform(recording)

    state = states[last[JointStates].timestamp.ToNanoseconds()]
    assert state["joint_position"] == [0.5, -0.7]
    assert [(joint.name, joint.position) for joint in last[JointStates].joints] == [
        (f"joint_{i + 1}", position) for i, position in enumerate(state["joint_position"])
    ]
    frames = {"world": (np.eye(3), np.zeros(3))}
    for frame in last[FrameTransforms].transforms:
        turn, place = frames[frame.parent_frame_id]
        q, step = frame.rotation, frame.translation
        place = place + turn @ [step.x, step.y, step.z]
        frames[frame.child_frame_id] = (turn @ q2R([q.w, q.x, q.y, q.z]), place)
    assert "right/base_link" in frames
    tcp = state["kin_chain_tcp"][0]
    turn, place = frames[frame.child_frame_id]
    assert place == pytest.approx([tcp["position"][axis] for axis in "xyz"])
    assert turn == pytest.approx(q2R([tcp["orientation"][axis] for axis in "wxyz"]))


def test_downsampling_keeps_one_state_in_n(programs):
    recording = Recording(record(programs, "every_nth_cycle = 10", cycles=20))
    assert {b - a for a, b in itertools.pairwise(recording.seqnos()[5:-3])} == {10}
    assert recording.metadata["tactus.recording"]["every_nth_cycle"] == "10"
    assert recording.messages["/gaps"] == []


def test_an_existing_recording_is_never_overwritten(programs, tmp_path):
    first = record(programs, cycles=2).read_bytes()
    second = record(programs, cycles=2, name="run.0002.mcap")
    assert (tmp_path / "run.mcap").read_bytes() == first
    assert str(second) in programs.started[-1].log()


def test_rotation_loses_nothing_and_the_cap_spares_older_recordings(programs, tmp_path):
    (tmp_path / "run.mcap").write_text("yesterday's")
    engine = programs.engine(config("max_file_mb = 0.02\nmax_files = 3"))
    wait_until(lambda: sorted(tmp_path.glob("run.0*"))[-1].name >= "run.0006.mcap", "rotation", 60)
    assert engine.stop() == 0
    assert (tmp_path / "run.mcap").read_text() == "yesterday's"
    kept = sorted(tmp_path.glob("run.0*.mcap"))
    assert len(kept) == 3
    assert is_consecutive([seqno for path in kept for seqno in Recording(path).seqnos()])
    for path in kept:
        with path.open("rb") as file:
            chunk_count = make_reader(file).get_summary().statistics.chunk_count
        assert path.stat().st_size <= 20_000 or chunk_count == 1


def test_after_sigkill_all_but_the_last_second_is_readable(programs, tmp_path):
    path = tmp_path / "run.mcap"
    engine = programs.engine(config())
    wait_for_cycles(path, 300)
    killed_ns = time.time_ns()
    engine.stop(signal.SIGKILL)
    recording = Recording(path)
    assert is_consecutive(recording.seqnos())
    assert recording.times_ns["/left/state"][-1] > killed_ns - 1e9
    with path.open("rb") as file:  # the reader that people use, which begins at the footer
        assert len(list(make_reader(file).iter_messages("/left/state"))) == len(recording.seqnos())


def test_a_full_disk_stops_the_recording_until_there_is_room(programs, node, tmp_path):
    disk, port = tmp_path / "disk", free_port()
    disk.mkdir()
    (tmp_path / "full.toml").write_text(
        f'{ARMS}[frontends.recorder]\npath = "disk/run.mcap"\n'
        f"[frontends.robot_raconteur]\nport = {port}\n"
    )
    script = 'mount -n -t tmpfs -o size=8m tmpfs disk && exec "$0" run full.toml'
    engine = programs.start("unshare", "-rm", "sh", "-c", script, TACTUS, cwd=tmp_path)
    engine.wait_for_log("Tactus is running")
    disk = Path(f"/proc/{engine.process.pid}/root{disk}")
    wait_for_cycles(disk / "run.mcap", 2)
    with pytest.raises(OSError, match="No space"):
        (disk / "ballast").write_bytes(bytes(9 << 20))
    engine.wait_for_log("No space left on device")
    arm = Robot(node, port, "left")
    arm.set_mode(JOG)
    arm.service.jog_freespace([0.05] * 6, [1.0] * 6, True)
    assert arm.state().joint_position[0] == pytest.approx(0.05, abs=1e-3)
    assert is_consecutive(Recording(disk / "run.mcap").seqnos())
    assert sorted(os.listdir(disk)) == ["ballast", "run.mcap"]

    (disk / "ballast").unlink()
    engine.wait_for_log("the recording goes on in")
    wait_for_message(disk / "run.0002.mcap", '"lost":"notices"')
    wait_until(lambda: (disk / "run.mcap").read_bytes()[-28:-20] != bytes(8), "its summary")
    with (disk / "run.mcap").open("rb") as first, (disk / "run.0002.mcap").open("rb") as second:
        assert engine.stop() == 0  # which ends the mount
        (tmp_path / "first").write_bytes(first.read())
        (tmp_path / "second").write_bytes(second.read())
    assert engine.log().count(STOPPED) == 1
    files = Recording(tmp_path / "first"), Recording(tmp_path / "second")
    gaps = [gap for file in files for gap in file.messages["/gaps"] if gap.get("robot") == "left"]
    lost = [gap["first_seqno"] + i for gap in gaps for i in range(gap["count"])]
    assert lost
    assert is_consecutive(sorted(files[0].seqnos() + lost + files[1].seqnos()))


def test_a_file_size_limit_does_not_kill_the_engine(programs, tmp_path):
    engine = programs.engine(config())
    wait_for_cycles(tmp_path / "run.mcap", 2)
    limit = (tmp_path / "run.mcap").stat().st_size + 30_000
    resource.prlimit(engine.process.pid, resource.RLIMIT_FSIZE, (limit, limit))
    engine.wait_for_log(STOPPED)
    assert engine.stop() == 0
    assert is_consecutive(Recording(tmp_path / "run.mcap").seqnos())


@pytest.mark.parametrize(
    ("settings", "command", "status", "complaint"),
    [
        ('path = "."', "check", 2, "names a folder"),
        ("max_files = 1", "check", 2, "at least 2"),
        ('path = "config.toml/run.mcap"', "run", 1, "cannot create"),
    ],
)
def test_what_cannot_be_recorded_is_refused(tmp_path, settings, command, status, complaint):
    (tmp_path / "config.toml").write_text(f"{ARMS}[frontends.recorder]\n{settings}\n")
    result = tactus(command, tmp_path / "config.toml")
    assert result.returncode == status
    assert complaint in result.stderr


def test_checking_a_config_creates_no_file(tmp_path):
    (tmp_path / "config.toml").write_text(config())
    assert tactus("check", tmp_path / "config.toml").returncode == 0
    assert os.listdir(tmp_path) == ["config.toml"]


def assert_keeps_the_members_of(schema, old):
    assert schema["type"] == old["type"]
    if "items" in old:
        assert_keeps_the_members_of(schema["items"], old["items"])
    for name, member in old.get("properties", {}).items():
        assert_keeps_the_members_of(schema["properties"][name], member)


def test_whatever_read_a_version_1_recording_can_read_a_new_one(programs):
    old, new = Recording(VERSION_1), Recording(record(programs, cycles=2))
    assert is_consecutive(old.seqnos())
    assert old.named("/right/results", "jog_freespace")[0]["outcome"] == "done"
    assert_all_conform(old)
    for recording in old, new:
        assert recording.metadata["tactus.recording"]["format_version"] == "1"
    for name, entries in old.metadata.items():
        assert entries.keys() <= new.metadata[name].keys()
    for topic, schema in old.schemas.items():
        assert_keeps_the_members_of(new.schemas[topic], schema)
