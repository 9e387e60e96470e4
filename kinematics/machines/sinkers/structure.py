"""The Assur groups of the drive, worked out from its joints for any choice of leading link.

A leading link is one whose motion is taken as given. The groups depend on that choice: with two
cranks held, the right leading link turns the group of class III into simpler ones of class II.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from kinematics.arrays import Numbers
from kinematics.linkage import FRAME
from kinematics.linkage.structure import Group, Joint, decompose, links_of, mobility, roman
from kinematics.machines.sinkers.drive import CRANKS, link_name, link_number
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result

Joints = tuple[Joint, ...]

METHOD = """\
**Structure** (published). The mobility is W = 3n − 2p, for n moving links and p pins. A held crank
counts as frame, and any link pinned to the frame can lead. The Assur groups are found from the
joints alone: each is the fewest links that are rigid once those before them stand still. A group's
class is the most inner joints on one link or round one closed loop, and at least II. Its order is
the number of its outer joints. The mechanism has the class of its highest group."""


def numbered(links: Iterable[str]) -> str:
    """List links by their numbers, in order.

    >>> numbered(["link 10", "link 9", FRAME])
    '0, 9, 10'
    """
    numbers = sorted(link_number(link) for link in links)
    return ", ".join(str(number) for number in numbers)


@dataclass(frozen=True)
class Structure:
    """How the drive falls into Assur groups, for one choice of held cranks and leading links."""

    held: tuple[str, ...]  # the cranks that count as frame
    leading: tuple[str, ...]
    joints: Joints  # those that are left once the held cranks count as frame
    groups: tuple[Group, ...]  # in solving order

    @property
    def mobility(self) -> int:
        """The degrees of freedom, by Grübler's count."""
        return mobility(self.joints)

    @property
    def assur_class(self) -> int:
        """The mechanism's class, which is that of its highest group."""
        return max(group.assur_class for group in self.groups)

    @property
    def difficulty(self) -> tuple[int, int]:
        """A key that sorts the simpler structure first: by class, and then by largest group."""
        return self.assur_class, max(len(group.links) for group in self.groups)

    @property
    def formula(self) -> str:
        """The structure formula: each leading link with the frame 0, and then the groups."""
        leaders = " + ".join(f"I({numbered([FRAME, link])})" for link in self.leading)
        groups = [f"{roman(group.assur_class)}({numbered(group.links)})" for group in self.groups]
        return " → ".join([leaders, *groups])

    @property
    def columns(self) -> dict[str, Numbers]:
        """The columns of the table `structure`, which has a row for each group."""
        return {
            "order": range(1, len(self.groups) + 1),
            "links": [numbered(group.links) for group in self.groups],
            "class": [group.assur_class for group in self.groups],
            "group_order": [group.order for group in self.groups],
        }


def joints_of(result: Result) -> Joints:
    """Give the joints of a result's linkage. They are the same at all settings."""
    return result.run.mechanism.linkage.joints


def _analyse(joints: Joints, held: tuple[str, ...], leading: tuple[str, ...]) -> Structure:
    groups = tuple(decompose(joints, [FRAME, *leading]))
    return Structure(held, leading, joints, groups)


@lru_cache(maxsize=1)
def as_driven(joints: Joints) -> Structure:
    """Give the structure of the machine as it runs, with all three cranks leading."""
    return _analyse(joints, held=(), leading=tuple(link_name(crank) for crank in CRANKS))


def _merge_into_frame(joints: Joints, held: tuple[str, ...]) -> Joints:
    """Give the joints that are left when the held links become part of the frame."""
    remaining = []
    for joint in joints:
        renamed = [FRAME if link in held else link for link in joint.links]
        distinct = tuple(dict.fromkeys(renamed))
        if len(distinct) > 1:  # a held crank's own pivot joins the frame to itself
            remaining.append(joint._replace(links=distinct))
    return tuple(remaining)


@lru_cache(maxsize=len(CRANKS))
def structures_by_leader(joints: Joints, crank: int) -> dict[int, Structure]:
    """Hold all cranks but one, and give the structure for each link that can then lead.

    Any link that is pinned to the frame or to a held crank can. The keys are link numbers.
    """
    held = tuple(link_name(other) for other in CRANKS if other != crank)
    remaining = _merge_into_frame(joints, held)
    on_frame = [joint for joint in remaining if FRAME in joint.links]
    leaders = set(links_of(on_frame)) - {FRAME}
    return {
        link_number(leader): _analyse(remaining, held, leading=(leader,))
        for leader in sorted(leaders, key=link_number)
    }


def simplest_leaders(joints: Joints, crank: int) -> list[int]:
    """Give the leading links that make the structure simplest for this moving crank. Some tie."""
    structures = structures_by_leader(joints, crank)
    least = min(structure.difficulty for structure in structures.values())
    return [leader for leader, structure in structures.items() if structure.difficulty == least]


def _driven_groups(result: Result) -> dict[str, Numbers]:
    return as_driven(joints_of(result)).columns


def every_choice(result: Result) -> dict[str, Numbers]:
    """Make the table with a row for each moving crank and each link that can lead it."""
    joints = joints_of(result)
    columns: dict[str, list[object]] = defaultdict(list)
    for crank in CRANKS:
        simplest = simplest_leaders(joints, crank)
        for leader, structure in structures_by_leader(joints, crank).items():
            columns["moving_crank"].append(crank)
            columns["leading_link"].append(leader)
            columns["class"].append(structure.assur_class)
            columns["simplest"].append(leader in simplest)
            columns["formula"].append(structure.formula)
    return dict(columns)


PART = Part(
    tables=[
        Table(
            "structure",
            "Assur groups",
            _driven_groups,
            quantities=[
                Quantity("order", "Order"),
                Quantity("links", "Links"),
                Quantity("class", "Class"),
                Quantity("group_order", "Group order"),
            ],
        ),
        Table(
            "leading_links",
            "Every choice of leading link",
            every_choice,
            quantities=[
                Quantity("moving_crank", "Moving crank"),
                Quantity("leading_link", "Leading link"),
                Quantity("class", "Class"),
                Quantity("simplest", "Simplest"),
                Quantity("formula", "Formula"),
            ],
        ),
    ],
    method=METHOD,
)
