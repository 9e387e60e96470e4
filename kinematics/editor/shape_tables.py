"""The tables that give a mechanism its shape: points, links and lengths."""

import re
from copy import deepcopy

from kinematics.editor import edits, placing
from kinematics.editor.cells import (
    Cells,
    EditorColumn,
    EditorTable,
    cell,
    length_column,
    number,
    put,
)
from kinematics.editor.content import Content, distance, ends_of, offered_lengths
from kinematics.editor.pose import settle
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.names import match_name
from kinematics.machine_file.shapes import MIN_LENGTH_MM
from kinematics.model.settings import LARGEST_MM

SHOWN_DECIMALS = 4  # of a coordinate or a direction that follows from the lengths
AXES = "x", "y"
DIRECTION = "direction"  # the key of that column


def _rounded_cell(value: object) -> str:
    return cell(round(value, SHOWN_DECIMALS) if isinstance(value, float) else value)


class PointsTable(EditorTable):
    """The [points], with a tick for those that are on the frame."""

    key = schema.POINTS.name
    title = "Points"
    help = (
        "List each pin, and each point whose motion you want to see. Give its place at shaft "
        "angle 0, with x to the right and y up. Tick those that are fixed to the frame. The "
        "others move to fit the measured lengths."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns: the name, the coordinates and the tick."""
        return [
            EditorColumn("name", "Point"),
            length_column("x", "x (mm)"),
            length_column("y", "y (mm)"),
            EditorColumn("fixed", "Fixed", "tick", width=0.5),
        ]

    def rows(self, content: Content) -> list[Cells]:
        """Give a row for each point."""
        frame = content["links"][FRAME]
        return [
            {
                "name": name,
                "x": _rounded_cell(x),
                "y": _rounded_cell(y),
                "fixed": cell(name in frame),
            }
            for name, (x, y) in content["points"].items()
        ]

    def blank(self, content: Content) -> Cells:
        """Give the last row. A point may be begun in any column."""
        return dict.fromkeys(("name", "x", "y", "fixed"), "")

    def write(self, content: Content, index: int, key: str, value: object) -> None:
        """Add, rename, move, fix or free a point. The draft sees to measured lengths at it."""
        if index == len(content["points"]):
            edits.add_point(content, cell(value) if key == "name" else "")
        name = list(content["points"])[index]
        if key == "name":
            edits.rename_point(content, name, cell(value))
        elif key == "fixed":
            edits.set_fixed(content, name, bool(value))
        elif isinstance(value, float):
            edits.coordinates(value)  # refuses one that is too large
            content["points"][name][AXES.index(key)] = value
        else:
            raise InputError(f"{name} needs a number for {key}. To remove the point, click its ×.")

    def remove(self, content: Content, index: int) -> None:
        """Remove a point."""
        edits.remove_point(content, list(content["points"])[index])


class LinksTable(EditorTable):
    """The [links], with the frame first."""

    key = schema.LINKS.name
    title = "Links"
    help = (
        "List each rigid part, with the points that it holds, such as A, B. Links that share a "
        "point are pinned there. The frame holds the fixed points."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns: the name and the points."""
        return [EditorColumn("name", "Link"), EditorColumn("points", "Its points", width=2)]

    def rows(self, content: Content) -> list[Cells]:
        """Give a row for each link."""
        links = content["links"]
        return [{"name": name, "points": ", ".join(held)} for name, held in links.items()]

    def blank(self, content: Content) -> Cells:
        """Give the last row. A link may be begun in either column."""
        return {"name": "", "points": ""}

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        """Add or rename a link, or set its points."""
        is_new = index == len(content["links"])
        if is_new:
            edits.add_link(content, cell(value) if key == "name" else "")
        name = list(content["links"])[index]
        if key != "name":
            return _set_points(content, name, cell(value))
        if not is_new:
            edits.rename_link(content, name, cell(value))
        return None

    def removable(self, content: Content, index: int) -> bool:
        """Say whether a link may be removed: any but the frame."""
        return index > 0

    def remove(self, content: Content, index: int) -> str:
        """Remove a link, and those of its points that nothing else uses."""
        return edits.remove_link(content, list(content["links"])[index])


def _set_points(content: Content, link: str, typed: str) -> str | None:
    """Give a link the typed points. Those that do not exist yet are added."""
    known = list(content["points"])
    held = []
    for word in _point_names(typed, known):
        held.append(match_name(word, content["points"]) or edits.add_point(content, word))
    content["links"][link] = list(dict.fromkeys(held))
    added = [point for point in content["points"] if point not in known]
    if added:
        return f"New: {listed(added)}. Drag each into place, or type its x and y under Points."
    return None


def _point_names(typed: str, known: list[str]) -> list[str]:
    """Split a list of points, however it is typed. A known name is never split.

    >>> _point_names("a-B; eye top c", ["A", "B"])
    ['a', 'B', 'eye', 'top', 'c']
    >>> _point_names("AB, eye top", ["A", "B", "eye top"])
    ['A', 'B', 'eye top']
    """
    names = []
    without_brackets = re.sub(r'[\[\]"]', "", typed)
    for part in re.split("[,;]", without_brackets):
        words = [part] if match_name(part, known) else re.split(r"[\s\-–—]+", part)
        for word in words:
            run_together = not match_name(word, known) and all(letter in known for letter in word)
            names += list(word) if run_together else [word.strip()]
    return [name for name in names if name]


class LengthsTable(EditorTable):
    """The [lengths], among the distances that could be measured."""

    key = schema.LENGTHS.name
    title = "Lengths"
    help = (
        "Type what you have measured, pin to pin, and the drawing follows. Fixed points and driven "
        "links also have a direction at shaft angle 0: 0° is to the right, and 90° is up."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        """List the columns. The measured length and the direction can be edited."""
        return [
            EditorColumn("link", "Link", "shown"),
            EditorColumn("ends", "Between", "shown"),
            EditorColumn("drawn", "As drawn (mm)", "shown"),
            length_column("mm", "Measured (mm)", "as drawn"),
            number(DIRECTION, "Direction (°)"),
        ]

    def rows(self, content: Content) -> list[Cells]:
        """Give a row for each length that is given or could be."""
        rows = []
        for key, link in offered_lengths(content).items():
            ends = ends_of(content, key)
            drawn = f"{distance(content, *ends):.2f}" if ends else ""
            measured = cell(content["lengths"].get(key))
            row = {"link": link, "ends": key, "drawn": drawn, "mm": measured}
            if aimed := placing.aimed_ends(content, key):
                row[DIRECTION] = _rounded_cell(placing.direction_deg(content, *aimed))
            rows.append(row)
        return rows

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        """Set or clear a measured length, or set a direction. On the frame, both move a point."""
        length_key, link = list(offered_lengths(content).items())[index]
        before = deepcopy(content)
        if key == DIRECTION:
            remark = _set_direction(content, length_key, value)
        else:
            remark = _set_length(content, length_key, value, on_frame=link == FRAME)
        settle(content)
        return f"{remark} {placing.remark_on_stretched(before, content, length_key)}".strip()

    def removable(self, content: Content, index: int) -> bool:
        """Say that no row is offered for removal, since the rows follow from the links."""
        return False

    def remove(self, content: Content, index: int) -> None:
        """Clear a measured length."""
        self.write(content, index, "mm", None)


def _set_direction(content: Content, length_key: str, angle_deg: object) -> str:
    if not isinstance(angle_deg, float):
        raise InputError("A direction needs a number: 0 is to the right, and 90 is up.")
    pivot, point = placing.aimed_ends(content, length_key)
    return placing.set_from_pivot(content, pivot, point, None, angle_deg)


def _set_length(content: Content, length_key: str, length_mm: object, on_frame: bool) -> str:
    if isinstance(length_mm, float) and not MIN_LENGTH_MM <= length_mm <= LARGEST_MM:
        raise InputError(f"A length must be from {MIN_LENGTH_MM} to {LARGEST_MM:,.0f} mm.")
    remark = ""
    if on_frame and isinstance(length_mm, float):
        pivot, point = ends_of(content, length_key)
        if length_key in content["lengths"]:  # the old length must not contradict the points
            content["lengths"][length_key] = distance(content, pivot, point)
        remark = placing.set_from_pivot(content, pivot, point, length_mm, None)
    put(content["lengths"], length_key, length_mm)
    return remark
