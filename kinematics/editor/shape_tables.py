"""The tables that give a mechanism its shape: points, links and lengths."""

import cmath
import re
from itertools import combinations

from kinematics.editor import edits
from kinematics.editor.cells import Cells, EditorColumn, EditorTable, cell, number, put
from kinematics.editor.edits import Content
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file.entries import find
from kinematics.machine_file.shapes import SHORTEST_MM
from kinematics.model.settings import LARGEST_MM

ALL_PAIRS = 4  # a link of more points lists only the distances from its first two


class PointsTable(EditorTable):
    key, title = "points", "Points"
    help = (
        "Each pin and each point to be followed, at shaft angle 0, with x to the right and y up. "
        "Tick those that are fixed to the frame. The others give way to measured lengths."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        fixed = EditorColumn("fixed", "Fixed", "tick", width=0.5)
        return [EditorColumn("name", "Point"), number("x", "x (mm)"), number("y", "y (mm)"), fixed]

    def rows(self, content: Content) -> list[Cells]:
        frame = content["links"][FRAME]
        return [
            {"name": name, "x": cell(x), "y": cell(y), "fixed": cell(name in frame)}
            for name, (x, y) in content["points"].items()
        ]

    def blank(self, content: Content) -> Cells:
        return dict.fromkeys(("name", "x", "y", "fixed"), "")

    def write(self, content: Content, index: int, key: str, value: object) -> None:
        if index == len(content["points"]):
            edits.add_point(content, cell(value) if key == "name" else "")
        name = list(content["points"])[index]
        if key == "name":
            edits.rename_point(content, name, cell(value))
        elif key == "fixed":
            edits.fix(content, name, bool(value))
        elif isinstance(value, float):
            edits.coordinates(value)
            content["points"][name]["xy".index(key)] = value
        else:
            raise InputError(f"{name} needs a number for {key}. To remove the point, click its ×.")

    def remove(self, content: Content, index: int) -> str:
        return edits.remove_point(content, list(content["points"])[index])


class LinksTable(EditorTable):
    key, title = "links", "Links"
    help = (
        "Each rigid part, with the points that it holds, such as A, B. Links that share a point "
        "are pinned there. The frame holds the fixed points."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        return [EditorColumn("name", "Link"), EditorColumn("points", "Its points", width=2)]

    def rows(self, content: Content) -> list[Cells]:
        return [{"name": name, "points": ", ".join(it)} for name, it in content["links"].items()]

    def blank(self, content: Content) -> Cells:
        return {"name": "", "points": ""}

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        if new := index == len(content["links"]):
            edits.add_link(content, cell(value) if key == "name" else "")
        name = list(content["links"])[index]
        if key == "name":
            if not new:
                edits.rename_link(content, name, cell(value))
            return None
        known, held = list(content["points"]), []
        for word in _point_names(cell(value), known):
            held.append(find(word, content["points"]) or edits.add_point(content, word))
        content["links"][name] = list(dict.fromkeys(held))
        if added := list(content["points"])[len(known) :]:
            return f"New: {listed(added)}. Drag a point into place, or type its x and y."
        return None

    def removable(self, content: Content, index: int) -> bool:
        return index > 0

    def remove(self, content: Content, index: int) -> str:
        return edits.remove_link(content, list(content["links"])[index])


def _point_names(typed: str, known: list[str]) -> list[str]:
    """
    >>> _point_names("a-B; eye top c", ["A", "B"])
    ['a', 'B', 'eye', 'top', 'c']
    >>> _point_names("AB, eye top", ["A", "B", "eye top"])
    ['A', 'B', 'eye top']
    """
    names = []
    for part in re.split("[,;]", re.sub(r'[\[\]"]', "", typed)):
        for word in [part] if find(part, known) else re.split(r"[\s\-–—]+", part):
            run_together = not find(word, known) and all(letter in known for letter in word)
            names += list(word) if run_together else [word.strip()]
    return list(filter(None, names))


class LengthsTable(EditorTable):
    key, title = "lengths", "Lengths"
    help = (
        "Type what you have measured, pin to pin. It overrules the drawing, so a rough sketch "
        "will do. Guides, and the directions of driven links, stay as drawn."
    )

    def columns(self, content: Content) -> list[EditorColumn]:
        heads = {"link": "Link", "ends": "Between", "drawn": "As drawn (mm)"}
        shown = [EditorColumn(key, title, "shown") for key, title in heads.items()]
        return [*shown, number("mm", "Measured (mm)", "as drawn")]

    def _keys(self, content: Content) -> dict[str, str]:
        """Each length that is given or could be, with its link."""
        given = {frozenset(edits.ends_of(content, key)): key for key in content["lengths"]}
        keys: dict[str, str] = {}
        for link, held in edits.moving_links(content).items():
            for a, b in combinations([it for it in held if it in content["points"]], 2):
                key = given.get(frozenset((a, b)))
                if key or len(held) <= ALL_PAIRS or a in held[:2]:
                    keys.setdefault(key or f"{a}-{b}", link)
        fixed = [point for point in content["links"][FRAME] if point in content["points"]]
        for point in fixed[1:]:
            keys.setdefault(given.get(frozenset((fixed[0], point)), f"{fixed[0]}-{point}"), FRAME)
        return keys | {key: "" for key in content["lengths"] if key not in keys}

    def rows(self, content: Content) -> list[Cells]:
        places, rows = edits.places(content), []
        for key, link in self._keys(content).items():
            ends = [places[end] for end in edits.ends_of(content, key)]
            drawn = f"{abs(ends[0] - ends[1]):.2f}" if ends else ""
            measured = cell(content["lengths"].get(key))
            rows.append({"link": link, "ends": key, "drawn": drawn, "mm": measured})
        return rows

    def write(self, content: Content, index: int, key: str, value: object) -> str | None:
        if isinstance(value, float) and not SHORTEST_MM <= value <= LARGEST_MM:
            raise InputError(f"A length must be from {SHORTEST_MM} to {LARGEST_MM:,.0f} mm.")
        key, link = list(self._keys(content).items())[index]
        if link != FRAME or not isinstance(value, float):
            put(content["lengths"], key, value)
            return None
        # Kept as a length, it would contradict the points as soon as one of them was moved.
        content["lengths"].pop(key, None)
        first, second = edits.ends_of(content, key)
        start, end = (edits.places(content)[point] for point in (first, second))
        place = start + cmath.rect(value, cmath.phase(end - start))
        content["points"][second] = edits.coordinates(place)
        return f"{second} is fixed, so it was moved: it is now {cell(value)} mm from {first}."

    def removable(self, content: Content, index: int) -> bool:
        return False

    def remove(self, content: Content, index: int) -> None:
        self.write(content, index, "mm", None)
