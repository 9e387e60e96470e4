"""The content of a machine file in the form that the editor works on, and questions about it."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from typing import Any

from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.entries import ANYWHERE, number_in
from kinematics.machine_file.names import match_name, splits_at_dashes

Content = dict[str, Any]  # a whole file, as `editable` gives it
Row = dict[str, Any]  # one row of a section, such as a driver


def editable(parsed: Content) -> Content | None:
    """Copy a file's content, with every section there and every name spelt as it is declared.

    The result is None if a section has a form that no table could show.
    """
    content = deepcopy(parsed)
    for section in schema.SECTIONS.values():
        value = content.setdefault(section.name, [] if section.row_word else {})
        if section.row_word and isinstance(value, dict):
            content[section.name] = [value]
        if not _fits_a_table(section, content[section.name]):
            return None
    if not all(map(_is_place, content["points"].values())):
        return None
    for held in content["links"].values():
        if not isinstance(held, list) or len(held) > schema.POINTS.max_count:
            return None
    _respell_names(content)
    return content


def _fits_a_table(section: schema.SectionSchema, value: Any) -> bool:
    if section.row_word:
        well_formed = isinstance(value, list) and all(isinstance(row, dict) for row in value)
    else:
        well_formed = isinstance(value, dict)
    return well_formed and len(value) <= section.max_count


def _is_place(value: object) -> bool:
    if not isinstance(value, list) or len(value) != 2:
        return False
    return all(number_in(coordinate, ANYWHERE) is not None for coordinate in value)


def _respell_names(content: Content) -> None:
    """Put the frame first, and spell each name of a point or a link as it is declared."""
    points = content["points"]
    links = content["links"]
    fixed_points = links.pop(match_name(FRAME, links) or FRAME, [])
    links = {FRAME: fixed_points, **links}
    content["links"] = links
    for held in links.values():
        held[:] = [match_name(str(point), points) or str(point) for point in held]
    for keys, known in ((schema.POINT_KEYS, points), (schema.LINK_KEYS, links)):
        for row, key in mentions(content, keys):
            row[key] = match_name(str(row[key]), known) or row[key]


def mentions(content: Content, keys: Collection[str]) -> Iterator[tuple[Row, str]]:
    """Give each row of any section that has one of these keys, with that key."""
    for section in schema.ROW_WORDS:
        for row in content[section]:
            yield from ((row, key) for key in keys if key in row)


def places(content: Content) -> dict[str, complex]:
    """Give each point as it is drawn, complex and in mm."""
    return {
        name: complex(number_in(x, ANYWHERE) or 0.0, number_in(y, ANYWHERE) or 0.0)
        for name, (x, y) in content["points"].items()
    }


def moving_links(content: Content) -> dict[str, list[str]]:
    """Give the points of each link but the frame. The lists are the content's own."""
    return {name: held for name, held in content["links"].items() if name != FRAME}


def ends_of(content: Content, key: str) -> tuple[str, ...]:
    """Give the two points that a key of [lengths] names, or none if it does not name two."""
    for ends in splits_at_dashes(key):
        first, second = (match_name(end, content["points"]) for end in ends)
        if first and second:
            return first, second
    return ()
