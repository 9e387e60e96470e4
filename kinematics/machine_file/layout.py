"""The mechanism as its file draws it: points, links, lengths and guides, all names checked."""

import cmath
from functools import cached_property
from typing import NamedTuple

from kinematics.arrays import DEGREE
from kinematics.errors import InputError, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file.entries import ANY_ANGLE, MOST, FileSection, find
from kinematics.machine_file.shapes import SHORTEST_MM, agree
from kinematics.model.settings import LARGEST_MM

MAX_ON_A_LINK = 20
DASHES = "-–—−"


class Guide(NamedTuple):
    """`runner` slides on the link `on` without turning, and carries `point` along the guide."""

    point: str
    runner: str
    on: str
    angle_deg: float


class DrawnMechanism:
    """A pin in a guide gets a block to run in, which stands in `links` after the file's own."""

    def __init__(self, file: FileSection) -> None:
        points = file.section("points")
        self.points = {points.new_name(name): points.place(name) for name in points.table}
        if not self.points:
            raise InputError("There are no [points]. List each pin under that line, as O = [0, 0].")
        self.links = self._links(file.section("links"))
        self.lengths = self._lengths(file.section("lengths"))
        self.guides: list[Guide] = []
        slides = list(file.each("slides"))
        for slide in slides:
            self.guides.append(self._guide(slide))
        self.blocks = [guide.runner for guide in self.guides if guide.runner not in self.links]
        self.links |= {it.runner: (it.point,) for it in self.guides if it.runner in self.blocks}

    @cached_property
    def holders(self) -> dict[str, list[str]]:
        """The links of each point that is in use."""
        holders: dict[str, list[str]] = {}
        for link, points in self.links.items():
            for point in points:
                holders.setdefault(point, []).append(link)
        return holders

    @property
    def has_slot_and_block(self) -> bool:
        """Whether a pin might have been meant for a piston in its barrel, or for a yoke."""
        slotted = {guide.on for guide in self.guides} - {FRAME}
        pins = (guide for guide in self.guides if guide.runner in self.blocks)
        return any(slotted & {guide.on, *self.holders[guide.point]} for guide in pins)

    def pivot(self, link: str) -> str:
        """Where a link is pinned to the frame, if it is."""
        return next((point for point in self.links[link] if point in self.links[FRAME]), "")

    def heading(self, first: str, second: str) -> float:
        """The direction from one point to another as drawn, in radians."""
        return cmath.phase(self.points[second] - self.points[first])

    def point(self, entry: FileSection, key: str = "point") -> str:
        point = entry.reference(key, "point", self.points)
        if point not in self.holders:
            raise entry.fault(f"{point} is on no link. Add it to one in [links].")
        return point

    def moving_link(self, entry: FileSection) -> str:
        link = entry.reference("link", "link", self.links)
        if link == FRAME:
            raise entry.fault("The frame stands still. Name a link that moves.")
        return link

    def slide(self, entry: FileSection) -> Guide:
        """The guide that `slide` names by its point. Of two, `on` picks one."""
        if not self.guides:
            raise entry.fault("There is no slide. Add one under [[slides]].")
        point = entry.reference("slide", "slide", {guide.point: 0 for guide in self.guides})
        guides = {guide.on: guide for guide in self.guides if guide.point == point}
        return guides[entry.reference("on", "guide", guides, next(iter(guides)))]

    def carrier(self, point: str) -> str:
        """The moving link on which a gauge, a mass or a force at this point acts."""
        runners = [guide.runner for guide in self.guides if guide.point == point]
        return next(iter(runners), self.holders[point][-1])

    def _links(self, section: FileSection) -> dict[str, tuple[str, ...]]:
        frame = find(FRAME, section.table)
        if frame is None:
            raise section.fault('No link is the frame. List the fixed points, as frame = ["O"].')
        links = {}
        for name in (frame, *(name for name in section.table if name != frame)):
            given, link = section.table[name], FileSection({}, f"[links], {quoted(name)}")
            if not isinstance(given, list) or not (given or name == frame):
                raise section.wrong(name, 'a list of points, such as ["O", "A"]')
            if len(given) > (most := MOST["points"] if name == frame else MAX_ON_A_LINK):
                raise link.fault(f"It may hold at most {most} points, and has {len(given)}.")
            points = tuple(link.known(each, "point", self.points) for each in given)
            for point in (point for point in points if points.count(point) > 1):
                raise link.fault(f"{point} is listed twice: keep one.")
            links[FRAME if name == frame else section.new_name(name)] = points
        return links

    def _lengths(self, section: FileSection) -> dict[frozenset[str], float]:
        lengths: dict[frozenset[str], float] = {}
        for key in section.table:
            a, b = self._ends(section, key)
            size, pair = section.number(key, (SHORTEST_MM, LARGEST_MM)), frozenset((a, b))
            drawn = abs(self.points[a] - self.points[b])
            if pair in lengths:
                raise section.fault(f"{a}-{b} is given twice: keep one.")
            if a == b or not any(pair <= set(points) for points in self.links.values()):
                raise section.fault(f"{a} and {b} are not two points of one link. Remove {a}-{b}.")
            if pair <= set(self.links[FRAME]) and not agree(size, drawn):
                raise section.fault(
                    f"{a}-{b} is {size:g} mm, but the frame's points stay as drawn, {drawn:.6g} mm "
                    f"apart. Move {b} in [points] instead."
                )
            lengths[pair] = size
        return lengths

    def _ends(self, section: FileSection, key: str) -> tuple[str, str]:
        """A name may have a dash of its own, so every dash is tried."""
        splits = [(key[:at], key[at + 1 :]) for at, sign in enumerate(key[:100]) if sign in DASHES]
        if not splits:
            raise section.fault(f"{quoted(key)} must be two points with a dash, such as A-B.")
        fitting = (pair for pair in splits if all(find(end, self.points) for end in pair))
        first, second = next(fitting, splits[0])
        return section.known(first, "point", self.points), section.known(
            second, "point", self.points
        )

    def _guide(self, slide: FileSection) -> Guide:
        slide.only("point", "on", "angle_deg", "through", "link")
        point = slide.reference("point", "point", self.points)
        on = slide.reference("on", "link", self.links, FRAME)
        if point in self.links[on]:
            raise slide.fault(
                f"{point} is a point of '{on}', so it cannot slide on it. Take it out of that link."
            )
        if any((guide.point, guide.on) == (point, on) for guide in self.guides):
            raise slide.fault(f"{point} already runs in a guide on '{on}': keep one.")
        if slide.one_of("angle_deg", "through") == "angle_deg":
            angle_deg = slide.number("angle_deg", ANY_ANGLE)
        else:
            other = slide.reference("through", "point", self.points)
            if abs(self.points[point] - self.points[other]) < SHORTEST_MM:
                raise slide.fault(f"{other} is drawn where {point} is. Give angle_deg instead.")
            angle_deg = self.heading(other, point) / DEGREE
        return Guide(point, self._runner(slide, point, on), on, angle_deg)

    def _runner(self, slide: FileSection, point: str, on: str) -> str:
        taken = {FRAME, *(guide.runner for guide in self.guides)}
        if "link" in slide:
            link = self.moving_link(slide)
            if point not in self.links[link]:
                raise slide.fault(f"{point} is not a point of '{link}'. Name one that is.")
            if link in taken:
                raise slide.fault(
                    f"'{link}' already slides in a guide. Remove this one, or turn it round, "
                    f"so that the other link slides on '{link}'."
                )
            return link
        # A link of this one point could only spin on its pin, so it is meant for the block.
        lone = [link for link, own in self.links.items() if own == (point,) and link not in taken]
        name = f"block {point}"
        while name in taken or name in self.links:
            name = f"{name} on {on}"
        return lone[0] if lone else name
