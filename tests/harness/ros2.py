"""Real ROS 2 clients, which scripts/setup installs. TACTUS_ROS2 names the release."""

import os
import uuid
from multiprocessing.connection import Client
from pathlib import Path

from harness.processes import ROOT

CACHE_HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
CACHE = Path(os.environ.get("TACTUS_CACHE") or CACHE_HOME / "tactus")
CLIENTS = CACHE / f"ros2-{os.environ.get('TACTUS_ROS2', 'jazzy')}"


def ros_python(folder, domain=0, reach="LOCALHOST"):
    """The words that run that release's Python, clear of any ROS that the user has set up."""
    assert (CLIENTS / "digest").exists(), f"{CLIENTS} is missing: see docs/plugins/ros2.md"
    variables = [f"HOME={folder}", f"PATH={os.defpath}", "OPENBLAS_NUM_THREADS=1"]
    variables += [f"ROS_DOMAIN_ID={domain}", f"ROS_AUTOMATIC_DISCOVERY_RANGE={reach}"]
    # A killed client would leave its shared memory behind in the machine's /dev/shm.
    private = ["unshare", "-m", "sh", "-ec", 'mount -n -t tmpfs tmpfs /dev/shm; exec "$@"', "-"]
    return [*private, "env", "-i", *variables, CLIENTS / "bin/python"]


class Witness:
    """Has the methods of tests/plugins/ros2/clients/witness.py, which it runs in that network."""

    def __init__(self, network, *prefix, **options):
        folder = network.programs.folder
        socket = folder / uuid.uuid4().hex[:8]
        script = ROOT / "tests/plugins/ros2/clients/witness.py"
        self.program = network.start(*prefix, *ros_python(folder, **options), script, socket)
        self.program.wait_for_log("listening", timeout_s=100)
        self._connection = Client(str(socket))

    def __getattr__(self, method):
        def call(*arguments, **options):
            self._connection.send((method, arguments, options))
            value, failure = self._connection.recv()
            assert failure is None, failure
            return value

        return call
