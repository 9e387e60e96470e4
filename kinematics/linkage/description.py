"""A linkage as it reads on its drawing: links, slides and what drives them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from kinematics.arrays import Numbers
from kinematics.jet import Jet
from kinematics.linkage.structure import Joint

if TYPE_CHECKING:
    from kinematics.linkage.motion import Motion

FRAME = "frame"


class Link(NamedTuple):
    """A rigid body: named points in its own frame. Links that share a name are pinned there.

    `near_deg` is roughly the link's angle. Only a higher group needs it, to pick its assembly.
    """

    name: str
    points: Mapping[str, Numbers]
    near_deg: float = 0.0


def bar(name: str, start: str, end: str, length: Numbers, near_deg: float = 0.0) -> Link:
    """A link of two points, whose angle is that of start→end."""
    return Link(name, {start: 0.0, end: length}, near_deg)


class Slide(NamedTuple):
    """The x axis of `link` runs along a line of the link `on`.

    The line passes `through` a point of `on`, at `angle_deg` in that link's frame. The travel is
    from that point to the origin of `link`. Of two assemblies, `side` +1 takes the one of greater
    travel. In a higher group, `near_mm` is roughly the travel.
    """

    link: str
    on: str
    through: str
    angle_deg: Numbers = 0.0
    side: int = 1
    near_mm: float = 0.0


class Crank(NamedTuple):
    """A link pinned to the frame and geared to the shaft: its angle is ratio·φ + phase."""

    link: str
    phase_deg: Numbers = 0.0
    ratio: int = 1


@dataclass(frozen=True)
class Rock:
    """A link pinned to the frame whose angle is given, in radians: by a cam law, for instance.

    `angle` may read the motion of the links that it `needs`.
    """

    link: str
    angle: Callable[[Motion], Jet]
    needs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Push:
    """A slide whose travel is given: by a cam law, or by resting on the links that it `needs`.

    Its guide may be on a moving link, even on one that only the push holds, as in a cylinder.
    """

    link: str
    travel: Callable[[Motion], Jet]
    needs: tuple[str, ...] = ()


Driver = Crank | Rock | Push


@dataclass(frozen=True)
class Linkage:
    """Links, one of them named `FRAME`, with their slides and drivers.

    `pose` says roughly where the points stand at shaft angle 0, in plain numbers. It needs every
    pin, and picks every assembly, so that `left_of`, `side`, `near_deg` and `near_mm` are not
    needed. Only a linkage with a pose may have redundant links, or pass through change points.

    Without one, `left_of` picks the assembly of each three-pin group: `{"B": ("A", "C")}` keeps B
    to the left of the line from A to C.

    A linkage that changes its structure within a turn names the same links under their other
    drivers as `before`, and sets out from where those stand.
    """

    links: Sequence[Link]
    drivers: Sequence[Driver]
    slides: Sequence[Slide] = ()
    left_of: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    before: Linkage | None = None
    pose: Mapping[str, complex] | None = None

    @property
    def outline(self) -> Outline:
        return Outline(
            tuple([(link.name, *link.points) for link in self.links]),
            tuple([slide[:3] for slide in self.slides]),
            tuple([(type(each), each.link, *getattr(each, "needs", ())) for each in self.drivers]),
        )

    @property
    def joints(self) -> tuple[Joint, ...]:
        return joints_of(self.outline)


class Outline(NamedTuple):
    """A linkage's names without its numbers. All that follows from them is worked out once."""

    links: tuple[tuple[str, ...], ...]  # each with its points
    slides: tuple[tuple[str, str, str], ...]  # link, on and through
    drivers: tuple[tuple[Any, ...], ...]  # the kind, the link and what it needs


@lru_cache(maxsize=64)
def joints_of(outline: Outline) -> tuple[Joint, ...]:
    holders: dict[str, list[str]] = {}
    for link, *own in outline.links:
        for point in own:
            holders.setdefault(point, []).append(link)
    pins = [Joint(point, tuple(links)) for point, links in holders.items() if len(links) > 1]
    return (*pins, *(Joint(link, (on, link), sliding=True) for link, on, _ in outline.slides))
