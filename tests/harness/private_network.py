"""A network namespace with only loopback, in which a test may filter packets without being root."""

import os
import subprocess


class PrivateNetwork:
    def __init__(self, programs):
        self.programs = programs
        script = 'ip link set lo up; echo "all set"; exec sleep infinity'
        holder = programs.start("unshare", "-rn", "sh", "-ec", script, env=self._environment())
        holder.wait_for_log("all set")
        namespaces = ["--user", "--net", "--preserve-credentials"]
        self._enter = ["nsenter", f"--target={holder.process.pid}", *namespaces]

    @staticmethod
    def _environment():
        return os.environ | {"PATH": os.environ["PATH"] + ":/usr/sbin"}  # which only root searches

    def start(self, *command):
        return self.programs.start(*self._enter, *command)

    def run(self, *command):
        """Gives the output."""
        words = [*self._enter, *map(str, command)]
        return subprocess.check_output(words, text=True, timeout=60, env=self._environment())

    def cut(self, ports_by_hook):
        """Drops each TCP packet from or to those ports, at the hook `input` or `output`."""
        chains = "".join(
            f"chain at_{hook} {{ type filter hook {hook} priority 0;"
            + "".join(f"tcp sport {port} drop; tcp dport {port} drop;" for port in ports)
            + "};"
            for hook, ports in ports_by_hook.items()
        )
        self.run("nft", f"table inet cut {{ {chains} }}")

    def mend(self):
        self.run("nft", "delete table inet cut")
