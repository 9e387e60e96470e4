"""Where the arrows of a sketch stand: for the shaft's turn, for a gauge, and for a fitter's move.

All are for the machine at shaft angle 0°, which is the first frame of its scene.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers
from kinematics.linkage import FRAME, Crank, Linkage
from kinematics.model.channels import Channel
from kinematics.model.run import Run
from kinematics.model.scene import Scene
from kinematics.model.settings import Number, Setting, Value

# A move is tried as this small step of its setting. So a crank that has slipped far is still
# turned the way that is advised, and not the shorter way round.
TRIAL_STEP = 1e-3
# A point has moved with that step if it has moved by more than these, which lie well above the
# rounding of a link's dimensions and of a solved motion.
MIN_LINK_SHIFT_MM = 1e-8
MIN_MOTION_SHIFT_MM = 1e-6


class Arrow(NamedTuple):
    """A straight arrow from `place` along the unit vector `way`, or a curved one round `place`.

    A curved one has a `sense`, 1 for anticlockwise or −1 for clockwise, and lies towards `way`.
    """

    place: complex
    way: complex = 1
    sense: int = 0
    pin: str = ""  # the point of a turning link that lies along `way`


def at_first_angle(numbers: Numbers) -> complex:
    """Give the value at a state's first angle, of a plain number or an array."""
    return complex(np.ravel(numbers)[0])


def _place(scene: Scene, link: str, point: Numbers) -> complex:
    """Where a point that is given in a link's own frame stands at 0°."""
    return at_first_angle(scene.state.motion.pose(link).place(point))


def _named_place(scene: Scene, link: str, point: str) -> complex:
    return _place(scene, link, scene.run.mechanism.links[link].points[point])


def _round_link(scene: Scene, link: str, sense: float) -> Arrow:
    """An arrow round the link's pivot, or else its first point, on the side of its far end."""
    links = scene.run.mechanism.links
    places = {name: _named_place(scene, link, name) for name in links[link].points}
    pivots = [name for name in links[FRAME].points if name in places]
    centre = places[pivots[0] if pivots else next(iter(places))]
    far_pin = max(places, key=lambda name: abs(places[name] - centre))
    arm = places[far_pin] - centre
    if not arm:
        return Arrow(centre, 1j, int(np.sign(sense)))
    return Arrow(centre, arm / abs(arm), int(np.sign(sense)), far_pin)


def shaft_arrow(scene: Scene) -> Arrow | None:
    """Find the arrow that shows how the shaft turns. It is on the slowest crank, if any."""
    if not scene.run.machine.linkage:
        return None
    drivers = scene.run.mechanism.linkage.drivers
    cranks = [driver for driver in drivers if isinstance(driver, Crank)]
    if not cranks:
        return None
    slowest = min(cranks, key=lambda crank: abs(crank.ratio))
    return _round_link(scene, slowest.link, slowest.ratio)


def gauge_arrow(scene: Scene, channel: Channel) -> Arrow | None:
    """Find the arrow along which a channel's gauge counts up, if the channel says where it sits."""
    gauge_place = channel.gauge_place
    if gauge_place is None:
        return None
    way = at_first_angle(gauge_place.way(scene.state))
    if not gauge_place.point:  # it reads the link's angle
        return _round_link(scene, gauge_place.link, way.real)
    return Arrow(_named_place(scene, gauge_place.link, gauge_place.point), way / abs(way))


def move_arrow(scene: Scene, setting: Setting, found: Value) -> Arrow | None:
    """Find which way a part goes when a setting is taken from `found` to the scene's value.

    The machine is built again a small step short of that value, and the first thing that differs
    gets the arrow. None if nothing does that can be drawn.
    """
    run = scene.run
    if not (run.machine.linkage and isinstance(setting, Number)):
        return None
    target = run.settings[setting.name]
    step = TRIAL_STEP * np.sign(target - float(found))
    before = Run(run.machine, {**run.settings, setting.name: target - step})
    linkage_before = before.mechanism.linkage
    return (
        _turned_crank(scene, linkage_before)
        or _shifted_point(scene, linkage_before)
        or _turned_guide(scene, linkage_before)
        or _turned_cam(scene, setting, step)
        or _changed_travel(scene, setting, before)
    )


def _turned_crank(scene: Scene, before: Linkage) -> Arrow | None:
    for new, old in zip(scene.run.mechanism.linkage.drivers, before.drivers, strict=True):
        if isinstance(new, Crank) and isinstance(old, Crank) and new.phase_deg != old.phase_deg:
            return _round_link(scene, new.link, new.phase_deg - old.phase_deg)
    return None


def _shifted_point(scene: Scene, before: Linkage) -> Arrow | None:
    """An arrow on the point that has moved most within the first link that has changed."""
    for new, old in zip(scene.run.mechanism.linkage.links, before.links, strict=True):
        shifts = {
            name: _place(scene, new.name, point) - _place(scene, new.name, old.points[name])
            for name, point in new.points.items()
        }
        moved = max(shifts, key=lambda name: abs(shifts[name]))
        shift = shifts[moved]
        if abs(shift) > MIN_LINK_SHIFT_MM:
            return Arrow(_visible_place(scene, new.name, moved), shift / abs(shift))
    return None


def _visible_place(scene: Scene, link: str, point: str) -> complex:
    """Where a point stands. One that only places a guide is shown by the slider on that guide."""
    linkage = scene.run.mechanism.linkage
    sliders = [slide.link for slide in linkage.slides if slide.through == point]
    is_joint = any(joint.name == point for joint in linkage.joints)
    if sliders and not is_joint:
        return _place(scene, sliders[0], 0j)
    return _named_place(scene, link, point)


def _turned_guide(scene: Scene, before: Linkage) -> Arrow | None:
    for new, old in zip(scene.run.mechanism.linkage.slides, before.slides, strict=True):
        if new.angle_deg != old.angle_deg:
            centre = _named_place(scene, new.on, new.through)
            along_guide = at_first_angle(scene.state.motion.pose(new.link).x_axis)
            return Arrow(centre, along_guide, int(np.sign(new.angle_deg - old.angle_deg)))
    return None


def _turned_cam(scene: Scene, setting: Number, step: float) -> Arrow | None:
    """A timing that changes no link is a cam's. To act earlier, the cam goes the way it runs."""
    if not setting.timing:
        return None
    for shape in scene.shapes:
        if shape.spin is not None:
            earlier = step * setting.sense.advance
            running = shape.spin[1] - shape.spin[0]
            return Arrow(complex(shape.centre), 1j, int(np.sign(earlier * running)))
    return None


def _changed_travel(scene: Scene, setting: Number, before: Run) -> Arrow | None:
    """A length that changes no link is a travel that a cam gives. Show it on a point that moves."""
    if setting.unit != "mm":
        return None
    motion = scene.state.motion
    motion_before = before.at(scene.state.angle).motion
    for point in scene.run.mechanism.holder:
        shifts = np.ravel(motion.position(point) - motion_before.position(point))
        shift = shifts[np.abs(shifts).argmax()]
        if abs(shift) > MIN_MOTION_SHIFT_MM:
            return Arrow(at_first_angle(motion.position(point)), shift / abs(shift))
    return None
