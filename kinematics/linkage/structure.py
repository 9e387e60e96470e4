"""Structural analysis from the joints alone: mobility and Assur groups."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import NamedTuple

from kinematics.errors import InputError, UnderconstrainedError, listed
from kinematics.linkage.pebbles import Pebbles

MAX_NAMED = 8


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
    def redundant(self) -> bool:
        """Whether it has more joints than it takes to hold it."""
        return 2 * (len(self.outer) + len(self.inner)) > 3 * len(self.links)

    @property
    def assur_class(self) -> int:
        """Artobolevsky's class: the most inner joints on one link or round one closed loop."""
        on_one_link = Counter(link for joint in self.inner for link in joint.links)
        return max([2, *on_one_link.values(), *(self._loop_size(joint) for joint in self.inner)])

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
        if not own:
            continue
        holder = next((link for link in known if link in joint.links), None)
        if holder is not None:
            outer += [joint._replace(links=(holder, link)) for link in own]
        else:
            inner += [joint._replace(links=(own[0], link)) for link in own[1:]]
    return Group(tuple(links), tuple(outer), tuple(inner))


def next_group(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> Group | None:
    """The smallest group that the known links make rigid, if there is one.

    Where links are redundant, the last of them are left out, and follow as groups of one link.
    """
    seats: dict[str, list[Joint]] = {link: [] for link in unknown}
    for joint in joints:
        if any(link in known for link in joint.links):
            for link in seats.keys() & joint.links:
                seats[link].append(joint)
    for link in unknown:
        if len(seats[link]) > 1:
            return attach([link], known, joints)
    joined = {pair for joint in joints for pair in permutations(joint.links, 2)}
    for pair in combinations([link for link in unknown if seats[link]], 2):
        if pair in joined and seats[pair[0]] != seats[pair[1]]:
            group = attach(pair, known, joints)
            if len(group.inner) == 1:
                return group
    rigid, _ = _count_freedoms(unknown, known, joints)
    return attach(min(rigid, key=len), known, joints) if rigid else None


def _count_freedoms(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> tuple[list[list[str]], list[str]]:
    """The sets of links that are rigid, and the redundant links that were left out."""
    game, ground, redundant = Pebbles(), object(), []
    game.add(ground, 3)
    playing: dict[str, object] = dict.fromkeys(known, ground)
    for pin in joints:
        if not pin.sliding:
            game.add(pin, 2)
            for _ in range(2 * any(link in known for link in pin.links)):
                game.join(pin, ground)
    own = {link: [joint for joint in joints if link in joint.links] for link in unknown}
    # Plates come first, since leaving out a plain bar takes just one constraint away.
    for link in sorted(unknown, key=lambda link: len(own[link]) <= 2):
        game.add(link, 3)
        ends: list[object] = [joint for joint in own[link] if not joint.sliding]
        slid = [other for joint in own[link] if joint.sliding for other in joint.links]
        ends += [playing[other] for other in slid if other in playing]
        if all(game.join(link, end) for end in 2 * ends):
            playing[link] = link
        else:
            game.remove(link)
            redundant.append(link)
    rigid = game.rigid_sets(ground, [link for link in unknown if link in playing])
    return [[link for link in unknown if link in each] for each in rigid], redundant


def named(links: Sequence[str]) -> str:
    """Links as a sentence begins with them.

    >>> named(["rocker", "rod AB"])
    'Rocker and rod AB'
    """
    if len(links) > MAX_NAMED:
        links = [*links[: MAX_NAMED - 1], f"{len(links) - MAX_NAMED + 1} more links"]
    text = listed(links)
    return text[:1].upper() + text[1:]


def locked(group: Group) -> InputError:
    holders = dict.fromkeys(joint.links[0] for joint in group.outer)
    return InputError(
        f"{named([*group.links, *holders])} lock each other. Too many joints hold "
        f"{listed(group.links)}: take a pin, a guide, a link or a driver away."
    )


def undecided(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> InputError:
    """Why there is no next group among these links."""
    _, redundant = _count_freedoms(unknown, known, joints)
    for link in redundant:
        for other in unknown:
            if other != link and sum({link, other} <= set(each.links) for each in joints) > 1:
                return InputError(
                    f"{named([other, link])} lock each other, since two joints join them: "
                    "make them one link, or take a joint away."
                )
    return UnderconstrainedError(
        f"{named(unknown)} can still move: pin one more point, or add a driver."
    )


def decompose(joints: Sequence[Joint], known: Sequence[str]) -> Iterator[Group]:
    """The Assur groups in solving order, given the frame and the links that lead or are held."""
    placed = list(known)
    while unknown := [link for link in links_of(joints) if link not in placed]:
        group = next_group(unknown, placed, joints)
        if group is None:
            raise undecided(unknown, placed, joints)
        if group.redundant:
            raise locked(group)
        placed += group.links
        yield group
