"""Every page, used in a real browser."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from kinematics.machines import all_machines
from tests.browser.driver import serving

X_RANGE = "document.querySelector('.js-plotly-plot')._fullLayout.xaxis.range"
MAIN = "document.querySelector('[data-testid=stMain]')"
MACHINES = pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)


@MACHINES
def test_a_slider_changes_the_curve_and_the_csv_holds_that_curve(visit, machine):
    user = visit(machine.name)
    shown = user.page.evaluate(
        "document.querySelector('.js-plotly-plot').data.map(trace => trace.meta)"
    )
    assert len(shown) >= 3
    before = {column: user.curve(column) for column in shown}
    user.drag("", -20)
    name, content = user.download("Download CSV")
    assert name == f"{machine.name}-cycle-{date.today()}.csv"
    table = pd.read_csv(io.BytesIO(content))
    after = {column: user.curve(column) for column in shown}
    assert after != before
    for column, (angles, values) in after.items():
        on_rows = np.isin(angles, table["angle_deg"])
        np.testing.assert_allclose(np.array(values)[on_rows], table[column], rtol=1e-9, atol=1e-9)

    # Every view opens, and fits a tablet without scrolling sideways.
    user.page.set_viewport_size({"width": 820, "height": 1100})
    tabs = user.page.get_by_role("tab").all_inner_texts()
    assert len(tabs) in (5, 6)
    for tab in tabs[1:]:
        user.view(tab)
        views = user.page.locator('[class*="-view-"]').get_by_role("radio").all_inner_texts()
        for view in [None, *views[1:]]:
            view and user.subview(view)
            user.page.wait_for_function(f"{MAIN}.scrollWidth <= {MAIN}.clientWidth")


def test_a_bookmark_works_first_and_an_open_page_outlives_a_restart(visit):
    with serving() as first:
        user = visit("sinkers?phase_2_deg=6", url=first.url)
        assert f"Cyclogram is at {first.url}" in first.log
        assert user.page.get_by_test_id("stTopNavLink").filter(has_text="Overview").count()
        user.type("Crank 1 throw", "4,25")
        curve = user.curve("sinker_mm")
    user.page.get_by_text("Check that it is running there").wait_for()
    user.page.get_by_test_id("stDialog").wait_for(state="attached")
    assert "internet" not in user.text
    with serving(port=first.port):
        with user.rerun():
            pass  # the browser reconnects by itself
        assert user.box("Crank 2 phase").input_value() == "6"
        assert user.box("Crank 1 throw").input_value() == "4.25"
        assert user.curve("sinker_mm") == curve and "does not answer" not in user.text


def test_settings_survive_a_change_of_page_and_stay_private(visit):
    user = visit()
    with user.rerun():
        user.page.get_by_role("link", name="Latex thread winder").click()
    user.type("Eye slide offset", "0")
    user.go_to("Feed")
    user.go_to("Winder")
    assert user.box("Eye slide offset").input_value() == "0"
    assert not user.page.locator(".st-key-reconnect").is_visible()  # the style is still there
    assert "offset_mm=0" in user.page.url
    assert np.ptp(user.curve("eye_mm")[1]) == pytest.approx(120)
    assert visit("winder").box("Eye slide offset").input_value() == "80"


def test_bad_values_and_jams_are_explained_and_can_be_undone(visit):
    user = visit("winder")
    user.type("Crank radius", "52,5")
    user.type("Crank radius", "**wide**")
    assert "'**wide**' cannot be read as a number." in user.text
    assert "10000 mm. The setting stays at 52.5." in user.text
    user.type("Crank radius", "90")  # beyond the slider, which widens
    assert user.page.get_by_role("slider", name="Crank radius").input_value() == "90"
    assert "rod and eye cannot be joined from 141.06° to 218.94°" in user.text
    assert user.page.locator(".js-plotly-plot").count() == 0
    user.click("Back to the last working settings")
    assert user.box("Crank radius").input_value() == "52.5"
    assert np.isfinite(user.curve("eye_mm")[1]).all()


def test_presets_dimensions_and_csv_forms(visit):
    user = visit("sinkers")
    user.choose("Preset", "Coarse net")
    assert user.box("Crank 1 throw").input_value() == "4.5"
    before = user.curve("sinker_mm")
    user.unfold("Built dimensions")
    user.unfold("Pivots")
    user.type("O5, y", "271")
    assert user.curve("sinker_mm") != before
    user.choose("CSV form", "decimal comma")
    assert user.download("Download CSV")[1].startswith(b"\xef\xbb\xbfangle_deg;time_s;")


def test_a_download_straight_after_typing_holds_the_typed_value(visit):
    user = visit("winder")
    user.box("Eye slide offset").fill("0")
    table = pd.read_csv(io.BytesIO(user.download("Download CSV")[1]))
    assert np.ptp(table["eye_mm"]) == pytest.approx(120)


def test_zoom_survives_a_slider_moved_by_keyboard(visit):
    user = visit("winder")
    box = user.page.locator(".js-plotly-plot").bounding_box()
    user.page.mouse.move(560, box["y"] + 130)
    user.page.mouse.down()
    user.page.mouse.move(800, box["y"] + 133, steps=5)
    user.page.mouse.up()
    zoomed = user.page.wait_for_function(f"{X_RANGE}[0] > 0 && {X_RANGE}").json_value()
    with user.rerun():
        user.page.get_by_role("slider", name="Crank radius").press("ArrowLeft")
    assert user.box("Crank radius").input_value() == "59.5"
    assert user.page.evaluate(X_RANGE) == zoomed


def test_results_that_are_out_of_date_are_dimmed(visit):
    user = visit("winder")
    # Skips to the end of the delay, so that the test need not wait for a slow run.
    user.page.evaluate("""() => {
        const figure = document.querySelector('.headline').closest('[data-stale]');
        window.opacities = [];
        new MutationObserver(() => {
            opacities.push(getComputedStyle(figure).opacity);
            figure.getAnimations().forEach(animation => animation.finish());
            opacities.push(getComputedStyle(figure).opacity);
        }).observe(figure, {attributeFilter: ['data-stale']});
    }""")
    # A browser that is slower than the server takes in a whole run at once, with nothing stale.
    for pixels in (-20, 15) * 5:
        user.drag("", pixels)
        if opacities := user.page.evaluate("opacities"):
            break
    assert (opacities[:2], opacities[-1]) == (["1", "0.33"], "1")


def test_the_page_can_be_walked_by_keyboard(visit):
    user = visit("winder")
    reached = []
    for _ in range(60):
        user.page.keyboard.press("Tab")
        reached.append(
            user.page.evaluate(
                "document.activeElement.ariaLabel ?? document.activeElement.innerText"
            )
        )
    for control in (
        "Preset",
        "Crank radius",
        "exact value",
        "Built dimensions",
        "Download CSV",
        "Motion",
    ):
        assert any(control in label and len(label) < 80 for label in reached), control
    with user.rerun():
        user.page.get_by_role("tab", name="Motion").press("End")
    assert "view=Drawing" in user.page.url


def test_the_drawing_plays_and_scrubs_without_the_server(visit):
    user = visit("winder?view=Drawing")
    pin = user.page.locator(".player svg circle[r='3.5']").nth(2)  # the pins are M, C and B
    start = pin.bounding_box()
    runs = user.finished
    user.page.get_by_role("slider", name="Shaft angle").fill("90")
    user.page.wait_for_timeout(200)
    moved = pin.bounding_box()
    # A quarter turn takes B as far up as it takes it left.
    assert start["y"] - moved["y"] == pytest.approx(start["x"] - moved["x"], abs=1)
    assert moved["y"] < start["y"] - 20
    user.page.get_by_role("button", name="Play").click()
    user.page.locator("output").filter(has_text="°", has_not_text="90°").last.wait_for()
    assert user.finished == runs


def test_the_csv_form_starts_from_the_language_and_outlasts_a_reload(visit):
    user = visit("winder?view=Tables", locale="de-DE")
    assert user.download("Download cycle CSV")[1].startswith(b"\xef\xbb\xbfangle_deg;")
    user.page.locator("th").first.wait_for(state="attached")
    titles = user.page.locator("th").all_text_contents()
    assert titles[:3] == ["Shaft angle (°)", "Time (s)", "Eye (mm)"]
    assert user.page.get_by_role("button", name="Download as CSV").count() == 0
    user.choose("CSV form", "Plain")
    user.reload()
    assert user.download("Download CSV")[1].startswith(b"angle_deg,")


def test_own_values_are_called_so_and_a_preset_does_not_wipe_them_in_silence(visit):
    user = visit("winder")
    user.type("Rod length", "171")
    assert user.page.get_by_role("combobox", name="Preset").input_value().startswith("Your own")
    assert "traverse are published" not in user.text and "One value is your own" in user.text
    user.choose("Preset", "Narrow")
    assert "replaced your own values of Rod length BC" in user.text
    user.click("Put my values back")
    assert user.box("Rod length").input_value() == "171" and "narrow-bobbin" in user.page.url


def test_back_takes_one_press_a_page(visit):
    user = visit("winder")
    user.type("Rod length", "171")
    user.go_to("Feed")
    user.type("Stitch regulator", "12")
    user.view("Checks")
    user.go_to("Winder")
    for page, label, value in [("feed", "Stitch regulator", "12"), ("winder", "Rod length", "171")]:
        with user.rerun():
            user.page.go_back()
        assert f"/{page}?" in user.page.url and user.box(label).input_value() == value


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("winder?view=Cycle&speed_rpm=1.425", "Point at the diagram"),
        ("winder?view=Thread", "Make-up"),
        ("feed?view=Timing", "Needle"),
        ("sinkers?view=Structure", "Assur"),
        ("compensator?view=Loads", "most loaded joint is"),
        ("tensioner?view=Transfer", "floats on its spring"),
    ],
)
def test_links_to_a_view_land_on_it(visit, link, words):
    user = visit(link)
    assert words in user.page.get_by_role("tabpanel").inner_text() and "not used" not in user.text
