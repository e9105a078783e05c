"""Two recorded arms, and their files as the `mcap` package reads them."""

import itertools
import json
import struct
import time
from collections import defaultdict

import zstandard
from mcap.exceptions import McapError
from mcap.records import Channel, Message, Metadata, Schema
from mcap.stream_reader import StreamReader

from harness.processes import ROOT, wait_until

VERSION_1 = ROOT / "tests/released/release_1/run.mcap"
ARMS = """[loop]
rate_hz = 200
wait = "sleep"
[robots.left]
plugin = "sim_arm"
[robots.right]
plugin = "sim_arm"
"""


class Recording:
    """A whole file, read from end to end with its checksums checked."""

    def __init__(self, path):
        self.metadata, self.schemas = {}, {}
        self.messages, self.times_ns = defaultdict(list), defaultdict(list)
        schemas, topics = {}, {}
        with path.open("rb") as file:
            for record in StreamReader(file, validate_crcs=True).records:
                match record:
                    case Metadata():
                        self.metadata[record.name] = record.metadata
                    case Schema():
                        schemas[record.id] = json.loads(record.data)
                    case Channel():
                        topics[record.id] = record.topic
                        self.schemas[record.topic] = schemas[record.schema_id]
                    case Message():
                        self.messages[topics[record.channel_id]].append(json.loads(record.data))
                        self.times_ns[topics[record.channel_id]].append(record.log_time)

    def seqnos(self, robot="left"):
        return [state["seqno"] for state in self.messages[f"/{robot}/state"]]

    def named(self, topic, name):
        return [message for message in self.messages[topic] if message["name"] == name]


def config(settings=""):
    return f'{ARMS}[frontends.recorder]\npath = "run.mcap"\n{settings}\n'


def is_consecutive(numbers):
    return len(numbers) > 1 and numbers == list(range(numbers[0], numbers[-1] + 1))


def wait_for_message(path, text, count=1):
    """Reads a file that is still being written, no further than it must."""

    def is_there():
        time.sleep(0.1)
        with path.open("rb") as file:
            records = StreamReader(file).records
            found = (r for r in records if isinstance(r, Message) and text.encode() in r.data)
            try:
                return len(list(itertools.islice(found, count))) == count
            except (McapError, struct.error, ValueError, zstandard.ZstdError):  # amid a write
                return False

    wait_until(is_there, f"{count} of {text} in {path.name}", 60)


def wait_for_cycles(path, count):
    wait_for_message(path, '"joint_position"', 2 * count)
