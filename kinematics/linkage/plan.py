"""The order of solving, worked out once for each structure.

Each group is opened at as few pins as will leave a tree. Every joint of the tree has one
coordinate, an angle or a travel, and the group is solved when every opened pin closes.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from kinematics.linkage.description import FRAME
from kinematics.linkage.structure import Group, Joint, attach, next_group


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
    """One driven link, with no cuts, or one Assur group."""

    group: Group
    edges: tuple[Edge, ...]
    paths: tuple[tuple[int, ...], ...]  # the edges that lead to each edge's child, itself last
    cuts: tuple[Cut, ...]
    needs: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    steps: tuple[Step, ...]
    step_of: dict[str, Step]  # by link
    slides: dict[str, tuple[Step, Edge]]  # by runner


@lru_cache(maxsize=64)
def make_plan(
    links: tuple[str, ...],
    joints: tuple[Joint, ...],
    driven: tuple[tuple[str, tuple[str, ...]], ...],
) -> Plan:
    """`driven` holds each driven link with the links that must be placed before it."""
    known, waiting, steps = [FRAME], dict(driven), []
    while len(known) < len(links):
        ready = next((link for link, needs in waiting.items() if set(needs) <= set(known)), None)
        free = [link for link in links if link not in known and link not in waiting]
        group = attach([ready], known, joints) if ready else next_group(free, known, joints)
        if group is None:
            raise ValueError(f"Nothing decides where {', '.join(free or waiting)} stand.")
        if ready and len(group.outer) != 1:
            raise ValueError(f"The driven link {ready} must hang on exactly one joint.")
        steps.append(_open(group, waiting.pop(ready) if ready else ()))
        known += group.links
    step_of = {link: step for step in steps for link in step.group.links}
    slides = {edge.joint: (step, edge) for step in steps for edge in step.edges if edge.sliding}
    return Plan(tuple(steps), step_of, slides)


def _open(group: Group, needs: tuple[str, ...]) -> Step:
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
            raise ValueError(f"A loop of slides leaves {', '.join(group.links)} free to slip.")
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
    return Step(group, tuple(edges), paths, tuple(cuts), roots + needs)
