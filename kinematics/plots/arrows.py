"""Where the arrows of a sketch stand: for the shaft's turn, for a gauge, and for a fitter's move.

All are for the machine in the first frame of its scene. `scene_at` puts any angle first.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.model.channels import Channel
from kinematics.model.machine import scene_of
from kinematics.model.move_direction import (
    PartTurn,
    PointShift,
    at_first_angle,
    link_turn,
    main_crank,
    move_direction,
    point_place,
)
from kinematics.model.run import Run
from kinematics.model.scene import FRAMES, Scene
from kinematics.model.settings import Number, Setting, Value


class Arrow(NamedTuple):
    """A straight arrow from `place` along the unit vector `way`, or a curved one round `place`.

    A curved one has a `sense`, 1 for anticlockwise or −1 for clockwise, and lies towards `way`.
    """

    place: complex
    way: complex = 1
    sense: int = 0
    pin: str = ""  # the point of a turning link that lies along `way`
    ends_at_place: bool = False  # a straight one that comes to `place`, and does not start there


def scene_at(run: Run, shaft_deg: float) -> Scene:
    """Make the scene that begins with the frame nearest to a shaft angle."""
    scene = scene_of(run)
    first = round(shaft_deg * FRAMES / 360)

    def rolled(by_frame: Array | None) -> Array | None:
        return None if by_frame is None else np.roll(by_frame, -first, axis=0)

    scene.state = run.at(np.roll(scene.state.angle, -first))
    scene.shapes = [
        shape._replace(points=np.roll(shape.points, -first, axis=0), spin=rolled(shape.spin))
        for shape in scene.shapes
    ]
    scene.marks = [
        mark._replace(place=np.roll(mark.place, -first), direction=rolled(mark.direction))
        for mark in scene.marks
    ]
    return scene


def first_deg(scene: Scene) -> float:
    """Give the shaft angle of a scene's first frame."""
    return at_first_angle(scene.state.angle).real / DEGREE


def arrow_of(direction: PartTurn | PointShift) -> Arrow:
    """Give the arrow that shows how a part moves."""
    if isinstance(direction, PartTurn):
        return Arrow(direction.centre, direction.way, direction.sense, direction.pin)
    # From its point, an arrow towards the anchor would run through the anchor and away from it.
    to_anchor = direction.anchor_place - direction.place
    is_inwards = bool(direction.anchor) and (to_anchor / direction.way).real > 0
    return Arrow(direction.place, direction.way, ends_at_place=is_inwards)


def shaft_arrow(scene: Scene) -> Arrow | None:
    """Find the arrow that shows how the shaft turns. It is on the slowest crank, if any."""
    crank = main_crank(scene.run)
    return arrow_of(link_turn(scene.state, crank.link, crank.ratio)) if crank else None


def gauge_arrow(scene: Scene, channel: Channel) -> Arrow | None:
    """Find the arrow along which a channel's gauge counts up, if the channel says where it sits."""
    gauge_place = channel.gauge_place
    if gauge_place is None:
        return None
    way = at_first_angle(gauge_place.way(scene.state))
    if not gauge_place.point:  # it reads the link's angle
        return arrow_of(link_turn(scene.state, gauge_place.link, way.real))
    return Arrow(point_place(scene.state, gauge_place.link, gauge_place.point), way / abs(way))


def move_arrow(scene: Scene, setting: Setting, found: Value) -> Arrow | None:
    """Find which way a part goes when a setting is taken from `found` to the scene's value.

    None if no one part of the drawing can be named.
    """
    if not isinstance(setting, Number):
        return None
    by = scene.run.settings[setting.name] - float(found)
    direction = move_direction(scene.run, setting, by, first_deg(scene))
    return arrow_of(direction) if direction else None
