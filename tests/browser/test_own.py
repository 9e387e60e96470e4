"""The page "Own machine" with a mouse and a keyboard, and the pages that it makes."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import serving
from tests.own.test_draft import swing

AWKWARD = 'Батан <b>*3*</b> $x$ "a" :red[b]'


def spot(user, point):
    if isinstance(point, str):
        box = user.page.get_by_role("button", name=f"Point {point}", exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    box = user.page.locator(".board").bounding_box()
    return box["x"] + point[0] * box["width"], box["y"] + point[1] * box["height"]


def stroke(user, start, end):
    """From a point or a place on the sheet, in shares of its size, to another."""
    with user.rerun():
        user.page.mouse.move(*spot(user, start))
        user.page.mouse.down()
        user.page.mouse.move(*spot(user, end), steps=3)
        user.page.mouse.up()


def add(user, column, option):
    with user.rerun():
        user.page.get_by_label(f"{column} of new row").first.select_option(option)


def said(user):
    return user.page.locator(".st-key-missing")


def test_a_four_bar_is_drawn_measured_and_saved_and_a_reload_loses_nothing(visit):
    with serving() as server:
        user = visit("own-machine", url=server.url)
        expect(user.page.get_by_text("Page not found")).to_have_count(0)
        user.click("Draw it here")
        stroke(user, (0.4, 0.7), (0.4, 0.62))
        stroke(user, "B", (0.6, 0.4))
        stroke(user, "C", (0.65, 0.703))
        user.page.get_by_role("button", name="Fix a point").click()
        stroke(user, "A", "A")
        user.view("Drivers")
        add(user, "The shaft moves", "link link1")
        expect(said(user)).to_contain_text("can still move")
        stroke(user, "D", "D")
        user.view("Channels")
        add(user, "Reads", "link link3")

        # Typed without a pause, while the answers to the earlier boxes come in.
        user.view("Lengths")
        user.box("Measured (mm) of A-B").click()
        user.page.keyboard.type("20\n65,5\n48\n70\n", delay=40)
        expect(said(user)).to_contain_text(f"swing {swing(20, 65.5, 48, 70):.1f}°")

        user.page.get_by_role("button", name="Play").click()
        expect(user.page.locator(".player output")).not_to_have_text("0°")
        user.page.get_by_role("button", name="Move a point").click()
        before = said(user).inner_text()
        x, y = spot(user, "D")
        board = user.page.locator(".board").bounding_box()
        stroke(
            user, "D", ((x + 12 - board["x"]) / board["width"], (y - board["y"]) / board["height"])
        )
        assert spot(user, "D") == pytest.approx((x + 12, y), abs=2)
        expect(said(user)).not_to_have_text(before)
        user.reload()
        user.click("Undo")
        expect(said(user)).to_have_text(before)

        user.click("Save…")
        user.box("Title").fill(AWKWARD)
        user.click("Save for everyone")
        expect(user.page.get_by_text("revision 1. Everyone")).to_be_visible()
        other = visit("", url=server.url)
        with other.rerun():
            other.page.get_by_test_id("stPageLink").filter(has_text="Батан").click()
        expect(other.page.locator("h1")).to_contain_text("Батан")
        assert AWKWARD in other.text
        assert other.page.title() == f"{AWKWARD} · Cyclogram"
        assert other.figure("Link3 swing") == f"{swing(20, 65.5, 48, 70):.1f}°"
        assert "Traceback" not in server.log
