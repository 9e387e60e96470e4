"""The pictures of a job: its curves, and the sketch of each step."""

from xml.etree import ElementTree

import numpy as np
import pytest

from kinematics import analyse
from kinematics.job.curve_fits import CurveFit
from kinematics.job.steps import CurveStep, DoneStep, GaugedMove, MoveStep, SpotStep
from kinematics.job.visit import Visit
from kinematics.model.handwheel import Handwheel
from kinematics.plots.job import curves_chart, step_sketch
from kinematics.plots.plant_angles import in_plant_angles
from kinematics.plots.sketch import GAUGE_INK, INKS, POINTER_INK


def arrows(sketch, ink):
    """The outline of each arrow of a colour, in pixels with y up. The tip is its middle point."""
    polygons = ElementTree.fromstring(sketch.svg).findall(".//{*}polygon")
    return [
        np.array(
            [complex(*map(float, pair.split(","))) for pair in polygon.get("points").split()]
        ).conj()
        for polygon in polygons
        if polygon.get("stroke") == INKS[ink]
    ]


def heading(outline):
    return np.angle(outline[len(outline) // 2] - outline[0], deg=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_move_has_a_close_up_whose_arrow_turns_as_the_words_say(sign):
    step = MoveStep("phase_2_deg", 6 * sign, GaugedMove("sinker", 64, -0.3 * sign))
    sketch = step_sketch(analyse("sinkers"), Visit(), step)
    close_up, whole = arrows(sketch, POINTER_INK)
    # The close-up is centred on the crank's pivot. More phase is anticlockwise.
    assert np.sign(np.angle(close_up[1] / close_up[0])) == sign
    assert heading(whole) == pytest.approx(heading(close_up), abs=2)
    (dial,) = arrows(sketch, GAUGE_INK)
    assert np.cos(np.radians(heading(dial))) == pytest.approx(-sign, abs=0.05)


def test_an_arrow_towards_a_pivot_stops_at_its_pin_and_does_not_cross_the_pivot():
    result = analyse("sinkers")
    longer, shorter = (
        arrows(step_sketch(result, Visit(), MoveStep("throw_2_mm", by)), POINTER_INK)[0]
        for by in (0.3, -0.3)
    )
    # The close-up is centred on the pin. Both arrows lie on its outer side, and point apart.
    assert np.angle(shorter.mean() / longer.mean(), deg=True) == pytest.approx(0, abs=5)
    assert np.cos(np.radians(heading(shorter) - heading(longer))) == pytest.approx(-1, abs=0.01)


def test_a_move_is_drawn_where_the_plants_handwheel_is_held():
    # The winder's crank lies along +x at the model's 0°, and so at 120° − 20° here.
    step = MoveStep("crank_mm", 1, GaugedMove("eye", 20, 1))
    sketch = step_sketch(analyse("winder"), Visit(handwheel=Handwheel(120, -1)), step)
    assert heading(arrows(sketch, POINTER_INK)[0]) == pytest.approx(100, abs=2)
    assert "at 20° on the handwheel" in sketch.words


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("needle_depth_mm", '"Needle". The machine stands at about 270°'),
        ("foot_lift_mm", '"Foot"'),
    ],
)
def test_a_height_is_shown_on_its_part_at_the_end_of_its_stroke(name, words):
    assert words in step_sketch(analyse("feed"), Visit(), SpotStep(name)).words


def test_only_what_can_be_drawn_has_a_sketch():
    stitcher = analyse("stitcher")
    assert arrows(step_sketch(stitcher, Visit(), CurveStep("driver")), GAUGE_INK)
    assert step_sketch(stitcher, Visit(), MoveStep("former_mm", 1)) is None
    assert step_sketch(stitcher, Visit(), DoneStep()) is None
    assert step_sketch(analyse("tensioner"), Visit(), SpotStep("depth_mm")) is None


def test_curves_show_their_differences_without_what_was_left_out():
    angles = np.arange(0.0, 360, 30)
    value = np.sin(np.radians(angles)) + 0.25
    value[3] = 99
    part = analyse("winder").machine.channel("eye")
    should_be = np.sin(np.radians(np.arange(360)))
    chart = curves_chart([CurveFit(0, 0, part, angles, value, value == 99, angles < 0, should_be)])
    (differences,) = (trace for trace in chart.data if trace.yaxis == "y2")
    assert differences.y == pytest.approx([0.25] * 11)
    assert list(chart.data[-1].x) == [90] and chart.layout.yaxis.range[1] < 2
    assert in_plant_angles(chart, Handwheel(90)) is chart  # its angles are the plant's already
