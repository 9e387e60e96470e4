"""Directions in a fitter's words. All are as the drawing shows the machine."""

import numpy as np

from kinematics.arrays import DEGREE
from kinematics.model.channels import Channel
from kinematics.model.dead_centres import DeadCentre
from kinematics.model.move_direction import (
    at_first_angle,
    is_plain_travel,
    link_turn,
    main_crank,
    state_at,
)
from kinematics.model.run import Run

# Eight directions, anticlockwise from +x.
WAYS = [
    "to the right",
    "up and to the right",
    "upwards",
    "up and to the left",
    "to the left",
    "down and to the left",
    "downwards",
    "down and to the right",
]
ENDS = {2: "highest", 6: "lowest"}  # by the index in `WAYS`


def _index_of(vector: complex) -> int:
    return int(round(np.angle(vector) / DEGREE / 45) % len(WAYS))


def name_direction(vector: complex) -> str:
    """Name the nearest of eight directions.

    >>> name_direction(1j), name_direction(-1 - 0.9j)
    ('upwards', 'down and to the left')
    """
    return WAYS[_index_of(vector)]


def is_upright(vector: complex) -> bool:
    """Say whether a direction is named upwards or downwards, which hold from either side."""
    return _index_of(vector) in ENDS


def name_sense(sense: float) -> str:
    """Name a sense of turning, of which the positive one is anticlockwise."""
    return "anticlockwise" if sense > 0 else "clockwise"


def where_to_stand(run: Run) -> str:
    """Name the side from which directions are seen, so that it can be found on the machine."""
    if crank := main_crank(run):
        pivot = link_turn(state_at(run, 0.0), crank.link, crank.ratio).pivot
        return (
            f"Stand where you would see the main shaft at {pivot} run {name_sense(crank.ratio)}. "
            "The drawing shows the machine from that side."
        )
    return "Stand where you see the machine as the drawing shows it."


def name_gauge_way(run: Run, part: Channel, shaft_deg: float, change: float) -> str:
    """Name the way that a part goes as its reading changes so. Empty if that is not declared."""
    place = part.gauge_place
    if place is None:
        return ""
    way = change * at_first_angle(place.way(state_at(run, shaft_deg)))
    return name_direction(way) if place.point else name_sense(way.real)


def name_dead_centre(run: Run, centre: DeadCentre) -> str:
    """Say how a part stands at a dead centre, such as '"Needle" is highest'."""
    if not is_plain_travel(run, centre.part):
        end = "greatest" if centre.end > 0 else "least"
    elif centre.way is not None and _index_of(centre.way) in ENDS:
        end = ENDS[_index_of(centre.way)]
    else:
        end = f"furthest {name_gauge_way(run, centre.part, centre.shaft_deg, centre.end)}"
    return f'"{centre.part.label}" is {end}'
