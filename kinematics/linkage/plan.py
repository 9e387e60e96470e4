"""The order of solving, worked out once for each structure.

Each step of the plan places one group. The group is cut at as few pins as will leave a tree, whose
*roots* are links that are already known. Every joint of the tree, an *edge*, has one coordinate:
an angle or a travel. The group is solved when the two ends of every cut pin meet.

In a four-bar O-A-B-C, the coupler and the rocker are one step. Its roots are the crank and the
frame, its edges are the pins A and C, and its cut is the pin B.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.linkage.description import FRAME, Outline, Push, joints_of
from kinematics.linkage.structure import (
    Group,
    Joint,
    locked_error,
    make_group,
    name_links,
    next_group,
    no_group_error,
)
from kinematics.linkage.validation import check_names

# The most links in one group. The time for Newton's method grows with the cube of this.
MAX_IN_GROUP = 16


class Edge(NamedTuple):
    """A joint of the tree, which carries `child` on `parent`. A slide is named by its runner."""

    joint: str
    parent: str
    child: str
    sliding: bool

    @property
    def driven_link(self) -> str:
        """The link that a driver of this joint names: a slide's runner, or a pin's child."""
        return self.joint if self.sliding else self.child


class CutEnd(NamedTuple):
    """One end of a cut pin: its link, and the edges that lead there from the known link `root`."""

    link: str
    root: str
    path: tuple[int, ...]


class Cut(NamedTuple):
    """A pin that is left out of the tree. That its two ends meet is one complex equation."""

    pin: str
    ends: tuple[CutEnd, CutEnd]


@dataclass(frozen=True, eq=False)
class Step:
    """What is solved at once: a driven link, a dyad, a higher group or a redundant link.

    An edge is referred to by its index in `edges`, where parents come before their children. A
    step that has both cuts and `given` edges holds cylinders: slides that a `Push` drives.
    """

    group: Group
    edges: tuple[Edge, ...]
    paths: tuple[tuple[int, ...], ...]  # the edges that lead to each edge's child, itself last
    cuts: tuple[Cut, ...]
    needs: tuple[str, ...]  # the roots, and the links that the step's drivers read
    given: tuple[int, ...] = ()  # the edges that a driver moves

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The edges whose coordinates are solved for."""
        return tuple(index for index in range(len(self.edges)) if index not in self.given)

    @cached_property
    def is_driven_link(self) -> bool:
        """Whether a driver places its one link, so that there is nothing to solve."""
        return not self.cuts

    @cached_property
    def is_redundant_link(self) -> bool:
        """Whether it is one link that known links hold by more joints than it needs."""
        return len(self.free) == 1

    @cached_property
    def is_dyad(self) -> bool:
        """Whether it has two unknowns, and so a closed form. A cylinder counts as one link."""
        return len(self.free) == 2

    @cached_property
    def is_higher_group(self) -> bool:
        """Whether it has more than two unknowns, and so needs Newton's method."""
        return len(self.free) > 2

    @cached_property
    def rods(self) -> tuple[tuple[str, str, str], ...]:
        """The links that hang on two pins alone, each with the names of those pins."""
        rods = []
        for link in self.group.links:
            joints = [joint for joint in self.group.outer + self.group.inner if link in joint.links]
            if len(joints) == 2 and not any(joint.sliding for joint in joints):
                rods.append((link, joints[0].name, joints[1].name))
        return tuple(rods)

    @cached_property
    def stiffened(self) -> "Step":
        """The step with its cylinders held, so that the two halves of each are one link."""
        merged_into: dict[str, str] = {}
        for index in self.given:
            edge = self.edges[index]
            merged_into[edge.child] = merged_into.get(edge.parent, edge.parent)

        def free_path(path: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(self.free.index(index) for index in path if index in self.free)

        def merged_end(end: CutEnd) -> CutEnd:
            return CutEnd(merged_into.get(end.link, end.link), end.root, free_path(end.path))

        def merged_edge(edge: Edge) -> Edge:
            return edge._replace(parent=merged_into.get(edge.parent, edge.parent))

        edges = [merged_edge(self.edges[index]) for index in self.free]
        paths = [free_path(self.paths[index]) for index in self.free]
        cuts = [Cut(pin, (merged_end(ends[0]), merged_end(ends[1]))) for pin, ends in self.cuts]
        return Step(self.group, tuple(edges), tuple(paths), tuple(cuts), self.needs)


@dataclass(frozen=True, eq=False)
class SolutionPlan:
    """The steps in solving order, with tables to look them up."""

    steps: tuple[Step, ...]
    step_of: dict[str, Step]  # by link
    slides: dict[str, tuple[Step, Edge]]  # by runner
    holder: dict[str, str]  # by point: the first of its links to be solved
    redundant: tuple[Step, ...]

    @cached_property
    def drivers_of(self) -> dict[Step, list[str]]:
        """The driven links that move each step, directly or through earlier steps."""
        drivers: dict[Step, list[str]] = {}
        for step in self.steps:
            driven_links = [step.edges[index].driven_link for index in step.given]
            for link in step.needs:
                if link != FRAME:
                    driven_links += drivers[self.step_of[link]]
            drivers[step] = list(dict.fromkeys(driven_links))
        return drivers

    @cached_property
    def leading(self) -> set[str]:
        """The driven links that move some group."""
        return {link for step in self.steps if step.cuts for link in self.drivers_of[step]}


@lru_cache(maxsize=64)
def make_plan(outline: Outline, last: tuple[str, ...] = ()) -> SolutionPlan:
    """Split a linkage into steps, or raise an `InputError` that says why that cannot be done.

    Where there is a choice of which links to take for the redundant ones, they are `last`.
    """
    check_names(outline)
    joints = joints_of(outline)
    points = {link: link_points for link, *link_points in outline.links}
    links = sorted(points, key=lambda link: link in last)
    waiting = {link: needs for _, link, *needs in outline.drivers}
    pushed = {link for kind, link, *_ in outline.drivers if kind is Push}
    guides = {runner: guide for runner, guide, _ in outline.slides if runner in pushed}

    known = [FRAME]
    steps = []
    while unknown := [link for link in links if link not in known]:
        group = _choose_group(unknown, known, joints, waiting, guides)
        if len(group.links) > MAX_IN_GROUP:
            raise InputError(
                f"{name_links(group.links)} can only be solved all at once, and Cyclogram can do "
                f"that for at most {MAX_IN_GROUP} links. Drive the linkage from another link."
            )
        driven = {link: waiting.pop(link) for link in group.links if link in waiting}
        steps.append(_make_step(group, driven))
        known += group.links

    return SolutionPlan(
        steps=tuple(steps),
        step_of={link: step for step in steps for link in step.group.links},
        slides={edge.joint: (step, edge) for step in steps for edge in step.edges if edge.sliding},
        holder={point: link for link in reversed(known) for point in points[link]},
        redundant=tuple(step for step in steps if step.group.redundant),
    )


def _choose_group(
    unknown: list[str],
    known: list[str],
    joints: Sequence[Joint],
    waiting: Mapping[str, Sequence[str]],
    guides: Mapping[str, str],
) -> Group:
    """Choose what to solve next: a driven link, else a plain group, else one with cylinders.

    `waiting` has the driven links that are not placed yet, each with the links that its driver
    needs. `guides` has the guide of each pushed link.
    """
    ready = [link for link, needs in waiting.items() if set(needs) <= set(known)]
    for link in ready:
        if guides.get(link, FRAME) in known:
            driven_link = make_group([link], known, joints)
            if driven_link.redundant:
                raise locked_error(driven_link)
            return driven_link

    undriven = [link for link in unknown if link not in waiting]
    group = next_group(undriven, known, joints)
    if group is None:
        cylinders = {link: guides[link] for link in ready}
        group = _next_group_with_cylinders(cylinders, undriven, known, joints)
    if group is None:
        raise no_group_error(unknown, known, joints)
    return group


def _next_group_with_cylinders(
    cylinders: Mapping[str, str], undriven: list[str], known: list[str], joints: Sequence[Joint]
) -> Group | None:
    """Find the next group, taking each pushed link in `cylinders` as one body with its guide."""
    body_of: dict[str, str] = {}
    for runner, guide in cylinders.items():
        body = body_of.get(guide, guide)
        for link in body_of:  # in a telescope, this runner is the guide of another
            if body_of[link] == runner:
                body_of[link] = body
        body_of[runner] = body

    joints_between_bodies = []
    for joint in joints:
        bodies = tuple(dict.fromkeys(body_of.get(link, link) for link in joint.links))
        if len(bodies) > 1:
            joints_between_bodies.append(joint._replace(links=bodies))
    stiff_group = next_group(undriven, known, joints_between_bodies)
    if stiff_group is None:
        return None

    runners = [runner for runner in cylinders if body_of[runner] in stiff_group.links]
    group = make_group([*stiff_group.links, *runners], known, joints)
    # Each runner may add only its slide to the inner joints.
    if stiff_group.redundant or len(group.inner) > len(stiff_group.inner) + len(runners):
        raise locked_error(group)
    return group


def _make_step(group: Group, driven: Mapping[str, Sequence[str]]) -> Step:
    """Cut a group open. `driven` has its driven links, each with the links its driver needs."""
    tree, cut_pins = _spanning_tree(group)
    roots = list(dict.fromkeys(joint.links[0] for joint in group.outer))

    # Walk outwards from the roots, and note the way to each link.
    reached = {root: CutEnd(root, root, ()) for root in roots}
    edges: list[Edge] = []
    while tree:
        joint = next(joint for joint in tree if any(link in reached for link in joint.links))
        tree.remove(joint)
        parent, child = joint.links
        if parent not in reached:
            parent, child = child, parent
        reached[child] = CutEnd(child, reached[parent].root, (*reached[parent].path, len(edges)))
        edges.append(Edge(joint.name, parent, child, joint.sliding))

    cuts = [Cut(pin.name, (reached[pin.links[0]], reached[pin.links[1]])) for pin in cut_pins]
    paths = [reached[edge.child].path for edge in edges]
    # Within a group that has to close, only slides are driven.
    given = [
        index
        for index, edge in enumerate(edges)
        if edge.driven_link in driven and (edge.sliding or not cuts)
    ]
    read_by_drivers = [link for needs in driven.values() for link in needs]
    needs = dict.fromkeys(roots + read_by_drivers)
    return Step(group, tuple(edges), tuple(paths), tuple(cuts), tuple(needs), tuple(given))


def _spanning_tree(group: Group) -> tuple[list[Joint], list[Joint]]:
    """Split a group's joints into a tree, and the pins that close loops (Kruskal's algorithm)."""
    # Links that the tree joins so far share a component. All known links count as the frame.
    component = {link: link for link in group.links}
    tree = []
    cut_pins = []
    # Slides join the tree first, so that only pins are left to be cut.
    for joint in sorted(group.outer + group.inner, key=lambda joint: not joint.sliding):
        kept, absorbed = (component.get(link, FRAME) for link in joint.links)
        if kept != absorbed:
            if absorbed == FRAME:
                kept, absorbed = absorbed, kept
            for link in component:
                if component[link] == absorbed:
                    component[link] = kept
            tree.append(joint)
        elif joint.sliding:
            raise InputError(
                f"{name_links(group.links)} would slip or jam, because they form a loop of "
                "nothing but slides. Put a pin in place of one slide."
            )
        else:
            cut_pins.append(joint)
    return tree, cut_pins
