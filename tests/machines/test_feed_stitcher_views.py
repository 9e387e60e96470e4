"""What the feed's and the sewing head's views say, at ordinary and at odd settings."""

import re
from functools import cache

import pytest

from kinematics import analyse
from kinematics.model.machine import scene_of
from kinematics.plots.drawing import draw
from kinematics.plots.views import views_of


@cache
def standard(machine):
    return analyse(machine)


def answers(result):
    return {view.title: view.answer(result) for view in views_of(result.machine)}


@pytest.mark.parametrize(
    ("machine", "settings", "view", "words"),
    [
        ("feed", {}, "Dogs", "loses 0.6 mm in 100 mm of seam. To keep the plies level, lengthen"),
        ("feed", {"regulator_deg": -14, "top_arm_mm": 16}, "Dogs", "in reverse"),
        ("feed", {"regulator_deg": 0}, "Dogs", "The stitch is zero"),
        ("feed", {"dog_raise_mm": 0.6}, "Dogs", "first set the dog height"),
        ("feed", {"dog_raise_mm": -2}, "Dogs", "bottom dog never grips"),
        ("feed", {"top_bar_mm": 74}, "Dogs", "top dog never lets go"),
        ("feed", {"top_lift_phase_deg": 180}, "Dogs", "the other way"),
        ("feed", {"needle_phase_deg": 20}, "Timing", "6.00° too early"),
        ("feed", {"needle_top_mm": 40}, "Timing", "timing cannot be checked"),
        ("feed", {"dog_raise_mm": 0.4}, "Timing", "no needle phase can be in time"),
        ("feed", {"dog_raise_mm": -2, "top_bar_mm": 64}, "Mismatch", "never grip"),
        ("stitcher", {}, "Cams", "This motion needs two discs"),
        ("stitcher", {"discs": "one"}, "Cams", "One disc serves both"),
        ("stitcher", {"roller_mm": 60, "cam_base_mm": 5}, "Cams", "is undercut"),
        ("stitcher", {"hold_deg": 0, "former_start_deg": -350}, "Timing", "out of time"),
        ("stitcher", {"hold_deg": 170, "arc_deg": 0}, "Impacts", "does not knock"),
        ("stitcher", {"former_hz": 2}, "Laws", "lowest peak acceleration is “Modified trapezoid”"),
    ],
)
def test_views_say_what_is_so_and_draw_it(machine, settings, view, words):
    result = analyse(machine, settings)
    baseline = standard(machine)
    said = answers(result)
    assert words in said[view]
    assert not re.search(r"\bnan\b|None", " ".join(said.values()))
    for declared in views_of(result.machine):
        for chart in declared.charts:
            assert chart.draw(result, baseline).to_dict()["data"]
    assert "nan" not in draw(scene_of(result.run))


@pytest.mark.parametrize("settings", [{"needle_phase_deg": 20}, {"lift_phase_deg": -16}])
def test_the_advised_needle_phase_evens_the_margins(settings):
    advice = answers(analyse("feed", settings))["Timing"]
    phase, margin = re.search(r"phase of (\S+)° would leave (\S+)°", advice).groups()
    figures = analyse("feed", {**settings, "needle_phase_deg": phase}).figures
    both = [figures["needle_entry_margin_deg"], figures["needle_exit_margin_deg"]]
    assert both == pytest.approx([float(margin)] * 2, abs=0.11)
