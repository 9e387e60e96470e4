"""The page "Own machine" with a mouse and a keyboard, and the pages that it makes."""

import re

import pytest
from playwright.sync_api import expect

from kinematics.machine_file import templates
from kinematics.record.machines import MachineStore
from tests.browser.driver import User, serving
from tests.editor.test_draft import swing

MARKED = "*q* ![a](picture) $z$"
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


@pytest.fixture(scope="module")
def plant(browser, tmp_path_factory):
    """A server whose first visitor asks for a stored machine, with its store."""
    folder = tmp_path_factory.mktemp("plant")
    store = MachineStore(folder / "setups.sqlite3")
    text = templates()["slider-crank"].replace('"slider-crank"', '"ползун"')
    store.save("ползун", re.sub(r'(label|title) = "', rf"\g<0>{MARKED} ", text))
    with serving(CYCLOGRAM_DATA=str(folder)) as server:
        user = User(browser, server.url).open("ползун")
        yield user, store
        user.context.close()
        assert "Traceback" not in server.log


def test_a_stored_machine_opens_first_fits_a_laptop_and_follows_a_drag_at_its_revision(plant):
    user, store = plant
    expect(user.page.get_by_text("Page not found")).to_have_count(0)
    diagram = user.page.locator(".chart").bounding_box()
    assert diagram["y"] + diagram["height"] <= 768
    user.unfold("Outside loads")
    assert f"{MARKED} Drag on the slider" in user.text

    # A revision with its guide off centre is saved during the visit. The page has not seen it.
    stored = store.load("ползун").text
    store.save("ползун", re.sub(r"(?m)^B = \[(\w+), 0\]", r"B = [\1, 30]", stored))
    assert store.load("ползун").revision == 2
    before, (x, y) = user.figure("Slider stroke"), user.grab("Crank radius")
    user.page.mouse.move(x + 30, y)
    twice = f"{2 * float(user.box('Crank radius').input_value()):.2f} mm"
    expect(user.page.locator(".headline dd").first).to_have_text(twice)
    with user.rerun():
        user.page.mouse.up()
    assert "revision 2" in user.text and user.figure("Slider stroke") not in (before, twice)
    assert not [url for url in user.requests if "picture" in url]


def test_a_four_bar_is_drawn_measured_and_saved_and_a_reload_loses_nothing(plant):
    user, _ = plant
    user.go_to("Own machine")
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
    stroke(user, "D", ((x + 12 - board["x"]) / board["width"], (y - board["y"]) / board["height"]))
    user.click("Drop those lengths, and move D")
    assert spot(user, "D") == pytest.approx((x + 12, y), abs=2)
    expect(said(user)).not_to_have_text(before)
    user.reload()
    user.click("Undo")
    expect(said(user)).to_have_text(before)

    user.click("Save…")
    user.box("Title").fill(AWKWARD)
    user.click("Save for everyone")
    expect(user.page.get_by_text("revision 1. Everyone")).to_be_visible()
    user.go_to("Overview")
    with user.rerun():
        user.page.get_by_test_id("stPageLink").filter(has_text="Батан").click()
    expect(user.page.locator("h1")).to_contain_text("Батан")
    assert AWKWARD in user.text
    assert user.page.title() == f"{AWKWARD} · Cyclogram"
    assert user.figure("Link3 swing") == f"{swing(20, 65.5, 48, 70):.1f}°"


def test_two_clicks_draw_a_link_a_key_moves_a_point_and_a_drop_pins_it(visit):
    user = visit("own-machine")
    handles = user.page.get_by_role("button", name=re.compile("^Point "))
    user.click("Draw it here")
    user.page.mouse.click(*spot(user, (0.3, 0.7)))
    with user.rerun():
        user.page.mouse.click(*spot(user, (0.3, 0.4)))
    stroke(user, (0.5, 0.3), (0.7, 0.6))
    expect(handles).to_have_count(4)

    x, y = spot(user, "A")
    with user.rerun():
        handles.first.press("ArrowRight")
    assert spot(user, "A") == pytest.approx((x + 4, y), abs=1.5)

    user.page.get_by_role("button", name="Move a point").click()
    stroke(user, "C", "B")
    expect(handles).to_have_count(3)
    user.view("Links")
    user.click("Remove link2")
    expect(user.page.get_by_role("button", name="Remove link2")).to_have_count(0)
