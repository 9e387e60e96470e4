"""The page while a slider is dragged, and what a laptop and a phone show without scrolling."""

import io
import json
import sys
import urllib.error
import urllib.request

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import kinematics
from kinematics.machines import all_machines
from tests.browser.driver import serving

# With the eye's slide through the shaft, the stroke is twice the crank.
CENTRED = "winder?offset_mm=0"
LINE = ".scatterlayer .js-line"
# The labels whose boxes a link's centre line passes through, in each of twelve poses.
CROSSED = """() => {
    const svg = document.querySelector('.player svg'), found = [];
    for (let pose = 0; pose < 12; pose++) {
        svg.setCurrentTime(pose / 3);
        const links = svg.querySelectorAll('[stroke-width="3.5"], [stroke-width="3"]');
        const frame = svg.getBoundingClientRect(), matrix = svg.getScreenCTM();
        const points = [...links].flatMap(link => {
            const ends = [...link.animatedPoints].map(end => end.matrixTransform(matrix));
            return ends.flatMap((a, at, _, b = ends[(at + 1) % ends.length]) => Array.from(
                {length: 80}, (_, k) => [a.x + (b.x - a.x) * k / 79, a.y + (b.y - a.y) * k / 79]));
        });
        for (const text of svg.querySelectorAll('text')) {
            const {left, right, top, bottom} = text.getBoundingClientRect();
            const on = ([x, y]) => x > left + 1 && x < right - 1 && y > top + 4 && y < bottom - 4;
            const cut = left < frame.left || right > frame.right;
            if (cut || points.some(on)) found.push(text.innerHTML);
        }
    }
    return found;
}"""


def stroke(user):
    return user.page.locator(".headline dl > div").filter(has_text="Eye stroke").locator("dd").first


def opacity(user, selector):
    return user.page.locator(selector).first.evaluate("node => getComputedStyle(node).opacity")


def held(user):
    return float(user.box("Crank radius").input_value())


def test_all_follows_the_thumb_and_the_release_holds_that_value(visit):
    user = visit(CENTRED)
    line, drawing, runs = (
        user.page.locator(LINE).first,
        user.page.locator(".drawings"),
        user.finished,
    )
    before = line.get_attribute("d"), drawing.inner_html()
    x, y = user.grab("Crank radius")
    user.page.mouse.move(x - 40, y, steps=8)
    crank = held(user)
    expect(stroke(user)).to_have_text(f"{2 * crank:.2f} mm")
    assert line.get_attribute("d") != before[0] and drawing.inner_html() != before[1]
    user.page.wait_for_function(
        """stroke => {
            const plot = document.querySelector('.js-plotly-plot'), axis = plot._fullLayout.yaxis;
            const {height} = plot.querySelector('.scatterlayer .js-line').getBBox();
            return Math.abs(axis.p2l(0) - axis.p2l(height) - stroke) < 0.1;
        }""",
        arg=2 * crank,
    )
    assert crank < 50 and user.finished == runs and opacity(user, ".st-key-checks") == "0.35"
    with user.rerun():
        user.page.mouse.up()
    table = pd.read_csv(io.BytesIO(user.download("Download CSV")[1]))
    assert (
        np.ptp(table["eye_mm"]) == pytest.approx(2 * crank) and len(user.curve("eye_mm")[0]) == 720
    )
    assert f"crank_mm={crank:g}" in user.page.url and opacity(user, ".st-key-checks") == "1"
    user.click("Undo")
    assert (held(user), stroke(user).inner_text()) == (60, "120.0 mm")


def test_a_jam_is_told_during_the_drag_and_going_back_changes_nothing(visit):
    user = visit("winder")
    runs, (x, y) = user.finished, user.grab("Crank radius")
    user.page.mouse.move(x + 65, y, steps=4)
    expect(user.page.locator(".headline p")).to_contain_text("rod and eye cannot be joined")
    assert opacity(user, ".chart") == "0.35"
    user.page.mouse.move(x, y, steps=4)
    user.page.mouse.up()
    expect(user.page.locator(".headline p")).to_have_text("")
    expect(stroke(user)).to_have_text("152.9 mm")
    assert (held(user), user.finished, opacity(user, ".chart")) == (60, runs, "1")


def test_what_is_late_is_dimmed_and_a_late_answer_is_dropped(visit):
    user = visit(CENTRED)
    waiting = []
    user.page.route("**/live/*", lambda route: waiting.append(route))
    x, y = user.grab("Crank radius")
    user.page.mouse.move(x - 20, y)
    expect(user.page.locator(".chart")).to_have_css("opacity", "0.35")
    user.page.mouse.move(x - 60, y)
    with user.rerun():
        user.page.mouse.up()
    (first,) = waiting
    with user.page.expect_response("**/live/*"):
        first.continue_()
    user.page.wait_for_timeout(600)
    assert (
        stroke(user).inner_text() == f"{2 * held(user):.2f} mm" and opacity(user, ".chart") == "1"
    )


def test_keys_and_touch_move_a_slider_in_the_dark_too(visit):
    user = visit(CENTRED, has_touch=True, color_scheme="dark")
    slider = user.page.get_by_role("slider", name="Crank radius OB (mm)")
    with user.rerun():
        for _ in range(4):
            slider.press("ArrowLeft")
    user.page.wait_for_url("**crank_mm=58*")
    box = slider.bounding_box()
    with user.rerun():
        user.page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(stroke(user)).to_have_text("100.0 mm")
    expect(user.box("Crank radius")).to_have_css("color", "rgb(237, 235, 232)")


def test_streamlit_run_works_with_updates_on_release(visit):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.address", "127.0.0.1"]
    with serving(command, port_flag="--server.port") as server:
        user = visit(CENTRED, url=server.url)
        user.drag("Crank radius", -40)
        assert stroke(user).inner_text() == f"{2 * held(user):.2f} mm"
        assert opacity(user, ".chart") == "1"


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_a_laptop_shows_it_all_and_the_pointer_poses_the_drawing(visit, machine):
    user = visit(machine.name)
    page = user.page
    parts = [".setting", ".headline dd", ".st-key-checks", ".chart", ".player svg"]
    shown = [page.get_by_role("button", name="Download CSV"), *page.locator(", ".join(parts)).all()]
    for box in filter(None, (locator.bounding_box() for locator in shown)):
        assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    chart, drawing = (
        page.locator(selector).bounding_box() for selector in (".chart", ".player svg")
    )
    assert chart["x"] + chart["width"] <= drawing["x"] and drawing["height"] > 350
    tick = page.locator(".xtick text", has_text="210°").bounding_box()
    page.mouse.move(tick["x"] + tick["width"] / 2, chart["y"] + 300)
    assert int(page.locator(".player output").inner_text()[:-1]) == pytest.approx(210, abs=2)
    clock = page.locator(".player svg").evaluate("svg => svg.getCurrentTime()")
    assert clock == pytest.approx(4 * 210 / 360, abs=0.03)
    assert page.evaluate(CROSSED) == []


def test_a_phone_has_a_labelled_button_and_room_for_the_diagram(visit):
    user = visit("feed", width=390, height=844, has_touch=True, is_mobile=True)
    chart = user.page.locator(".chart").bounding_box()
    assert chart["y"] + chart["height"] <= 844
    button = user.page.get_by_role("button", name="Expand sidebar")
    assert button.evaluate("button => getComputedStyle(button, '::after').content") == '"Settings"'
    button.tap()
    expect(user.page.get_by_role("slider", name="Stitch regulator")).to_be_in_viewport()


def ask(server, body, machine="winder", **headers):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    request = urllib.request.Request(f"{server.url}/live/{machine}", body, headers)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


def test_the_route_gives_the_numbers_of_the_package(server):
    status, body = ask(server, {"settings": {"crank_mm": 55}, "curves": ["eye"]})
    about, _, numbers = body.partition(b"\n")
    start, end = json.loads(about)["traces"][0]["y"]["doubles"]
    expected = kinematics.solve("winder", {"crank_mm": 55}, 180)["eye_mm"]
    assert status == 200 and np.frombuffer(numbers[start:end]).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("body", "says"),
    [
        (b"\xff{", "JSON object"),
        (b"[" * 30_000, "JSON object"),
        (b" " * 40_000, "at most 32,000 bytes"),
        ({"steps": 10**9}, "no field 'steps'"),
        ({"settings": []}, "must be of the type"),
        ({"settings": {"crank_mm": [1, 2]}}, "must be a number"),
        ({"settings": {"crank_mm": 10**400}}, "must be a number"),
        ({"settings": {"crank_mm": float("nan")}}, "must be a number"),
        ({"settings": {"\ud800": 1}}, "no winder setting"),
        ({"baseline": {"moment_nm": {}}}, "Moment on the crank"),
        ({"curves": [[]]}, "no curve"),
        ({"drawing": "0"}, "must be of the type"),
    ],
    ids=lambda value: str(value)[:24].encode("ascii", "replace").decode(),
)
def test_the_route_refuses_bad_input_in_words(server, body, says):
    status, words = ask(server, body)
    assert status == 400 and says in words.decode() and "Traceback" not in server.log


def test_the_route_refuses_other_machines_and_other_sites(server):
    assert ask(server, {}, "loom")[0] == 400
    assert ask(server, {}, Origin="http://other.invalid")[0] == 403
    assert ask(server, {"drawing": -7, "angle": 10**400}, Origin=server.url)[0] == 200
