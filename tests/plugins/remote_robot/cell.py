"""An engine in front of remote robots, which are judged by their own truth files."""

import functools
import time
import warnings

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import url
from harness.simulated import SimulatedRobot
from harness.stalls import StallWatch

LOOP = '[loop]\nrate_hz = 50\nwait = "sleep"\n'
# So that a busy machine seldom counts as a lost link.
PATIENT = "timeout_s = 3\nconnect_timeout_s = 30\ndelay_s = 0.2\n"
ATTEMPTS = 4


def despite_stalls(test):
    """A stalled engine stops its robots, so a test that fails after a stall runs again."""

    @functools.wraps(test)
    def attempt(*arguments, **fixtures):
        for attempts_left in reversed(range(ATTEMPTS)):
            watch = StallWatch()
            watch.start()
            try:
                return test(*arguments, **fixtures)
            except AssertionError as failure:
                if not watch.stalls or not attempts_left:
                    raise
                warnings.warn(f"trying again after a stall: {failure}", stacklevel=1)
            finally:
                watch.ended.set()

    return attempt


class Robot(SimulatedRobot):
    def flags(self):
        return self.status()["flags"]

    def mode(self):
        return self.state()["command_mode"]

    def problems(self):
        return " | ".join(problem["reason"] for problem in self.status()["problems"])

    def wait_for(self, flag):
        wait_until(lambda: flag in self.flags(), f"{flag} on {self.name}", 40)

    def wait_for_mode(self, mode):
        wait_until(lambda: self.mode() == mode, f"{self.name} to be in {mode}")

    def true_position(self):
        return list(self.truth.now()["position"].values())

    def set_going(self):
        """A long, slow jog of the first joint, in the direction that has room."""
        start = self.true_position()[0]
        velocity = {next(iter(self.joints)): -0.05 if start > 0 else 0.05}
        self.must("jog_joint", velocity=velocity, timeout_s=30)
        wait_until(lambda: abs(self.true_position()[0] - start) > 0.01, "the robot to move")

    def assert_stays(self, duration_s=0.6):
        before = self.wait_for_rest()["position"]
        time.sleep(duration_s)
        after = self.truth.now()["position"]
        assert all(abs(after[name] - before[name]) < 1e-3 for name in before)


def remote_table(name, port, service, settings=PATIENT):
    return f'[robots.{name}]\nplugin = "remote_robot"\nurl = "{url(port, service)}"\n{settings}\n'


def start_back(programs, plugins, frontend="", port=None):
    """Gives the port of an engine's Robot Raconteur frontend, and its robots by name."""
    port, web_port = port or free_port(), free_port()
    robots = {name: Robot(name, programs.folder, web_port) for name in plugins}
    engine = programs.engine(
        LOOP
        + "".join(robots[name].table(*plugin) for name, plugin in plugins.items())
        + f"[frontends.web]\nport = {web_port}\n"
        + f"[frontends.robot_raconteur]\nport = {port}\n{frontend}\n"
    )
    for robot in robots.values():
        robot.engine = engine
    return port, robots


def start_front(programs, port, settings_by_service):
    """Gives the robots of an engine in front of those services, each under its service's name."""
    web_port = free_port()
    tables = [remote_table(name, port, name, own) for name, own in settings_by_service.items()]
    engine = programs.engine(LOOP + "".join(tables) + f"[frontends.web]\nport = {web_port}\n")
    robots = {name: Robot(name, programs.folder, web_port) for name in settings_by_service}
    for robot in robots.values():
        robot.engine = engine
    return robots
