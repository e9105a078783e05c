"""Who may move a robot from the console, and all that stops it, in Debian's Chromium."""

import contextlib
import re
import signal

import pytest
from playwright.sync_api import expect

from harness.cable import Cable
from harness.console import button, card, fill_in
from harness.processes import wait_until

pytestmark = pytest.mark.long


STALE = re.compile("stale")


def start_jogging(page, web):
    """A starved browser rightly refuses to jog on stale data, so press again as a user would."""

    def press():
        page.keyboard.up("1")
        page.keyboard.down("1")
        with contextlib.suppress(AssertionError):
            return wait_until(lambda: web.state()["joint_velocity"][0] > 0.01, timeout_s=3)

    wait_until(press, "the key to jog", timeout_s=40)


def assert_held_key_does_nothing(page, web):
    page.keyboard.down("1")  # as the keyboard repeats it
    web.assert_stays_at_rest()


def test_holding_a_button_jogs_and_letting_go_stops(visit, web):
    page = visit(web.url)
    start = web.state()["joint_position"][1]
    button(page, "Jog tilt negative").hover()
    page.mouse.down()
    # Further than any one of the page's short jogs goes.
    wait_until(lambda: web.state()["joint_position"][1] < start - 0.4)
    page.mouse.move(0, 0)
    page.mouse.up()
    web.assert_stays_at_rest()
    expect(page.locator("#mode")).to_have_text("jog")
    expect(page.locator(".joint").nth(1)).to_contain_text(f"{web.state()['joint_position'][1]:.3f}")


def test_keys_jog_together_from_any_mode(visit, web):
    web.do("set_mode", mode="trajectory")
    page = visit(web.url)
    start_jogging(page, web)
    page.keyboard.down("w")
    web.wait_for_motion([1, -1])
    page.keyboard.up("1")
    web.wait_for_motion([0, -1])
    page.keyboard.up("w")
    web.wait_for_rest()


@pytest.mark.parametrize(
    "interruption",
    [
        lambda page, _: button(page, "Halt").click(),
        lambda _, web: web.do("halt"),
        lambda page, _: page.evaluate("dispatchEvent(new Event('blur'))"),
        lambda page, _: page.get_by_label("Plotted joint").focus(),
        lambda page, _: card(page, "arm").click(),
    ],
    ids=["halt button", "another client's halt", "lost focus", "a menu", "another robot chosen"],
)
def test_a_held_jog_is_ended_by(visit, web, interruption):
    page = visit(web.url)
    start_jogging(page, web)
    interruption(page, web)
    assert_held_key_does_nothing(page, web)
    assert web.state("arm")["command_mode"] == "halt"


def test_the_emergency_stop_holds_every_robot_until_it_is_reset(visit, web):
    page = visit(web.url)
    start_jogging(page, web)
    page.locator("#emergency-stop").click()
    for robot in ("table", "arm"):
        expect(card(page, robot)).to_contain_text("E-stop")
    expect(page.locator(".flags")).to_contain_text("estop_software")
    page.keyboard.press("2")
    expect(page.locator("#toasts")).to_contain_text("reset the emergency stop first")

    button(page, "Reset").click()
    expect(card(page, "table")).to_contain_text("Ready")
    assert_held_key_does_nothing(page, web)
    assert "estop" in web.flags("arm")
    page.keyboard.press("Escape")
    wait_until(lambda: "estop" in web.flags("table"))


def test_a_stop_that_is_not_confirmed_stays_in_view_until_it_is_reset(visit, web_with_rig):
    web = web_with_rig
    page = visit(web.url, "rig")
    doubts = page.locator("#stop-doubts")
    web.become("deaf")
    page.keyboard.press("Escape")
    expect(page.locator("#toasts")).to_contain_text("NOT CONFIRMED: rig: the stop may not have")
    expect(doubts).to_contain_text("rig: the stop may not have reached the robot")
    expect(doubts).not_to_contain_text("table")
    web.do("halt", "rig")  # by its end, both of the page's own stops have been answered
    expect(page.locator(".events")).to_contain_text("halt")
    button(page, "Reset").click()
    expect(doubts).to_be_hidden()

    web.do("halt", "rig")  # another client's stop shows too
    expect(doubts).to_be_visible()
    web.become("well")
    web.do("set_mode", "rig", mode="jog")
    expect(doubts).to_be_hidden()


def test_a_robot_is_disabled_and_enabled(visit, web):
    page = visit(web.url)
    button(page, "Disable").click()
    expect(card(page, "table")).to_contain_text("Disabled")
    button(page, "Enable").click()
    expect(card(page, "table")).to_contain_text("Ready")


def test_a_lost_connection_stops_the_jog_and_shows(visit, web):
    with contextlib.closing(Cable(web.port)) as cable:
        page = visit(cable.url)
        start_jogging(page, web)
        cable.cut()
        web.wait_for_rest()
        expect(page.locator("#banner")).to_contain_text("connection is lost")
        expect(page.locator("body")).to_have_class(STALE)
        page.keyboard.press("Escape")
        expect(page.locator("#toasts")).to_contain_text("NOT CONFIRMED")

        cable.is_cut = False
        expect(page.locator("#link")).to_have_text("Live")
        assert_held_key_does_nothing(page, web)


def test_typing_across_a_reconnection_does_not_jog(visit, web):
    with contextlib.closing(Cable(web.port)) as cable:
        page = visit(cable.url)
        fill_in(page, "label", label="1")
        cable.cut()
        expect(page.locator("#banner")).to_contain_text("connection is lost")
        cable.is_cut = False
        expect(page.locator("#link")).to_have_text("Live")
        expect(page.locator("details[open]")).to_have_count(0)
        assert_held_key_does_nothing(page, web)
        assert web.state()["command_mode"] == "halt"


def test_a_frozen_engine_looks_stale_and_does_not_resume_the_jog(visit, web):
    page = visit(web.url, patient=False)
    start_jogging(page, web)
    web.engine.process.send_signal(signal.SIGSTOP)
    try:
        expect(page.locator("body")).to_have_class(STALE)
        expect(page.locator("#banner")).to_contain_text("s old")
    finally:
        web.engine.process.send_signal(signal.SIGCONT)
    expect(page.locator("#link")).to_have_text("Live")
    assert_held_key_does_nothing(page, web)


def test_forms_come_from_the_description_and_typing_does_not_jog(visit, web):
    page = visit(web.url)
    for name, text in (("label", "1 q"), ("digital_out", "0, 1, 1, 0 0 0 0 1")):
        entry = page.locator(f'[data-name="{name}"]')
        entry.locator("summary").click()
        entry.locator("input").clear()
        entry.locator("input").press_sequentially(text + "\n")
        expect(entry.locator("output")).to_have_text("done")
    expect(page.locator('[data-name="digital_in"]')).to_contain_text("0, 1, 1, 0, 0, 0, 0, 1")
    table = web.get("/api/robots/table")
    assert (table["parameters"]["label"], table["state"]["command_mode"]) == ("1 q", "halt")


def test_on_a_phone_a_finger_jogs_and_the_stop_stays_in_view(visit, web):
    page = visit(web.url, viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    jog = button(page, "Jog spin positive")
    jog.scroll_into_view_if_needed()
    box = jog.bounding_box()
    finger = {"x": box["x"] + 10, "y": box["y"] + 10}
    screen = page.context.new_cdp_session(page)
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    web.wait_for_motion([1, 0])
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    web.wait_for_rest()
    page.locator("#loop").scroll_into_view_if_needed()
    expect(page.locator("#emergency-stop")).to_be_in_viewport(ratio=1)


def test_the_page_asks_for_the_token(visit, start_web):
    page = visit(start_web(token="a+b&c").url, wait=False)
    field = page.get_by_label("token")
    field.fill("guess")
    field.press("Enter")
    expect(page.locator("#toasts")).to_contain_text("The token is wrong")
    field.fill("a+b&c")
    field.press("Enter")
    expect(page.locator("#link")).to_have_text("Live")


def test_one_reset_releases_every_robot(visit, web):
    page = visit(web.url)
    expect(button(page, "Reset all")).to_be_hidden()
    web.post("/api/emergency_stop")
    for robot in ("table", "arm"):
        expect(card(page, robot)).to_contain_text("E-stop")
    button(page, "Reset all").click()
    expect(button(page, "Reset all")).to_be_hidden()
    assert all("ready" in web.flags(robot) for robot in ("table", "arm"))
