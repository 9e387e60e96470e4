"""The ends of the working parts' strokes, by which a fitter finds an angle on the machine."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.model.channels import Channel
from kinematics.model.machine import machine_of
from kinematics.model.move_direction import at_first_angle, state_at
from kinematics.model.run import Run

TENTHS_DEG = np.arange(3600) / 10
# An end shows an angle only if the part turns back briskly there, and nowhere else comes near it.
# So beyond this many degrees from it, the part must stay this share of its stroke short of it.
# A plain crank is 3 % short at 20°.
NEAR_DEG = 20
MIN_FALL = 0.01


class DeadCentre(NamedTuple):
    """A part is at its greatest reading if `end` is 1, and at its least if it is −1."""

    part: Channel
    end: int
    shaft_deg: float  # to a tenth
    way: complex | None  # in which it has gone as far as it goes, if it is gauged at a point


def dead_centres(run: Run) -> list[DeadCentre]:
    """Find the clear ends of stroke of all working parts. A part that dwells there has none.

    >>> from kinematics import analyse
    >>> found = dead_centres(analyse("feed").run)
    >>> [(centre.end, centre.shaft_deg) for centre in found if centre.part.name == "needle"]
    [(1, 90.0), (-1, 270.0)]
    """
    state = state_at(run, TENTHS_DEG)
    centres = []
    for part in machine_of(run).parts_to_gauge:
        values = np.broadcast_to(state.channel(part).value, state.angle.shape)[0]
        values = np.unwrap(values) if part.angular else values
        goes_round = part.angular and abs(values[-1] - values[0]) > 180 * DEGREE
        for end in (1, -1):
            shaft_deg = _clear_top(end * values)
            if shaft_deg is not None and not goes_round:
                centres.append(DeadCentre(part, end, shaft_deg, _way(run, part, end, shaft_deg)))
    return centres


def _clear_top(values: Array) -> float | None:
    top_deg = float(TENTHS_DEG[values.argmax()])
    is_far = np.abs((TENTHS_DEG - top_deg + 180) % 360 - 180) > NEAR_DEG
    fall = values.max() - values[is_far].max()
    return top_deg if fall > MIN_FALL * np.ptp(values) else None


def _way(run: Run, part: Channel, end: int, shaft_deg: float) -> complex | None:
    place = part.gauge_place
    if not (place and place.point):
        return None
    return end * at_first_angle(place.way(state_at(run, shaft_deg)))
