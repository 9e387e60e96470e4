"""The force in every joint and the drive torque, from the loads on the links.

The groups are taken in reverse solving order, and each hands its reactions on to the links that
carry it. Forces are in N, moments in N·mm, and no joint has friction.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from math import nan
from typing import NamedTuple, TypeVar

from kinematics.arrays import Array, Numbers, cross, dot
from kinematics.linkage.bodies import Axis
from kinematics.linkage.description import FRAME
from kinematics.linkage.motion import Motion
from kinematics.linkage.plan import Edge, Step

Key = TypeVar("Key")


class Wrench(NamedTuple):
    """A force, and the moment about the origin that goes with it."""

    force: Numbers = 0j
    moment: Numbers = 0.0

    def about(self, place: Numbers) -> Numbers:
        return self.moment - cross(place, self.force)

    def along(self, axis: Axis) -> Numbers:
        """The work done in one unit of a joint's coordinate."""
        if axis.direction is None:
            return self.about(axis.anchor)
        return dot(axis.direction, self.force)

    def times(self, factor: Numbers) -> "Wrench":
        return Wrench(self.force * factor, self.moment * factor)


UNKNOWN = Wrench(complex(nan, nan), nan)


def force_at(place: Numbers, force: Numbers) -> Wrench:
    return Wrench(force, cross(place, force))


class Contact(NamedTuple):
    """How a pushed link is touched: at `place`, along `normal`, by another link.

    That link takes `share` of the force, at `seat` if it is not at `place`. The frame takes the
    rest. It must be a crank named before the `Push`, or a link that the `Push` needs.
    """

    place: Numbers
    normal: Numbers
    by: str
    seat: Numbers = None
    share: Numbers = 1.0


# Gets the force that the link needs along its slide, whose sign may decide what touches it.
Touch = Callable[[Numbers], Contact]


class Forces:
    """The reactions to `loads`, which are pairs of a link and a wrench, inertia included.

    A `Push` with no entry in `contacts` is an ideal cam, which acts along the slide. A linkage
    with two structures stands in its earlier one wherever `in_before` is true.

    Statics cannot give the forces in redundant links, nor in those that pass a change point:
    `Mechanism.unbalanced` says so. There, and in the links that carry them, they are NaN. The
    torque holds all the same.

    >>> import numpy as np
    >>> from kinematics.linkage import Crank, Link, Linkage, Mechanism, bar
    >>> arm = Mechanism(Linkage([Link(FRAME, {"O": 0}), bar("arm", "O", "A", 50)], [Crank("arm")]))
    >>> motion = arm.at(np.radians([[0, 60]]))
    >>> Forces(motion, [("arm", force_at(motion.position("A"), -10j))]).torque.round(9)
    array([[500., 250.]])
    """

    def __init__(
        self,
        motion: Motion,
        loads: Iterable[tuple[str, Wrench]],
        contacts: Mapping[str, Touch] | None = None,
        in_before: Array | None = None,
    ) -> None:
        self.motion = motion
        self.torque: Numbers = 0.0  # at the shaft, positive along its rotation
        self.efforts: dict[
            str, Numbers
        ] = {}  # the moment on a driven link, or the push along a slide
        self.contacts: dict[str, Numbers] = {}  # the force on each link that has a `Contact`
        self._touches = contacts or {}
        self._pins: dict[tuple[str, str], list[tuple[int, Numbers]]] = {}  # signs and forces
        self._slides: dict[str, Wrench] = {}
        self._loads: dict[str, Wrench] = {}
        for link, wrench in loads:
            _add(self._loads, link, wrench)
        if motion.mechanism.unbalanced:
            self._balance_in_part(motion)
        elif motion.before is None:
            self._balance_all(motion, motion.mechanism.links)
        elif in_before is None:
            raise ValueError("Say with in_before where the linkage has which structure.")
        else:
            self._balance_both(motion.before, in_before)

    def pin(self, point: str, link: str) -> Numbers:
        """The force that the pin at a point puts on one of its links, or on the frame."""
        passed = self._pins.get((point, link), [(1, 0j)])
        first, *others = (force if sign > 0 else -force for sign, force in passed)
        return sum(others, first)

    def slide(self, link: str) -> Numbers:
        """The force that a link gets from the guide on which it runs."""
        return self._slides.get(link, Wrench()).force

    def couple(self, link: str) -> Numbers:
        """The moment that it gets from that guide, about its own origin."""
        return self._slides.get(link, Wrench()).about(self.motion.pose(link).place(0j))

    def _balance_in_part(self, motion: Motion) -> None:
        """The torque comes from the loads' power, which needs no reaction."""
        power: Numbers = 0.0
        for link, wrench in self._loads.items():
            anchor, velocity, _, turning = motion.rates(link)
            power = power + dot(velocity, wrench.force) + turning.spin * wrench.about(anchor)
        for step in motion.mechanism.unbalanced:
            for link in step.group.links:
                self._loads[link] = UNKNOWN
        self._balance_all(motion, motion.mechanism.links)
        self.torque = -power

    def _balance_both(self, before: Motion, in_before: Array) -> None:
        """Each structure carries the loads at its own angles, and the links they share all."""
        shared = self.motion.mechanism.unchanged
        changing = {link: self._loads.pop(link) for link in list(self._loads) if link not in shared}
        for motion, share in ((self.motion, 1.0 - in_before), (before, 1.0 * in_before)):
            self._loads.update({link: wrench.times(share) for link, wrench in changing.items()})
            self._balance_all(motion, motion.mechanism.links.keys() - shared)
        self._balance_all(before, shared)

    def _balance_all(self, motion: Motion, links: Container[str]) -> None:
        for step in reversed(motion.mechanism.plan.steps):
            own = step.group.links
            if own[0] in links and any(link in self._loads for link in own):
                if step.cuts:
                    self._close_pins(motion, step)
                for index in reversed(range(len(step.edges))):
                    if index in step.given:
                        self._drive(motion, step.edges[index], motion.linear(step).axes[index])
                    self._hand_back(step.edges[index])

    def _close_pins(self, motion: Motion, step: Step) -> None:
        """By virtual work: the inverse Jacobian that gave the rates gives these forces too."""
        axes, places, _, weights = motion.linear(step)
        beyond: dict[int, Wrench] = {}
        for edge, path in zip(step.edges, step.paths, strict=True):
            for joint in path if edge.child in self._loads else ():
                _add(beyond, joint, self._loads[edge.child])
        works = {joint: wrench.along(axes[joint]) for joint, wrench in beyond.items()}
        for index, (cut, place) in enumerate(zip(step.cuts, places, strict=True)):
            first, *others = (work * weights[joint][index] for joint, work in works.items())
            wrench = force_at(place, sum(others, first).conjugate())
            pulled, pushed = (end.link for end in cut.ends)
            self._load(pulled, wrench)
            self._load(pushed, wrench, opposite=True)
            self._pass(cut.pin, pushed, pulled, wrench.force)

    def _drive(self, motion: Motion, edge: Edge, axis: Axis) -> None:
        link = edge.joint if edge.sliding else edge.child
        effort = -self._loads.get(edge.child, Wrench()).along(axis)
        self.efforts[link] = effort
        if not edge.sliding:
            self.torque = self.torque + effort * motion.driven(link).first
        elif link in self._touches and link == edge.child:
            contact = self._touches[link](effort)
            force = contact.normal * (effort / dot(axis.direction, contact.normal))
            seat = contact.place if contact.seat is None else contact.seat
            self.contacts[link] = force
            self._load(link, force_at(contact.place, force))
            self._load(contact.by, force_at(seat, force * -contact.share))
        else:
            self.torque = self.torque + effort * motion.travel(link).first
            push = force_at(axis.anchor, effort * axis.direction)
            self._load(edge.child, push)
            self._load(edge.parent, push, opposite=True)

    def _hand_back(self, edge: Edge) -> None:
        """All that acts beyond a joint of the tree passes through it to the parent."""
        if (wrench := self._loads.pop(edge.child, None)) is None:
            return
        self._load(edge.parent, wrench)
        if edge.sliding:
            _add(self._slides, edge.joint, wrench, opposite=edge.child == edge.joint)
        else:
            self._pass(edge.joint, edge.child, edge.parent, wrench.force)

    def _pass(self, pin: str, giver: str, taker: str, force: Numbers) -> None:
        self._pins.setdefault((pin, taker), []).append((1, force))
        self._pins.setdefault((pin, giver), []).append((-1, force))

    def _load(self, link: str, wrench: Wrench, opposite: bool = False) -> None:
        if link != FRAME:
            _add(self._loads, link, wrench, opposite)


def _add(totals: dict[Key, Wrench], key: Key, wrench: Wrench, opposite: bool = False) -> None:
    known, (force, moment) = totals.get(key), wrench
    if known is None:
        totals[key] = Wrench(-force, -moment) if opposite else wrench
    elif opposite:
        totals[key] = Wrench(known.force - force, known.moment - moment)
    else:
        totals[key] = Wrench(known.force + force, known.moment + moment)
