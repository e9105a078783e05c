"""Starts the engine and other programs for a test, and ends them by id."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TACTUS_BUILD", ROOT / "build"))
TACTUS = BUILD / "bin" / "tactus"


def wait_until(condition, what="the condition", timeout_s=20.0, longest_pause_s=0.025):
    """Returns the first true value of condition(). It asks less often as the wait grows."""
    deadline, pause_s = time.monotonic() + timeout_s, 0.005
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.1, longest_pause_s)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def tactus(*arguments, **options):
    """Runs a command that ends by itself."""
    command = [TACTUS, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, **options)


def private_folders(home):
    """Variables that put what Robot Raconteur nodes store, lock and list under `home`."""
    return {
        "XDG_STATE_HOME": f"{home}/state",
        "ROBOTRACONTEUR_USER_HOME": str(home),
        "ROBOTRACONTEUR_USER_RUN_DIR": f"{home}/run",
        "ROBOTRACONTEUR_SYSTEM_PREFIX": str(home),  # root uses the system's folders
    }


class Program:
    """A running program, with its output and errors in one log."""

    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                **options,
            )

    def log(self):
        return self.log_path.read_text(errors="replace")

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, name):
        """The one process of that name among its descendants."""
        (found,) = [child for child in self.children() if child.name() == name]
        return found

    def device_pids(self, robot):
        """Of each process that an engine has started for an isolated robot."""
        return [int(pid) for pid in re.findall(rf" {robot}: isolated in process (\d+)", self.log())]

    def wait_for_log(self, text, timeout_s=40.0):
        def logged():
            running = self.process.poll() is None
            found = text in self.log()
            assert found or running, f"it exited without saying {text!r}:\n{self.log()}"
            return found

        wait_until(logged, f"{text!r} in {self.log_path}", timeout_s)

    def stop(self, signal_number=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(signal_number)
        return self.process.wait(timeout=20)

    def close(self):
        self.process.send_signal(signal.SIGCONT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.stop()
        self.process.kill()
        self.process.wait()


class Programs:
    """Everything that one test, or one module, has started."""

    def __init__(self, folder):
        self.folder = folder
        self.started = []
        # Not in `folder`, whose name may be too long for a socket's path.
        self._home = tempfile.TemporaryDirectory(prefix="tactus-")
        self.home = Path(self._home.name)
        self.private_folders = private_folders(self.home)

    def start(self, *command, env=None, **options):
        environment = {**(os.environ if env is None else env), **self.private_folders}
        log_path = self.folder / f"{len(self.started)}-{Path(command[0]).name}.log"
        self.started.append(Program(command, log_path, env=environment, **options))
        return self.started[-1]

    def engine(self, config_text, wait=True, **options):
        """Runs `tactus run` on that config, and waits until it serves clients."""
        config = self.folder / f"{len(self.started)}-config.toml"
        if "[loop]" not in config_text:  # leave the cores to the test
            config_text += '\n[loop]\nwait = "sleep"\n'
        config.write_text(config_text)
        engine = self.start(TACTUS, "run", config, **options)
        if wait:
            engine.wait_for_log("Tactus is running")
        return engine

    def simulator(self, plugin, *arguments, **options):
        """Runs tactus-sim-PLUGIN. Its `ready` holds the options that it announced."""
        simulator = self.start(BUILD / "bin" / f"tactus-sim-{plugin}", *arguments, **options)
        simulator.wait_for_log("ready --")
        line = next(line for line in simulator.log().splitlines() if line.startswith("ready --"))
        words = line.split()[1:]
        simulator.ready = dict(zip([word[2:] for word in words[::2]], words[1::2], strict=True))
        return simulator

    def close(self, show_logs=True):
        for program in reversed(self.started):
            program.close()
            if show_logs:
                print(f"--- {program.log_path.name}\n{program.log()[-5000:]}")
        self._home.cleanup()


@contextlib.contextmanager
def fresh_programs():
    with tempfile.TemporaryDirectory() as folder:
        programs = Programs(Path(folder))
        try:
            yield programs
        finally:
            programs.close(show_logs=False)
