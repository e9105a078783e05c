"""The simulated arm, as the engine loads and serves it."""

import math

import pytest

from harness.processes import ROOT
from harness.raconteur import JOG, READY, Robot

EXAMPLE = (ROOT / "config" / "scara.yml").read_text()
CONFIG = '[robots.arm]\nplugin = "sim_arm"\nrobot_info = "modèles/scara.yml"\n'


def save_example(folder, content):
    (folder / "modèles").mkdir()
    (folder / "modèles" / "scara.yml").write_bytes(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same_arm(programs, node, encoding):
    text = EXAMPLE.replace("Example SCARA", "Bras articulé").replace("\n", "\r\n")
    save_example(programs.folder, text.encode(encoding))
    info = Robot.start(programs, node, CONFIG, "arm").service.robot_info
    assert info.device_info.model.name == "Bras articulé"
    limits = {joint.joint_identifier.name: joint.joint_limits for joint in info.joint_info}
    assert list(limits) == ["shoulder", "elbow", "quill", "wrist"]
    assert (limits["shoulder"].velocity, limits["shoulder"].reduced_velocity) == (3.5, 0.5)
    assert (limits["elbow"].velocity, limits["elbow"].reduced_velocity) == (4.5, 4.5 / 4)


def test_the_tcp_follows_the_chain_in_the_file(programs, node):
    save_example(programs.folder, EXAMPLE.encode())
    arm = Robot.start(programs, node, CONFIG, "arm")
    arm.wait_for(READY)
    assert list(arm.state().joint_position) == [0, 0.5, 0, 0]
    arm.set_mode(JOG)
    arm.service.jog_freespace([math.pi / 2, -math.pi / 2, 0.1, 0], [3, 3, 0.5, 3], True)
    tcp = arm.state().kin_chain_tcp[0]
    assert list(tcp["position"]) == pytest.approx([0.2, 0.25, 0.13], abs=2e-3)
    assert [abs(part) for part in tcp["orientation"]] == pytest.approx([0, 1, 0, 0], abs=2e-3)


def test_a_mistake_in_the_file_is_a_config_error_that_names_both_files(refusal, tmp_path):
    save_example(tmp_path, EXAMPLE.replace("3.5", "3,5").encode())
    error = refusal(CONFIG)
    assert "config.toml:3" in error
    assert "scara.yml:16: joint_info[0].joint_limits.velocity: found '3,5'" in error


def test_an_unknown_key_is_a_warning(check, tmp_path):
    save_example(tmp_path, EXAMPLE.replace("flange_pose", "flange").encode())
    result = check(CONFIG)
    assert result.returncode == 0
    assert "scara.yml:58: chains[0]: ignored the unknown key 'flange'" in result.stderr


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("", "scara.yml: cannot be read"),
        ('joints = [{ name = "a" }]', "not both"),
        ("flange_offset_m = [0, 0, 1]", "applies to `joints` only"),
    ],
)
def test_settings_that_cannot_work_are_refused(refusal, more, cause):
    assert cause in refusal(CONFIG + more)
