"""What a machine's visits show together: a setting that keeps drifting, or play that grows."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from kinematics.job.check_sheet import Measured
from kinematics.job.reasons import amount
from kinematics.job.requirements import LineKind
from kinematics.record.visit_summary import VisitSummary

RECENT_VISITS = 8  # what happened before these is no news
# In mm or degrees. The play of a sound machine differs by as much from one day to the next.
MIN_PLAY_GROWTH = 0.1


class Trend(NamedTuple):
    """A change over several visits. `name` is that of the adjustment, or of the part with play."""

    name: str
    change: Measured
    sentence: str


class _FoundAndLeft(NamedTuple):
    """An adjustment at one visit. If it was not turned, `left` is `found`."""

    found: Measured
    left: Measured


def drifts(visits: Sequence[VisitSummary]) -> list[Trend]:
    """List the adjustments that keep moving the same way by themselves, between visits.

    `visits` has the earliest first. What the fitter turned does not count. One slip is no drift:
    a setting must surely have moved up to some visit, and the same way again after it.
    """
    recent = visits[-RECENT_VISITS:]
    lines = {
        line.name: line
        for visit in recent
        for line in visit.lines
        if line.kind is LineKind.ADJUSTMENT
    }
    trends = []
    for name, line in lines.items():
        series = _longest_drift(_unbroken_series(recent, name))
        if not series:
            continue
        change = _own_movement(series)
        size = amount(change._replace(value=abs(change.value)), line.unit)
        way = "up" if change.value > 0 else "down"
        sentence = (
            f'"{line.label}" keeps drifting {way} between visits: by {size} in all, over '
            f"{len(series)} visits. Check that its clamp or lock nut holds."
        )
        trends.append(Trend(name, change, sentence))
    return trends


def _unbroken_series(visits: Sequence[VisitSummary], name: str) -> list[_FoundAndLeft]:
    """An adjustment at the visits since it last had another target, or a move of unknown size."""
    series: list[_FoundAndLeft] = []
    should_be = None
    for visit in visits:
        line = visit.line(LineKind.ADJUSTMENT, name)
        if line is None:
            continue
        was_turned = name in visit.moved
        if line.should_be != should_be or (was_turned and not (line.found and line.left)):
            series = []
        should_be = line.should_be
        left = line.left if was_turned else line.found
        if left:
            series.append(_FoundAndLeft(line.found or left, left))
    return series


def _own_movement(series: Sequence[_FoundAndLeft]) -> Measured:
    """How far a setting moved by itself, from leaving the first visit to arriving at the last."""
    first, *between, last = series
    turned = [setting for setting in between if setting.left != setting.found]
    arrivals = [*(setting.found for setting in turned), last.found]
    departures = [first.left, *(setting.left for setting in turned)]
    change = sum(found.value for found in arrivals) - sum(left.value for left in departures)
    return Measured(change, math.hypot(*(value.half_width for value in arrivals + departures)))


def _sure_direction(series: Sequence[_FoundAndLeft]) -> int:
    """+1 or −1 if the setting has surely moved that way by itself, and else 0."""
    change = _own_movement(series)
    if abs(change.value) <= change.half_width:
        return 0
    return 1 if change.value > 0 else -1


def _longest_drift(series: list[_FoundAndLeft]) -> list[_FoundAndLeft]:
    """The longest end of a series that moves one way in two parts, and never surely back."""
    for start, middle in combinations(range(len(series) - 1), 2):
        direction = _sure_direction(series[start : middle + 1])
        goes_on = direction != 0 and _sure_direction(series[middle:]) == direction
        steps = map(_sure_direction, pairwise(series[start:]))
        if goes_on and -direction not in steps:
            return series[start:]
    return []


def growing_plays(visits: Sequence[VisitSummary]) -> Iterator[Trend]:
    """Give the parts whose last play is surely more than at one of the recent visits."""
    recent = [play for visit in visits[-RECENT_VISITS:] for play in visit.plays]
    for part, last in {play.part: play for play in recent}.items():
        plays = [play.play for play in recent if play.part == part]
        least = min(plays, key=lambda play: play.value + play.half_width)
        now = last.play
        # The half widths are added, not their squares, as the least of several is itself low.
        growth = Measured(now.value - least.value, now.half_width + least.half_width)
        if growth.value > max(growth.half_width, MIN_PLAY_GROWTH):
            sentence = (
                f'The play at "{last.label}" has grown from {amount(least, last.unit)} to '
                f"{amount(now, last.unit)}. Look for a worn joint."
            )
            yield Trend(part, growth, sentence)
