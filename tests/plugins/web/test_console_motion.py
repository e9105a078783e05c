"""The console's controls for moves, speeds and controllers, in Debian's Chromium."""

import math
import re

import pytest
from playwright.sync_api import expect

from harness.console import bend_the_arm, button, card, fill_in, go, tool_of
from harness.processes import ROOT, wait_until

pytestmark = pytest.mark.long


def test_the_pad_drives_a_base_and_its_pose_follows(visit, start_web):
    web = start_web('[robots.fox]\nplugin = "reynard"\nsimulate = true\ntimeout_s = 5\n')
    page = visit(web.url, "fox")
    expect(card(page, "fox")).to_contain_text("Ready")
    button(page, "Drive forward").hover()
    page.mouse.down()
    wait_until(lambda: web.state("fox")["joint_position"][0] > 0.02)
    page.mouse.up()
    expect(page.get_by_title("x, y and heading")).to_have_text(
        re.compile(r"^(?!0\.00)\d+\.\d\d, 0\.00 m")
    )


@pytest.fixture
def rover(visit, start_web):
    """The engine and the page of a base that turns."""
    web = start_web('[robots.rover]\nplugin = "player"\nsimulate = true\nsilence_timeout_s = 20\n')
    page = visit(web.url, "rover")
    expect(card(page, "rover")).to_contain_text("Ready")
    return web, page


def test_no_key_meant_for_a_control_moves_a_base(rover):
    web, page = rover
    slider = page.get_by_label("Jog speed").first
    slider.press("ArrowLeft", delay=100)
    expect(slider).to_have_value("55")
    form = fill_in(page, "base", x=0.5)
    form.get_by_label("x, m").press("Enter")
    controls = [page.get_by_label("Speed override"), page.get_by_label("Plotted joint")]
    for control in (*controls, form.locator("summary"), form.locator("button")):
        control.press("ArrowUp", delay=100)
    page.locator(".events .list").click()
    page.keyboard.press("ArrowDown", delay=100)
    expect(page.locator(".keys-hint")).to_contain_text("do not jog")
    web.assert_stays_at_rest("rover")
    assert web.state("rover")["command_mode"] == "halt"

    page.locator("h2").click()
    page.keyboard.down("ArrowUp")
    web.wait_for_motion([1, 0], "rover")


def test_the_left_hand_button_turns_a_base_left_and_it_goes_to_a_pose(rover):
    web, page = rover
    page.locator(".joint", has_text="turn").get_by_role("button").first.hover()
    page.mouse.down()
    wait_until(lambda: tool_of(web, "rover")["orientation"]["z"] > 0.02)
    page.mouse.up()
    web.wait_for_rest("rover")
    go(fill_in(page, "base", x=0.15, y=0, heading=0.4))
    pose = tool_of(web, "rover")
    assert pose["position"]["x"] == pytest.approx(0.15, abs=0.05)
    assert 2 * math.asin(pose["orientation"]["z"]) == pytest.approx(0.4, abs=0.1)


def test_the_tool_is_jogged_along_an_axis_and_about_one(visit, web):
    bend_the_arm(web)
    start = tool_of(web)
    page = visit(web.url, "arm")

    def hold(name, is_far_enough):
        button(page, f"Jog arm {name}").hover()
        page.mouse.down()
        wait_until(lambda: is_far_enough(tool_of(web)))
        page.mouse.up()
        web.assert_stays_at_rest("arm", 0.1)
        return tool_of(web)

    moved = hold("y positive", lambda tool: tool["position"]["y"] > 0.04)
    assert {**moved["position"], "y": 0} == pytest.approx(start["position"], abs=1e-3)
    assert moved["orientation"] == pytest.approx(start["orientation"], abs=1e-3)
    turned = hold("rz negative", lambda tool: tool["orientation"]["z"] < -0.03)
    assert turned["position"] == pytest.approx(moved["position"], abs=1e-3)


def test_the_arm_goes_to_positions_in_degrees_and_then_home(visit, web):
    bend_the_arm(web)
    page = visit(web.url, "arm", viewport={"width": 1280, "height": 720})  # its own storage
    fill_in(page, "joints", joint_2=1)
    button(page, "Degrees").click()
    expect(page.get_by_label("joint 2, deg")).to_have_value("")
    go(fill_in(page, "joints", joint_1=10))
    expected = [math.radians(10), 0.4, 0.6, 0, 0.6, 0]
    assert web.state("arm")["joint_position"] == pytest.approx(expected, abs=2e-3)
    page.reload()
    expect(page.locator(".joint").first).to_contain_text("10.0 deg")

    goal = {**tool_of(web)["position"], "y": -0.05}
    go(fill_in(page, "tool: arm", y=-0.05))
    assert tool_of(web)["position"] == pytest.approx(goal, abs=2e-3)

    button(page, "Home").click()
    home = [joint["home"] for joint in web.get("/api/robots/arm")["description"]["joints"]]
    wait_until(lambda: web.state("arm")["joint_position"] == pytest.approx(home, abs=2e-3))


def test_a_move_is_slowed_paused_resumed_and_halted(visit, web):
    page = visit(web.url)
    page.get_by_label("Speed override").select_option("50")
    expect(page.locator(".problems")).to_contain_text("50%")
    form = fill_in(page, "joints", spin=900)
    form.get_by_role("button", name="Go").click()
    web.wait_for_motion([1, 0])
    button(page, "Pause").dblclick()
    wait_until(lambda: web.state()["joint_velocity"] == [0, 0])
    expect(page.get_by_label("Speed override")).to_have_value("0")
    button(page, "Resume").click()
    web.wait_for_motion([1, 0])
    assert web.state()["speed_override"] == 0.5
    button(page, "Halt").click()
    expect(form.locator("output")).to_have_text("aborted")
    web.wait_for_rest()


def test_reduced_speed_is_left_for_the_mode_before_it(visit, web):
    page = visit(web.url)
    for pressed, mode in (("true", "manual_reduced_speed"), ("false", "cobot")):
        button(page, "Reduced speed").click()
        expect(button(page, "Reduced speed")).to_have_attribute("aria-pressed", pressed)
        assert web.state()["operational_mode"] == mode


def test_a_controller_is_started_and_tuned_and_a_halt_ends_it(visit, start_web):
    example = (ROOT / "config/follow.toml").read_text()
    web = start_web(example.partition("[frontends.web]")[0])

    def move(robot, first_joint, **options):
        web.do("jog_freespace", robot, position=[first_joint, 0, 0, 0, 0, 0], **options)

    def wait_for_follower(first_joint):
        there = pytest.approx(first_joint, abs=2e-3)
        wait_until(lambda: web.state("follower")["joint_position"][0] == there)

    for robot in ("leader", "follower"):
        web.do("set_mode", robot, mode="jog")
    move("leader", 0.1, wait=True)
    move("follower", -1, max_velocity=[0.01] * 6)  # which Start must halt first
    page = visit(web.url, "follower")
    panel = page.locator('[data-controller="copy"]')
    expect(panel).to_contain_text("follow, reading leader")
    button(page, "Start copy").click()
    expect(page.locator("#controller")).to_have_text("copy")
    expect(panel.get_by_text("Running")).to_be_visible()
    expect(card(page, "follower")).to_contain_text("Controlled")
    wait_for_follower(0.1)

    form = fill_in(page, "scale", scale=0.25)
    form.get_by_role("button", name="Set").click()
    expect(form.locator("summary")).to_contain_text("0.25")
    move("leader", 0.3, wait=True)
    wait_for_follower(0.1 + 0.25 * 0.2)

    button(page, "Halt").click()
    expect(page.locator("#controller")).to_be_hidden()
    expect(button(page, "Start copy")).to_be_visible()
    move("leader", -2)
    web.assert_stays_at_rest("follower")
