"""The five-robot demo on free ports, with ways to make its simulators fail."""

import contextlib
import os
import random
import re
import signal
from functools import partial

import psutil

from harness import web
from harness.ports import free_port, reserve
from harness.processes import BUILD, ROOT, has_ended, wait_until

PLUGINS = {"ep": "robomaster", "rover": "player", "reynard": "reynard", "miro": "miro"}
ROBOTS = ["arm", *PLUGINS]
FAULTS = {
    "killed": signal.SIGKILL,
    "frozen": signal.SIGSTOP,
    "garbage": signal.SIGRTMIN,  # these three are tests/faults/bad_wire.c
    "half": signal.SIGRTMIN + 1,
    "flood": signal.SIGRTMIN + 2,
}
PROCESS_FAULTS = {  # and what the engine says of each
    "killed": "died of SIGKILL",
    "frozen": "hangs, or was suspended",
    "corrupted": "has spoilt the shared memory",
}
# So that a simulator that waits for a core is not taken for one that has failed.
PATIENT = {
    "robomaster": ["silence_timeout_s=2", "reply_timeout_s=2"],
    "player": ["silence_timeout_s=2"],
    "reynard": ["timeout_s=2"],
    "miro": ["timeout_s=2"],
}
SHARED_MEMORY_DESCRIPTOR = 4
ENVIRONMENT = {**os.environ, "LD_PRELOAD": str(BUILD / "tests" / "faults" / "bad_wire.so")}


def options_in(words):
    return dict(zip(words[::2], words[1::2], strict=True))


def adapted(config, web_port, raconteur_port, settings=PATIENT):
    """A shipped config's text, on those ports and with those further lines for each plugin."""
    config = re.sub(r"(?m)^port = (8080|58653)\b.*", "", config)
    additions = {
        "[loop]": ['wait = "sleep"'],
        "[frontends.web]": [f"port = {web_port}"],
        "[frontends.robot_raconteur]": [f"port = {raconteur_port}"],
        **{f'plugin = "{plugin}"': lines for plugin, lines in settings.items()},
    }
    for line, more in additions.items():
        config = config.replace(line, "\n".join([line, *more]))
    return config


class Demo:
    def __init__(self, programs, extra="", before="", wait=True, settings=PATIENT):
        self.programs, self.web_port, self.port = programs, free_port(), free_port()
        config = (ROOT / "config" / "demo.toml").read_text()
        config = adapted(config, self.web_port, self.port, settings)
        self.engine = programs.engine(before + config + extra, wait, env=ENVIRONMENT)
        self.simulators, self.options, self._reservations = {}, {}, {}
        for robot in PLUGINS if wait else []:
            self._find_simulator(robot)

    def _find_simulator(self, robot):
        """The last that the engine has started."""
        self.engine.wait_for_log(f"{robot}: simulator (pid")
        pattern = rf"{robot}: simulator \(pid (\d+)\) ready (.*)"
        pid, ready = re.findall(pattern, self.engine.log())[-1]
        self.simulators[robot] = psutil.Process(int(pid))
        given = options_in(self.simulators[robot].cmdline()[1:])
        self.options[robot] = given | options_in(ready.split())

    def status(self, robot):
        return web.call(self.web_port, f"robots/{robot}")

    def state(self, robot):
        return web.call(self.web_port, f"robots/{robot}/state")

    def command(self, robot, name, **arguments):
        return web.call(self.web_port, f"robots/{robot}/{name}", arguments)

    def wait_for(self, robot, flag):
        wait_until(lambda: flag in self.status(robot)["flags"], f"{flag} on {robot}", 40)

    def is_moving(self, robot):
        return any(self.state(robot)["joint_velocity_command"])

    def set_moving(self, *robots):
        """Slowly, and for longer than any test, towards the middle of the first joint's range."""
        for robot in robots:
            self.wait_for(robot, "ready")
            position = self.state(robot)["joint_position"]
            velocity = [0.0] * len(position)
            velocity[0] = -0.02 if position[0] > 0 else 0.02
            self.command(robot, "halt")
            self.command(robot, "set_mode", mode="jog")
            result = self.command(robot, "jog_joint", velocity=velocity, timeout_s=600)
            assert result["outcome"] == "done", result
        for robot in robots:
            self.wait_until_it_travels(robot)

    def wait_until_it_travels(self, robot):
        def position():
            state = self.state(robot)
            assert state["command_mode"] == "jog", f"{robot} has stopped: {self.status(robot)}"
            return state["joint_position"][0]

        start = position()
        wait_until(lambda: abs(position() - start) > 0.001, f"{robot} to move")

    def let_cycles_pass(self, count):
        last = self.state("arm")["seqno"] + count
        wait_until(lambda: self.state("arm")["seqno"] >= last, f"{count} cycles")

    def spoil(self, robot, fault):
        if fault == "killed":
            self._kill(robot)
        else:
            self.simulators[robot].send_signal(FAULTS[fault])

    def spoil_process(self, robot, fault):
        """Its plugin's. Returns once the engine has started another, with a new simulator."""
        before = self.engine.device_pids(robot)
        process = psutil.Process(before[-1])
        if fault == "corrupted":
            with open(f"/proc/{process.pid}/fd/{SHARED_MEMORY_DESCRIPTOR}", "r+b") as memory:
                memory.write(random.Random(1).randbytes(4096))
        else:
            process.send_signal(FAULTS[fault])
        wait_until(
            lambda: self.engine.device_pids(robot) != before, f"a new process for {robot}", 40
        )
        web.catch_up(self.web_port, robot)
        if robot in PLUGINS:
            with contextlib.suppress(psutil.NoSuchProcess):
                self.simulators[robot].kill()  # if it was one from restart()
            self._find_simulator(robot)

    def restart(self, robot):
        """A new simulator where the engine looks for the old one."""
        self._kill(robot)
        options = self.options[robot]
        if "--control-port" in options:  # UDP, and unknown to the engine
            options["--control-port"] = free_port()
        words = [word for option in options.items() for word in option]
        new = self.programs.simulator(PLUGINS[robot], *words, env=ENVIRONMENT)
        self.simulators[robot] = psutil.Process(new.process.pid)

    def _kill(self, robot):
        """Keeps its TCP ports, which the kernel could otherwise give to another test's server."""
        simulator = self.simulators[robot]
        with contextlib.suppress(psutil.NoSuchProcess):
            simulator.kill()
        wait_until(lambda: has_ended(simulator), f"{robot}'s simulator to end")
        for option, port in self.options[robot].items():
            if option in ("--port", "--event-port") and port not in self._reservations:
                self._reservations[port] = wait_until(partial(reserve, int(port)), f"port {port}")
