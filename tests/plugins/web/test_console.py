"""The page, in Debian's Chromium."""

import contextlib
import re
import signal
import socket
import threading

import pytest
from playwright.sync_api import expect, sync_playwright

from harness.processes import ROOT, wait_until
from harness.raconteur import url

pytestmark = pytest.mark.long

MARKUP = '<img src="x" onerror="document.title = 1"><script>document.title = 2</script><b>hi</b>'
SCRIPT = "text/javascript"
STALE = re.compile("stale")
expect.set_options(timeout=20_000)


class Cable:
    """Relays connections to the server, until it is cut."""

    def __init__(self, port):
        self.server_port, self.is_cut, self.ends = port, False, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_cut = True
        for end in self.ends:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.ends.append(self.listener)
        self.cut()
        for end in self.ends:
            end.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while near := self.listener.accept()[0]:
                if self.is_cut:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self.server_port))
                self.ends += [near, far]
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=self._relay, args=pair, daemon=True).start()

    @staticmethod
    def _relay(source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)


@pytest.fixture(scope="module")
def browser():
    only_loopback = [
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    no_emulated_gpu = ["--disable-gpu", "--disable-software-rasterizer"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path="/usr/bin/chromium-headless-shell",
            args=[*only_loopback, *no_emulated_gpu],
        )


@pytest.fixture(scope="module")
def window(browser):
    """Tests take a tab each, which costs far less than a window."""
    context = browser.new_context()
    context.new_page()  # or the window would close with each test's tab
    return context


def patient_session_script():
    """A browser that waits a second for a core rightly lets go of a jog, which no test expects."""
    script = (ROOT / "plugins/frontends/web/page/session.js").read_text()
    assert "STALE_MS = 1000;" in script
    return script.replace("STALE_MS = 1000;", "STALE_MS = 20000;")


@pytest.fixture
def visit(browser, window):
    """Opens the console. An exception in its scripts fails the test."""
    pages, errors = [], []

    def open_console(address, robot="table", wait=True, patient=True, **options):
        page = browser.new_page(**options) if options else window.new_page()
        if patient:
            script = patient_session_script()
            page.route(
                "**/session.js", lambda route: route.fulfill(body=script, content_type=SCRIPT)
            )
        pages.append(page)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"{address}#robot={robot}")
        if wait:
            expect(page.locator("#link")).to_have_text("Live")
        return page

    yield open_console
    for page in pages:
        page.close()
    assert not errors


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def card(page, robot):
    return page.locator(f'#fleet [data-robot="{robot}"]')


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
        lambda page, _: card(page, "arm").click(),
    ],
    ids=["halt button", "another client's halt", "lost focus", "another robot chosen"],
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


def test_the_pad_drives_a_base_and_its_pose_follows(visit, start_web):
    web = start_web('[robots.fox]\nplugin = "reynard"\nsimulate = true\ntimeout_s = 5\n')
    page = visit(web.url, "fox")
    expect(card(page, "fox")).to_contain_text("Ready")
    button(page, "Drive forward").hover()
    page.mouse.down()
    wait_until(lambda: web.state("fox")["joint_position"][0] > 0.02)
    page.mouse.up()
    expect(page.get_by_title("x, y and heading")).to_have_text(
        re.compile(r"^0\.(?!00)\d\d, 0\.00 m")
    )


def test_the_page_asks_for_the_token(visit, start_web):
    page = visit(start_web(token="a+b&c").url, wait=False)
    field = page.get_by_label("token")
    field.fill("guess")
    field.press("Enter")
    expect(page.locator("#toasts")).to_contain_text("The token is wrong")
    field.fill("a+b&c")
    field.press("Enter")
    expect(page.locator("#link")).to_have_text("Live")
