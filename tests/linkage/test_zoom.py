"""The zoom searches, on curves whose events are known."""

from itertools import islice

import numpy as np
import pytest

from kinematics.zoom import (
    CENTRED_GRID,
    MINIMUM_SHRINKAGE,
    find_change,
    find_first_fault,
    find_minimum,
    sample,
    zoom_on_minimum,
)

EVENTS = np.array([[0.123456789], [0.987654321]])  # one for each of two variants
START = np.zeros((2, 1))
WIDTH = np.ones((2, 1))


def test_all_brackets_are_sampled_in_one_call():
    shapes = []

    def curve(angle):
        shapes.append(angle.shape)
        return angle + EVENTS

    angles = np.arange(24.0).reshape(2, 3, 4)
    np.testing.assert_array_equal(sample(curve, angles), angles + EVENTS[..., None])
    assert shapes == [(2, 12)]


@pytest.mark.parametrize("zooms", [1, 3, 8])
@pytest.mark.parametrize("at_start", [True, False])
def test_a_change_is_found_to_a_sixteenth_for_each_zoom(zooms, at_start):
    def holds(angle):
        return (angle < EVENTS) == at_start

    change = find_change(holds, START, WIDTH, np.full((2, 1), at_start), zooms)
    assert np.abs(change - EVENTS).max() <= 0.5 / 16**zooms


def test_the_first_of_several_changes_is_found():
    change = find_change(lambda angle: np.cos(10 * angle) > 0, START, WIDTH, WIDTH > 0, zooms=8)
    np.testing.assert_allclose(change, np.pi / 20)


def test_a_change_that_no_sample_shows_is_put_at_the_end():
    change = find_change(lambda angle: angle < 5, START, WIDTH, WIDTH > 0, zooms=8)
    np.testing.assert_allclose(change, 1)


def test_a_sharp_minimum_and_a_sharp_maximum_are_found_together():
    sign = np.array([[1], [-1]])
    extreme = find_minimum(lambda angle: sign * np.abs(angle - EVENTS), START, WIDTH, 10, sign)
    np.testing.assert_allclose(extreme, EVENTS, atol=1e-9)


def test_no_value_is_lower_than_any_value():
    def curve(angle):
        return np.where((angle > 0.7) & (angle < 0.8), np.nan, angle)

    assert np.isnan(curve(find_minimum(curve, START, WIDTH, zooms=4))).all()


def test_each_zoom_on_a_minimum_is_centred_on_the_last_and_smaller():
    def curve(angle):
        return np.abs(angle - EVENTS)

    zooms = zoom_on_minimum(curve, START + 0.5, 0.5, CENTRED_GRID, key=np.nan_to_num)
    half_width = 0.5
    for lowest in islice(zooms, 6):
        np.testing.assert_array_equal(lowest.value, curve(lowest.angle))
        np.testing.assert_array_equal(lowest.value, lowest.samples.min(axis=-1))
        assert lowest.value.max() <= half_width / 16
        half_width *= MINIMUM_SHRINKAGE


def test_a_jump_is_a_fault_and_a_steep_slope_is_not():
    def curve(angle):
        two_jumps = 1.0 * (angle[0] > 0.345) + 5.0 * (angle[0] > 0.678)
        steep_slope = np.tanh(1000 * (angle[1] - 0.345))
        return np.stack([two_jumps, steep_slope])

    def score_parts(angles, width):
        np.testing.assert_allclose(np.diff(angles), width, rtol=1e-5)
        return np.abs(np.diff(sample(curve, angles)))

    scores = np.abs(np.diff(curve(START + np.linspace(0, 1, 11))))
    faults = find_first_fault(score_parts, scores, 0.1, threshold=0.01, max_suspects=4, zooms=8)
    assert faults[0] == pytest.approx(0.345, abs=1e-7)
    assert np.isnan(faults[1])


def test_a_smooth_scan_is_not_zoomed_in_on():
    faults = find_first_fault(None, np.zeros((2, 5)), 0.1, threshold=0.01, max_suspects=4, zooms=8)
    assert np.isnan(faults).all()
