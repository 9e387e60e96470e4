"""Structural analysis from the joints alone: mobility and Assur groups."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple


class Joint(NamedTuple):
    """A pin through two or more links, or a slide between a guide and the link that runs on it."""

    name: str
    links: tuple[str, ...]
    sliding: bool = False


@dataclass(frozen=True)
class Group:
    """The fewest links that are rigid once the links before them stand still.

    Its joints have two links each. An outer joint ties the group to a link before it.
    """

    links: tuple[str, ...]
    outer: tuple[Joint, ...]
    inner: tuple[Joint, ...]

    @property
    def order(self) -> int:
        return len(self.outer)

    @property
    def assur_class(self) -> int:
        """Artobolevsky's class: the most inner joints on one link or round one closed loop."""
        on_one_link = Counter(link for joint in self.inner for link in joint.links)
        return max(2, *on_one_link.values(), *(self._loop_size(joint) for joint in self.inner))

    def _loop_size(self, joint: Joint) -> int:
        start, end = joint.links
        others = [set(other.links) for other in self.inner if other != joint]
        reached = {start}
        for size in range(2, len(self.links) + 1):
            reached = reached.union(*(pair for pair in others if pair & reached))
            if end in reached:
                return size
        return 0


def roman(assur_class: int) -> str:
    """A class as it is written.

    >>> roman(2), roman(4), roman(9)
    ('II', 'IV', 'IX')
    """
    tens, ones = divmod(assur_class, 10)
    return "X" * tens + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[ones]


def links_of(joints: Sequence[Joint]) -> list[str]:
    return list(dict.fromkeys(link for joint in joints for link in joint.links))


def mobility(joints: Sequence[Joint]) -> int:
    """Chebyshev's formula, W = 3n − 2p, where one of the links is the frame.

    >>> mobility([Joint("O", ("0", "1")), Joint("A", ("1", "2")),
    ...           Joint("B", ("2", "3")), Joint("C", ("3", "0"))])
    1
    """
    return 3 * (len(links_of(joints)) - 1) - 2 * sum(len(joint.links) - 1 for joint in joints)


def attach(links: Sequence[str], known: Collection[str], joints: Sequence[Joint]) -> Group:
    """The joints that hold these links to the known ones and to each other."""
    outer, inner = [], []
    for joint in joints:
        own = [link for link in joint.links if link in links]
        holder = next((link for link in known if link in joint.links), None)
        if holder is not None:
            outer += [joint._replace(links=(holder, link)) for link in own]
        else:
            inner += [joint._replace(links=(own[0], link)) for link in own[1:]]
    return Group(tuple(links), tuple(outer), tuple(inner))


def next_group(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> Group | None:
    """The smallest group that the known links make rigid, if there is one."""
    for size in range(1, len(unknown) + 1):
        for links in combinations(unknown, size):
            group = attach(links, known, joints)
            freedom = 3 * size - 2 * (len(group.outer) + len(group.inner))
            if freedom < 0:
                raise ValueError(f"Too many joints hold {', '.join(links)}: nothing can move.")
            if freedom == 0:
                return group
    return None


def decompose(joints: Sequence[Joint], known: Sequence[str]) -> Iterator[Group]:
    """The Assur groups in solving order, given the frame and the links that lead or are held."""
    placed = list(known)
    while unknown := [link for link in links_of(joints) if link not in placed]:
        group = next_group(unknown, placed, joints)
        if group is None:
            raise ValueError(f"Nothing decides where {', '.join(unknown)} stand: add a driver.")
        placed += group.links
        yield group
