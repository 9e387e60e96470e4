import io
import math
import re

import pandas as pd
import pytest

from kinematics import analyse
from kinematics.machines import machine_named
from kinematics.plots.tuning import effects_chart, sweep_chart
from kinematics.tuning.sensitivity import effects, strongest_adjustment
from kinematics.tuning.sweep import sweep

WINDER = machine_named("winder")
MAP = "--vary", "crank_mm=50:74:4", "--vary", "rod_mm=150:250:3"


def test_rows_hold_the_settings_then_every_figure(cyclogram):
    table = pd.read_csv(io.StringIO(cyclogram("sweep", "winder", *MAP).out))
    assert list(table)[: 2 + len(WINDER.figures)] == ["crank_mm", "rod_mm", *WINDER.figures]
    assert table["crank_mm"].tolist() == [crank for crank in (50, 58, 66, 74) for _ in range(3)]
    for row in table[table["status"] != "cannot turn"].itertuples():
        alone = analyse("winder", {"crank_mm": row.crank_mm, "rod_mm": row.rod_mm})
        for name in WINDER.headline:
            assert getattr(row, name) == pytest.approx(alone.figures[name], rel=1e-4)
        failed = [check.name for check in alone.checks if check.status == "fail"]
        assert (row.status == "fail") == bool(failed)
        assert not failed or row.failed_checks.split() == failed


def test_a_point_that_cannot_turn_keeps_its_row(cyclogram):
    table = pd.read_csv(io.StringIO(cyclogram("sweep", "winder", *MAP).out))
    jammed = table["crank_mm"] + 80 > table["rod_mm"]
    assert jammed.sum() == 1
    assert table["reason"].notna().equals(jammed)
    assert table.loc[jammed, list(WINDER.figures)].isna().all(axis=None)


def test_a_sweep_in_which_nothing_turns(cyclogram):
    ran = cyclogram("sweep", "winder", "--set", "rod_mm=90", "--vary", "pin_mm=0:0,3:4")
    table = pd.read_csv(io.StringIO(ran.out))
    assert table["pin_mm"].tolist() == [0, 0.1, 0.2, 0.3]
    assert ran.code == 0 and set(table["status"]) == {"cannot turn"}


def test_the_setting_chart_marks_failures_and_says_what_it_holds_for(cyclogram, tmp_path):
    file = tmp_path / "chart.html"
    options = "--set", "pin_mm=25", "--figure", "eye_stroke_mm", "--output", file
    assert cyclogram("sweep", "winder", *MAP, *options).code == 0
    page = file.read_text(encoding="utf-8")
    cells = re.findall(r"<td[^>]*>(.*?)</td>", page)
    stroke = math.sqrt(216**2 - 80**2) - math.sqrt(84**2 - 80**2)
    assert (len(cells), cells[6], cells[9]) == (12, f"{stroke:.1f} F", "×")
    assert "Guide pin BM 25 mm" in page and "Transmission angle" in page and "http" not in page


def test_the_setting_chart_names_standard_choices_and_formulas_too(cyclogram, tmp_path):
    file = tmp_path / "chart.html"
    cyclogram("sweep", "tensioner", "--vary", "spring_cn=10:30:3", "--output", file)
    page = file.read_text(encoding="utf-8")
    assert "Moving comb On a spring" in page and "Incoming tension 10 + 3*sin(phi)" in page


def test_a_long_setting_chart_is_thinned_to_a_sheet_and_keeps_both_ends(cyclogram, tmp_path):
    file = tmp_path / "chart.html"
    cyclogram("sweep", "tensioner", "--vary", "spring_cn=0:99:100", "--output", file)
    rows = re.findall(r'<th scope="row">(.*?)</th>', file.read_text(encoding="utf-8"))
    assert len(rows) <= 41 and (rows[0], rows[-1]) == ("0", "99")


def test_the_map_puts_each_value_and_mark_in_its_place():
    swept = sweep(WINDER, {}, {"crank_mm": (50, 74, 4), "rod_mm": (150, 250, 3)})
    shades, *others = sweep_chart(analyse("winder"), swept, WINDER.figure("eye_stroke_mm")).data
    alone = analyse("winder", {"crank_mm": 58, "rod_mm": 250})
    assert (shades.x[1], shades.y[2]) == (58, 250)
    assert shades.z[2][1] == pytest.approx(alone.figures["eye_stroke_mm"])
    (jammed,) = (trace for trace in others if trace.name == "Cannot turn")
    assert (list(jammed.x), list(jammed.y)) == ([74], [150])


def test_the_curve_shades_what_fails_and_what_jams():
    swept = sweep(WINDER, {}, {"crank_mm": (55.5, 75.5, 11)})
    chart = sweep_chart(analyse("winder"), swept, WINDER.figure("eye_stroke_mm"))
    assert [(shape.x0, shape.x1) for shape in chart.layout.shapes] == [(60.5, 70.5), (70.5, 76.5)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("winder", "at least one"),
        ("winder --vary crank_mm=1:2", "FROM:TO:COUNT"),
        ("winder --vary crank_mm=1:2:0", "whole number from 1"),
        ("winder --vary crank_mm=1:2:1", "at least 2 points"),
        ("winder --vary crank_mm=-1:2:3", "crank_mm"),
        ("winder --vary crank_mm=1:2:400 --vary rod_mm=1:2:400", "at most 100,000 points"),
        ("winder --vary crank_mm=1:2:2 --vary crank_mm=3:4:2", "twice"),
        ("winder --vary crank_mm=40:50:5000 --time-limit 0.01", "time limit of 0.01 s"),
        ("winder --vary crank_mm=90:99:100000 --time-limit 0.01", "time limit of 0.01 s"),
        ("stitcher --vary down_law=1:2:2", "not a number"),
        ("tensioner --vary fingers=3:9:5", "whole number"),
    ],
)
def test_command_refuses(cyclogram, arguments, message):
    ran = cyclogram("sweep", *arguments.split())
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_effects_are_ranked_and_match_the_closed_form():
    def swing(crank=4, centres=90):
        return 2 * math.degrees(math.asin(crank / centres))

    ranked = effects(analyse("compensator"), "lever_swing_deg", built=True)
    assert [effect.setting.name for effect in ranked] == ["crank_mm", "centres_mm"]
    crank, centres = ranked
    assert crank.up == pytest.approx(swing(crank=4 + crank.setting.step) - swing(), rel=1e-3)
    assert centres.down == pytest.approx(swing(centres=90 - centres.setting.step) - swing(), 1e-3)


def test_a_step_that_jams_is_shown_as_not_possible():
    ranked = effects(analyse("winder", {"crank_mm": 69.8}), "eye_stroke_mm")
    crank = next(effect for effect in ranked if effect.setting.name == "crank_mm")
    assert math.isnan(crank.up) and crank.down < 0
    assert "not possible" in effects_chart(WINDER.figure("eye_stroke_mm"), ranked).data[0].text


def test_the_strongest_adjustment():
    feed = analyse("feed")
    assert strongest_adjustment(feed, "stitch_length_mm") == "regulator_deg"
    assert strongest_adjustment(feed, "top_feed_mm", ["regulator_deg"]) == "top_arm_mm"


def test_a_sweep_says_at_which_settings_it_fails_and_jams():
    # It jams from crank + 80 > 150, and fails from (crank + 80) / 150 > cos 20°, at 60.95 mm.
    swept = sweep(WINDER, {"tube_length_mm": 1000}, {"crank_mm": (75.5, 55.5, 11)})
    jam, failure, *_ = swept.troubles(WINDER)
    assert "cannot turn when Crank radius OB is from 71.5 mm to 75.5 mm." in jam
    assert "cause when Crank radius OB is 75.5 mm" in jam
    assert failure.endswith("angle” fails when Crank radius OB is from 61.5 mm to 69.5 mm.")

    mapped = sweep(WINDER, {}, {"crank_mm": (50, 74, 4), "rod_mm": (150, 250, 3)})
    assert (
        "when Crank radius OB is 74 mm and Rod length BC is 150 mm." in mapped.troubles(WINDER)[0]
    )


@pytest.mark.parametrize(
    "study", ["sweep --vary hold_deg=90:120:3", "tolerance --tol up_deg=1 --samples 5"]
)
def test_no_study_lists_values_that_the_machine_would_ignore(cyclogram, study):
    command, *options = study.split()
    ran = cyclogram(command, "stitcher", "--preset", "one-disc", *options)
    assert (ran.code, ran.out) == (2, "") and "follows from other settings" in ran.err


def test_the_setting_chart_gives_no_fixed_value_for_what_follows_the_sweep(cyclogram, tmp_path):
    file = tmp_path / "chart.html"
    options = "--preset", "one-disc", "--vary", "down_deg=60:80:2", "--output", file
    assert cyclogram("sweep", "stitcher", *options).code == 0
    page = file.read_text(encoding="utf-8")
    assert "Hold angle 110" not in page
    assert "follow from the other settings: Hold angle, Up-stroke angle and" in page
