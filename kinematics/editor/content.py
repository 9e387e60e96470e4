"""The content of a machine file in the form that the editor works on, and questions about it."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from itertools import combinations
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.entries import ANYWHERE, FileSection, number_in
from kinematics.machine_file.names import folded, match_name, slug, splits_at_dashes

Content = dict[str, Any]  # a whole file, as `editable` gives it
Row = dict[str, Any]  # one row of a section, such as a driver
# A link of more points lists only the distances from its first two, which fix its shape.
MAX_POINTS_FOR_ALL_PAIRS = 4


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
    for row, key in mentions(content, schema.POINT_LIST_KEYS):
        if isinstance(row[key], list):
            row[key] = [match_name(str(point), points) or point for point in row[key]]


def mentions(content: Content, keys: Collection[str]) -> Iterator[tuple[Row, str]]:
    """Give each row of any section that has one of these keys, with that key."""
    for section in schema.ROW_WORDS:
        for row in content[section]:
            yield from ((row, key) for key in keys if key in row)


def checked_name(name: str, others: Collection[str]) -> str:
    """Give a typed name with its spaces tidied, or refuse one that is no name or is taken.

    Names that differ only by letter case or by signs are the same within a setting's name.
    """
    name = FileSection({}).valid_name(" ".join(name.split()))
    for other in others:
        if other == name:
            raise InputError(f"The name {quoted(name)} is taken. Choose another.")
        if folded(slug(other)) == folded(slug(name)):
            raise InputError(
                f"The name {quoted(name)} is taken, since it counts as the same as "
                f"{quoted(other)}. Choose another."
            )
    return name


def names_in(content: Content, section: str) -> list[str]:
    """List the names of a section's rows."""
    return [str(row["name"]) for row in content.get(section, ()) if row.get("name")]


def places(content: Content) -> dict[str, complex]:
    """Give each point as it is drawn, complex and in mm."""
    return {point: _place_of(content, point) for point in content["points"]}


def _place_of(content: Content, point: str) -> complex:
    x, y = (number_in(coordinate, ANYWHERE) or 0.0 for coordinate in content["points"][point])
    return complex(x, y)


def distance(content: Content, first: str, second: str) -> float:
    """Give the distance between two points as they are drawn, in mm."""
    return abs(_place_of(content, first) - _place_of(content, second))


def measured_mm(content: Content, key: str) -> float | None:
    """Give the length under a key of [lengths]. None if there is none, or if it is no length."""
    return number_in(content["lengths"].get(key), ANYWHERE)


def driven_arms(content: Content) -> dict[str, tuple[str, str]]:
    """Give the pivot and the first other point of each driven link that has both."""
    fixed = content["links"][FRAME]
    arms = {}
    for link in (str(driver.get("link")) for driver in content["drivers"]):
        held = [point for point in content["links"].get(link, ()) if point in content["points"]]
        pivots = [point for point in held if point in fixed]
        others = [point for point in held if point not in fixed]
        if pivots and others:
            arms[link] = pivots[0], others[0]
    return arms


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


def offered_lengths(content: Content) -> dict[str, str]:
    """Give the key of each length that is given or could be, with its link if it has one."""
    given = {frozenset(ends_of(content, key)): key for key in content["lengths"]}
    offered: dict[str, str] = {}
    for link, held in moving_links(content).items():
        existing = [point for point in held if point in content["points"]]
        for a, b in combinations(existing, 2):
            key = given.get(frozenset((a, b)))
            if key or len(held) <= MAX_POINTS_FOR_ALL_PAIRS or a in held[:2]:
                offered.setdefault(key or f"{a}-{b}", link)
    fixed = [point for point in content["links"][FRAME] if point in content["points"]]
    for point in fixed[1:]:
        key = given.get(frozenset((fixed[0], point)))
        offered.setdefault(key or f"{fixed[0]}-{point}", FRAME)
    for key in content["lengths"]:
        ends = ends_of(content, key)
        offered.setdefault(key, FRAME if ends and set(ends) <= set(fixed) else "")
    return offered
