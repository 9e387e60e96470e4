"""A linkage as it reads on its drawing: links, slides and what drives them.

Lengths are in mm, and points are complex numbers. A dimension is a plain number, or a column of
the shape (variants, 1).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from kinematics.arrays import Numbers
from kinematics.jet import Jet
from kinematics.linkage.structure import Joint

FRAME = "frame"  # the name of the link that stands still

# Gets the `Motion` that is being solved, and gives a driven angle or travel at `motion.angle`.
# A motion is built on a description, so its type cannot be named here.
DriverLaw = Callable[[Any], Jet]
# Gets the same, and gives what a gear puts on the links that it follows for one unit of effort on
# the link that it drives: pairs of a link and a `Wrench`.
GearReaction = Callable[[Any], Sequence[tuple[str, Any]]]


class Link(NamedTuple):
    """A rigid body, with named `points` in its own coordinates.

    Links that share the name of a point are pinned together there. `near_deg` is roughly the
    link's angle. Only a higher group needs it, to pick its assembly.

    >>> Link("bell crank", {"C": 0, "B": 40, "D": 25j}).points["D"]
    25j
    """

    name: str
    points: Mapping[str, Numbers]
    near_deg: float = 0.0


def bar(name: str, start: str, end: str, length: Numbers, near_deg: float = 0.0) -> Link:
    """Make a link of two points, `length` mm apart, whose x axis runs from `start` to `end`.

    >>> bar("rod", "A", "B", 50)
    Link(name='rod', points={'A': 0.0, 'B': 50}, near_deg=0.0)
    """
    return Link(name, {start: 0.0, end: length}, near_deg)


class Slide(NamedTuple):
    """A sliding joint: the x axis of `link`, the runner, runs along a line of the guide `on`.

    The line passes `through` a point of `on`, at `angle_deg` to that link's x axis. The travel is
    from that point to the origin of `link`. Of two assemblies, `side` +1 takes the one of greater
    travel. In a higher group, `near_mm` is roughly the travel.

    >>> Slide("needle bar", on=FRAME, through="O", angle_deg=90, side=-1)  # upright, below O
    Slide(link='needle bar', on='frame', through='O', angle_deg=90, side=-1, near_mm=0.0)
    """

    link: str
    on: str
    through: str
    angle_deg: Numbers = 0.0
    side: int = 1
    near_mm: float = 0.0


class Crank(NamedTuple):
    """A driver that gears a link to the shaft. The link must be pinned to the frame.

    At the shaft angle φ, the link's angle is `ratio`·φ + `phase_deg`. The ratio is a whole number.
    With 0 the link is held still, as a lever that is set by hand.

    >>> Crank("hook", phase_deg=30, ratio=-2)  # backwards, at twice the shaft's speed
    Crank(link='hook', phase_deg=30, ratio=-2)
    """

    link: str
    phase_deg: Numbers = 0.0
    ratio: int = 1


@dataclass(frozen=True)
class Rock:
    """A driver that gives a link's angle, as a cam does. The link must be pinned to the frame.

    `angle` gets the `Motion`, and gives radians. It may read the motion of the links that it
    `needs`. If it is geared to those, its `reaction` puts its effort on them and not on the shaft.

    >>> import numpy as np
    >>> from kinematics.linkage import Mechanism
    >>> rock = Rock("lever", lambda motion: 0.5 * motion.point("A").y / 10, needs=("crank",))
    >>> links = [Link(FRAME, {"O": 0, "C": 60}), bar("crank", "O", "A", 10),
    ...          bar("lever", "C", "B", 40)]
    >>> mechanism = Mechanism(Linkage(links, [Crank("crank"), rock]))
    >>> mechanism.at(np.radians([[0, 90]])).link_angle("lever").value.round(9)
    array([[0. , 0.5]])
    """

    link: str
    angle: DriverLaw
    needs: tuple[str, ...] = ()
    reaction: GearReaction | None = None


@dataclass(frozen=True)
class Push:
    """A driver that gives the travel of the slide whose runner is `link`.

    `travel` gets the `Motion`, and gives mm: from a cam law, or from resting on the links that it
    `needs`. The guide may be on a moving link, even on one that only the push holds. Such a pair
    of runner and guide is a *cylinder*. `reaction` is as for a `Rock`.

    >>> import numpy as np
    >>> from kinematics.linkage import Mechanism
    >>> push = Push("ram", lambda motion: Jet(np.sin(motion.angle), np.cos(motion.angle),
    ...                                       -np.sin(motion.angle)) * 8)
    >>> links = [Link(FRAME, {"O": 0}), Link("ram", {"R": 0})]
    >>> mechanism = Mechanism(Linkage(links, [push], [Slide("ram", FRAME, "O")]))
    >>> mechanism.at(np.radians([[30, 90]])).point("R").x.value.round(9)
    array([[4., 8.]])
    """

    link: str
    travel: DriverLaw
    needs: tuple[str, ...] = ()
    reaction: GearReaction | None = None


Driver = Crank | Rock | Push


@dataclass(frozen=True)
class Linkage:
    """The whole description: `links`, one of them named `FRAME`, with `drivers` and `slides`.

    `pose` is the drawn pose: roughly where the points stand at shaft angle 0, in plain numbers. It
    needs every pin, and picks every assembly, so that `left_of`, `side`, `near_deg` and `near_mm`
    are not needed. Only with it may a linkage have redundant links, or pass through change points.

    Without it, `left_of` picks the assembly of each dyad of three pins: `{"B": ("A", "C")}`
    keeps B to the left of the line from A to C.

    A linkage may change its structure within a turn, as when a foot is set down. Then `before`
    has the same links under their other drivers, and this one sets out from where those stand.

    >>> links = [Link(FRAME, {"O": 0}), bar("crank", "O", "A", 30), bar("rod", "A", "B", 50),
    ...          Link("piston", {"B": 0})]
    >>> slider_crank = Linkage(links, [Crank("crank")], [Slide("piston", FRAME, "O")])
    >>> [joint.name for joint in slider_crank.joints]
    ['O', 'A', 'B', 'piston']
    """

    links: Sequence[Link]
    drivers: Sequence[Driver]
    slides: Sequence[Slide] = ()
    left_of: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    before: Linkage | None = None
    pose: Mapping[str, complex] | None = None

    @property
    def outline(self) -> Outline:
        """The names in this linkage, without its dimensions."""
        links = [(link.name, *link.points) for link in self.links]
        slides = [(slide.link, slide.on, slide.through) for slide in self.slides]
        drivers = [
            (type(driver), driver.link, *getattr(driver, "needs", ())) for driver in self.drivers
        ]
        return Outline(tuple(links), tuple(slides), tuple(drivers))

    @property
    def joints(self) -> tuple[Joint, ...]:
        """The pins, and then the slides."""
        return joints_of(self.outline)


class Outline(NamedTuple):
    """A linkage's names without its numbers. It is the key under which its plan is cached."""

    links: tuple[tuple[str, ...], ...]  # the name of each link, and then those of its points
    slides: tuple[tuple[str, str, str], ...]  # `link`, `on` and `through`
    drivers: tuple[tuple[Any, ...], ...]  # the class, the link, and then the links that it needs


@lru_cache(maxsize=64)
def joints_of(outline: Outline) -> tuple[Joint, ...]:
    """List the joints: a pin for each point that several links share, and then the slides."""
    links_at: dict[str, list[str]] = {}
    for link, *points in outline.links:
        for point in points:
            links_at.setdefault(point, []).append(link)
    pins = [Joint(point, tuple(links)) for point, links in links_at.items() if len(links) > 1]
    slides = [Joint(runner, (guide, runner), sliding=True) for runner, guide, _ in outline.slides]
    return (*pins, *slides)
