"""The tensioner's page, and typed formulas as a user meets them there."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

BAD_FORMULAS = {
    "10 + 3*sni(phi)": "Did you mean 'sin'? See character 8: '10 + 3*►sni(phi)'",
    "10 + * 3": "is missing. See character 6",
    "2*speed": "There is no name 'speed'",
    "1/0": "division by zero",
    "phi.__class__": "cannot have '.' here",
    "__import__('os')": "There is no function '__import__'",
    "9^9^9^9": "The result is too large",
    "1+" * 250 + "1": "may have 500 characters",
    "(" * 31 + "1" + ")" * 31: "at most 30 levels",
    "<b>1</b>": "'►<b>1</b>'",
}


def test_a_bad_formula_gets_its_reason_and_the_settings_stay(visit):
    user = visit("tensioner")
    user.type("Spring preload", "30")
    user.type("Incoming tension", "12,5 + 2*COS(phi)")
    mean = user.figure("Mean tension out")
    assert max(user.curve("tension_in_cn")[1]) == pytest.approx(14.5)
    user.page.set_viewport_size({"width": 1366, "height": 500})  # the box is at the very edge
    for formula, reason in BAD_FORMULAS.items():
        user.type("Incoming tension", formula)
        assert reason in user.text
        assert user.box("Incoming tension").input_value() == formula
        assert user.figure("Mean tension out") == mean
    expect(user.page.get_by_role("alert").filter(has_text="stays at")).to_be_in_viewport(ratio=0.99)
    expect(user.box("Incoming tension")).to_have_css("outline-width", "2px")
    assert "Not accepted: Incoming tension" in user.text and "checks pass" not in user.text

    user.type("Incoming tension", "10 + 1/(deg - 90.3)^2")
    assert "has no finite value at 90.3°" in user.text
    expect(user.page.locator("input.refused")).to_have_count(0)
    user.click("Back to the last working settings")
    user.reload()
    assert user.box("Incoming tension").input_value() == "12,5 + 2*COS(phi)"
    assert user.box("Spring preload").input_value() == "30"
    assert user.figure("Mean tension out") == mean


def test_a_fitter_sees_what_the_spring_does(visit):
    user = visit("tensioner")
    assert "illustrative" in user.text
    assert min(user.curve("depth_mm")[1]) < 2.1

    user.view("Drawing", "Details")
    user.page.get_by_role("button", name="Play").click()
    thread = user.page.locator("figure svg polyline").last
    before = thread.bounding_box()["height"]
    user.page.wait_for_function(
        "([thread, before]) => thread.getBoundingClientRect().height < before - 1",
        arg=[thread.element_handle(), before],
    )

    user.view("Tension")
    assert "floats on its spring" in user.text
    user.type("Spring preload", "100")
    assert "never leaves its stop" in user.text
    assert "Warning: Push on the comb" in user.text

    user.choose("Moving comb", "Fixed")
    assert user.figure("Mean tension out") == "33.93 cN"
    assert user.figure("Ripple out") == user.figure("Ripple in") == "60.00 %"
    table = pd.read_csv(io.BytesIO(user.download("Download transfer CSV")[1]), index_col=0)
    assert table.loc[10, "tension_out_cn"] == pytest.approx(33.928, abs=5e-4)
