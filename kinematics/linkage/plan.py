"""The order of solving, worked out once for each structure.

Each group is opened at as few pins as will leave a tree. Every joint of the tree has one
coordinate, an angle or a travel, and the group is solved when every opened pin closes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.linkage.description import FRAME, Outline, Push, joints_of
from kinematics.linkage.structure import Group, Joint, attach, locked, named, next_group, undecided
from kinematics.linkage.validation import check_names

# The time for Newton's method grows with the cube of this.
MAX_IN_GROUP = 16


class Edge(NamedTuple):
    """A joint of the tree, which carries `child` on `parent`. A slide is named by its runner."""

    joint: str
    parent: str
    child: str
    sliding: bool


class End(NamedTuple):
    """One side of an opened pin: its link, and the edges to that link from the known `root`."""

    link: str
    root: str
    path: tuple[int, ...]


class Cut(NamedTuple):
    pin: str
    ends: tuple[End, End]


@dataclass(frozen=True, eq=False)
class Step:
    """One driven link, with no cuts, one Assur group, or one redundant link."""

    group: Group
    edges: tuple[Edge, ...]
    paths: tuple[tuple[int, ...], ...]  # the edges that lead to each edge's child, itself last
    cuts: tuple[Cut, ...]
    needs: tuple[str, ...]
    given: tuple[int, ...] = ()  # the edges that a driver moves

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The edges that are solved for: one in a redundant link, and two in a two-link group."""
        return tuple(index for index in range(len(self.edges)) if index not in self.given)

    @cached_property
    def rods(self) -> tuple[tuple[str, str, str], ...]:
        """The links that hang on two pins alone, with those pins."""
        joints = self.group.outer + self.group.inner
        own = {link: [each for each in joints if link in each.links] for link in self.group.links}
        return tuple(
            (link, pair[0].name, pair[1].name)
            for link, pair in own.items()
            if len(pair) == 2 and not (pair[0].sliding or pair[1].sliding)
        )

    @cached_property
    def stiffened(self) -> "Step":
        """The step with its cylinders held, so that the two halves of each are one link."""
        whole: dict[str, str] = {}
        for edge in (self.edges[index] for index in self.given):
            whole[edge.child] = whole.get(edge.parent, edge.parent)

        def kept(path: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(self.free.index(index) for index in path if index in self.free)

        def moved(end: End) -> End:
            return End(whole.get(end.link, end.link), end.root, kept(end.path))

        edges = [self.edges[index] for index in self.free]
        return Step(
            self.group,
            tuple(edge._replace(parent=whole.get(edge.parent, edge.parent)) for edge in edges),
            tuple(kept(self.paths[index]) for index in self.free),
            tuple(Cut(pin, (moved(first), moved(second))) for pin, (first, second) in self.cuts),
            self.needs,
        )


@dataclass(frozen=True, eq=False)
class SolutionPlan:
    steps: tuple[Step, ...]
    step_of: dict[str, Step]  # by link
    slides: dict[str, tuple[Step, Edge]]  # by runner
    holder: dict[str, str]  # by point: the first of its links to be solved
    redundant: tuple[Step, ...]

    @cached_property
    def drivers_of(self) -> dict[Step, list[str]]:
        """The driven links that each step follows."""
        drivers: dict[Step, list[str]] = {}
        for step in self.steps:
            edges = [step.edges[index] for index in step.given]
            found = [edge.joint if edge.sliding else edge.child for edge in edges]
            for link in step.needs:
                found += drivers[self.step_of[link]] if link != FRAME else []
            drivers[step] = list(dict.fromkeys(found))
        return drivers

    @cached_property
    def leading(self) -> set[str]:
        """The driven links that some group follows."""
        return {link for step in self.steps if step.cuts for link in self.drivers_of[step]}


@lru_cache(maxsize=64)
def make_plan(outline: Outline, last: tuple[str, ...] = ()) -> SolutionPlan:
    """Where there is a choice of which links to take for the redundant ones, they are `last`."""
    check_names(outline)
    joints, points = joints_of(outline), {link: own for link, *own in outline.links}
    links = sorted(points, key=lambda link: link in last)
    waiting = {link: needs for _, link, *needs in outline.drivers}
    pushed = {link for kind, link, *_ in outline.drivers if kind is Push}
    guides = {link: on for link, on, _ in outline.slides if link in pushed}
    known, steps = [FRAME], []
    while unknown := [link for link in links if link not in known]:
        ready = [link for link, needs in waiting.items() if set(needs) <= set(known)]
        free = [link for link in unknown if link not in waiting]
        if driven := [link for link in ready if guides.get(link, FRAME) in known]:
            group = attach(driven[:1], known, joints)
            if group.redundant:
                raise locked(group)
        else:
            cylinders = {link: guides[link] for link in ready}
            found = next_group(free, known, joints) or _with(cylinders, free, known, joints)
            if found is None:
                raise undecided(unknown, known, joints)
            group = found
        if len(group.links) > MAX_IN_GROUP:
            raise InputError(
                f"{named(group.links)} can only be solved all at once, and the limit is "
                f"{MAX_IN_GROUP} such links. Drive the linkage from another link."
            )
        drivers = {link: waiting.pop(link) for link in group.links if link in waiting}
        steps.append(_open(group, drivers))
        known += group.links
    return SolutionPlan(
        tuple(steps),
        {link: step for step in steps for link in step.group.links},
        {edge.joint: (step, edge) for step in steps for edge in step.edges if edge.sliding},
        {point: link for link in reversed(known) for point in points[link]},
        tuple(step for step in steps if step.group.redundant),
    )


def _with(
    cylinders: Mapping[str, str], free: list[str], known: list[str], joints: Sequence[Joint]
) -> Group | None:
    """The next group, if each of these pushed links is one body with its guide."""
    whole: dict[str, str] = {}
    for link, guide in cylinders.items():
        body = whole.get(guide, guide)
        whole = {part: body if of == link else of for part, of in whole.items()} | {link: body}
    merged = [
        joint._replace(links=tuple(dict.fromkeys(whole.get(link, link) for link in joint.links)))
        for joint in joints
    ]
    bodies = next_group(free, known, [joint for joint in merged if len(joint.links) > 1])
    if bodies is None:
        return None
    halves = [link for link in cylinders if whole[link] in bodies.links]
    group = attach([*bodies.links, *halves], known, joints)
    if bodies.redundant or len(group.inner) > len(bodies.inner) + len(halves):
        raise locked(group)
    return group


def _open(group: Group, driven: Mapping[str, Sequence[str]]) -> Step:
    """`driven` has the links whose joints are given, each with the links that it needs."""
    # Slides join the tree first, so that only pins are left to be opened.
    island = {link: link for link in group.links}
    tree, opened = [], []
    for joint in sorted(group.outer + group.inner, key=lambda joint: not joint.sliding):
        first, second = (island.get(link, FRAME) for link in joint.links)
        if first != second:
            kept, lost = (second, first) if second == FRAME else (first, second)
            island = {link: kept if name == lost else name for link, name in island.items()}
            tree.append(joint)
        elif joint.sliding:
            raise InputError(
                f"{named(group.links)} would slip or jam in a loop of nothing but slides: "
                "put a pin in place of one."
            )
        else:
            opened.append(joint)

    ends = {joint.links[0]: End(joint.links[0], joint.links[0], ()) for joint in group.outer}
    roots = tuple(ends)
    edges: list[Edge] = []
    while tree:
        joint = next(joint for joint in tree if any(link in ends for link in joint.links))
        tree.remove(joint)
        parent, child = joint.links if joint.links[0] in ends else joint.links[::-1]
        ends[child] = End(child, ends[parent].root, (*ends[parent].path, len(edges)))
        edges.append(Edge(joint.name, parent, child, joint.sliding))
    cuts = [Cut(joint.name, (ends[joint.links[0]], ends[joint.links[1]])) for joint in opened]
    paths = tuple(ends[edge.child].path for edge in edges)
    given = tuple(
        index
        for index, edge in enumerate(edges)
        if (edge.joint if edge.sliding else edge.child) in driven and (edge.sliding or not cuts)
    )
    needs = dict.fromkeys([*roots, *(link for each in driven.values() for link in each)])
    return Step(group, tuple(edges), paths, tuple(cuts), tuple(needs), given)
