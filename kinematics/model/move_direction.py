"""Which way a part goes when a setting is changed, found by building the machine twice.

Places and ways are complex numbers in the drawing's mm, with y up. A sense is 1 for anticlockwise
and −1 for clockwise, as the drawing shows it. What cannot be made sure of is not given.
"""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.linkage import FRAME, Crank, Rock
from kinematics.model.channels import Channel, GaugePlace
from kinematics.model.machine import scene_of
from kinematics.model.run import Run, State, quiet
from kinematics.model.scene import Shape
from kinematics.model.settings import Number

# A move is tried as this small step of its setting. So a crank that has slipped far is still
# turned the way that is advised, and not the shorter way round.
TRIAL_STEP = 1e-3
# A point has moved with that step if it has moved by more than this, which lies well above the
# rounding of a link's dimensions.
MIN_SHIFT_MM = 1e-8
RATE_TOLERANCE = 0.01  # within which a length or an angle changes just as its setting does
# A point goes one way at any shaft angle if it strays less than the eight named ways are wide.
MAX_STRAY = 22.5 * DEGREE
TRIED_DEG = np.arange(0.0, 360.0, 15.0)  # counted from the angle at which the shaft is held


class PartTurn(NamedTuple):
    """A part turns about `centre` in the `sense`, and lies along the unit vector `way` from it."""

    centre: complex
    way: complex
    sense: int
    running: int = 0  # the sense in which it goes round as the machine runs, if it does
    rate: float = 1.0  # its own degrees for each degree of the setting
    pin: str = ""  # the point that lies along `way`
    pivot: str = ""  # the point at `centre`
    radius: float = 0.0  # to the pin, or of a cam
    runner: str = ""  # if it is a guide that turns: the link that runs on it
    is_cam: bool = False


class PointShift(NamedTuple):
    """A point of a link moves from `place` along the unit vector `way`, within that link."""

    point: str
    place: complex
    way: complex
    is_steady: bool  # it truly goes that way, wherever the shaft stands
    anchor: str = ""  # the point from which the setting measures the distance to it
    anchor_place: complex = 0j
    runner: str = ""  # if the point only places a guide: the link that runs on that guide


def at_first_angle(numbers: Numbers) -> complex:
    """Give the value at a state's first angle, of a plain number or an array."""
    return complex(np.ravel(numbers)[0])


def state_at(run: Run, shaft_deg: Numbers) -> State:
    """Give the machine at one shaft angle, or at a flat array of them."""
    return run.at(np.atleast_2d(shaft_deg) * DEGREE)


def main_crank(run: Run) -> Crank | None:
    """Find the crank that stands for the shaft: the slowest one, if there is any."""
    if not run.machine.linkage:
        return None
    drivers = run.mechanism.linkage.drivers
    cranks = [driver for driver in drivers if isinstance(driver, Crank) and driver.ratio]
    return min(cranks, key=lambda crank: abs(crank.ratio), default=None)


def point_place(state: State, link: str, point: str) -> complex:
    """Give where a link's point stands at a state's first angle."""
    return at_first_angle(_path(state, link, point))


def _path(state: State, link: str, point: str) -> Array:
    in_link = state.run.mechanism.links[link].points[point]
    return np.ravel(state.motion.pose(link).place(in_link))


def link_turn(state: State, link: str, sense: float) -> PartTurn:
    """Give a whole link's turn about its pivot, or else its first point, towards its far end."""
    links = state.run.mechanism.links
    places = {name: point_place(state, link, name) for name in links[link].points}
    pivot = next((name for name in links[FRAME].points if name in places), next(iter(places)))
    far_pin = max(places, key=lambda name: abs(places[name] - places[pivot]))
    return _turn_of_arm(state, link, pivot, far_pin, sense)


def _turn_of_arm(state: State, link: str, pivot: str, pin: str, sense: float) -> PartTurn:
    centre = point_place(state, link, pivot)
    arm = point_place(state, link, pin) - centre
    drivers = state.run.mechanism.linkage.drivers
    ratios = {driver.link: driver.ratio for driver in drivers if isinstance(driver, Crank)}
    is_on_frame = pivot in state.run.mechanism.links[FRAME].points
    running = int(np.sign(ratios.get(link, 0))) if is_on_frame else 0
    turn = PartTurn(centre, 1j, int(np.sign(sense)), running, pivot=pivot)
    return turn._replace(way=arm / abs(arm), pin=pin, radius=abs(arm)) if arm else turn


def move_direction(
    run: Run, setting: Number, by: float, shaft_deg: float = 0.0
) -> PartTurn | PointShift | None:
    """Find what moves, and which way, when a setting changes `by` so much to its value in `run`.

    The shaft is held at `shaft_deg`. None if no one part of the drawing can be named.

    >>> from kinematics import analyse
    >>> result = analyse("sinkers")
    >>> turn = move_direction(result.run, result.machine.settings["phase_2_deg"], -6)
    >>> turn.pin, turn.sense, turn.running
    ('A2', -1, -1)
    """
    if not (run.machine.linkage and by):
        return None
    with quiet():
        trial = _Trial(run, setting, TRIAL_STEP * float(np.sign(by)), shaft_deg)
        return next(trial.directions(), None)


def is_plain_travel(run: Run, part: Channel) -> bool:
    """Say whether a gauge at a part's declared place reads it as it is.

    A length of fabric, say, changes by more than its bar moves. Its way is then no unit vector.
    """
    place = part.gauge_place
    if place is None:
        return False
    return bool(np.allclose(np.abs(place.way(state_at(run, TRIED_DEG))), 1))


def gauge_scale(run: Run, setting: Number, part: Channel, shaft_deg: float) -> float:
    """Give how far a gauge's place goes along its way, for each mm or degree that it reads.

    The shaft is held, and the setting is changed. It is 1 for a gauge that simply sits on its
    part. It is NaN if the gauge has no place, or does not show the setting.
    """
    place = part.gauge_place
    if place is None:
        return math.nan
    with quiet():
        trial = _Trial(run, setting, TRIAL_STEP, shaft_deg)
        states = trial.after, trial.before
        read_after, read_before = (at_first_angle(state.channel(part).value) for state in states)
        after, before = (_gauged(state, place) for state in states)
        holder = at_first_angle(trial.after.motion.pose(place.against).x_axis)
        way = at_first_angle(place.way(trial.after))
        if place.point:
            went = (after - before) * holder / (way / abs(way))
        else:
            went = np.angle(after / before) * np.sign(way.real)
        return float(np.real(went) / np.float64((read_after - read_before).real))


def _gauged(state: State, place: GaugePlace) -> complex:
    """The gauge's point, or else the x axis of its link, as the link that holds it sees that."""
    holder = state.motion.pose(place.against)
    if not place.point:
        return at_first_angle(state.motion.pose(place.link).x_axis / holder.x_axis)
    from_holder = _path(state, place.link, place.point) - np.ravel(holder.place(0j))
    return at_first_angle(from_holder / np.ravel(holder.x_axis))


class _Trial:
    """The machine as it should be, and a small `step` of one setting short of that."""

    def __init__(self, run: Run, setting: Number, step: float, shaft_deg: float) -> None:
        self.setting = setting
        self.step = step
        short = Run(run.machine, {**run.settings, setting.name: run.settings[setting.name] - step})
        self.after = state_at(run, shaft_deg + TRIED_DEG)
        self.before = state_at(short, shaft_deg + TRIED_DEG)
        self.new = run.mechanism
        self.old = short.mechanism

    def directions(self) -> Iterator[PartTurn | PointShift]:
        """Give all that can be said of the move, the plainest first."""
        if self.setting.unit == "°":
            yield from self._turned_cranks()
            yield from self._turned_gears()
            yield from self._turned_arms()
            yield from self._turned_guides()
            yield from self._turned_cams()
        if self.setting.unit == "mm":
            if self._changes_a_cam():  # links that follow from its size are not what is moved
                return
            yield from self._stretched_links()
        yield from self._only_shifted_point()

    def _shifts(self, link: str) -> dict[str, complex]:
        """The points that have moved within a link, and by how much in its own coordinates."""
        old_points = self.old.links[link].points
        shifts = {
            name: complex(at - old_points[name]) for name, at in self.new.links[link].points.items()
        }
        return {name: shift for name, shift in shifts.items() if abs(shift) > MIN_SHIFT_MM}

    def _arms(self, link: str) -> Iterator[tuple[str, str, complex, complex]]:
        """Each point that has stayed with each that has moved, and their arm before and after."""
        moved = self._shifts(link)
        old, new = self.old.links[link].points, self.new.links[link].points
        for fixed, point in permutations(new, 2):
            if point in moved and fixed not in moved and not _is_hidden(fixed):
                yield fixed, point, old[point] - old[fixed], new[point] - new[fixed]

    def _turned_cranks(self) -> Iterator[PartTurn]:
        for new, old in zip(self.new.linkage.drivers, self.old.linkage.drivers, strict=True):
            if isinstance(new, Crank) and isinstance(old, Crank) and new.phase_deg != old.phase_deg:
                change = new.phase_deg - old.phase_deg
                turn = link_turn(self.after, new.link, change)
                yield turn._replace(rate=abs(change / self.step))

    def _turned_gears(self) -> Iterator[PartTurn]:
        """A geared link that is turned against its gear, while all that it follows stays."""
        motion = self.before.motion
        for new, old in zip(self.new.linkage.drivers, self.old.linkage.drivers, strict=True):
            if isinstance(new, Rock) and isinstance(old, Rock) and new.reaction:
                turned_deg = (new.angle(motion).value - old.angle(motion).value) / DEGREE
                if np.allclose(turned_deg, self.step, rtol=RATE_TOLERANCE, atol=0):
                    yield link_turn(self.after, new.link, self.step)

    def _turned_arms(self) -> Iterator[PartTurn]:
        """An eccentric on its shaft, or one arm of a lever against the other."""
        for link in self.new.links:
            for pivot, pin, old_arm, new_arm in self._arms(link):
                if not old_arm or _is_hidden(pin):
                    continue
                turned = np.log(complex(new_arm / old_arm)) / (abs(self.step) * DEGREE)
                sense = np.sign(turned.imag)
                is_pure_turn = abs(turned - 1j * sense) < RATE_TOLERANCE
                if is_pure_turn and self._truly_turns(link, pivot, pin, sense):
                    yield _turn_of_arm(self.after, link, pivot, pin, sense)

    def _truly_turns(self, link: str, pivot: str, pin: str, sense: float) -> bool:
        """If the arm is the one that is driven, then it is the rest of the link that turns."""
        new, old = (
            _path(state, link, pin) - _path(state, link, pivot)
            for state in (self.after, self.before)
        )
        return bool(np.all(sense * np.angle(new / old) > abs(self.step) * DEGREE / 2))

    def _turned_guides(self) -> Iterator[PartTurn]:
        for new, old in zip(self.new.linkage.slides, self.old.linkage.slides, strict=True):
            if new.angle_deg != old.angle_deg:
                centre = point_place(self.after, new.on, new.through)
                along_guide = at_first_angle(self.after.motion.pose(new.link).x_axis)
                change = new.angle_deg - old.angle_deg
                rate = abs(change / self.step)
                yield PartTurn(
                    centre, along_guide, int(np.sign(change)), rate=rate, runner=new.link
                )

    def _changes_a_cam(self) -> bool:
        new, old = _cams(self.after.run), _cams(self.before.run)
        return any(
            cam.points.shape != other.points.shape
            or np.abs(cam.points - other.points).max() > MIN_SHIFT_MM
            for cam, other in zip(new, old, strict=False)
        )

    def _turned_cams(self) -> Iterator[PartTurn]:
        """A timing that changes no link is a cam's. To act earlier, it goes the way it runs."""
        if not self.setting.timing:
            return
        earlier = int(np.sign(self.step)) * self.setting.sense.advance
        cams = {
            (complex(cam.centre), int(np.sign(cam.spin[1] - cam.spin[0]))): cam
            for cam in _cams(self.after.run)
            if cam.spin is not None
        }
        if len(cams) == 1:  # of several, the setting does not say which it is
            (centre, running), cam = cams.popitem()
            radius = float(np.abs(cam.points).max())
            yield PartTurn(centre, 1j, earlier * running, running, radius=radius, is_cam=True)

    def _stretched_links(self) -> list[PointShift]:
        """Two points of a moving link whose distance grows just as the setting does."""
        stretches = [
            (abs((abs(new_arm) - abs(old_arm)) / self.step - 1), link, anchor, point)
            for link in self.new.links
            for anchor, point, old_arm, new_arm in self._arms(link)
            if link != FRAME and not _is_hidden(point)
        ]
        return [
            self._shift_of(link, point)._replace(
                anchor=anchor, anchor_place=point_place(self.after, link, anchor)
            )
            for error, link, anchor, point in sorted(stretches)
            if error < RATE_TOLERANCE
        ]

    def _only_shifted_point(self) -> Iterator[PointShift]:
        """If one link has changed, the first of its points that has truly gone its own way."""
        changed = [link for link in self.new.links if self._shifts(link)]
        if len(changed) == 1:
            shifts = [self._shift_of(changed[0], point) for point in self._shifts(changed[0])]
            named = [shift for shift in shifts if shift.runner or not _is_hidden(shift.point)]
            yield from (shift for shift in named if shift.is_steady)

    def _shift_of(self, link: str, point: str) -> PointShift:
        shift = self._shifts(link)[point] * at_first_angle(self.after.motion.pose(link).x_axis)
        true_shifts = _path(self.after, link, point) - _path(self.before, link, point)
        is_steady = np.all(np.abs(np.angle(true_shifts / shift)) < MAX_STRAY) and np.all(
            np.abs(true_shifts) > abs(shift) / 2
        )
        if is_steady:
            shift = complex(true_shifts[0])
        place = point_place(self.after, link, point)
        runner = self._runner_placed_by(point)
        if runner:
            place = at_first_angle(self.after.motion.pose(runner).place(0j))
        return PointShift(point, place, shift / abs(shift), bool(is_steady), runner=runner)

    def _runner_placed_by(self, point: str) -> str:
        linkage = self.new.linkage
        if any(joint.name == point for joint in linkage.joints):
            return ""
        return next((slide.link for slide in linkage.slides if slide.through == point), "")


def _cams(run: Run) -> list[Shape]:
    return [shape for shape in scene_of(run).shapes if shape.spin is not None]


def _is_hidden(point: str) -> bool:
    """A point whose name begins with "_" is not lettered in the drawing."""
    return point.startswith("_")
