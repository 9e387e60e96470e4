import io

import pandas as pd
from playwright.sync_api import expect

PATIENT = {"timeout": 90_000}


def button(user, label):
    return user.page.get_by_role("button", name=label)


def open_study(visit, path, study=None):
    user = visit(path)
    user.view("Tune")
    if study:
        with user.rerun():
            user.page.get_by_text(study, exact=True).click()
    return user


def test_a_target_is_set_found_and_applied(visit):
    user = open_study(visit, "feed")
    user.type("Target: Stitch length", "2,5")
    user.click("Search")
    expect(button(user, "Apply these settings")).to_be_in_viewport(ratio=0.99, **PATIENT)
    assert user.figure("Stitch length") == "3.299 mm"

    user.click("Apply these settings")
    expect(user.page.get_by_text("Undo takes that back")).to_be_visible(**PATIENT)
    assert user.figure("Stitch length") == "2.500 mm"

    # An answer for other settings is withdrawn, and comes back with them.
    user.type("Fabric thickness", "2")
    assert "settings have changed" in user.text and "Set to" not in user.text
    user.view("Checks")
    user.click("Undo")
    user.view("Tune")
    assert "Set to" in user.text


def test_a_sweep_can_be_stopped_and_gives_a_setting_chart(visit):
    user = open_study(visit, "feed", "Sweep")
    user.type("Stitch regulator, points", "3700")
    user.click("Run the sweep")
    button(user, "Stop").last.click()
    expect(user.page.get_by_text("The calculation was stopped.")).to_be_visible(**PATIENT)

    user.type("Stitch regulator, points", "11")
    user.click("Run the sweep")
    expect(button(user, "Download setting chart")).to_be_visible(**PATIENT)
    name, chart = user.download("Download setting chart")
    assert name.endswith(".html") and b">3.299<" in chart
    table = pd.read_csv(io.BytesIO(user.download("Download sweep CSV")[1]))
    assert table["regulator_deg"].tolist() == list(range(-30, 31, 6))


def test_a_map_runs_at_the_first_click_after_choosing_its_settings(visit):
    user = open_study(visit, "feed", "Sweep")
    user.choose("Settings to vary", "Bottom dog raise")
    user.page.keyboard.press("Escape")
    user.click("Run the sweep")
    expect(user.page.locator(".heatmaplayer image")).to_be_visible(**PATIENT)
    # At a raise of 0 mm and a regulator of 18° stands the standard stitch.
    stitch = user.page.evaluate("document.querySelector('.js-plotly-plot').data[0].z[10][16]")
    assert round(stitch, 3) == 3.299


def test_tolerances_count_the_machines_that_fail(visit):
    user = open_study(visit, "winder", "Tolerances")
    user.type("Machines", "200")
    user.type("± Rod length", "30")
    user.click("Try the machines")
    expect(user.page.get_by_text("How much the curves differ")).to_be_visible(**PATIENT)
    assert "cannot turn" in user.text and "Rod length BC matters most" in user.text
