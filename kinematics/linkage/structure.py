"""Structural analysis from the joints alone: mobility and Assur groups.

A link is *known* once it is placed: the frame, the driven links, and the groups found so far.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import NamedTuple

from kinematics.errors import InputError, UnderconstrainedError, listed
from kinematics.linkage.pebbles import BODY_FREEDOMS, PIN_FREEDOMS, PebbleGame

MAX_NAMED = 8  # links in one message
JOINT_CONSTRAINTS = 2  # a pin or a slide leaves one of the three freedoms between two links
ROMAN_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")


class Joint(NamedTuple):
    """A pin through two or more links, or a slide between a guide and the link that runs on it.

    A pin has the name of its point, and a slide that of its runner.
    """

    name: str
    links: tuple[str, ...]
    sliding: bool = False


@dataclass(frozen=True)
class Group:
    """An Assur group: the fewest links that are rigid once the known links stand still.

    Its joints have two links each. An `outer` joint ties the group to a known link, which it
    names first. An `inner` joint is between two links of the group. A driven link, or a redundant
    one, is a group by itself.
    """

    links: tuple[str, ...]
    outer: tuple[Joint, ...]
    inner: tuple[Joint, ...]

    @property
    def order(self) -> int:
        """The number of outer joints."""
        return len(self.outer)

    @property
    def redundant(self) -> bool:
        """Whether it has more joints than it takes to hold it."""
        constraints = JOINT_CONSTRAINTS * (len(self.outer) + len(self.inner))
        return constraints > BODY_FREEDOMS * len(self.links)

    @property
    def assur_class(self) -> int:
        """Artobolevsky's class: the most inner joints on one link or round one closed loop."""
        joints_on_link = Counter(link for joint in self.inner for link in joint.links)
        loop_sizes = [self._loop_size(joint) for joint in self.inner]
        return max([2, *joints_on_link.values(), *loop_sizes])

    def _loop_size(self, joint: Joint) -> int:
        """Count the joints of the shortest inner loop through a joint, or give 0 if it has none."""
        start, end = joint.links
        other_pairs = [set(other.links) for other in self.inner if other != joint]
        reached = {start}
        for size in range(2, len(self.links) + 1):
            reached = reached.union(*(pair for pair in other_pairs if pair & reached))
            if end in reached:
                return size
        return 0


def roman(assur_class: int) -> str:
    """Write a group's class in Roman numerals.

    >>> roman(2), roman(4), roman(9)
    ('II', 'IV', 'IX')
    """
    tens, ones = divmod(assur_class, 10)
    return "X" * tens + ROMAN_ONES[ones]


def links_of(joints: Sequence[Joint]) -> list[str]:
    """List the links that these joints join, each once, in the order of first mention."""
    return list(dict.fromkeys(link for joint in joints for link in joint.links))


def mobility(joints: Sequence[Joint]) -> int:
    """Count the degrees of freedom by Chebyshev's formula, W = 3n − 2p.

    One of the links is the frame, and n counts the others. A pin through k links adds k − 1 to p.

    >>> mobility([Joint("O", ("0", "1")), Joint("A", ("1", "2")),
    ...           Joint("B", ("2", "3")), Joint("C", ("3", "0"))])
    1
    """
    moving_links = len(links_of(joints)) - 1
    pairs = sum(len(joint.links) - 1 for joint in joints)
    return BODY_FREEDOMS * moving_links - JOINT_CONSTRAINTS * pairs


def decompose(joints: Sequence[Joint], known: Sequence[str]) -> Iterator[Group]:
    """Yield the Assur groups in solving order, given the frame and the driven or held links."""
    placed = list(known)
    while unknown := [link for link in links_of(joints) if link not in placed]:
        group = next_group(unknown, placed, joints)
        if group is None:
            raise no_group_error(unknown, placed, joints)
        if group.redundant:
            raise locked_error(group)
        placed += group.links
        yield group


def make_group(links: Sequence[str], known: Collection[str], joints: Sequence[Joint]) -> Group:
    """Make a group of these links, with the joints that hold them to known links and each other."""
    outer = []
    inner = []
    for joint in joints:
        group_links = [link for link in joint.links if link in links]
        if not group_links:
            continue
        holder = next((link for link in known if link in joint.links), None)
        if holder is not None:
            outer += [joint._replace(links=(holder, link)) for link in group_links]
        else:
            inner += [joint._replace(links=(group_links[0], link)) for link in group_links[1:]]
    return Group(tuple(links), tuple(outer), tuple(inner))


def next_group(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> Group | None:
    """Find the smallest group that the known links make rigid, if there is one.

    Where links are redundant, the last of them are left out, and follow as groups of one link.
    """
    outer_joints = _outer_joints(unknown, known, joints)
    for link in unknown:
        if len(outer_joints[link]) > 1:  # a redundant link
            return make_group([link], known, joints)
    dyad = _find_dyad(outer_joints, known, joints)
    if dyad is not None:
        return dyad
    rigid_sets, _ = _play_pebble_game(unknown, known, joints)
    if not rigid_sets:
        return None
    return make_group(min(rigid_sets, key=len), known, joints)


def _outer_joints(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> dict[str, list[Joint]]:
    """Give, for each unknown link, the joints that tie it to known links."""
    outer_joints: dict[str, list[Joint]] = {link: [] for link in unknown}
    for joint in joints:
        if any(link in known for link in joint.links):
            for link in outer_joints.keys() & joint.links:
                outer_joints[link].append(joint)
    return outer_joints


def _find_dyad(
    outer_joints: dict[str, list[Joint]], known: Collection[str], joints: Sequence[Joint]
) -> Group | None:
    """Find two links that have an outer joint each, and one joint between them."""
    joined = {pair for joint in joints for pair in permutations(joint.links, 2)}
    attached = [link for link in outer_joints if outer_joints[link]]
    for first, second in combinations(attached, 2):
        if (first, second) in joined and outer_joints[first] != outer_joints[second]:
            group = make_group((first, second), known, joints)
            if len(group.inner) == 1:
                return group
    return None


def _play_pebble_game(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> tuple[list[list[str]], list[str]]:
    """Give the sets of links that are rigid, and the redundant links that were left out."""
    game = PebbleGame()
    ground = object()  # one part stands for all the known links
    game.add(ground, BODY_FREEDOMS)
    for pin in joints:
        if pin.sliding:
            continue
        game.add(pin, PIN_FREEDOMS)
        if any(link in known for link in pin.links):
            for _ in range(JOINT_CONSTRAINTS):
                game.join(pin, ground)

    part_of: dict[str, object] = dict.fromkeys(known, ground)  # for the links in the game
    joints_on = {link: [joint for joint in joints if link in joint.links] for link in unknown}
    redundant = []
    # Plates come first, since leaving out a plain bar takes just one constraint away.
    for link in sorted(unknown, key=lambda link: len(joints_on[link]) <= 2):
        game.add(link, BODY_FREEDOMS)
        neighbours: list[object] = [joint for joint in joints_on[link] if not joint.sliding]
        for joint in joints_on[link]:
            if joint.sliding:
                neighbours += [part_of[other] for other in joint.links if other in part_of]
        if all(game.join(link, neighbour) for neighbour in JOINT_CONSTRAINTS * neighbours):
            part_of[link] = link
        else:
            game.remove(link)
            redundant.append(link)

    rigid_sets = []
    for parts in game.rigid_sets(ground, [link for link in unknown if link in part_of]):
        rigid_sets.append([link for link in unknown if link in parts])
    return rigid_sets, redundant


def name_links(links: Sequence[str]) -> str:
    """List links as the start of a sentence.

    >>> name_links(["rocker", "rod AB"])
    'Rocker and rod AB'
    """
    if len(links) > MAX_NAMED:
        links = [*links[: MAX_NAMED - 1], f"{len(links) - MAX_NAMED + 1} more links"]
    text = listed(links)
    return text[:1].upper() + text[1:]


def locked_error(group: Group) -> InputError:
    """Make the error for a group that has too many joints."""
    holders = dict.fromkeys(joint.links[0] for joint in group.outer)
    return InputError(
        f"{name_links([*group.links, *holders])} lock each other. Too many joints hold "
        f"{listed(group.links)}. Take a pin, a guide, a link or a driver away."
    )


def no_group_error(
    unknown: Sequence[str], known: Collection[str], joints: Sequence[Joint]
) -> InputError:
    """Make the error that says why there is no next group among the unknown links."""
    _, redundant = _play_pebble_game(unknown, known, joints)
    for link in redundant:
        for other in unknown:
            shared = [joint for joint in joints if link in joint.links and other in joint.links]
            if other != link and len(shared) > 1:
                return InputError(
                    f"{name_links([other, link])} lock each other, since two joints join them. "
                    "Make them one link, or take a joint away."
                )
    return UnderconstrainedError(
        f"{name_links(unknown)} can still move while the shaft stands still. Pin one more point, "
        "or add a driver."
    )
