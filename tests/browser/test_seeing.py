"""The drawing's zoom, an upright tablet, and a view that follows a dragged slider."""

from playwright.sync_api import expect


def letters(user, only=""):
    return set(user.page.locator(f".player g text{only}").all_text_contents())


def swipe_up(user, x, y):
    session = user.context.new_cdp_session(user.page)
    for kind, rise in [("touchStart", 0), *(("touchMove", 30 * step) for step in range(1, 6))]:
        finger = {"x": x + rise / 3, "y": y - rise}
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_tablet_shows_the_drawing_zooms_it_and_scrolls_by_a_swipe(visit):
    user = visit("feed", width=820, height=1180, has_touch=True)
    page = user.page
    expect(page.locator(".player svg")).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".scatterlayer").first).to_be_in_viewport(ratio=0.9)
    user.drag("Top feed arm", 20)
    expect(page.locator(".player [font-weight=bold]")).to_have_count(3)
    assert letters(user, "[font-weight=bold]") == {"O2", "F1", "G"} and "B" not in letters(user)

    pivot = page.locator(".player text", has_text="O1").bounding_box()
    with user.rerun():
        page.touchscreen.tap(pivot["x"], pivot["y"])
    expect(page.locator(".player g text", has_text="B")).to_have_count(1)
    assert "O7" not in letters(user)

    chart = page.locator(".chart").bounding_box()
    swipe_up(user, chart["x"] + 200, chart["y"] + 300)
    page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 50")
    assert page.locator(".chart").evaluate("chart => chart.layout.xaxis.range") == [0, 360]


def test_the_bobbin_follows_the_thumb_and_the_sliders_stay_in_place(visit):
    user = visit("winder?view=Bobbin")
    page = user.page
    answer, slider = page.locator(".st-key-answer"), page.locator(".setting").first
    top = slider.bounding_box()["y"]
    x, y = user.grab("Crank radius")
    page.mouse.move(x - 60, y)
    page.wait_for_function(
        """() => {
            const full = document.querySelector('.chart').data.find(t => t.name === 'Full bobbin');
            return Math.max(...full.x.filter(Number.isFinite)) < 70;  // it was over 85 mm
        }"""
    )
    live = answer.get_attribute("data-live")
    assert f"is {user.figure('Bobbin width')} wide" in live
    assert page.locator(".st-key-still").count() == 0
    with user.rerun():
        page.mouse.up()
    expect(answer).not_to_have_attribute("data-live", live)
    assert answer.inner_text().replace("\N{WORD JOINER}", "") == live
    assert slider.bounding_box()["y"] == top
