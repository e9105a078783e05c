"""Where the description comes from, and logging in."""

import hashlib

import pytest

from harness.ports import free_port
from harness.processes import ROOT, wait_until
from plugins.remote_robot.cell import PATIENT, remote_table, start_back, start_front

SCARA = ROOT / "config" / "scara.yml"


def test_without_the_remote_the_error_names_the_way_out(refusal):
    said = refusal(remote_table("far", free_port(), "robot", ""))
    assert "cannot connect to" in said
    assert "`robot_info`" in said


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('password = "sesame"', "needs a `user`"),
        ('robot_info = "absent.yml"', "cannot be read"),
        ('robot_info = "jogger.yml"', "lack position_command and velocity_command"),
        ('robot_info = "odd.yml"', "expected a list of names"),
    ],
)
def test_wrong_settings_are_explained(refusal, tmp_path, settings, said):
    (tmp_path / "jogger.yml").write_text(SCARA.read_text() + "robot_capabilities: [jog_command]\n")
    (tmp_path / "odd.yml").write_text(SCARA.read_text() + "robot_capabilities: {a: 1}\n")
    assert said in refusal(remote_table("far", free_port(), "robot", settings))


def test_with_a_file_it_starts_offline_and_a_mismatch_is_a_fault(programs, tmp_path):
    remotes = {
        "same": "",
        "slower": "limits.elbow.velocity = 1",
        "longer": None,
    }
    (tmp_path / "longer.yml").write_text(SCARA.read_text().replace("x: 0.25", "x: 0.4"))
    port = free_port()
    own = f'{PATIENT}robot_info = "{SCARA}"\nenable_on_start = true\nisolation_group = "all"'
    fronts = start_front(programs, port, dict.fromkeys(remotes, own))
    assert fronts["same"].flags() == ["communication_failure"]

    def arm(limits):
        info = SCARA if limits is not None else tmp_path / "longer.yml"
        return "sim_arm", f'robot_info = "{info}"\nenable_on_start = false\n{limits or ""}'

    _, backs = start_back(programs, {name: arm(more) for name, more in remotes.items()}, port=port)
    backs["same"].wait_for("enabled")
    for name, said in [("slower", "'elbow' has the velocity limit"), ("longer", "geometry")]:
        fronts[name].wait_for("error")
        assert said in fronts[name].problems()
        assert fronts[name].command("reset_errors")["outcome"] == "refused"
        assert "enabled" not in backs[name].flags()


def test_it_logs_in_and_keeps_the_password_secret(programs, check):
    digest = hashlib.pbkdf2_hmac("sha256", b"open sesame", bytes(16), 1000).hex()
    hashed = f"pbkdf2_sha256$1000${bytes(16).hex()}${digest}"
    users = f'users = [{{name = "cell", password_hash = "{hashed}", role = "operator"}}]'
    port, backs = start_back(programs, {"arm": ("sim_arm",)}, users)
    login = PATIENT + 'user = "cell"\npassword = "open sesame"'

    accepted = check(remote_table("arm", port, "arm", login))
    refused = check(remote_table("arm", port, "arm", login.replace("open", "shut")))
    assert (accepted.returncode, refused.returncode) == (0, 2)
    assert "sesame" not in accepted.stdout + accepted.stderr + refused.stderr

    (front,) = start_front(programs, port, {"arm": login}).values()
    front.prepare("halt")
    front.must("emergency_stop")
    wait_until(lambda: "estop" in backs["arm"].flags(), "the stop to pass the second login")
