"""Drift and growing play, on histories whose truth is known."""

import numpy as np
import pytest

from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.requirements import LineKind
from kinematics.job.visit import JobState
from kinematics.record.trends import drifts, growing_plays
from kinematics.record.visit_summary import PartPlay, VisitSummary


def visit(found, left=None, should_be=0.0, play=0.1):
    """A phase that is known to ±1°, and was turned if `left` is given. The play is ±0.04 mm."""
    values = Measured(found, 1), Measured(found if left is None else left, 1)
    line = SheetLine(LineKind.ADJUSTMENT, "a", "Phase", "°", should_be, 5, *values, LineState.GOOD)
    moved = () if left is None else ("a",)
    plays = (PartPlay("sinker", "Sinker", "mm", Measured(play, 0.04)),)
    return VisitSummary(JobState.GOOD, "", "", (line,), moved, plays)


@pytest.mark.parametrize(
    ("history", "drift"),
    [
        ([visit(0), visit(2), visit(4)], 4),
        ([visit(-0.6 * step) for step in range(8)], -4.2),  # no single step is sure
        ([visit(6, 0), visit(5, 0), visit(7, 0)], 12),  # put right each time
        ([visit(0), visit(0), visit(6), visit(6)], None),  # one slip
        ([visit(0), visit(6, 0), visit(0)], None),
        ([visit(0), visit(4), visit(0), visit(4)], None),
        ([visit(0, 3), visit(3, 6), visit(6, 9)], None),  # the fitter turned it
        ([visit(value, should_be=value) for value in (0, 3, 6)], None),
        ([visit(0), visit(6)], None),
        ([], None),
    ],
)
def test_a_drift_is_what_moves_by_itself_again_and_again(history, drift):
    trends = drifts(history)
    assert [trend.change.value for trend in trends] == pytest.approx([drift] if drift else [])
    assert all(("up" if drift > 0 else "down") in trend.sentence for trend in trends)


def test_the_scatter_of_readings_is_seldom_taken_for_a_trend():
    random = np.random.default_rng(0)
    alarms = 0
    for _ in range(300):
        errors = random.normal(0, 0.5, (8, 2))  # as shares of a half width
        history = [visit(phase, play=0.15 + 0.04 * play) for phase, play in errors]
        alarms += bool(drifts(history) or list(growing_plays(history)))
    assert alarms <= 3


def test_play_that_grows_is_named_until_the_joint_is_mended():
    history = [visit(0, play=play) for play in (0.1, 0.16, 0.22, 0.3, 0.1)]
    (trend,) = growing_plays(history[:-1])
    assert "from 0.10 mm ± 0.04 mm to 0.30 mm ± 0.04 mm" in trend.sentence
    assert list(growing_plays(history)) == list(growing_plays(history[:2])) == []
