"""Notices when the machine is so busy that a robot may rightly have been stopped."""

import threading
import time

STALL_S = 0.1  # with a gap of 0.3 s, this is near to what counts as a lost link


class StallWatch(threading.Thread):
    """Counts the times that the machine kept a thread waiting for longer than STALL_S."""

    def __init__(self):
        super().__init__(daemon=True)
        self.stalls, self.ended = 0, threading.Event()

    def run(self):
        before = time.monotonic()
        while not self.ended.wait(0.02):
            self.stalls += time.monotonic() - before > 0.02 + STALL_S
            before = time.monotonic()
