"""The machines against values from outside: an independent model, and the published example."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kinematics

REFERENCE = Path(__file__).parent / "reference"


@pytest.mark.parametrize("machine", ["winder", "sinkers", "feed", "stitcher"])
def test_the_standard_preset_matches_the_independent_model(machine):
    reference = pd.read_csv(REFERENCE / f"{machine}.csv")
    cycle = kinematics.solve(machine).to_frame().set_index("angle_deg")
    for column, expected in reference.set_index("angle_deg").items():
        scale = np.ptp(expected) if column.endswith(("_mm", "_deg")) else expected.abs().max()
        np.testing.assert_allclose(cycle[column][expected.index], expected, 0, 1e-6 * scale)


@pytest.mark.parametrize(
    ("column", "published"),
    [
        ("rod_deg", 280.77),
        ("rod_rad_s", 10.179),
        ("rod_rad_s2", 901.2486),
        ("eye_m_s2", -34.469),
        ("carriage_mm", 26.2),
        ("carriage_m_s", 0.9008),
        ("carriage_m_s2", -61.994),
        ("block_mm", 32.7),
        ("block_m_s", -0.4546),
        ("block_m_s2", -41.614),
    ],
)
def test_the_published_worked_example(column, published):
    at_30_degrees = kinematics.solve("winder", steps=12, preset="worked-example")[column][1]
    assert at_30_degrees == pytest.approx(published, rel=0.002)


def test_the_guide_eye_lies_along_the_slot_of_the_worked_example():
    """E − K is KE along the slot, which turns with the published φ₂, ω₂ and ε₂."""
    at_k, at_e = (
        kinematics.solve("winder", {"guide_offset_mm": mm}, 12, preset="worked-example")
        for mm in (0, 25)
    )
    arm = 25 * np.exp(1j * np.radians(280.77 + 60))
    expected = np.imag([arm, 10.179j * arm / 1000, (901.2486j - 10.179**2) * arm / 1000])
    moved = [(at_e[f"guide_{unit}"] - at_k[f"guide_{unit}"])[1] for unit in ("mm", "m_s", "m_s2")]
    assert moved == pytest.approx(expected, rel=0.002)


def test_the_guide_eye_moves_nothing_else():
    standard, moved = (kinematics.solve("winder", {"guide_offset_mm": mm}) for mm in (0, -40))
    assert all((standard[name] == moved[name]).all() for name in standard if "guide" not in name)


def test_the_eye_does_not_peak_where_the_source_says():
    figures = kinematics.analyse("winder", preset="worked-example").figures
    assert figures["eye_peak_m_s"] == pytest.approx(5.38, abs=0.005)
    assert figures["eye_peak_speed_at_deg"] == pytest.approx(212, abs=0.5)
    assert figures["eye_peak_m_s2"] == pytest.approx(392.6, abs=0.05)
    assert figures["eye_peak_acceleration_at_deg"] == pytest.approx(178, abs=0.5)


def test_the_eye_stroke_is_that_of_an_offset_slider_crank():
    stroke = np.sqrt(210**2 - 80**2) - np.sqrt(90**2 - 80**2)
    assert kinematics.analyse("winder").figures["eye_stroke_mm"] == pytest.approx(stroke, rel=1e-6)


def test_a_row_on_a_jump_holds_the_value_just_after_it():
    velocity = kinematics.solve("stitcher", steps=12)["driver_m_s"]
    half = 0.025 * (200 * np.pi / 30) / 2  # l·ω·sin 30°
    np.testing.assert_allclose(velocity[[1, 5, 7, 11]], [half, 0, -half, -2 * half], atol=1e-12)
