"""What the console shows of robots and frontends, in Debian's Chromium."""

import re
import signal

import pytest
from playwright.sync_api import expect

from harness.console import button, card, fill_in
from harness.processes import BUILD, wait_until
from harness.raconteur import url

MARKUP = '<img src="x" onerror="document.title = 1"><script>document.title = 2</script><b>hi</b>'


def test_a_failed_motion_shows_with_its_reason(visit, web_with_rig):
    page = visit(web_with_rig.url, "rig")
    web_with_rig.become("stuck")
    web_with_rig.do("set_mode", "rig", mode="jog")
    web_with_rig.do("jog_freespace", "rig", position=[1, 0])
    expect(page.locator(".problems")).to_contain_text(re.compile("motion failed.*slide"))


def test_a_speed_override_and_a_stale_signals_age_show(visit, web):
    page = visit(web.url)
    web.do("set_speed_override", ratio=0.25)
    expect(page.locator(".problems")).to_contain_text("25%")
    web.do("set_speed_override", ratio=0)
    expect(card(page, "table")).to_contain_text("Paused")
    web.do("set_speed_override", ratio=1)
    expect(page.locator(".problems")).to_be_hidden()
    expect(page.locator('[data-name="digital_in"]')).to_contain_text(re.compile("(s|min) old"))
    expect(page.locator('[data-name="digital_out"]')).not_to_contain_text(" old")


def test_the_drawn_arm_ends_where_the_engine_says(visit, web):
    web.do("set_mode", "arm", mode="jog")
    web.do("jog_freespace", "arm", position=[0.3, -0.2, 0.4, 0.5, -0.6, 0.1], wait=True)
    arm = web.get("/api/robots/arm")
    flange = visit(web.url, "arm").evaluate(
        """async ({description: {chains, joints}, state}) => {
             const { chainPoints } = await import("./kinematics.js");
             return chainPoints(chains[0], joints, state.joint_position);
           }""",
        arm,
    )[-1]
    assert flange == pytest.approx(arm["state"]["kin_chain_tcp"][0]["position"], abs=1e-9)


def test_markup_in_a_chat_message_is_inert(visit, start_web, programs, node):
    reynard = url(programs.simulator("reynard", "--echo").ready["port"], "reynard")
    web = start_web(f'[robots.fox]\nplugin = "reynard"\nurl = "{reynard}"\ntimeout_s = 5\n')
    page = visit(web.url, "fox")
    expect(card(page, "fox")).to_contain_text("Disabled")
    node.ConnectService(reynard).say(MARKUP)
    expect(page.locator(".events")).to_contain_text(MARKUP)
    expect(page.locator(".events").locator("img, script, b")).to_have_count(0)
    assert page.title() == "fox · Tactus"

    say = page.locator('[data-name="say"]')
    say.locator("summary").click()
    say.locator("input").fill("from the console")
    button(page, "Run").click()
    expect(page.locator(".events")).to_contain_text("from the console")


def test_an_offline_robot_shows_nothing_undefined(visit, web_with_rig):
    page = visit(web_with_rig.url, "rig")
    expect(page.locator("#operation")).to_have_text("cobot")
    web_with_rig.become("offline")
    expect(card(page, "rig")).to_contain_text("Offline")
    assert not re.search("undefined|NaN|null", page.locator("#robot").inner_text())


def test_a_gimbal_is_drawn_as_a_pointer_and_signals_go_by_name(visit, start_web):
    web = start_web('[robots.ep]\nplugin = "robomaster"\nsimulate = true\nmodules = ["gimbal"]\n')
    page = visit(web.url, "ep")
    expect(page.locator(".tool")).to_have_count(0)
    width_px = """() => {
      const canvas = document.querySelector("canvas.orbit");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const blue = [...Array(data.length / 4).keys()]
        .filter((i) => data[4 * i + 3] === 255 && data[4 * i + 2] - data[4 * i] > 100);
      return new Set(blue.map((i) => i % canvas.width)).size;
    }"""
    wait_until(lambda: page.evaluate(width_px) > 40, longest_pause_s=0.5)

    expect(page.locator('[data-name="chassis_status"] .value')).to_have_text(re.compile("^still"))
    form = fill_in(page, "led_color", red=0.25, green=0.5, blue=1)
    form.get_by_role("button", name="Write").click()
    expect(form.locator("summary")).to_contain_text("red: 0.25 · green: 0.5 · blue: 1")
    assert web.get("/api/robots/ep")["signals"]["led_color"] == [0.25, 0.5, 1]


def test_a_frontend_that_hangs_is_named(visit, start_web):
    arm = '[robots.table]\nplugin = "sim_arm"\n'
    web = start_web(f'plugin_path = ["{BUILD}/tests/faults"]\n{arm}[frontends.stuck]\n')
    page = visit(web.url)
    expect(page.locator("#troubles")).to_contain_text("frontend stuck is not working: it hangs")
    assert not {one["name"]: one["healthy"] for one in web.get("/api/frontends")}["stuck"]
    web.engine.stop(signal.SIGKILL)  # a clean exit would wait for it
