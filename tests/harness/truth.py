"""What a simulated robot really did, from its simulated_truth_file."""

import json
import time

from harness.processes import wait_until


class Truth:
    """Each line has time_s, pose, and position and velocity by joint. The last is the present."""

    def __init__(self, path):
        self.path, self._lines, self._offset = path, [], 0

    def lines(self):
        with self.path.open("rb") as file:
            file.seek(self._offset)
            whole, newline, _ = file.read().rpartition(b"\n")
        self._offset += len(whole + newline)
        self._lines += map(json.loads, whole.splitlines())
        return self._lines

    def now(self):
        return wait_until(lambda: self.path.exists() and self.lines(), "the first truth")[-1]

    def since(self, time_s):
        """From the line that held at that time.monotonic()."""
        lines = self.lines()
        return lines[max(sum(line["time_s"] <= time_s for line in lines) - 1, 0) :]

    def wait_for_rest(self, tolerances, hold_s=0.5):
        """Until each joint has stayed within its tolerance, by name, for hold_s."""

        def rests():
            recent = [line["position"] for line in self.since(time.monotonic() - hold_s)]
            return all(
                abs(position[name] - recent[-1][name]) <= tolerance
                for position in recent
                for name, tolerance in tolerances.items()
            )

        wait_until(rests, "the robot to come to rest", longest_pause_s=0.1)
        return self.now()
