"""The tensioner against reference values, Euler's law and a plain scalar model."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from kinematics import analyse, solve
from kinematics.errors import InputError
from kinematics.machines.tensioner import MACHINE
from kinematics.machines.tensioner.combs import Combs
from kinematics.machines.tensioner.drawing import thread_path
from kinematics.model.batch import Batch
from kinematics.model.machine import scene_of
from kinematics.model.settings import Number
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.drawing import draw
from kinematics.plots.views import views_of
from kinematics.record.presets import presets_of

RHO = 1.6


def tensioner(steps=720, **settings):
    return analyse("tensioner", settings, steps)


def out_for(tension, **settings):
    return solve("tensioner", {**settings, "tension_in_cn": tension}, 8)["tension_out_cn"][0]


def slope(depth):
    """The line that lies 2ρ further from one centre than from the next, found by search."""
    return brentq(lambda g: 8 * math.sin(g) + (2 * RHO - depth) * math.cos(g) - 2 * RHO, -1, 1.5)


def integrated(tension, depth, friction_index, bending):
    """The tension before and after each of seven fingers, by numerical integration."""

    def law(angle, tension):
        return 0.2 * tension * (tension / (10 * RHO)) ** (friction_index - 1)

    tensions = [tension]
    for spans in (1, 2, 2, 2, 2, 2, 1):
        lost = 2 * math.acos(max(1 - bending / (2 * tensions[-1] * RHO**2), -1))
        wrap = max(spans * slope(depth) - lost, 0)
        tensions.append(solve_ivp(law, (0, wrap), tensions[-1:], rtol=1e-11, atol=1e-12).y[0, -1])
    return tensions


def test_matches_the_reference():
    reference = pd.read_csv(Path(__file__).parent / "reference" / "tensioner.csv")
    cycle = solve("tensioner", steps=360).to_frame()
    assert list(cycle) == ["angle_deg", "time_s", "tension_in_cn", "tension_out_cn", "depth_mm"]
    rows = cycle.loc[reference["angle_deg"], list(reference)]
    assert rows.to_numpy() == pytest.approx(reference.to_numpy(), rel=1e-8)


def test_worked_values():
    assert out_for(10, comb="fixed") == pytest.approx(33.928, abs=5e-4)
    cycle = solve("tensioner", {"tension_in_cn": 10})
    assert cycle["tension_out_cn"] == pytest.approx(np.full(720, 21.430), abs=5e-4)
    assert cycle["depth_mm"] == pytest.approx(np.full(720, 2.461), abs=5e-4)


@pytest.mark.parametrize(("fingers", "depth", "friction"), [(3, 1, 0.1), (7, 0, 0.2), (11, 9, 0.3)])
@pytest.mark.parametrize("index", [1, 1 - 1e-12])
def test_eulers_law(fingers, depth, friction, index):
    settings = {"fingers": fingers, "depth_mm": depth, "friction": friction, "comb": "fixed"}
    gain = math.exp(friction * 2 * (fingers - 1) * slope(depth))
    figures = tensioner(**settings, friction_index=index).figures
    assert figures["mean_out_cn"] == pytest.approx(10 * gain, rel=1e-6)
    assert figures["peak_out_cn"] == pytest.approx(13 * gain, rel=1e-6)
    assert figures["ripple_out_percent"] == pytest.approx(60, rel=1e-6)


@pytest.mark.parametrize(("index", "bending"), [(0.7, 0), (0.2, 0), (0.85, 1.5), (1, 3)])
def test_agrees_with_integration_and_balances_the_spring(index, bending):
    result = tensioner(friction_index=index, bending_cn_mm2=bending)
    depth = result.cycle["depth_mm"][180]  # 90°, where 13 cN come in
    tensions = integrated(13, depth, index, bending)
    assert result.tables["fingers"]["tension_cn"].tolist() == pytest.approx(tensions[1:], rel=1e-6)
    assert result.cycle["tension_out_cn"][180] == pytest.approx(tensions[-1], rel=1e-8)
    assert sum(tensions[1:7]) * math.sin(slope(depth)) == pytest.approx(25 + 2 * (4 - depth))


def test_too_stiff_a_thread_does_not_wrap():
    assert out_for(10, bending_cn_mm2=5000) == 10


def test_the_comb_lifts_at_its_opening_tension():
    result = tensioner(spring_cn=60)
    opening = 60 / (sum(integrated(1, 4, 1, 0)[1:7]) * math.sin(slope(4)))
    assert result.figures["opening_in_cn"] == pytest.approx(opening)
    start = math.degrees(math.asin((opening - 10) / 3))
    ((_, *span),) = result.phases
    assert span == pytest.approx([start, 180 - start], abs=1e-4)
    mean, _ = quad(
        lambda phi: out_for(10 + 3 * math.sin(phi), spring_cn=60),
        -np.pi / 2,
        np.pi / 2,
        points=[math.radians(start)],
        epsrel=1e-6,
    )
    assert result.figures["mean_out_cn"] == pytest.approx(mean / np.pi, rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "share"),
    [
        ("10 + 20*step(deg - 90.3)*step(200 - deg)", 109.7),
        ("10 + 20*(abs(deg - 7.3) < 0.01)", 0.02),
    ],
)
def test_figures_of_a_pulse(formula, share):
    low, high = out_for(10), out_for(30)
    mean = low + (high - low) * share / 360
    figures = tensioner(8, tension_in_cn=formula).figures
    assert figures["mean_out_cn"] == pytest.approx(mean, rel=1e-7)
    assert figures["peak_out_cn"] == pytest.approx(high)
    assert figures["ripple_out_percent"] == pytest.approx(100 * (high - low) / mean)


@pytest.mark.parametrize(
    ("formula", "mean", "peak"),
    [
        ("10 + deg/36", 15, 20),
        ("10 + 3*sin(360*phi)", 10, 13),
        ("10 + 9*exp(-((deg - 90.5)/0.2)^2)", 10 + 1.8 * math.sqrt(math.pi) / 360, 19),
    ],
)
def test_figures_of_a_sharp_input(formula, mean, peak):
    figures = tensioner(8, tension_in_cn=formula).figures
    assert figures["mean_in_cn"] == pytest.approx(mean, rel=1e-4)
    assert figures["peak_out_cn"] == pytest.approx(out_for(peak), rel=1e-3)


def test_an_input_too_rough_to_sample_gives_no_peak_that_it_lacks():
    figures = tensioner(8, tension_in_cn="5 + abs(sin(phi^phi*phi))").figures
    assert figures["peak_in_cn"] == pytest.approx(6, rel=1e-4)
    assert figures["lowest_out_cn"] == pytest.approx(out_for(5))


def test_the_first_of_equal_peaks_is_found_between_degrees():
    figures = tensioner(8, tension_in_cn="10 + 3*cos(2*(deg - 33.37)*pi/180)").figures
    assert figures["peak_out_at_deg"] == pytest.approx(33.37, abs=0.005)
    assert figures["peak_out_cn"] == pytest.approx(out_for(13), rel=1e-8)


def test_the_peak_out_need_not_come_with_the_peak_in():
    settings = {"fingers": 3, "depth_mm": 30, "friction": 0.9, "spring_cn_mm": 0, "spring_cn": 400}
    result = tensioner(20_000, tension_in_cn="10 + 8*sin(phi)", **settings)
    out = result.cycle["tension_out_cn"]
    assert out.max() > 1.05 * out[5000]
    assert result.figures["peak_out_cn"] == pytest.approx(out.max(), rel=2e-4)


def test_a_batch_equals_its_variants():
    lists = {
        "fingers": [3, 9, 5, 8, 7, 7],
        "comb": ["spring"] * 5 + ["fixed"],
        "friction_index": [1, 0.8, 1, 1, 0.9, 1],
        "bending_cn_mm2": [0, 0, 2, 0, 1, 0],
        "spring_cn": [14, 25, 99, 25, 50, 25],
        "speed_rpm": [300, 200, 100, 300, 400, 300],
    }
    shared = {"tension_in_cn": "10 + 3*sin(phi) + 4*step(t - 0.16)"}
    batch = Batch(MACHINE, lists | shared)
    figures = batch.figures(list(MACHINE.figures))
    cycle = solve("tensioner", lists | shared)
    assert list(batch.faults) == [3]
    for variant in (0, 1, 2, 4, 5):
        alone = tensioner(**{name: values[variant] for name, values in lists.items()}, **shared)
        assert cycle["tension_out_cn"][variant] == pytest.approx(alone.cycle["tension_out_cn"])
        for name, value in alone.figures.items():
            expected = np.nan if value is None else value
            assert figures[name][variant] == pytest.approx(expected, rel=1e-4, nan_ok=True), name


def test_figures_are_smooth_enough_to_differentiate():
    springs = 55 + np.arange(40) * 1e-3
    figures = Batch(MACHINE, {"spring_cn": springs}).figures(["mean_out_cn", "ripple_out_percent"])
    for values in figures.values():
        assert np.abs(np.diff(values, 2)).max() < 0.01 * np.abs(np.diff(values)).min()


def test_the_transfer_table():
    table = tensioner().tables["transfer"].set_index("tension_in_cn")
    assert table.loc[10].tolist() == pytest.approx([21.430, 2.461], abs=5e-4)
    assert table.loc[2].tolist() == pytest.approx([2 * 3.3928, 4], abs=5e-4)
    assert table.index[-1] >= 26


@pytest.mark.parametrize(
    ("settings", "statuses"),
    [
        ({}, ["pass", "pass"]),
        ({"strength_cn": 83}, ["pass", "pass"]),
        ({"strength_cn": 82}, ["fail", "pass"]),
        ({"strength_fail_percent": 8}, ["fail", "pass"]),
        ({"spring_cn": 100}, ["pass", "warn"]),
        ({"depth_mm": 0, "spring_cn": 0}, ["pass", "warn"]),
        ({"spring_cn": 100, "comb": "fixed"}, ["pass", "pass"]),
    ],
)
def test_checks(settings, statuses):
    assert [check.status for check in tensioner(**settings).checks] == statuses


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fingers": 6}, "must be odd"),
        ({"pitch_mm": 1, "depth_mm": 0}, "overlap"),
        ({"pitch_mm": 3}, "pinch the thread from a depth of 2.086 mm"),
        ({"comb": "fixed", "fingers": 99}, "lock the thread"),
        ({"friction_index": 0}, "friction_index"),
        ({"tension_in_cn": -1}, "is -1 cN, but must not go below 0 cN"),
        ({"tension_in_cn": "10*sin(phi)"}, "at 180.5°"),
        ({"tension_in_cn": "abs(deg - 33.3) - 0.01"}, "at 33.3°"),
    ],
)
def test_refusals(settings, cause):
    with pytest.raises(InputError, match=cause):
        tensioner(**settings)


EXTREMES = [
    {name: end}
    for name, setting in MACHINE.settings.items()
    if isinstance(setting, Number)
    for end in setting.limits
] + [
    {"tension_in_cn": 0},
    {"tension_in_cn": 1e6, "comb": "fixed"},
    {"tension_in_cn": "10*step(deg - 90)", "friction_index": 0.5, "bending_cn_mm2": 1},
    {"spring_cn": 0, "spring_cn_mm": 0},
    {"fingers": 99, "friction": 2, "depth_mm": 1000},
]


@pytest.mark.parametrize("settings", EXTREMES, ids=str)
def test_hard_limits_give_numbers_or_a_reason(settings):
    try:
        result = tensioner(8, **settings)
    except InputError as error:
        assert "pitch_mm" in str(error)
        return
    assert all(np.isfinite(table.to_numpy()).all() for table in result.tables.values())
    missing = {name for name, value in result.figures.items() if value is None}
    assert missing <= {"opening_in_cn", "stop_push_cn"}
    assert result.figures["mean_out_cn"] >= result.figures["mean_in_cn"] * (1 - 1e-9)
    (view,) = views_of(MACHINE)
    assert "–" not in view.answer(result)
    assert all(np.isfinite(chart.draw(result, None).data[0].y).all() for chart in view.charts)


@pytest.mark.parametrize("preset", presets_of(MACHINE))
def test_presets_pass_steady_the_thread_and_draw(preset):
    result = analyse("tensioner", preset=preset)
    assert {check.status for check in result.checks} == {"pass"}
    assert result.figures["ripple_out_percent"] < 0.75 * result.figures["ripple_in_percent"]
    assert len(cycle_diagram(result).data) == 3
    drawing = draw(scene_of(result.run), moving=True)
    assert "<animate " in drawing and "nan" not in drawing


def test_the_drawn_thread_touches_each_finger_and_slopes_as_calculated():
    path = np.array(thread_path(Combs.of(tensioner().run.values), 4.0))
    centres = np.arange(7) * 8 + 1j * (np.arange(7) % 2) * (2 * RHO - 4)
    assert np.abs(path[:, None] - centres).min(axis=0) == pytest.approx([RHO] * 7)
    spans = np.diff(path)[np.abs(np.diff(path)) > 2]
    assert np.angle(spans) == pytest.approx(np.array([0, -1, 1, -1, 1, -1, 1, 0]) * slope(4))


def test_commands(cyclogram):
    ran = cyclogram("summary", "tensioner", "--set", "tension_in_cn=2,5*4", "--set", "comb=fixed")
    assert json.loads(ran.out)["figures"]["mean_out_cn"] == pytest.approx(33.928, abs=5e-4)
    assert len(cyclogram("run", "tensioner", "--table", "fingers").out.splitlines()) == 8
    refused = cyclogram("run", "tensioner", "--set", "tension_in_cn=9^9^9^9")
    assert (refused.code, refused.out, refused.err.count("\n")) == (2, "", 1)
