"""The cycle diagram, the drawing and the download once the plant has set its own zero."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

# Where the top of the first curve is drawn, as an angle on the chart's axis.
DRAWN_TOP_DEG = """() => {
    const plot = document.querySelector('.js-plotly-plot');
    const line = plot.querySelector('.scatterlayer .js-line'), length = line.getTotalLength();
    const points = Array.from({length: 721}, (_, k) => line.getPointAtLength(length * k / 720));
    return plot._fullLayout.xaxis.p2l(points.reduce((a, b) => (b.y < a.y ? b : a)).x);
}"""


def test_the_plants_zero_holds_in_the_diagram_also_during_a_drag(visit):
    # With its slide through the shaft, the eye is highest at the model's 90°: the plant's 110°.
    user = visit("winder?offset_mm=0")
    user.view("Commission")
    user.unfold("handwheel and adjustments")
    user.choose("0° on your handwheel", "an angle that I type")
    user.type("shaft angle at your 0°", "200")
    with user.rerun():
        user.page.get_by_text("fall", exact=True).click()
    user.view("Motion")
    assert "Its 0° is at 200.0° on your handwheel" in user.text
    angles, heights = user.curve("eye_mm")
    assert angles[np.argmax(heights)] == 110

    user.page.get_by_role("slider", name="Handwheel angle").fill("110")
    seconds = user.page.locator(".player svg").evaluate("svg => svg.getCurrentTime()")
    assert seconds == pytest.approx(1)  # a quarter of the model's turn of four seconds

    line = user.page.locator(".scatterlayer .js-line").first
    before = line.get_attribute("d")
    x, y = user.grab("Crank radius")
    user.page.mouse.move(x - 40, y, steps=4)
    expect(line).not_to_have_attribute("d", before)
    assert user.page.evaluate(DRAWN_TOP_DEG) == pytest.approx(110, abs=4)
    with user.rerun():
        user.page.mouse.up()

    table = pd.read_csv(io.BytesIO(user.download("Download CSV")[1]))
    top = table.loc[table["eye_mm"].idxmax()]
    assert (top["angle_deg"], top["plant_angle_deg"]) == (90, 110)
