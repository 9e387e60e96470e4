"""Extremes and events between samples, on curves whose answers are known."""

import numpy as np
import pytest

import kinematics
from kinematics.arrays import TURN
from kinematics.jet import Jet
from kinematics.model.run import quiet
from kinematics.model.samples import GRID, CycleSamples, zeros

SHIFTS = np.array([[0.123], [3.0], [6.28]])


@pytest.fixture(autouse=True)
def as_in_a_run():
    with quiet():
        yield


def wave(angle, times=1):
    turned = times * (angle - SHIFTS)
    return Jet(np.cos(turned), -times * np.sin(turned), -(times**2) * np.cos(turned))


def test_of_equal_peaks_the_first_is_given():
    value, angle = CycleSamples(3).highest(wave(GRID, 3).value)
    np.testing.assert_allclose(value, 1, atol=1e-6)
    np.testing.assert_allclose(angle, SHIFTS[:, 0] % (TURN / 3), atol=1e-4)


def test_spans_pass_the_end_of_the_turn_whole():
    start, end = CycleSamples(3).spans(wave(GRID) - 0.5)
    np.testing.assert_allclose(start, (SHIFTS - np.pi / 3) % TURN, atol=1e-7)
    np.testing.assert_allclose(end - start, TURN / 3, atol=1e-7)


def test_spans_may_be_all_or_nothing():
    spans = CycleSamples(3).spans(wave(GRID, 2) + np.array([[2], [0], [-2]]))
    np.testing.assert_allclose(spans.total, [TURN, np.pi, 0], atol=1e-7)


def test_values_between_samples():
    angle = np.array([[0.001, 2.5, 6.2831, 7.0]])
    np.testing.assert_allclose(CycleSamples(3).at(wave(GRID), angle), wave(angle).value, atol=1e-9)


def test_zeros_are_exact():
    found = np.sort(zeros(lambda angle: [wave(angle)], 3), axis=1)
    np.testing.assert_allclose(
        found, np.sort((SHIFTS + np.pi * np.array([0.5, 1.5])) % TURN), atol=1e-11
    )


def test_a_sharp_peak_beside_a_dead_point_is_resolved():
    figures = kinematics.analyse("winder", {"rod_mm": 140.01}).figures
    # At 180° the rod lies almost across the slide, and only the crank's x acceleration counts.
    exact = 140 * 60 / np.sqrt(140.01**2 - 140**2) * (15 * np.pi / 30) ** 2 / 1000
    assert figures["eye_peak_m_s2"] == pytest.approx(exact, rel=1e-3)


def test_a_very_short_cam_phase_is_resolved():
    figures = kinematics.analyse("stitcher", {"down_deg": 1.5, "former_start_deg": 0.3}).figures
    seconds = 1.5 / 360 * 60 / 200
    assert figures["former_peak_m_s2"] == pytest.approx(TURN * 0.032 / seconds**2, rel=1e-3)
