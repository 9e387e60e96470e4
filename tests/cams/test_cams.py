"""The cam laws, the vibration that they leave, and the geometry of a disc cam."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, solve_ivp

from kinematics.cams.laws import LAWS, polydyne
from kinematics.cams.profiles import curvature, envelope, pressure_angle
from kinematics.cams.program import Program
from kinematics.cams.vibration import residual_vibration
from kinematics.jet import Jet

K = np.linspace(0, 1, 8001)
EVERY_LAW = {**LAWS, "polydyne": polydyne(1.7)}
TEXTBOOK_PEAKS = {
    "cycloidal": (2, 6.283),
    "harmonic": (1.571, 4.935),
    "cubic": (1.5, 6),
    "poly345": (1.875, 5.774),
    "poly4567": (2.188, 7.513),
    "modified-sine": (1.760, 5.528),
    "modified-trapezoid": (2, 4.888),
}


def follow(law, periods):
    """An elastic follower, integrated step by step: its travel and velocity through the move."""
    rate = 2 * np.pi * periods

    def spring(k, state):
        return [state[1], rate**2 * (law(np.array(k))[0] - state[0])]

    return solve_ivp(spring, (0, 1), [0, 0], "DOP853", K[::400], rtol=1e-10, atol=1e-12).y


@pytest.mark.parametrize("name", TEXTBOOK_PEAKS)
def test_laws_have_their_textbook_peaks(name):
    _, b, c, _ = LAWS[name](K)
    assert (b.max(), np.abs(c).max()) == pytest.approx(TEXTBOOK_PEAKS[name], abs=6e-4)


@pytest.mark.parametrize("name", EVERY_LAW)
def test_a_law_goes_from_rest_to_rest_and_each_curve_integrates_the_next(name):
    curves = EVERY_LAW[name](K)
    assert [*curves[0][[0, -1]], *curves[1][[0, -1]]] == pytest.approx([0, 1, 0, 0], abs=1e-10)
    for curve, rate in pairwise(curves):
        assert np.abs(curve[0] + cumulative_trapezoid(rate, K, initial=0) - curve).max() < 1e-4


@pytest.mark.parametrize("name", EVERY_LAW)
def test_residual_vibration_is_that_of_an_integrated_spring(name):
    periods = 2.3
    travel, velocity = follow(EVERY_LAW[name], periods)[:, -1]
    amplitude = np.hypot(travel - 1, velocity / (2 * np.pi * periods))
    assert residual_vibration(EVERY_LAW[name], periods).item() == pytest.approx(amplitude, rel=1e-5)


def test_residual_vibration_holds_for_very_short_and_very_long_moves():
    n = np.array([[1e-6], [0.3], [7.4], [120.25], [5000.25]])
    harmonic = np.abs(np.cos(np.pi * n) / (1 - 4 * n**2))
    cycloidal = np.abs(np.sin(np.pi * n) / (np.pi * n * (1 - n**2)))
    assert residual_vibration(LAWS["harmonic"], n) == pytest.approx(harmonic, rel=1e-6, abs=1e-12)
    assert residual_vibration(LAWS["cycloidal"], n) == pytest.approx(cycloidal, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("periods", [0.4, 1.7, 6.3])
def test_a_polydyne_makes_its_follower_trace_the_smooth_law(periods):
    k = K[::400]
    smooth = k**5 * (126 - 420 * k + 540 * k**2 - 315 * k**3 + 70 * k**4)
    assert follow(polydyne(periods), periods)[0] == pytest.approx(smooth, abs=1e-7)
    assert residual_vibration(polydyne(periods), periods).item() == 0
    assert residual_vibration(polydyne(periods), periods * 1.1).item() > 0


def test_a_program_gives_the_value_just_after_a_jump():
    moves = Program(10, 6.0, 1.0, 0.5, 2.0, LAWS["cubic"], LAWS["cubic"])
    travel = moves.travel(np.array([6.0, 7.0, 7.5, 9.5]))
    assert travel.value == pytest.approx([0, 10, 10, 0], abs=1e-9)
    assert travel.second == pytest.approx([60, 0, -15, 0], abs=1e-6)


def test_an_eccentric_circle_has_the_geometry_of_a_circle():
    angle, throw, pitch, roller = np.linspace(0, 2 * np.pi, 50), 12, 50, 8
    cosine = Jet(np.cos(angle), -np.sin(angle), -np.cos(angle))
    radius = cosine * throw + (cosine * cosine * throw**2 + (pitch**2 - throw**2)) ** 0.5
    assert 1 / curvature(radius) == pytest.approx(pitch)
    assert np.abs(envelope(radius, angle, 1, roller) - throw) == pytest.approx(pitch - roller)
    assert np.sin(pressure_angle(radius)) == pytest.approx(np.abs(np.sin(angle)) * throw / pitch)
