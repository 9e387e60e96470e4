"""The page "Own machine" with a mouse and a keyboard, and the pages that it makes."""

import math
import re

import pytest
from playwright.sync_api import expect

from kinematics.machine_file import templates
from kinematics.record.machines import MachineStore
from tests.browser.driver import User, serving
from tests.editor.test_backdrop import photo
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


def type_in(user, table, label, text):
    """Into a box of a table. Each line end goes on to the box below."""
    box = user.page.get_by_role("table", name=table, exact=True).get_by_label(label, exact=True)
    box.focus()
    box.select_text()
    user.page.keyboard.type(f"{text}\n")


def choose_in(user, table, label, option):
    cells = user.page.get_by_role("table", name=table, exact=True)
    cells.get_by_label(label, exact=True).select_option(option)


def add_row(user, table, column, text):
    """Begin a row, and wait until it stands above a new blank one."""
    answered(user)
    rows = user.page.get_by_role("table", name=table, exact=True).locator("tbody tr")
    first_cell = rows.last.get_by_label(f"{column} of new row", exact=True)
    first_cell.wait_for()
    count = rows.count()
    if first_cell.evaluate("cell => cell.tagName") == "SELECT":
        first_cell.select_option(text)
    else:
        type_in(user, table, f"{column} of new row", text)
    expect(rows).to_have_count(count + 1)


def answered(user):
    """Wait until no table has an edit on its way."""
    user.page.wait_for_function(
        "[...document.querySelectorAll('.entries')].every(table => !table.pendingEdits?.length)"
    )


def next_tab(user, title):
    answered(user)
    user.view(title)


def needle_rise(hook_ahead_deg):
    """With a crank of 15 and a rod of 48, as a hook that starts at 35° reaches 90°."""
    past_bottom = math.radians(90 - 35 - hook_ahead_deg) / 2
    return 63 - 15 * math.cos(past_bottom) - math.sqrt(48**2 - (15 * math.sin(past_bottom)) ** 2)


def enter_sewing_head(user):
    user.click("Draw it here")
    user.view("Links")
    type_in(user, "Links", "Its points of frame", "O, C, K")
    for points in ("O, A", "A, B, E", "C, B", "A, N", "K, P"):
        add_row(user, "Links", "Its points", points)
    type_in(user, "Links", "Link of link1", "crank\nlever\nrocker\nrod\nhook")
    next_tab(user, "Points")
    type_in(user, "Points", "x (mm) of C", "-32\n60\n0\n-8\n20\n0")
    type_in(user, "Points", "y (mm) of C", "25\n-140\n15\n38\n58\n-33")
    next_tab(user, "Guides")
    add_row(user, "Guides", "Point", "N")
    next_tab(user, "Drivers")
    add_row(user, "Drivers", "The shaft moves", "link crank")
    add_row(user, "Drivers", "The shaft moves", "link hook")
    type_in(user, "Drivers", "Turns for one of the shaft of row 2", "2")
    expect(said(user)).to_contain_text("give the length and the direction of K-P")
    next_tab(user, "Lengths")
    type_in(user, "Lengths", "Measured (mm) of K-P", "12")
    type_in(user, "Lengths", "Direction (°) of K-P", "35")
    type_in(user, "Lengths", "Measured (mm) of A-B", "25")
    type_in(user, "Lengths", "Measured (mm) of C-B", "31")
    next_tab(user, "Channels")
    for subject in ("point N", "point E", "link hook"):
        add_row(user, "Channels", "Reads", subject)
    type_in(user, "Channels", "Name of N", "needle\neye")
    next_tab(user, "Adjustments")
    add_row(user, "Adjustments", "Dimension", "hook_phase_deg")

    next_tab(user, "Checks")
    add_row(user, "Events", "Event", "rising")
    add_row(user, "Events", "Event", "arrival")
    choose_in(user, "Events", "While of arrival", "hook")
    choose_in(user, "Events", "Condition of arrival", "passes")
    choose_in(user, "Events", "During of arrival", "rising")
    type_in(user, "Events", "mm or ° of arrival", "90")
    add_row(user, "Figures", "Figure", "needle rise")
    choose_in(user, "Figures", "Counted from of needle rise", "lowest")
    add_row(user, "Limits", "Limit on", "figure needle_rise_mm")
    type_in(user, "Limits", "At least of row 1", "2")
    type_in(user, "Limits", "At most of row 1", "2,4")
    answered(user)
    expect(said(user)).to_contain_text("It turns. Needle stroke 30.00 mm")


def read_needle_rise(user, hook_ahead_deg):
    """Skip the curves of the needle and the eye, and type the spot reading."""
    box = user.page.locator(".one-box input")
    for _ in range(2):
        if not user.page.get_by_role("button", name="Use this reading", exact=True).count():
            user.click("Skip this step")
    expect(user.page.locator(".one-box")).to_contain_text("Needle rise")
    box.fill(f"{needle_rise(hook_ahead_deg):.2f}")
    user.click("Use this reading")


def test_a_sewing_head_is_entered_and_its_hook_is_timed_by_a_spot_reading(plant):
    user, _ = plant
    user.open("own-machine")
    enter_sewing_head(user)
    user.click("Save…")
    user.box("Title").fill("Head")
    user.click("Save for everyone")
    with user.rerun():
        user.page.get_by_role("link", name="Open its page").click()
    assert user.figure("Needle rise") == f"{needle_rise(0):.3f} mm"

    user.view("Commission")
    read_needle_rise(user, hook_ahead_deg=8)
    user.page.get_by_role("button", name="I have made this move").wait_for()
    advised = re.search(r"Turn point P round K by ([\d.]+)° clockwise", user.text)
    assert float(advised[1]) == pytest.approx(8, abs=1)
    user.click("I have made this move")
    read_needle_rise(user, hook_ahead_deg=0)
    for checked in ("Needle rise", "Hook phase"):
        row = user.page.locator(".check-sheet tr").filter(has_text=checked).first
        expect(row).to_contain_text("Good")

    with user.rerun():
        user.page.get_by_role("link", name="Edit the machine").click()
    expect(said(user)).to_contain_text("It turns")
    expect(user.page.get_by_test_id("stSidebar")).to_be_hidden()


def test_a_photograph_is_traced_to_scale_and_outlasts_a_reload(plant):
    user, _ = plant

    def click_at(x, y):
        """At a pixel of the picture, which is 800 by 600."""
        box = user.page.locator(".photo image").bounding_box()
        user.page.mouse.click(box["x"] + x * box["width"] / 800, box["y"] + y * box["height"] / 600)

    def line(start, end):
        click_at(*start)
        with user.rerun():
            click_at(*end)

    user.open("own-machine")
    file = {"name": "manual.jpg", "mimeType": "image/jpeg", "buffer": photo()}
    upload = user.page.get_by_test_id("stFileUploader").filter(has_text="A photograph")
    upload.locator("input").set_input_files(file)
    expect(user.page.get_by_role("button", name="Mark a distance", pressed=True)).to_be_visible()
    line((100, 500), (700, 500))
    user.box("The marked distance").fill("6 in")
    user.click("Set the scale")
    expect(user.page.get_by_role("button", name="Draw a link", pressed=True)).to_be_visible()
    line((100, 500), (400, 100))
    user.reload()
    expect(user.page.locator(".photo image")).to_be_visible()
    traced = [float(user.box(f"{axis} (mm) of B").input_value()) for axis in "xy"]
    assert traced == pytest.approx([300 * 0.254, 400 * 0.254], abs=0.6)
