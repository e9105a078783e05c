"""What `tactus check` says of the frontend's settings."""

import pytest

from harness.processes import ROOT, tactus

ARMS = '[robots.a]\nplugin = "sim_arm"\n[robots.b]\nplugin = "sim_arm"\n[frontends.ros2]\n'


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ('address = "0.0.0.0"', "allow_unauthenticated = true"),
        ('address = "robot.local"', "not an IPv4 address"),
        ('node_name = "my node"', "letters, digits and underscores"),
        ('rename = [{from = "/a/cmd_vel", to = "/cmd_vel"}]', "no topic, service or action"),
        ('rename = [{from = "/a/halt", to = "stop/"}]', "not a full ROS name"),
        ('rename = [{from = "/a/halt", to = "/b/enable"}]', "both /a/halt and /b/enable"),
        ('frames = [{robot = "c", prefix = ""}]', "no robot 'c'"),
        ('frames = [{robot = "a", prefix = "b/"}]', "both a and b would have the frame"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(refusal, settings, cause):
    assert cause in refusal(ARMS + settings)


def test_a_bad_domain_variable_is_refused_unless_the_config_has_one(refusal, check, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "233")
    assert "ROS_DOMAIN_ID is '233', expected 0 to 232" in refusal(ARMS)
    assert check(ARMS + "domain_id = 3").returncode == 0


def test_the_example_is_sound():
    assert tactus("check", ROOT / "config/ros2.toml").returncode == 0
