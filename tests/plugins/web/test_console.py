"""The page, in Debian's Chromium."""

import contextlib
import math
import re
import signal
import socket
import threading

import pytest
from playwright.sync_api import expect

from harness.processes import BUILD, ROOT, wait_until
from harness.raconteur import url

pytestmark = pytest.mark.long

MARKUP = '<img src="x" onerror="document.title = 1"><script>document.title = 2</script><b>hi</b>'
STALE = re.compile("stale")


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


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def card(page, robot):
    return page.locator(f'#fleet [data-robot="{robot}"]')


def fill_in(page, name, **values):
    """Unfolds the form of that name, and returns it."""
    form = page.locator(f'details[data-name="{name}"]')
    if form.get_attribute("open") is None:
        form.locator("summary").click()
    for label, value in values.items():
        form.get_by_label(re.compile(f"^{label.replace('_', ' ')}")).fill(str(value))
    return form


def go(form):
    form.get_by_role("button", name="Go").click()
    expect(form.locator("output")).to_have_text("done")


def tool_of(web, robot="arm"):
    return web.state(robot)["kin_chain_tcp"][0]


def bend_the_arm(web):
    web.do("set_mode", "arm", mode="jog")
    web.do("jog_freespace", "arm", position=[0, 0.4, 0.6, 0, 0.6, 0], wait=True)
    web.do("halt", "arm")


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
        re.compile(r"^(?!0\.00)\d+\.\d\d, 0\.00 m")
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


def test_one_reset_releases_every_robot(visit, web):
    page = visit(web.url)
    expect(button(page, "Reset all")).to_be_hidden()
    web.post("/api/emergency_stop")
    for robot in ("table", "arm"):
        expect(card(page, robot)).to_contain_text("E-stop")
    button(page, "Reset all").click()
    expect(button(page, "Reset all")).to_be_hidden()
    assert all("ready" in web.flags(robot) for robot in ("table", "arm"))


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


def test_a_frontend_that_hangs_is_named(visit, start_web):
    arm = '[robots.table]\nplugin = "sim_arm"\n'
    web = start_web(f'plugin_path = ["{BUILD}/tests/faults"]\n{arm}[frontends.stuck]\n')
    page = visit(web.url)
    expect(page.locator("#troubles")).to_contain_text("frontend stuck is not working: it hangs")
    assert not {one["name"]: one["healthy"] for one in web.get("/api/frontends")}["stuck"]
    web.engine.stop(signal.SIGKILL)  # a clean exit would wait for it
