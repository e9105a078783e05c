"""The robots of the package example-robot-data, and configs that simulate them."""

import sysconfig
from pathlib import Path

ROBOTS = Path(sysconfig.get_path("purelib")) / "cmeel.prefix/share/example-robot-data/robots"
UR5_JOINTS = [
    f"{name}_joint"
    for name in ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
]
UR5_HOME = [0.0, -1.2, 1.4, -1.0, -1.2, 0.3]  # bent, and clear of itself


def every_model():
    found = sorted(ROBOTS.rglob("*.urdf"))
    assert found, f"{ROBOTS} has no models: install tests/requirements.txt"
    return found


def model_path(name):
    """For a name such as ur5_robot, panda, so101 or tiago."""
    (path,) = [path for path in every_model() if path.stem == name]
    return path


def homes(positions):
    """The setting that starts each named joint at its position."""
    rows = [f'{{ joint = "{name}", home = {float(home)!r} }}' for name, home in positions.items()]
    return f"overrides = [{', '.join(rows)}]"


def physics_ur5(name="arm", settings=""):
    """A config's table for a UR5 under gravity, at UR5_HOME."""
    return f"""
        [robots.{name}]
        plugin = "mujoco"
        model = "{model_path("ur5_robot")}"
        {homes(dict(zip(UR5_JOINTS, UR5_HOME, strict=True)))}
        {settings}
    """
