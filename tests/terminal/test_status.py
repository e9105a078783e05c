"""`tactus status`."""

import json
import re

from harness import web


def rows(text):
    return [re.split(r" {2,}", line) for line in text.splitlines()]


def test_the_table_and_the_json(cell):
    cell.succeeds("move", "lift", "height=50mm")
    cell.succeeds("estop", "arm")
    web.catch_up(cell.port, "arm")
    table = rows(cell.succeeds("status"))
    assert table[1][:3] == ["arm", "sim_arm", "emergency stop"]
    assert table[2] == ["lift", "sim_arm", "ready", "jog", "100%", "-", "0.050 0.000"]
    arm, lift = json.loads(cell.succeeds("status", "--json"))["robots"]
    assert ["arm", arm["problems"][0]["title"], arm["problems"][0]["reason"]] in table
    assert lift["state"]["command_mode"] == "jog"
    joint = ["height", "0.050", "0.000", "-1.000", "1.000", "m"]
    assert joint in rows(cell.succeeds("status", "lift"))
    assert "no robot is named" in cell.fails("status", "leg")


def test_watching_follows_the_robots_until_the_engine_is_gone(cell):
    watch = cell.start("status", "--watch", "--json")
    flags = (json.loads(line)["robots"][0]["flags"] for line in watch.stdout)
    assert "enabled" in next(flags)
    cell.succeeds("disable")
    assert any("enabled" not in now for now in flags)
    cell.engine.stop()
    assert cell.url in watch.communicate(timeout=60)[1]
    assert watch.returncode == 1


def test_controllers_health_and_names_of_elements(cell, stand_in):
    arm = web.call(cell.port, "robots/arm")
    stand_in.answers |= {"/api/robots": [arm], "/api/robots/arm": arm}
    assert "FRONTEND" not in stand_in.succeeds("status")
    assert json.loads(stand_in.succeeds("status", "--json"))["frontends"] is None

    arm["state"] |= {"controller": "copy", "owner": 7}
    arm["description"]["signals"] = [{"name": "bumper", "element_names": ["left", "right"]}]
    arm["signals"] = {"bumper": [0, 1]}
    frontends = stand_in.answers["/api/frontends"] = [
        {"name": "web", "healthy": True, "trouble": ""},
        {"name": "recorder", "healthy": False, "trouble": "the disk is full"},
    ]
    table = rows(stand_in.succeeds("status", "arm"))
    assert (table[1][2], table[1][5]) == ("moving", "copy")
    assert ["bumper", "-", "left=0 right=1"] in table
    assert table[-2:] == [["web", "healthy"], ["recorder", "TROUBLE: the disk is full"]]
    assert json.loads(stand_in.succeeds("status", "--json"))["frontends"] == frontends


def test_text_from_the_engine_cannot_control_the_terminal(stand_in):
    text = "a\x1b[2J\r\n\x07\x7f\x9b1m open-sesame"
    stand_in.answers["/api/robots"] = []
    stand_in.answers["/api/frontends"] = [{"name": text, "healthy": False, "trouble": text}]
    stand_in.answers["/api/robots/arm/halt"] = {"outcome": "refused", "reason": text}
    for words in "status", "status --json", "halt arm":
        result = stand_in.run(*words.split(), TACTUS_TOKEN="open-sesame")
        shown = result.stdout + result.stderr
        assert "[2J" in shown and "open-sesame" not in shown
        assert shown.replace("\n", "").isprintable()
