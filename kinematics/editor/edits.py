"""Changes to the points and links of a machine file, with all that names them kept in step."""

import cmath
import re
from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from itertools import chain, permutations
from typing import Any

from kinematics.cad_import.links import free_link_names, free_point_names
from kinematics.errors import InputError, listed, quoted
from kinematics.linkage import FRAME
from kinematics.machine_file.entries import ANYWHERE, MOST, FileSection, find, number_in, slug
from kinematics.machine_file.layout import DASHES

Content = dict[str, Any]
Row = dict[str, Any]
NAMED = ("points", "links", "lengths", "adjustments")
# The sections that have rows, and what one row is called.
LISTED = {
    "slides": "guide", "drivers": "driver", "channels": "channel", "events": "event",
    "limits": "limit", "masses": "mass", "forces": "force",
}  # fmt: skip
POINT_KEYS, LINK_KEYS = ("point", "through", "slide"), ("link", "on")
FIGURES = r"(?=_(?:stroke|swing|peak|highest|lowest)_)"  # that follow a channel's name


def editable(found: Content) -> Content | None:
    """A copy in which every section is there, and every name is spelt as where it is declared.

    None if a section has a form that no table could show.
    """
    content = deepcopy(found)
    for section in (*NAMED[:3], *list(LISTED)[:3], NAMED[3], *LISTED):
        value = content.setdefault(section, {} if section in NAMED else [])
        if section in LISTED and isinstance(value, dict):
            content[section] = value = [value]
        parts = value if section in LISTED and isinstance(value, list) else [value]
        if not all(isinstance(part, dict) for part in parts) or len(value) > MOST[section]:
            return None
    points, links = content["points"], content["links"]
    pairs = all(isinstance(it, list) and len(it) == 2 for it in points.values())
    if not pairs or any(number_in(it, ANYWHERE) is None for xy in points.values() for it in xy):
        return None
    if not all(isinstance(it, list) and len(it) <= MOST["points"] for it in links.values()):
        return None
    links = content["links"] = {FRAME: links.pop(find(FRAME, links) or FRAME, []), **links}
    for held in links.values():
        held[:] = [find(str(point), points) or str(point) for point in held]
    for keys, known in ((POINT_KEYS, points), (LINK_KEYS, links)):
        for row, key in _mentions(content, keys):
            row[key] = find(str(row[key]), known) or row[key]
    return content


def places(content: Content) -> dict[str, complex]:
    return {
        name: complex(*(number_in(each, ANYWHERE) or 0.0 for each in xy))
        for name, xy in content["points"].items()
    }


def moving_links(content: Content) -> dict[str, list[str]]:
    return {name: held for name, held in content["links"].items() if name != FRAME}


def ends_of(content: Content, key: str) -> tuple[str, ...]:
    """The two points of an entry of [lengths], or none."""
    for at in (at for at, sign in enumerate(key[:100]) if sign in DASHES):
        first, second = (find(end, content["points"]) for end in (key[:at], key[at + 1 :]))
        if first and second:
            return first, second
    return ()


def coordinates(place: complex) -> list[float]:
    if not max(abs(place.real), abs(place.imag)) <= ANYWHERE[1]:
        raise InputError(f"A point must lie within {ANYWHERE[1]:,.0f} mm of 0, 0.")
    return [round(place.real, 6) + 0.0, round(place.imag, 6) + 0.0]


def make_room(content: Content, section: str) -> None:
    if len(content[section]) >= MOST[section]:
        raise InputError(f"A machine has at most {MOST[section]} {section}.")


def checked_name(name: str, others: Collection[str]) -> str:
    name = FileSection({}).new_name(" ".join(name.split()))
    if name in others:
        raise InputError(f"The name {quoted(name)} is taken. Choose another.")
    return name


def add_point(content: Content, name: str = "", place: complex | None = None) -> str:
    """Without a place it goes where it can be seen and dragged, clear of the others."""
    make_room(content, "points")
    name = checked_name(name or next(free_point_names(content["points"])), content["points"])
    taken = list(places(content).values())
    if place is None and taken:
        middle = sum(taken) / len(taken)
        reach = max(abs(each - middle) for each in taken) or 40
        around = (middle + cmath.rect(reach, 0.9 + turn * cmath.pi / 6) for turn in range(12))
        place = max(around, key=lambda it: round(min(abs(it - each) for each in taken), 6))
        place = complex(round(place.real, 1), round(place.imag, 1))
    content["points"][name] = coordinates(place or 0j)
    return name


def add_link(content: Content, name: str = "") -> str:
    make_room(content, "links")
    name = checked_name(name or next(free_link_names(content["links"])), content["links"])
    content["links"][name] = []
    return name


def draw_link(content: Content, start: str | complex, end: str | complex) -> str:
    """From a point or a free place to another. A side that closes a triangle makes one link."""
    a, b = (it if isinstance(it, str) else add_point(content, place=it) for it in (start, end))
    links = moving_links(content)
    for name in (name for name, held in links.items() if a in held and b in held):
        raise InputError(f"{a} and {b} are already joined by {name}.")
    for first in (name for name in links if a in links[name]):
        for second in (name for name in links if b in links[name]):
            if set(links[first]) & set(links[second]):
                kept, gone = sorted((first, second), key=list(links).index)
                links[kept] += [point for point in links[gone] if point not in links[kept]]
                del content["links"][gone]
                _redirect(content, LINK_KEYS, gone, kept)
                return f"{listed(links[kept])} make a triangle, so they are one link: {kept}."
    content["links"][add_link(content)] += [a, b]
    return ""


def fix(content: Content, point: str, fixed: bool) -> None:
    frame = content["links"][FRAME]
    frame[:] = [*(each for each in frame if each != point), *[point] * fixed]


def rename_point(content: Content, old: str, typed: str) -> None:
    new = checked_name(typed, content["points"].keys() - {old})
    _repoint(content, old, new)
    content["points"] = _rekeyed(content["points"], lambda name: new if name == old else name)


def pin_together(content: Content, point: str, onto: str) -> str:
    for name, held in moving_links(content).items():
        if point in held and onto in held:
            raise InputError(f"{point} and {onto} are both on {name}, so they cannot be one pin.")
    _repoint(content, point, onto)
    del content["points"][point]
    return f"{point} is now one pin with {onto}."


def rename_link(content: Content, old: str, typed: str) -> None:
    if old == FRAME:
        raise InputError("The frame keeps its name.")
    new = checked_name(typed, content["links"].keys() - {old})
    content["links"] = _rekeyed(content["links"], lambda name: new if name == old else name)
    _redirect(content, LINK_KEYS, old, new)
    _rename_settings(content, rf"^{re.escape(slug(old))}(?=_(?:phase|lift|rest|kg))", slug(new))


def rename_channel(content: Content, old: str, new: str) -> None:
    """In the events, limits and formulas that name it."""
    was = re.escape(slug(old))
    for row, key in _mentions(content, ("channel",)):
        row[key] = new if slug(str(row[key])) == slug(old) else row[key]
    for keys, pattern in (
        (("figure",), f"^{was}{FIGURES}"),
        (("force_n", "moment_nm"), rf"\b{was}(?=(?:_v)?\b)"),
    ):
        for row, key in _mentions(content, keys):
            if isinstance(row[key], str):
                row[key] = re.sub(pattern, slug(new), row[key], flags=re.IGNORECASE)


def rename_event(content: Content, old: str, new: str) -> None:
    was = re.escape(slug(old)).replace("_", "[ _]")
    ending = r"(?=[ ._](?:start|end)s?$|(?:_start|_end)?_deg$)"
    for row, key in _mentions(content, ("first", "then", "figure")):
        row[key] = re.sub(f"(?i)^{was}{ending}", slug(new), str(row[key]))


def remove_point(content: Content, point: str) -> str:
    gone = _drop_rows(content, POINT_KEYS, point)
    gone += _drop_settings(content, _setting_of(content, point))
    for held in content["links"].values():
        held[:] = [each for each in held if each != point]
    gone += _drop_lengths(content)
    del content["points"][point]
    return _went_with(point, gone)


def remove_link(content: Content, link: str) -> str:
    if link == FRAME:
        raise InputError("Every machine has a frame.")
    held = content["links"].pop(link)
    pairs = ["_".join(map(slug, pair)) for pair in permutations(held, 2)]
    own = [*(f"{pair}_mm$" for pair in pairs), f"{slug(link)}_(?:phase|lift|rest|kg)"]
    gone = _drop_rows(content, LINK_KEYS, link) + _drop_lengths(content)
    gone += _drop_settings(content, f"^(?:{'|'.join(own)})")
    used = [
        *chain(*content["links"].values()),
        *(r[key] for r, key in _mentions(content, POINT_KEYS)),
    ]
    for point in (point for point in held if point not in used):
        if content["points"].pop(point, None):
            gone.append(f"the point {point}")
    return _went_with(link, gone)


def _went_with(name: str, gone: list[str]) -> str:
    return f"Removed with {name}: {listed(gone)}." if gone else ""


def _mentions(content: Content, keys: Collection[str]) -> Iterator[tuple[Row, str]]:
    rows = (row for section in LISTED for row in content[section])
    return ((row, key) for row in rows for key in keys if key in row)


def _redirect(content: Content, keys: Collection[str], old: str, new: str) -> None:
    for row, key in _mentions(content, keys):
        row[key] = new if row[key] == old else row[key]


def _rekeyed(table: Content, renamed: Callable[[str], str]) -> Content:
    return {renamed(key): value for key, value in table.items()}


def _repoint(content: Content, old: str, new: str) -> None:
    def length(key: str) -> str:
        ends = ends_of(content, key)
        return "-".join(new if end == old else end for end in ends) if old in ends else key

    _rename_settings(content, _setting_of(content, old), slug(new))
    content["lengths"] = _rekeyed(content["lengths"], length)
    for held in content["links"].values():
        held[:] = dict.fromkeys(new if point == old else point for point in held)
    _redirect(content, POINT_KEYS, old, new)


def _setting_of(content: Content, point: str) -> str:
    """The pattern of a point within a setting's name. The x of o_x_mm is no point."""
    own = re.escape(slug(point))
    pivots = [each for each in content["links"][FRAME] if slug(point) in ("x", "y")]
    axis = "".join(rf"(?<!^{re.escape(slug(pivot))}_)" for pivot in pivots)
    return rf"{axis}(?<![^_]){own}(?=_)"


def _rename_settings(content: Content, pattern: str, new: str) -> None:
    def renamed(name: object) -> str:
        return re.sub(pattern, new, str(name), flags=re.IGNORECASE)

    content["adjustments"] = _rekeyed(content["adjustments"], renamed)
    if isinstance(content.get("published"), list):
        content["published"] = list(map(renamed, content["published"]))


def _drop_settings(content: Content, pattern: str) -> list[str]:
    def named(name: object) -> bool:
        return bool(re.search(pattern, str(name), re.IGNORECASE))

    if isinstance(content.get("published"), list):
        content["published"] = [name for name in content["published"] if not named(name)]
    gone = list(filter(named, content["adjustments"]))
    content["adjustments"] = {k: it for k, it in content["adjustments"].items() if k not in gone}
    return [f"the adjustment {name}" for name in gone]


def _drop_rows(content: Content, keys: Collection[str], name: str) -> list[str]:
    gone = []
    for section, word in LISTED.items():
        for row in [row for row in content[section] if name in map(row.get, keys)]:
            content[section].remove(row)
            gone.append(f"the {word} {row['name']}" if "name" in row else f"a {word}")
    return gone


def _drop_lengths(content: Content) -> list[str]:
    """Those whose points no longer share a link."""
    links = list(map(set, content["links"].values()))
    ends = {key: set(ends_of(content, key)) for key in content["lengths"]}
    gone = [key for key, pair in ends.items() if not any(pair <= held for held in links)]
    content["lengths"] = {key: it for key, it in content["lengths"].items() if key not in gone}
    return [f"the length {key}" for key in gone]
