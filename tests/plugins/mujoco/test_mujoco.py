"""The device mujoco in a running engine, judged by its truth file."""

import struct
import time

import pytest

from harness import web
from harness.models import UR5_HOME, homes, model_path, physics_ur5
from harness.ports import free_port
from harness.processes import ROOT, tactus, wait_until
from harness.simulated import SimulatedRobot

SMALL_ARM = (ROOT / "config/small_arm.urdf").read_text()
CONFIG = '[robots.arm]\nplugin = "mujoco"\nmodel = "model.xml"\n'
PENDULUM = """<mujoco model="{}"><worldbody>
<body><joint name="swing" axis="0 1 0"/><geom size="0.1" pos="0.3 0 0"/></body>
{}</worldbody></mujoco>"""


def start(programs, table, mode):
    arm = SimulatedRobot("arm", programs.folder, free_port())
    # On a loaded machine a step may be interrupted, which is no fault of the model's.
    more = f'cycle_budget_percent = 100\nsimulated_truth_file = "{arm.truth.path}"'
    arm.engine = programs.engine(f"{table}\n{more}\n[frontends.web]\nport = {arm.port}\n")
    arm.prepare(mode)
    return arm


def model_table(name, settings):
    return f'[robots.arm]\nplugin = "mujoco"\nmodel = "{model_path(name)}"\n{settings}'


PANDA_START = [-1.5, -1.0, -1.5, -2.9, -1.5, 0.5, -1.5]
PANDA = model_table("panda", homes({f"panda_joint{i + 1}": q for i, q in enumerate(PANDA_START)}))


@pytest.mark.parametrize(
    ("table", "goal"),
    [
        (physics_ur5(), [3.0, -3.2, -1.4, 2.0, 1.8, 3.3]),
        (PANDA, [1.0, 1.3, 1.0, -0.5, 1.3, 3.3, 1.3, 0.03]),
    ],
    ids=["ur5", "panda"],
)
def test_a_trajectory_at_full_speed_is_tracked_within_five_milliradians(programs, table, goal):
    arm = start(programs, table + "\ntracking_tolerance_rad = 0.005", "trajectory")
    waypoints = [{"time_s": 0.01, "position": goal}]
    arm.must("queue_trajectory", waypoints=waypoints, retime=True, wait=True)
    assert list(arm.wait_for_rest()["position"].values()) == pytest.approx(goal, abs=1e-4)
    shares = [
        abs(velocity) / arm.joints[name]["velocity"]
        for line in arm.truth.lines()
        for name, velocity in line["velocity"].items()
    ]
    assert 0.95 < max(shares) < 1.02


def test_an_obstacle_trips_the_tracking_tolerance_and_the_arm_can_back_away(programs):
    wall = '<geom type="box" pos="0 0.6 0.4" size="0.1 0.3 0.4"/>'
    (programs.folder / "wall.xml").write_text(f"<mujoco><worldbody>{wall}</worldbody></mujoco>")
    arm = start(programs, physics_ur5(settings='scene = "wall.xml"'), "jog")
    slowly = [0.8] * 6
    result = arm.command(
        "jog_freespace", position=[2, *UR5_HOME[1:]], max_velocity=slowly, wait=True
    )
    assert result["outcome"] == "aborted"
    assert "tracking" in str(arm.status()["problems"]).lower()
    assert 0.5 < arm.wait_for_rest()["position"]["shoulder_pan_joint"] < 1.4

    arm.prepare("jog")
    arm.must("jog_freespace", position=UR5_HOME, wait=True)
    assert list(arm.wait_for_rest()["position"].values()) == pytest.approx(UR5_HOME, abs=1e-3)


def test_a_disabled_arm_holds_and_feels_a_push(programs):
    arm = start(programs, physics_ur5(), "halt")
    began_s = time.monotonic()
    arm.must("disable")
    weight = arm.state()["joint_effort"]
    assert weight[1] < -10
    arm.must("write_signal", name="external_effort", values=[0, 0, 5, 0, 0, 0])
    weight[2] -= 5
    wait_until(lambda: arm.state()["joint_effort"] == pytest.approx(weight, abs=0.01), "the push")
    for line in arm.truth.since(began_s):
        assert list(line["position"].values()) == pytest.approx(UR5_HOME, abs=1e-3)


def test_the_shipped_config_runs_with_no_warning_about_its_model(programs):
    port = free_port()
    text = (ROOT / "config/physics.toml").read_text().replace('"small_', f'"{ROOT}/config/small_')
    engine = programs.engine(text.replace("port = 8080", f"port = {port}"))
    wait_until(lambda: "ready" in web.call(port, "robots/arm")["flags"], "the arm")
    assert "small_arm" not in engine.log() and "overlap" not in engine.log()


def test_it_keeps_the_rules_for_plugins():
    result = tactus("check-plugin", "mujoco", "--set", f"model={ROOT}/config/small_arm.urdf")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("name", ["so101", "tiago_no_hand", "double_pendulum_continuous"])
def test_other_models_load(check, name):
    result = check(model_table(name, "[loop]\nrate_hz = 200"))
    assert result.returncode == 0, result.stderr


def test_a_model_that_is_too_heavy_for_the_rate_says_so(refusal, tmp_path):
    crate = '<body pos="0 1 0.04"><freejoint/><geom type="box" size="0.05 0.05 0.05"/></body>'
    crates = f'<geom type="plane" size="1 1 1"/><replicate count="500" offset="1 0 0">{crate}'
    (tmp_path / "model.xml").write_text(PENDULUM.format("heavy", crates + "</replicate>"))
    error = refusal(CONFIG + "[loop]\nrate_hz = 10000")
    assert "the model is too heavy for 10000 Hz: a step takes" in error
    assert "set loop.rate_hz to at most" in error


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_mjcf_saved_on_windows_finds_what_it_includes(programs, encoding):
    ball = '<body name="b"><joint name="included"/><geom size="0.1" pos="0 3 0"/></body>'
    (programs.folder / "part.xml").write_text(f"<mujoco>{ball}</mujoco>")
    text = "<!-- <robot> -->\n" + PENDULUM.format("Pendule élancé", '<include file="part.xml"/>')
    (programs.folder / "model.xml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    arm = start(programs, CONFIG, "halt")
    assert arm.status()["description"]["model"] == "Pendule élancé"
    assert list(arm.joints) == ["swing", "included"]


CORNERS = [(0, 0, -1), (1, 0, 0), (0, 1, 0), (0, 0, 0)]


def text_stl():
    return b"solid\n" + b"".join(b"vertex %d %d %d\n" % each for each in CORNERS)


def huge_binary_stl():
    faces = [struct.pack("<12x9f2x", *sum(CORNERS[i : i + 3], ())) for i in range(2)]
    return struct.pack("<80sI", b"solid", 200_002) + b"".join(faces) * 100_001


@pytest.mark.parametrize("stl", [text_stl, huge_binary_stl])
def test_any_stl_collides_and_other_meshes_are_named(check, tmp_path, stl):
    (tmp_path / "a.STL").write_bytes(stl())
    (tmp_path / "b.dae").touch()
    text = SMALL_ARM.replace('<box size="0.2 0.06 0.06"/>', '<mesh filename="a.STL"/>')
    text = text.replace('<box size="0.08 0.05 0.05"/>', '<mesh filename="b.dae"/>')
    gone = '<collision><geometry><mesh filename="c.stl"/></geometry></collision></link>'
    (tmp_path / "model.xml").write_text(text.replace("</link>", gone, 1))
    result = check(CONFIG + f'scene = "{ROOT}/config/small_arm_scene.xml"')
    assert result.returncode == 0, result.stderr
    assert f"nothing will touch '{tmp_path}/b.dae'" in result.stderr
    assert "nothing will touch 'c.stl', which cannot be found" in result.stderr
    assert "overlap at the start: 'world', 'robot/forearm'" in result.stderr


FLOATING = PENDULUM.replace("<body>", '<body><freejoint/><geom size="1"/><body>').format(
    "", "</body>"
)
MISTAKES = [
    (PENDULUM.format("", "<bodi/>"), "", "line 3"),
    (PENDULUM.format("", ""), 'scene = "model.xml"', "are for a URDF only"),
    (FLOATING, "", "found 0 hinge and slide joints on a fixed base"),
    (SMALL_ARM.replace("inertial>", "other>"), "", "no link has a mass"),
    (SMALL_ARM, 'scene = "none.xml"', "none.xml: cannot be read"),
    (SMALL_ARM.replace('"base"/>', '"bas"/>'), "", "joint 'joint_1': its parent 'bas' is not"),
]


@pytest.mark.parametrize(("text", "more", "cause"), MISTAKES, ids=[each[2] for each in MISTAKES])
def test_a_mistake_is_a_config_error(refusal, tmp_path, text, more, cause):
    (tmp_path / "model.xml").write_text(text)
    assert cause in refusal(CONFIG + more)
