"""What the tests of the console do on its page, and to its arm."""

import re

from playwright.sync_api import expect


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
