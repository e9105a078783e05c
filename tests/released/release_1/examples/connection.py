"""What the examples share: a connection to the robot whose URL is the first argument."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import RobotRaconteur as RR

RRN = RR.RobotRaconteurNode.s
HALT, JOG, TRAJECTORY, POSITION_COMMAND, VELOCITY_COMMAND = range(5)


@contextmanager
def connect() -> Iterator[Any]:
    url = sys.argv[1] if len(sys.argv) > 1 else "rr+tcp://localhost:58653?service=robot"
    # TCP alone: the library's default set-up also searches the network.
    with RR.RobotRaconteurNodeSetup(flags=RR.RobotRaconteurNodeSetupFlags_ENABLE_TCP_TRANSPORT):
        yield RRN.ConnectService(url)
