"""The Assur groups of the drive, worked out from its joints for any choice of leading link."""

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
    return ", ".join(map(str, sorted(map(link_number, links))))


@dataclass(frozen=True)
class Structure:
    """`joints` are those left once the `held` cranks count as frame."""

    held: tuple[str, ...]
    leading: tuple[str, ...]
    joints: Joints
    groups: tuple[Group, ...]

    @property
    def mobility(self) -> int:
        return mobility(self.joints)

    @property
    def assur_class(self) -> int:
        return max(group.assur_class for group in self.groups)

    @property
    def difficulty(self) -> tuple[int, int]:
        """Of two structures of one class, that with the smaller groups is the simpler."""
        return self.assur_class, max(len(group.links) for group in self.groups)

    @property
    def formula(self) -> str:
        """The leading links, each on the frame 0, and then the groups in solving order."""
        leaders = " + ".join(f"I({numbered([FRAME, link])})" for link in self.leading)
        groups = [f"{roman(each.assur_class)}({numbered(each.links)})" for each in self.groups]
        return " → ".join([leaders, *groups])

    @property
    def columns(self) -> dict[str, Numbers]:
        return {
            "order": range(1, len(self.groups) + 1),
            "links": [numbered(group.links) for group in self.groups],
            "class": [group.assur_class for group in self.groups],
            "group_order": [group.order for group in self.groups],
        }


def joints_of(result: Result) -> Joints:
    return result.run.mechanism.linkage.joints


def _analyse(joints: Joints, held: tuple[str, ...], leading: tuple[str, ...]) -> Structure:
    groups = tuple(decompose(joints, [FRAME, *leading]))
    return Structure(held, leading, joints, groups)


@lru_cache(maxsize=1)
def as_driven(joints: Joints) -> Structure:
    """The machine as it runs, with all three cranks leading."""
    return _analyse(joints, (), tuple(map(link_name, CRANKS)))


@lru_cache(maxsize=len(CRANKS))
def choices(joints: Joints, crank: int) -> dict[int, Structure]:
    """With the other two cranks held: the structure for each link that can lead."""
    held = tuple(link_name(other) for other in CRANKS if other != crank)

    def merged(joint: Joint) -> Joint:
        links = (FRAME if link in held else link for link in joint.links)
        return joint._replace(links=tuple(dict.fromkeys(links)))

    left = tuple(joint for joint in map(merged, joints) if len(joint.links) > 1)
    leaders = set(links_of([joint for joint in left if FRAME in joint.links])) - {FRAME}
    return {
        number: _analyse(left, held, (link_name(number),))
        for number in sorted(map(link_number, leaders))
    }


def simplest(joints: Joints, crank: int) -> list[int]:
    """The leading links that give this moving crank its simplest structure. There are ties."""
    found = choices(joints, crank)
    least = min(each.difficulty for each in found.values())
    return [leader for leader, each in found.items() if each.difficulty == least]


def every_choice(result: Result) -> dict[str, Numbers]:
    joints = joints_of(result)
    rows = [
        (crank, leader, each.assur_class, leader in simplest(joints, crank), each.formula)
        for crank in CRANKS
        for leader, each in choices(joints, crank).items()
    ]
    names = "moving_crank", "leading_link", "class", "simplest", "formula"
    return dict(zip(names, zip(*rows, strict=True), strict=True))


PART = Part(
    tables=[
        Table(
            "structure",
            "Assur groups",
            lambda result: as_driven(joints_of(result)).columns,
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
