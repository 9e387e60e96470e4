"""Keeps in step all that names a point, a link, a channel or an event that is renamed or removed.

Names stand in the rows of sections, in the keys of [lengths], and within the names of settings and
figures. A function that removes things lists them in words, for the remark to the user.
"""

import re
from collections.abc import Collection, Iterable
from itertools import permutations

from kinematics.editor.content import Content, ends_of, mentions
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.names import slug

# What follows a channel's name in those of its figures, and a link's in those of its settings.
FIGURE_WORDS = r"(?=_(?:stroke|swing|peak|highest|lowest)_)"
LINK_SETTING_WORDS = r"(?=_(?:phase|lift|rest|kg))"


def redirect_rows(content: Content, keys: Collection[str], old: str, new: str) -> None:
    """Put a new name for an old one, wherever one of these keys has it."""
    for row, key in mentions(content, keys):
        if row[key] == old:
            row[key] = new


def redirect_point(content: Content, old: str, new: str) -> None:
    """Make all that names one point name another. [points] itself stays as it is."""

    def redirected(point: str) -> str:
        return new if point == old else point

    def length_key(key: str) -> str:
        ends = ends_of(content, key)
        return "-".join(map(redirected, ends)) if old in ends else key

    _rename_settings(content, _point_in_setting(content, old), slug(new))
    content["lengths"] = {length_key(key): size for key, size in content["lengths"].items()}
    for held in content["links"].values():
        held[:] = dict.fromkeys(map(redirected, held))
    redirect_rows(content, schema.POINT_KEYS, old, new)


def redirect_link(content: Content, old: str, new: str) -> None:
    """Make all that names one link name another. [links] itself stays as it is."""
    redirect_rows(content, schema.LINK_KEYS, old, new)
    _rename_settings(content, f"^{re.escape(slug(old))}{LINK_SETTING_WORDS}", slug(new))


def rename_channel(content: Content, old: str, new: str) -> None:
    """Rename a channel in the events, limits and formulas that name it."""
    for row, key in mentions(content, ("channel",)):
        if slug(str(row[key])) == slug(old):
            row[key] = new
    old_slug = re.escape(slug(old))
    _substitute(content, ("figure",), f"^{old_slug}{FIGURE_WORDS}", slug(new))
    _substitute(content, schema.FORCES.kind_keys, rf"\b{old_slug}(?=(?:_v)?\b)", slug(new))


def _substitute(content: Content, keys: Collection[str], pattern: str, new: str) -> None:
    for row, key in mentions(content, keys):
        if isinstance(row[key], str):
            row[key] = re.sub(pattern, new, row[key], flags=re.IGNORECASE)


def rename_event(content: Content, old: str, new: str) -> None:
    """Rename an event in the limits that name its moments or its figures."""
    old_slug = re.escape(slug(old)).replace("_", "[ _]")
    moment_or_figure = r"(?=[ ._](?:start|end)s?$|(?:_start|_end)?_deg$)"
    for row, key in mentions(content, ("first", "then", "figure")):
        row[key] = re.sub(f"(?i)^{old_slug}{moment_or_figure}", slug(new), str(row[key]))


def drop_rows(content: Content, keys: Collection[str], name: str) -> list[str]:
    """Remove the rows in which one of these keys has this name."""
    removed = []
    for section, row_word in schema.ROW_WORDS.items():
        for row in list(content[section]):
            if any(row.get(key) == name for key in keys):
                content[section].remove(row)
                removed.append(
                    f"the {row_word} {row['name']}" if "name" in row else f"a {row_word}"
                )
    return removed


def drop_stale_lengths(content: Content) -> list[str]:
    """Remove the lengths whose points no longer share a link."""
    links = [set(held) for held in content["links"].values()]
    removed = []
    for key in list(content["lengths"]):
        ends = set(ends_of(content, key))
        if not any(ends <= held for held in links):
            del content["lengths"][key]
            removed.append(f"the length {key}")
    return removed


def drop_settings_of_point(content: Content, point: str) -> list[str]:
    """Remove the adjustments and the published settings that are named after a point."""
    return _drop_settings(content, _point_in_setting(content, point))


def drop_settings_of_link(content: Content, link: str, held: Iterable[str]) -> list[str]:
    """Remove those that are named after a link, or are distances between the points it held."""
    distances = [f"{slug(a)}_{slug(b)}_mm$" for a, b in permutations(held, 2)]
    patterns = [*distances, f"{slug(link)}{LINK_SETTING_WORDS}"]
    return _drop_settings(content, f"^(?:{'|'.join(patterns)})")


def unpublish_changed_lengths(before: Content, content: Content) -> None:
    """Take each length that differs from `before` out of the published settings."""
    published = content.get("published")
    if not isinstance(published, list):
        return
    changed = []
    for key, size in before["lengths"].items():
        if content["lengths"].get(key) != size:
            ends = [slug(end) for end in ends_of(content, key)]
            changed += ["_".join([*ends, "mm"]), "_".join([*reversed(ends), "mm"])]
    content["published"] = [name for name in published if name not in changed]


def _point_in_setting(content: Content, point: str) -> str:
    """The pattern of a point within a setting's name: one of its words, but not the last."""
    pattern = rf"(?<![^_]){re.escape(slug(point))}(?=_)"
    if slug(point) in ("x", "y"):
        # The x of o_x_mm is no point.
        for pivot in content["links"][FRAME]:
            pattern = rf"(?<!^{re.escape(slug(pivot))}_){pattern}"
    return pattern


def _rename_settings(content: Content, pattern: str, new: str) -> None:
    def renamed(name: object) -> str:
        return re.sub(pattern, new, str(name), flags=re.IGNORECASE)

    adjustments = content["adjustments"]
    content["adjustments"] = {renamed(name): entry for name, entry in adjustments.items()}
    if isinstance(content.get("published"), list):
        content["published"] = [renamed(name) for name in content["published"]]


def _drop_settings(content: Content, pattern: str) -> list[str]:
    def matches(name: object) -> bool:
        return bool(re.search(pattern, str(name), re.IGNORECASE))

    if isinstance(content.get("published"), list):
        content["published"] = [name for name in content["published"] if not matches(name)]
    removed = [name for name in content["adjustments"] if matches(name)]
    for name in removed:
        del content["adjustments"][name]
    return [f"the adjustment {name}" for name in removed]
