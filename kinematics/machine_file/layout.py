"""The mechanism as its file draws it: points, links, lengths and guides, all names checked."""

import cmath
from functools import cached_property
from typing import NamedTuple

from kinematics.arrays import DEGREE
from kinematics.errors import InputError, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.entries import ANY_ANGLE, FileSection
from kinematics.machine_file.errors import FileLocation
from kinematics.machine_file.lengths import LengthLimits
from kinematics.machine_file.names import match_name, splits_at_dashes
from kinematics.machine_file.shapes import MIN_LENGTH_MM, lengths_agree
from kinematics.model.settings import LARGEST_MM

MAX_ON_A_LINK = 20  # points of a moving link; the search for its shape tries pairs of them


class Guide(NamedTuple):
    """A straight guide, which is a prismatic joint.

    The link `runner` slides on the link `on` without turning, and carries `point` along the guide.
    `angle_deg` is the guide's direction in the drawing.
    """

    point: str
    runner: str
    on: str
    angle_deg: float

    @property
    def label(self) -> str:
        """The guide's name on a page."""
        if self.on == FRAME:
            return f"Guide of {self.point}"
        return f"Guide of {self.point} on {self.on}"


class DrawnMechanism:
    """The sections [points], [links], [lengths] and [[slides]] of a file.

    `points` are complex, in mm. `links` gives the points of each link, with the frame first.
    A pin in a guide gets a block to run in. Those `blocks` stand in `links` after the file's own.
    """

    def __init__(self, file: FileSection) -> None:
        points = file.section("points")
        self.points = {points.valid_name(name): points.place(name) for name in points.table}
        if not self.points:
            raise InputError("There are no [points]. List each pin under that line, as O = [0, 0].")
        self.links = self._read_links(file.section("links"))
        self.lengths = self._read_lengths(file.section("lengths"))
        self.guides: list[Guide] = []
        for row in list(file.rows("slides")):
            self.guides.append(self._read_guide(row))
        self.blocks: list[str] = []
        for guide in self.guides:
            if guide.runner not in self.links:
                self.blocks.append(guide.runner)
                self.links[guide.runner] = (guide.point,)

    @cached_property
    def holders(self) -> dict[str, list[str]]:
        """The links that hold each point. A point on no link is left out."""
        holders: dict[str, list[str]] = {}
        for link, points in self.links.items():
            for point in points:
                holders.setdefault(point, []).append(link)
        return holders

    @property
    def has_slot_and_block(self) -> bool:
        """Whether a pin might have been meant for a piston in its barrel, or for a yoke."""
        slotted_links = {guide.on for guide in self.guides} - {FRAME}
        pin_guides = [guide for guide in self.guides if guide.runner in self.blocks]
        return any(slotted_links & {guide.on, *self.holders[guide.point]} for guide in pin_guides)

    def pivot(self, link: str) -> str:
        """Find the point at which a link is pinned to the frame. It is empty if there is none."""
        return next((point for point in self.links[link] if point in self.links[FRAME]), "")

    def direction(self, first: str, second: str) -> float:
        """Give the direction from one point to another as drawn, in radians."""
        return cmath.phase(self.points[second] - self.points[first])

    def point(self, row: FileSection, key: str = "point") -> str:
        """Read the point that a row names. It must be on a link."""
        return self.held_point(row, row.reference(key, "point", self.points))

    def held_point(self, row: FileSection, name: object) -> str:
        """Find the point that a name in a row means. It must be on a link."""
        point = row.resolve(name, "point", self.points)
        if point not in self.holders:
            raise row.error(f"{point} is on no link. Add it to one in [links].")
        return point

    def moving_link(self, row: FileSection) -> str:
        """Read the link that a row names. It must not be the frame."""
        link = row.reference("link", "link", self.links)
        if link == FRAME:
            raise row.error("The frame stands still. Name a link that moves.")
        return link

    def slide(self, row: FileSection) -> Guide:
        """Read the guide that a row's `slide` names by its point. Of two, `on` picks one."""
        if not self.guides:
            raise row.error("There is no slide. Add one under [[slides]].")
        guided_points = dict.fromkeys(guide.point for guide in self.guides)
        point = row.reference("slide", "slide", guided_points)
        guides = {guide.on: guide for guide in self.guides if guide.point == point}
        return guides[row.reference("on", "guide", guides, default=next(iter(guides)))]

    def carrier(self, point: str) -> str:
        """Find the moving link on which a gauge, a mass or a force at this point acts."""
        runners = [guide.runner for guide in self.guides if guide.point == point]
        return runners[0] if runners else self.holders[point][-1]

    def _read_links(self, section: FileSection) -> dict[str, tuple[str, ...]]:
        frame = match_name(FRAME, section.table)
        if frame is None:
            raise section.error('No link is the frame. List the fixed points, as frame = ["O"].')
        links = {FRAME: self._read_link(section, frame, is_frame=True)}
        for name in section.table:
            if name != frame:
                points = self._read_link(section, name, is_frame=False)
                links[section.valid_name(name)] = points
        return links

    def _read_link(self, section: FileSection, name: str, is_frame: bool) -> tuple[str, ...]:
        """The points of one link. Only the frame may have none."""
        given = section.table[name]
        if not isinstance(given, list) or not (given or is_frame):
            raise section.value_error(name, 'a list of points, such as ["O", "A"]')
        entry = FileSection({}, FileLocation("links", detail=quoted(name)))
        max_points = schema.POINTS.max_count if is_frame else MAX_ON_A_LINK
        if len(given) > max_points:
            raise entry.error(f"It may hold at most {max_points} points, and has {len(given)}.")
        points = tuple(entry.resolve(point, "point", self.points) for point in given)
        for point in points:
            if points.count(point) > 1:
                raise entry.error(f"{point} is listed twice: keep one.")
        return points

    def _read_lengths(self, section: FileSection) -> dict[frozenset[str], float]:
        """The measured length in mm between each pair of points that has one."""
        lengths: dict[frozenset[str], float] = {}
        for key in section.table:
            a, b = self._ends_of_length(section, key)
            pair = frozenset((a, b))
            measured = section.number(key, LengthLimits(MIN_LENGTH_MM, LARGEST_MM))
            drawn = abs(self.points[a] - self.points[b])
            if pair in lengths:
                raise section.error(f"{a}-{b} is given twice: keep one.")
            if a == b or not any(pair <= set(points) for points in self.links.values()):
                raise section.error(f"{a} and {b} are not two points of one link. Remove {a}-{b}.")
            if pair <= set(self.links[FRAME]) and not lengths_agree(measured, drawn):
                raise section.error(
                    f"{a}-{b} is {measured:g} mm, but the frame's points stay as drawn, "
                    f"{drawn:.6g} mm apart. Move {b} in [points] instead."
                )
            lengths[pair] = measured
        return lengths

    def _ends_of_length(self, section: FileSection, key: str) -> list[str]:
        splits = splits_at_dashes(key)
        if not splits:
            raise section.error(f"{quoted(key)} must be two points with a dash, such as A-B.")
        fitting = (ends for ends in splits if all(match_name(end, self.points) for end in ends))
        # If none fits, the first split serves to name the unknown point.
        ends = next(fitting, splits[0])
        return [section.resolve(end, "point", self.points) for end in ends]

    def _read_guide(self, row: FileSection) -> Guide:
        row.allow_only(*schema.SLIDES.allowed_keys())
        point = row.reference("point", "point", self.points)
        on = row.reference("on", "link", self.links, FRAME)
        if point in self.links[on]:
            raise row.error(
                f"{point} is a point of '{on}', so it cannot slide on it. Take it out of that link."
            )
        if any(guide.point == point and guide.on == on for guide in self.guides):
            raise row.error(f"{point} already runs in a guide on '{on}': keep one.")
        angle_deg = self._guide_angle_deg(row, point)
        return Guide(point, self._runner(row, point, on), on, angle_deg)

    def _guide_angle_deg(self, row: FileSection, point: str) -> float:
        if row.one_of(*schema.SLIDES.kind_keys) == "angle_deg":
            return row.number("angle_deg", ANY_ANGLE)
        other = row.reference("through", "point", self.points)
        if abs(self.points[point] - self.points[other]) < MIN_LENGTH_MM:
            raise row.error(f"{other} is drawn where {point} is. Give angle_deg instead.")
        return self.direction(other, point) / DEGREE

    def _runner(self, row: FileSection, point: str, on: str) -> str:
        """The link that slides in a guide: the one that the row names, or else a block."""
        taken = {FRAME, *(guide.runner for guide in self.guides)}
        if "link" in row:
            link = self.moving_link(row)
            if point not in self.links[link]:
                raise row.error(f"{point} is not a point of '{link}'. Name one that is.")
            if link in taken:
                raise row.error(
                    f"'{link}' already slides in a guide. Remove this one, or turn it round, "
                    f"so that the other link slides on '{link}'."
                )
            return link
        # A link of this one point could only spin on its pin, so it is meant for the block.
        for link, points in self.links.items():
            if points == (point,) and link not in taken:
                return link
        block = f"block {point}"
        while block in taken or block in self.links:
            block = f"{block} on {on}"
        return block
