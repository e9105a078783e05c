"""A simulated arm that is driven through the JSON API, and judged by its recorded positions."""

import json

import numpy as np
from mcap.reader import make_reader

from harness.ports import free_port
from harness.web import call

VELOCITY = np.array([3.0, 3, 3, 4, 4, 6])  # the built-in arm's limits
ACCELERATION = np.array([20.0, 20, 20, 40, 40, 40])
PERIOD_S = 0.001


class RecordedArm:
    def __init__(self, programs, settings=""):
        self.port = free_port()
        self.path = programs.folder / f"{self.port}.mcap"
        self.engine = programs.engine(
            f'[robots.arm]\nplugin = "sim_arm"\n{settings}\n'
            f"[frontends.web]\nport = {self.port}\n"
            f'[frontends.recorder]\npath = "{self.path.name}"\n'
        )

    def do(self, command, **arguments):
        result = call(self.port, f"robots/arm/{command}", arguments)
        assert result["outcome"] == "done", result
        return result

    def seqno(self):
        return call(self.port, "robots/arm/state")["seqno"]

    def go_to(self, position, then="jog"):
        self.do("halt")
        self.do("set_mode", mode="jog")
        self.do("jog_freespace", position=list(position), wait=True)
        self.do("halt")
        self.do("set_mode", mode=then)

    def span_of(self, command, **arguments):
        """The cycles in which a command ran, as a slice of positions()."""
        first = self.seqno()
        self.do(command, wait=True, **arguments)
        return slice(first, self.seqno() + 1)

    def positions(self):
        """Stops the engine. Row n is where the arm was in cycle n."""
        assert self.engine.stop() == 0
        with self.path.open("rb") as file:
            messages = make_reader(file).iter_messages(topics=["/arm/state"])
            states = [json.loads(message.data) for _, _, message in messages]
        rows = np.full((states[-1]["seqno"] + 1, 6), np.nan)
        for state in states:
            rows[state["seqno"]] = state["joint_position"]
        return rows


def waypoints(times_s, positions):
    return [
        {"time_s": float(time_s), "position": position.tolist()}
        for time_s, position in zip(times_s, positions, strict=True)
    ]
