"""Keeps in step all that names a point, link, channel, event or figure that is renamed or removed.

Names stand in the rows of sections, in the keys of [lengths], and within the names of settings and
figures. What is removed is listed in words, for the remark to the user.
"""

import re
from collections.abc import Callable, Iterator

from kinematics.editor.content import Content, Row, checked_name, ends_of, mentions, names_in
from kinematics.editor.derived_names import (
    MOMENT,
    DerivedName,
    Named,
    figure_named,
    point_spellings,
    setting_named,
)
from kinematics.editor.text import rewritten
from kinematics.errors import InputError, quoted
from kinematics.machine_file import schema
from kinematics.machine_file.machine import machine_from
from kinematics.machine_file.names import figure_stem, slug

# The keys whose value names something, by the section in which that is declared.
KEYS_NAMING = {
    "points": (*schema.POINT_KEYS, *schema.POINT_LIST_KEYS),
    "links": schema.LINK_KEYS,
    "channels": schema.CHANNEL_KEYS,
    "events": (*schema.EVENT_KEYS, *schema.MOMENT_KEYS),
}


def redirect_point(content: Content, old: str, new: str) -> None:
    """Make all that names one point name another. [points] itself stays as it is."""

    def redirected(point: str) -> str:
        return new if point == old else point

    def length_key(key: str) -> str:
        ends = ends_of(content, key)
        return "-".join(map(redirected, ends)) if old in ends else key

    spellings = point_spellings(dict.fromkeys(map(redirected, content["points"])))
    spellings[Named("points", old)] = spellings[Named("points", new)]
    _respell_derived_names(content, spellings)
    content["lengths"] = {length_key(key): size for key, size in content["lengths"].items()}
    for held in content["links"].values():
        held[:] = dict.fromkeys(map(redirected, held))
    for row, key in mentions(content, KEYS_NAMING["points"]):
        value = row[key]
        row[key] = list(map(redirected, value)) if isinstance(value, list) else redirected(value)


def redirect_link(content: Content, old: str, new: str) -> None:
    """Make all that names one link name another. [links] itself stays as it is."""
    spellings = point_spellings(content["points"]) | {Named("links", old): slug(new)}
    _respell_derived_names(content, spellings)
    for row, key in mentions(content, KEYS_NAMING["links"]):
        if row[key] == old:
            row[key] = new


def rename_channel(content: Content, old: str, new: str) -> None:
    """Rename a channel in all that names it, formulas too. Its own row stays as it is."""
    _rename_row(content, "channels", old, new)
    variable = re.compile(rf"\b{re.escape(slug(old))}(?=(?:_v)?\b)", re.IGNORECASE)
    for row, key in mentions(content, schema.FORCES.kind_keys):
        if old and isinstance(row[key], str):
            row[key] = variable.sub(slug(new), row[key])


def rename_event(content: Content, old: str, new: str) -> None:
    """Rename an event in all that names it. Its own row stays as it is."""
    _rename_row(content, "events", old, new)


def rename_figure(content: Content, old: str, new: str) -> None:
    """Rename one of the [[figures]] in the limits on it. Its own row stays as it is."""
    renamed = {Named("figures", figure_stem(old)): figure_stem(new)}
    _respell_derived_names(content, point_spellings(content["points"]) | renamed)


def _rename_row(content: Content, section: str, old: str, new: str) -> None:
    others = names_in(content, section)
    if old in others:
        others.remove(old)
    checked_name(new, others)
    if not old:
        return
    spellings = point_spellings(content["points"]) | {Named(section, slug(old)): slug(new)}
    _respell_derived_names(content, spellings)
    for row, key in mentions(content, KEYS_NAMING[section]):
        name, moment = _name_and_moment(content, key, row[key])
        if slug(name) == slug(old):
            row[key] = new + moment


def _name_and_moment(content: Content, key: str, value: object) -> tuple[str, str]:
    """Split off the " starts" or " ends" that may follow the name of an event."""
    text = str(value)
    moment = MOMENT.fullmatch(text) if key in schema.MOMENT_KEYS else None
    instants = [slug(str(event.get("name"))) for event in content["events"] if "passes" in event]
    if moment and slug(text) not in instants:
        return moment["event"], moment["which"]
    return text, ""


def _respell_derived_names(content: Content, spellings: dict[Named, str]) -> None:
    """Write the names of settings and figures again, with new spellings of their parts."""
    present = point_spellings(content["points"])

    def respelt(name: object, take_apart: Callable[[Content, object], DerivedName | None]) -> str:
        derived = take_apart(content, name)
        if derived and derived.spelt(spellings) != derived.spelt(present):
            return derived.spelt(spellings)
        return str(name)

    adjustments = content["adjustments"].items()
    content["adjustments"] = {respelt(name, setting_named): entry for name, entry in adjustments}
    if isinstance(content.get("published"), list):
        content["published"] = [respelt(name, setting_named) for name in content["published"]]
    for row, key in mentions(content, ("figure",)):
        row[key] = respelt(row[key], figure_named)


def follow_numbered_figures(before: Content, content: Content) -> None:
    """After a rename, put each limit on the very figure that it was on.

    A figure whose name is taken gets a number, so a rename may add or take away such a number, even
    in another figure's name. The figures keep their order, though.
    """
    pairs = zip(before["limits"], content["limits"], strict=True)
    on_figures = [(old, new) for old, new in pairs if "figure" in old]
    if not on_figures:
        return
    try:
        new_names = dict(zip(_figure_names(before), _figure_names(content), strict=False))
    except InputError:  # it is no machine yet
        return
    for old, new in on_figures:
        new["figure"] = new_names.get(str(old["figure"]).lower(), new["figure"])


def _figure_names(content: Content) -> list[str]:
    margins = [limit for limit in content["limits"] if "figure" not in limit]
    return list(machine_from(rewritten("", {}, content | {"limits": margins})).figures)


def drop_orphans(before: Content, content: Content) -> list[str]:
    """Remove all that names something which an edit has taken away, and list it in words.

    What named nothing even before the edit stays, for the user to correct.
    """
    removed = []
    while rows := list(_orphaned_rows(before, content)):  # each may leave more orphans
        for section, row in rows:
            content[section].remove(row)
            removed.append(_row_in_words(section, row))
    for key in list(content["lengths"]):
        if _is_on_a_link(before, key) and not _is_on_a_link(content, key):
            del content["lengths"][key]
            removed.append(f"the measured length {key}")

    def is_gone(setting: object) -> bool:
        return bool(setting_named(before, setting)) and not setting_named(content, setting)

    if isinstance(content.get("published"), list):
        content["published"] = [name for name in content["published"] if not is_gone(name)]
    for name in list(filter(is_gone, content["adjustments"])):
        removed.append(f"the adjustment {adjustment_in_words(before, name)}")
        del content["adjustments"][name]
    return removed


def _orphaned_rows(before: Content, content: Content) -> Iterator[tuple[str, Row]]:
    for section in schema.ROW_WORDS:
        for row in content[section]:
            if _known_references(before, row) - _known_references(content, row):
                yield section, row


def _known_references(content: Content, row: Row) -> set[tuple[str, str]]:
    """Each key of a row with each name in it, if this content has the thing of that name."""
    known = set()
    for section, keys in KEYS_NAMING.items():
        for key in row.keys() & keys:
            names = row[key] if isinstance(row[key], list) else [row[key]]
            known |= {(key, name) for name in map(str, names) if _has(content, section, key, name)}
    if "figure" in row and figure_named(content, row["figure"]):
        known.add(("figure", str(row["figure"])))
    return known


def _has(content: Content, section: str, key: str, value: str) -> bool:
    if key == "slide":
        return any(guide.get("point") == value for guide in content["slides"])
    if section in schema.NAMED_SECTIONS:
        return value in content[section]
    name, _ = _name_and_moment(content, key, value)
    return slug(name) in map(slug, names_in(content, section))


def _is_on_a_link(content: Content, length_key: str) -> bool:
    ends = set(ends_of(content, length_key))
    return len(ends) == 2 and any(ends <= set(held) for held in content["links"].values())


def _row_in_words(section: str, row: Row) -> str:
    word = schema.ROW_WORDS[section]
    name = row.get("name", row.get("label"))
    return f"the {word} {name}" if name else f"a {word}"


def adjustment_in_words(content: Content, name: str) -> str:
    """Give an adjustment's label, or else the names of what it is a setting of."""
    entry = content["adjustments"].get(name)
    label = entry.get("label") if isinstance(entry, dict) else entry
    if label:
        return quoted(label)
    derived = setting_named(content, name)
    parts = derived.pattern.parts if derived else ()
    return f"of {'–'.join(part.name for part in parts if isinstance(part, Named)) or name}"
