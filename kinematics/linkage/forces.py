"""The force in every joint and the drive torque, from the loads on the links (kinetostatics).

The groups are taken in reverse solving order, and each hands its reactions on to the links that
carry it. Forces are complex numbers in N, moments are in N·mm, and no joint has friction. Arrays
broadcast to (variants, angles).
"""

from collections.abc import Callable, Container, Iterable, Mapping
from math import nan
from typing import NamedTuple, TypeVar

from kinematics.arrays import Array, Numbers, cross, dot
from kinematics.linkage.bodies import Axis
from kinematics.linkage.description import FRAME, Crank
from kinematics.linkage.mechanism import mechanism_of
from kinematics.linkage.motion import Motion
from kinematics.linkage.plan import Edge, Step

Key = TypeVar("Key")


class Wrench(NamedTuple):
    """A force, and the moment about the origin that goes with it."""

    force: Numbers = 0j
    moment: Numbers = 0.0

    def about(self, place: Numbers) -> Numbers:
        """Give the moment about another point."""
        return self.moment - cross(place, self.force)

    def along(self, axis: Axis) -> Numbers:
        """Give the work that it does while a joint moves by one radian or one mm."""
        if axis.direction is None:
            return self.about(axis.anchor)
        return dot(axis.direction, self.force)

    def times(self, factor: Numbers) -> "Wrench":
        """Scale the force and the moment."""
        return Wrench(self.force * factor, self.moment * factor)


UNKNOWN = Wrench(complex(nan, nan), nan)  # a load that statics cannot give


def force_at(place: Numbers, force: Numbers) -> Wrench:
    """Make the wrench of a force that acts at a point."""
    return Wrench(force, cross(place, force))


class Contact(NamedTuple):
    """How a pushed link is touched: at `place`, along `normal`, `by` another link.

    That link takes `share` of the reaction, at `reaction_place` if it is not at `place`. The frame
    takes the rest. It must be a crank named before the `Push`, or a link that the `Push` needs.
    """

    place: Numbers
    normal: Numbers
    by: str
    reaction_place: Numbers = None
    share: Numbers = 1.0


# Gets the force that a link needs along its slide, whose sign may decide what touches the link.
ContactRule = Callable[[Numbers], Contact]


class Forces:
    """The reactions to `loads`, which are pairs of a link and a wrench, inertia included.

    A `Push` with no entry in `contacts` is an ideal cam, which acts along the slide. A linkage
    with two structures stands in its earlier one wherever `in_before` is true.

    Statics cannot give the forces in redundant links, nor in those that pass a change point:
    `Mechanism.unbalanced` says so. There, and in the links that carry them, they are NaN. The
    torque holds all the same.

    Attributes:
        torque: the moment that drives the shaft, positive along its rotation.
        efforts: the moment on each driven link, or the push along its slide.
        contacts: the force on each link that has a `Contact`.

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
        contacts: Mapping[str, ContactRule] | None = None,
        in_before: Array | None = None,
    ) -> None:
        self.motion = motion
        self.torque: Numbers = 0.0
        self.efforts: dict[str, Numbers] = {}
        self.contacts: dict[str, Numbers] = {}
        self._contact_rules = contacts or {}
        # By pin and link. Each term is a sign and a force, and they are added up only on request.
        self._pin_terms: dict[tuple[str, str], list[tuple[int, Numbers]]] = {}
        self._guide_reactions: dict[str, Wrench] = {}  # by runner
        self._loads: dict[str, Wrench] = {}  # on each link, and not handed on yet
        for link, wrench in loads:
            _accumulate(self._loads, link, wrench)

        if mechanism_of(motion).unbalanced:
            self._balance_in_part(motion)
        elif motion.before is None:
            self._balance(motion, motion.mechanism.links)
        elif in_before is None:
            raise ValueError("Say with in_before where the linkage has which structure.")
        else:
            self._balance_both_structures(motion.before, in_before)

    def pin(self, point: str, link: str) -> Numbers:
        """Give the force that the pin at a point puts on one of its links, or on the frame."""
        terms = self._pin_terms.get((point, link), [(1, 0j)])
        return _total(force if sign > 0 else -force for sign, force in terms)

    def slide(self, link: str) -> Numbers:
        """Give the force that a link gets from the guide on which it runs."""
        return self._guide_reactions.get(link, Wrench()).force

    def couple(self, link: str) -> Numbers:
        """Give the moment that a link gets from its guide, about the link's own origin."""
        return self._guide_reactions.get(link, Wrench()).about(self.motion.pose(link).place(0j))

    def _balance_in_part(self, motion: Motion) -> None:
        """Give what statics can. The torque comes from the loads' power, and needs no reaction."""
        power: Numbers = 0.0
        for link, wrench in self._loads.items():
            anchor, velocity, _, angular = motion.rates(link)
            power = power + dot(velocity, wrench.force) + angular.velocity * wrench.about(anchor)
        for step in mechanism_of(motion).unbalanced:
            for link in step.group.links:
                self._loads[link] = UNKNOWN
        self._balance(motion, motion.mechanism.links)
        self.torque = -power

    def _balance_both_structures(self, before: Motion, in_before: Array) -> None:
        """Let each structure carry the loads at its own angles, and the shared links at all."""
        shared = self.motion.mechanism.unchanged
        unshared_loads = {
            link: self._loads.pop(link) for link in list(self._loads) if link not in shared
        }
        for motion, share in ((self.motion, 1.0 - in_before), (before, 1.0 * in_before)):
            for link, wrench in unshared_loads.items():
                self._loads[link] = wrench.times(share)
            self._balance(motion, motion.mechanism.links.keys() - shared)
        self._balance(before, shared)

    def _balance(self, motion: Motion, links: Container[str]) -> None:
        """Hand the loads on these links back towards the frame, from the last step to the first."""
        for step in reversed(motion.mechanism.plan.steps):
            if step.group.links[0] not in links or self._loads.keys().isdisjoint(step.group.links):
                continue
            if step.cuts:
                self._load_cut_pins(motion, step)
            for index in reversed(range(len(step.edges))):
                if index in step.given:
                    self._drive(motion, step.edges[index], motion.linear(step).axes[index])
                self._hand_to_parent(step.edges[index])

    def _load_cut_pins(self, motion: Motion, step: Step) -> None:
        """Find the forces in a group's cut pins by virtual work, and add them to its loads.

        No free joint can hold work. So if the loads do the work Q in one unit of each joint, the
        pins' forces are −J⁻ᵀ·Q, with the same inverse Jacobian that gave the rates.
        """
        axes, pins, _, weights = motion.linear(step)
        loads_beyond: dict[int, Wrench] = {}  # by edge
        for edge, path in zip(step.edges, step.paths, strict=True):
            if edge.child in self._loads:
                for index in path:
                    _accumulate(loads_beyond, index, self._loads[edge.child])
        works = {index: wrench.along(axes[index]) for index, wrench in loads_beyond.items()}
        for row, (cut, position) in enumerate(zip(step.cuts, pins, strict=True)):
            force = _total(work * weights[index][row] for index, work in works.items()).conjugate()
            wrench = force_at(position, force)
            first_end, second_end = cut.ends
            self._add_load(first_end.link, wrench)
            self._add_load(second_end.link, wrench, opposite=True)
            self._record_pin_force(cut.pin, second_end.link, first_end.link, force)

    def _drive(self, motion: Motion, edge: Edge, axis: Axis) -> None:
        """Find the effort that holds a driven joint. The shaft, a gear or a contact bears it."""
        link = edge.driven_link
        effort = -self._loads.get(edge.child, Wrench()).along(axis)
        self.efforts[link] = effort
        if edge.sliding and link in self._contact_rules and link == edge.child:
            self._push_by_contact(link, effort, axis)
            return
        if edge.sliding:  # an ideal cam or rack
            push = force_at(axis.anchor, effort * axis.direction)
            self._add_load(edge.child, push)
            self._add_load(edge.parent, push, opposite=True)
        driver = motion.mechanism.drivers[link]
        if not isinstance(driver, Crank) and driver.reaction:
            for followed, wrench in driver.reaction(motion):
                self._add_load(followed, wrench.times(effort))
        else:
            driven = motion.travel(link) if edge.sliding else motion.driven(link)
            self.torque = self.torque + effort * driven.first

    def _push_by_contact(self, link: str, effort: Numbers, axis: Axis) -> None:
        """Load a link with the contact force whose part along its slide is the effort."""
        contact = self._contact_rules[link](effort)
        force = contact.normal * (effort / dot(axis.direction, contact.normal))
        self.contacts[link] = force
        self._add_load(link, force_at(contact.place, force))
        place = contact.place if contact.reaction_place is None else contact.reaction_place
        self._add_load(contact.by, force_at(place, force * -contact.share))

    def _hand_to_parent(self, edge: Edge) -> None:
        """Pass all that acts beyond a joint of the tree through that joint, to the parent."""
        wrench = self._loads.pop(edge.child, None)
        if wrench is None:
            return
        self._add_load(edge.parent, wrench)
        if edge.sliding:
            child_is_runner = edge.child == edge.joint
            _accumulate(self._guide_reactions, edge.joint, wrench, opposite=child_is_runner)
        else:
            self._record_pin_force(edge.joint, edge.child, edge.parent, wrench.force)

    def _record_pin_force(self, pin: str, from_link: str, on_link: str, force: Numbers) -> None:
        self._pin_terms.setdefault((pin, on_link), []).append((1, force))
        self._pin_terms.setdefault((pin, from_link), []).append((-1, force))

    def _add_load(self, link: str, wrench: Wrench, opposite: bool = False) -> None:
        if link != FRAME:
            _accumulate(self._loads, link, wrench, opposite)


def _total(terms: Iterable[Numbers]) -> Numbers:
    """Add up one or more terms, without the pass over an array that starting from 0 would cost."""
    first, *others = terms
    return sum(others, first)


def _accumulate(
    totals: dict[Key, Wrench], key: Key, wrench: Wrench, opposite: bool = False
) -> None:
    """Add a wrench, or its opposite, to the total under a key."""
    total = totals.get(key)
    force, moment = wrench
    if total is None:
        totals[key] = Wrench(-force, -moment) if opposite else wrench
    elif opposite:
        totals[key] = Wrench(total.force - force, total.moment - moment)
    else:
        totals[key] = Wrench(total.force + force, total.moment + moment)
