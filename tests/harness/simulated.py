"""A simulated robot that is commanded through the JSON API and judged by its truth file."""

from harness import web
from harness.ports import free_port
from harness.processes import wait_until
from harness.truth import Truth

# Replies of 30 to 80 ms, 5% loss, a gap of 300 ms now and then, and wheels that lag and are slow.
IMPERFECT = """
simulated_delay_s = 0.015
simulated_jitter_s = 0.025
simulated_loss = 0.05
simulated_gap_s = 0.3
simulated_gap_every_s = 3.7
simulated_lag_s = 0.2
simulated_speed_shortfall = 0.1
"""


class SimulatedRobot:
    def __init__(self, name, folder, port):
        self.name, self.port = name, port
        self.truth = Truth(folder / f"{name}.truth")
        self.obstacle = folder / f"{name}.obstacle"  # the body is blocked while this exists

    def table(self, plugin, settings=""):
        """Its part of the config."""
        return f"""
            [robots.{self.name}]
            plugin = "{plugin}"
            {"" if plugin == "sim_arm" else "simulate = true"}
            simulated_truth_file = "{self.truth.path}"
            simulated_blocked_while = "{self.obstacle}"
            {settings}
        """

    @classmethod
    def start(cls, programs, plugin, settings=""):
        """In an engine of its own, and in jog mode."""
        robot = cls(plugin, programs.folder, free_port())
        frontend = f"[frontends.web]\nport = {robot.port}\n"
        robot.engine = programs.engine(robot.table(plugin, settings) + frontend)
        robot.prepare("jog")
        return robot

    def status(self):
        return web.call(self.port, f"robots/{self.name}")

    def state(self):
        return web.call(self.port, f"robots/{self.name}/state")

    def command(self, command, **arguments):
        return web.call(self.port, f"robots/{self.name}/{command}", arguments)

    def must(self, command, **arguments):
        result = self.command(command, **arguments)
        assert result["outcome"] == "done", f"{command}: {result}"
        return result

    def act(self, action, **arguments):
        return self.command("run_action", name=action, arguments=arguments)

    def prepare(self, mode):
        """Ready, at rest and in that mode, whatever came before."""

        def is_ready():
            for command in ("halt", "reset_errors", "enable"):
                self.command(command)
            return "ready" in self.status()["flags"]

        wait_until(is_ready, f"{self.name} to be ready", 60, longest_pause_s=0.5)
        self.joints = {joint["name"]: joint for joint in self.status()["description"]["joints"]}
        self.wait_for_rest()
        self.must("set_mode", mode=mode)

    def position(self):
        """As the engine reports it, by joint."""
        return dict(zip(self.joints, self.state()["joint_position"], strict=True))

    def wait_for_rest(self):
        """Gives the truth."""
        self.truth.now()
        return self.truth.wait_for_rest({n: j["tolerance"] / 4 for n, j in self.joints.items()})
