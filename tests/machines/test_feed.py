"""The feed beyond its motion: stitch, mismatch, needle timing and checks."""

import numpy as np
import pytest

from kinematics import analyse
from kinematics.machines import machine_named
from kinematics.machines.feed import feeding, mismatch, timing, transmission
from kinematics.model.batch import Batch
from kinematics.record.presets import presets_of

MACHINE = machine_named("feed")
PARTS = feeding.PART, mismatch.PART, timing.PART, transmission.PART
FIGURES = [figure.name for part in PARTS for figure in part.figures]
STEPS = 7200
LATE_DOGS = {"lift_phase_deg": -15, "top_lift_phase_deg": -15}


def feed(steps=720, **settings):
    return analyse("feed", settings, steps)


def verdict(name, **settings):
    return next(check for check in feed(**settings).checks if check.name == name)


def gripping(result):
    """Row by row, from the teeth's heights alone."""
    place = result.cycle.state.motion.position
    fabric = result.settings["fabric_mm"]
    bottom = np.maximum(place("V1").imag, place("V3").imag)[0]
    top = np.minimum(place("T1").imag, place("T3").imag)[0]
    return bottom > 0, top < np.maximum(bottom, 0) + fabric + 1e-7


@pytest.mark.parametrize("steps", [8, 720, 997])
def test_the_standard_figures_hold_at_any_number_of_steps(steps):
    result = feed(steps)
    expected = {
        "stitch_length_mm": 3.299,
        "top_feed_mm": 3.279,
        "feed_ratio": 0.994,
        "dog_height_mm": 1.205,
        "foot_lift_mm": 4.541,
        "mismatch_mm": 0.283,
        "mismatch_mm_rad": 0.533,
        "mismatch_mm_rad2": 0.324,
    }
    assert {name: result.figure(name) for name in expected} == pytest.approx(expected, abs=5e-4)
    assert result.figure("needle_margin_deg") == pytest.approx(14.0, abs=0.05)
    spans = result.tables["timing"].set_index("phase")[["start_deg", "end_deg"]]
    assert spans.loc["Bottom dog up"].tolist() == pytest.approx([0.95, 178.66], abs=0.005)
    assert spans.loc["Top dog down"].tolist() == pytest.approx([359.63, 180.59], abs=0.005)


@pytest.mark.parametrize("preset", presets_of(MACHINE))
def test_every_preset_passes_its_checks(preset):
    assert {check.status for check in analyse("feed", preset=preset).checks} == {"pass"}


@pytest.mark.parametrize(
    ("name", "settings", "status", "advice", "relaxed"),
    [
        (
            "needle_margin",
            {"needle_phase_deg": 11},
            "warn",
            "Change",
            {"needle_margin_warn_deg": 2},
        ),
        ("needle_margin", {"needle_phase_deg": -20}, "fail", "Change", LATE_DOGS),
        ("needle_margin", {"needle_top_mm": 40}, "fail", "never enters", {"needle_crank_mm": 22}),
        ("dog_height", {"dog_raise_mm": 0.2}, "warn", "Reduce", {"dog_height_high_mm": 1.5}),
        ("dog_height", {"dog_raise_mm": -0.6}, "warn", "Increase", {"dog_height_low_mm": 0.5}),
        ("bottom_grip", {"dog_raise_mm": -1.5}, "fail", "must rise", {"dog_raise_mm": -1}),
        ("bottom_grip", {"dog_raise_mm": 1}, "fail", "must sink", {"dog_raise_mm": 0.5}),
        ("bottom_grip", {"grip_least_deg": 178}, "fail", "must rise", {"grip_least_deg": 177}),
        ("top_grip", {"top_bar_mm": 65}, "fail", "Lengthen", {"top_bar_mm": 69}),
        ("top_grip", {"top_bar_mm": 74}, "fail", "Shorten", {"top_bar_mm": 71}),
        ("transmission", {"regulator_deg": 45}, "warn", "regulator", {"transmission_warn_deg": 20}),
    ],
)
def test_each_check_passes_and_trips(name, settings, status, advice, relaxed):
    tripped = verdict(name, **settings)
    assert tripped.status == status
    assert advice in tripped.message
    assert verdict(name, **{**settings, **relaxed}).status == "pass"


@pytest.mark.parametrize(
    "settings",
    [
        {"regulator_deg": -14, "needle_phase_deg": 6},
        {"top_arm_mm": 18, "lift_phase_deg": 12, "fabric_mm": 2.5},
        {"needle_phase_deg": -40, "top_lift_phase_deg": -10},
        {"needle_phase_deg": 178, "lift_phase_deg": 12},
        {"dog_raise_mm": -1, "top_bar_mm": 68.5, "top_lift_phase_deg": 150, "needle_top_mm": 30},
    ],
)
def test_figures_agree_with_a_fine_table(settings):
    result = feed(STEPS, **settings)
    cycle = result.cycle
    bottom, top = gripping(result)
    for name, along, grips in (("stitch_length", "bottom", bottom), ("top_feed", "top", top)):
        moved = np.gradient(cycle[f"{along}_x_mm"])[grips].sum()
        assert result.figure(f"{name}_mm") == pytest.approx(moved, abs=3e-3)

    table = result.tables["mismatch"]
    omega = 100 * np.pi
    assert table.both_grip.tolist() == (bottom & top).tolist()
    scales = {"mm": 1, "m_s": 1000 / omega, "m_s2": 1000 / omega**2}
    for name, (ending, scale) in zip(mismatch.NAMES, scales.items(), strict=True):
        apart = (cycle[f"top_x_{ending}"] - cycle[f"bottom_x_{ending}"]) * scale
        assert np.abs(table[name] - apart).max() < 1e-9
        held = apart[bottom & top]
        assert result.figure(name) == (pytest.approx(np.ptp(held), abs=1e-3) if held.size else None)

    needle = cycle["needle_mm"] < result.settings["fabric_mm"]
    shifts = sorted(range(-STEPS // 2, STEPS // 2), key=abs)
    clashes = (np.any(np.roll(needle, shift) & (bottom | top)) for shift in shifts)
    clashing = next(clashes)
    change = next(abs(s) for s, clash in zip(shifts[1:], clashes, strict=True) if clash != clashing)
    margin = (-change if clashing else change) * 360 / STEPS
    assert result.figure("needle_margin_deg") == pytest.approx(margin, abs=0.11)


def test_the_margin_is_negative_when_no_needle_phase_can_help():
    tight = feed(dog_raise_mm=0.4).figures
    always = feed(dog_raise_mm=1).figures
    assert tight["needle_entry_margin_deg"] < 0 > tight["needle_exit_margin_deg"]
    assert always["needle_margin_deg"] == pytest.approx(-150.8, abs=0.05)
    assert always["stitch_length_mm"] == pytest.approx(0, abs=1e-9)


def test_reverse_feeds_both_plies_backwards():
    figures = feed(regulator_deg=-18).figures
    assert -3.6 < figures["stitch_length_mm"] < -3
    assert figures["feed_ratio"] == pytest.approx(1, abs=0.02)


def test_zero_stitch_has_no_ratio_and_passes():
    result = feed(regulator_deg=0)
    assert result.figure("stitch_length_mm") == pytest.approx(0, abs=0.01)
    assert result.figure("top_feed_mm") == pytest.approx(0, abs=1e-9)
    assert result.figure("feed_ratio") is None
    assert {check.status for check in result.checks} == {"pass"}


def test_a_dog_that_never_rises_feeds_nothing():
    result = feed(dog_raise_mm=-2)
    assert result.figure("stitch_length_mm") == 0
    assert [result.figure(name) for name in ("feed_ratio", *mismatch.NAMES)] == [None] * 4
    assert "Bottom dog up" not in result.tables["timing"].phase.tolist()


def test_the_transmission_angle_is_the_sharpest_corner():
    result = feed(STEPS, regulator_deg=30)
    place = result.cycle.state.motion.position
    corners = ["A B C", "B D O2", "P Q O3", "S R F", "F1 G O4", "W N O6", "M L K"]
    turns = [(place(a) - place(b)) / (place(c) - place(b)) for a, b, c in map(str.split, corners)]
    sharpest = 90 - np.abs(np.abs(np.angle(turns, deg=True)) - 90).max()
    assert result.figure("min_transmission_deg") == pytest.approx(sharpest, abs=0.01)


def test_a_batch_gives_each_variant_its_own_figures():
    lists = {"dog_raise_mm": [0, -2, 1, 0.3, -2], "top_bar_mm": [70, 70, 70, 69, 64]}
    together = Batch(MACHINE, lists).figures(FIGURES)
    for variant in range(5):
        alone = feed(**{name: values[variant] for name, values in lists.items()})
        for name in FIGURES:
            expected = pytest.approx(alone.run.number(name)[0], abs=1e-4, nan_ok=True)
            assert together[name][variant] == expected, name
