"""The motor board of docs/writing-a-device.md, on a pseudo-terminal."""

import os
import pty
import select
import threading
import time


class SerialBoard:
    """Keeps the speeds of the last `V`, and answers with distances, speeds and `readings`."""

    def __init__(self, path, opening=("S",)):
        self.path, self.readings, self.other_lines = path, [], []
        self._opening = opening  # the words before an answer's numbers
        self.history, self.distances = [], [0.0, 0.0]
        self._terminal, self._port = pty.openpty()
        path.symlink_to(os.ttyname(self._port))
        self._closing = False
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self.path.unlink()  # so that no driver finds the terminal's next owner
        self._closing = True
        self._thread.join()
        os.close(self._terminal)
        os.close(self._port)

    def _serve(self):
        speeds, then_s = [], time.monotonic()
        with open(self._terminal, "r+b", buffering=0, closefd=False) as terminal:
            while not self._closing:
                if not select.select([terminal], [], [], 0.1)[0]:
                    continue
                word, *numbers = terminal.readline().decode().split()
                now_s = time.monotonic()
                for i, speed in enumerate(speeds):
                    self.distances[i] += speed * (now_s - then_s)
                then_s = now_s
                if word == "V":
                    speeds = [float(number) for number in numbers]
                    self.history.append(speeds)
                else:
                    self.other_lines.append((word, *map(float, numbers)))
                state = [*self._opening, *self.distances[: len(speeds)], *speeds, *self.readings]
                terminal.write(" ".join(map(str, state)).encode() + b"\n")
