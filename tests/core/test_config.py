"""`tactus check` on config files, right and wrong."""

import codecs
import shutil
import tomllib

import pytest

from harness import web
from harness.ports import free_port
from harness.processes import BUILD, ROOT, tactus, wait_until

PLUGINS = BUILD / "tests" / "engine_plugins"
ARM = '[robots.arm]\nplugin = "sim_arm"\n'


def effective(result):
    assert result.returncode == 0, result.stderr
    return tomllib.loads(result.stdout)


@pytest.mark.parametrize("config", sorted((ROOT / "config").glob("*.toml")), ids=lambda p: p.name)
def test_every_shipped_config_is_valid(config):
    assert effective(tactus("check", config))["robots"]


def test_the_effective_settings_are_a_config_that_gives_itself(check):
    first = check(ARM + "limits.joint_2 = { lower = 0.5, velocity = 0.2 }")
    settings = effective(first)
    assert settings["loop"]["rate_hz"] == 1000
    assert settings["robots"]["arm"]["limits"]["joint_2"] == {
        "lower": 0.5,
        "upper": 2,
        "velocity": 0.2,
        "acceleration": 20,
        "reduced_velocity": 0.2,
        "reduced_acceleration": 5,
    }
    assert check(first.stdout).stdout == first.stdout


def test_robots_keep_the_order_of_the_file(check):
    config = "".join(f'[robots.{name}]\nplugin = "sim_arm"\n' for name in "zam")
    assert list(effective(check(config))["robots"]) == ["z", "a", "m"]


def test_secrets_are_not_printed(check):
    result = check(f'[robots.a]\nplugin = "{PLUGINS}/unruly.so"\nhabit = "none"\npassword = "x1"')
    assert effective(result)["robots"]["a"]["password"] == "(hidden)"


@pytest.mark.parametrize("isolate", ["false", "true"])
def test_no_client_is_told_a_secret_that_a_device_quotes(programs, isolate):
    port = free_port()
    robot = f'plugin = "{PLUGINS}/unruly.so"\nhabit = "blab"\npassword = "open-sesame"'
    programs.engine(f"[robots.a]\n{robot}\nisolate = {isolate}\n[frontends.web]\nport = {port}")
    hidden = "the password (hidden) is wrong"
    wait_until(lambda: web.call(port, "robots/a/run_action", {"name": "ask"})["reason"] == hidden)
    wait_until(lambda: [p for p in web.call(port, "robots/a")["problems"] if p["reason"] == hidden])
    assert hidden in web.call(port, "robots/a/set_mode", {"mode": "jog"})["reason"]


@pytest.mark.parametrize("source", ['{ file = "word.txt" }', '{ env = "TACTUS_TEST_WORD" }'])
def test_a_secret_comes_from_its_source_and_only_that_is_printed(
    programs, check, tmp_path, monkeypatch, source
):
    (tmp_path / "word.txt").write_bytes(codecs.BOM_UTF8 + b"open-sesame\r\n")
    monkeypatch.setenv("TACTUS_TEST_WORD", "open-sesame")
    port = free_port()
    printed = check(f"{ARM}[frontends.web]\nport = {port}\ntoken = {source}").stdout
    assert "sesame" not in printed
    programs.engine(printed.replace('"hybrid"', '"sleep"'))
    assert "seqno" not in web.call(port, "robots/arm/state")
    assert "seqno" in web.call(port, "robots/arm/state", token="open-sesame")


@pytest.mark.parametrize(
    ("token", "message"),
    [
        ('"(hidden)"', "the mark that `tactus check` prints"),
        ('{ file = "absent" }', "absent: cannot be read"),
        ('{ file = "/dev/null" }', "must hold one line, which is not empty"),
        ('{ env = "TACTUS_TEST_UNSET" }', 'no variable "TACTUS_TEST_UNSET"'),
        ('{ path = "x" }', '{ file = "PATH" } or { env = "NAME" }'),
    ],
)
def test_a_secret_that_cannot_be_had_is_refused(refusal, token, message):
    error = refusal(f"{ARM}[frontends.web]\ntoken = {token}")
    assert ":4: frontends.web.token" in error
    assert message in error


def players(*settings):
    return "".join(f'[robots.p{n}]\nplugin = "player"\n{s}\n' for n, s in enumerate(settings))


def two_frontends(address):
    raconteur = f'[frontends.robot_raconteur]\nport = 8080\naddress = "{address}"\n'
    return f"{ARM}[frontends.web]\n{raconteur}allow_unauthenticated = true"


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (two_frontends("127.0.0.1"), "found 8080, which is also frontends.web.port"),
        (two_frontends("0.0.0.0"), "give each its own port"),
        (players("", 'host = "LocalHost"'), 'robots.p1: it is the same device as robot "p0"'),
        (players('host = "name:6665"'), "a port has a setting of its own"),
        (players('host = "tcp://name"'), "expected a name or an address; give it alone"),
    ],
)
def test_sections_that_cannot_work_are_refused(refusal, config, message):
    assert message in refusal(config)


@pytest.mark.parametrize(
    "config",
    [
        two_frontends("127.0.0.2"),
        players("", "index = 1"),
        players("simulate = true", 'simulate = true\nhost = "unused:1"'),
    ],
)
def test_sections_that_only_look_alike_are_accepted(check, config):
    assert effective(check(config))["robots"]


def test_a_plugin_keeps_a_key_that_the_engine_gained_later(check):
    robot = f'[robots.a]\nplugin = "{PLUGINS}/unruly.so"\nhabit = "none"\n'
    result = check(robot + 'goal_tolerance_m = "tight"')
    assert effective(result)["robots"]["a"]["goal_tolerance_m"] == "tight"


def test_only_an_isolated_robot_has_a_group(refusal):
    message = refusal('[robots.a]\nplugin = "sim_arm"\nisolation_group = "bus"')
    assert ":3: robots.a.isolation_group: only an isolated robot has one" in message


CLEAN = """# Cellule n° 2 — bras à café
plugin_path = ["périphériques"]
[loop]
rate_hz = 500
priority = 70
[robots.arm]
plugin = "local_arm"
"""


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("500", "500.0").replace("70", "70.0").encode(),
    ],
    ids=["bom", "utf16", "utf16be", "utf16-unmarked", "cp1252", "crlf", "floats"],
)
def test_a_file_as_people_save_it_gives_the_clean_result(check, tmp_path, saved):
    (tmp_path / "périphériques").mkdir()
    shutil.copy(BUILD / "lib/tactus/plugins/sim_arm.so", tmp_path / "périphériques/local_arm.so")
    assert effective(check(saved)) == effective(check(CLEAN))


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (ARM + "[loop]\nrate = 100", 4, ["loop.rate", "did you mean 'rate_hz'"]),
        (ARM + "[loop]\nRate_Hz = 100", 4, ["did you mean 'rate_hz'", "Letter case"]),
        (ARM + "[loop]\nrate_hz = 0", 4, ["found 0", "a number from 1 to 20000 Hz"]),
        (ARM + "[loop]\nrate_hz = nan", 4, ["found nan"]),
        (ARM + '[loop]\nrate_hz = "100"', 4, ['found "100"', "remove the quotes"]),
        (ARM + "[loop]\npriority = 1.5", 4, ["a whole number"]),
        (ARM + '[loop]\nwait = "hybird"', 4, ["did you mean 'hybrid'"]),
        (ARM + "[loop]\nwait = sleep", 4, ["text needs quotes"]),
        (ARM + "stream_timeout_s = 0,5", 3, ["decimal point"]),
        (ARM + "enable_on_start = True", 3, ["lower case"]),
        (ARM + "takes = “both”", 3, ["straight quotes"]),
        (ARM + 'robot_info = "C:\\Users\\me.yml"', 3, ["backslash"]),
        (ARM + 'robot_info = "robots\\new.yml"', 3, ["backslash"]),
        (ARM + "takes = 2026-01-01", 3, ["date"]),
        (ARM + "limits.joint_1.velocity = 30", 3, ["found 30", "can only tighten"]),
        (ARM + "limits.joint1.velocity = 1", 3, ["did you mean 'joint_1'"]),
        (ARM + '[[robots.arm.joints]]\nname = "a"\nlowr = 0', 5, ["joints[0].lowr", "'lower'"]),
        (ARM + ARM, 3, ["robots.arm"]),
        ('[robot.arm]\nplugin = "sim_arm"', 1, ["did you mean 'robots'"]),
        ('[robots]\nplugin = "sim_arm"', 2, ["a table of its own"]),
        ('[robots.my-arm]\nplugin = "sim_arm"', 1, ["letters, digits and underscores"]),
        ("[robots.arm]\n", 1, ["robots.arm.plugin: missing"]),
        ('[robots.arm]\nPlugin = "sim_arm"', 2, ["did you mean 'plugin'"]),
        ('[robots.arm]\nplugin = "simarm"', 2, ["no plugin", "did you mean 'sim_arm'"]),
        ('[robots.arm]\nplugin = "./gone.so"', 2, ["gone.so", "no such file"]),
        (f'[robots.a]\nplugin = "{PLUGINS}/no_entry.so"', 2, ["symbol tactus_device_entry"]),
        (f'[robots.a]\nplugin = "{PLUGINS}/future_abi.so"', 2, ["ABI version 99", "version 1"]),
        (f'[robots.a]\nplugin = "{PLUGINS}/unruly.so"\nhabit = "limitless"', 1, ["velocity"]),
        (ARM + "[frontends.sim_arm]", 3, ["is a device, not a frontend"]),
        ("format_version = 2\nnew_key = 1\n" + ARM, 1, ["newer Tactus"]),
        pytest.param(ARM + "a." * 500_000 + "a = 1", 3, ["nested"], id="deep-key"),
        pytest.param(ARM + "a = " + "[" * 500_000, 3, ["nested"], id="deep-list"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_its_mend(refusal, text, line, words):
    error = refusal(text)
    for expected in [f"config.toml:{line}: ", *words]:
        assert expected in error


def test_the_limit_is_256_robots(check):
    def arms(count):
        return "".join(f'[robots.arm{i}]\nplugin = "sim_arm"\n' for i in range(count))

    assert len(effective(check(arms(256)))["robots"]) == 256
    assert "the limit is 256" in check(arms(257)).stderr
    assert "there are none" in check("").stderr


def test_a_file_that_cannot_be_a_config_is_named(check, tmp_path):
    assert "limit of 4 MiB" in check("#" * (5 << 20)).stderr
    assert "is a folder" in tactus("check", tmp_path).stderr
    missing = tactus("check", tmp_path / "missing.toml")
    assert (missing.returncode, "No such file" in missing.stderr) == (2, True)
