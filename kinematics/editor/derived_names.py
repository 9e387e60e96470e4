"""The names of settings and figures, which are made of the names that the user gave.

`a_b_mm` is made of the points A and B, and `rising_start_deg` of the event "rising". Knowing that,
the editor can follow a rename or a removal even while the file is no machine yet.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations
from typing import NamedTuple

from kinematics.editor.content import Content, Row, moving_links, names_in
from kinematics.linkage import FRAME
from kinematics.machine_file.layout import MAX_ON_A_LINK
from kinematics.machine_file.names import figure_stem, folded, numbered, slug

# The number that tells apart two names that would be the same, as in `work_2_deg`.
NUMBER = r"(?:_\d+)?"
# What follows a channel's name in those of its figures.
FIGURE_WORDS = r"_(?:stroke|swing|peak|highest|lowest)_\w+"
# The start or the end of an event, as in "rising starts".
MOMENT = re.compile(r"(?P<event>.+)(?P<which>[ ._](?:start|end)s?)", re.IGNORECASE)


class Named(NamedTuple):
    """A point, link, channel, event or figure, by its section and its name."""

    section: str
    name: str


Spellings = Mapping[Named, str]  # how each stands within a derived name


class NamePattern(NamedTuple):
    """A form of derived name: its parts, joined by underscores, and then an ending."""

    parts: tuple[Named | str, ...]
    ending: str  # a regular expression

    def stem(self, spellings: Spellings) -> str:
        """Spell out the parts."""
        return "_".join(
            part if isinstance(part, str) else spellings.get(part, slug(part.name))
            for part in self.parts
        )


class DerivedName(NamedTuple):
    """The name of a setting or a figure, taken apart."""

    pattern: NamePattern
    ending: str  # as it is written

    def spelt(self, spellings: Spellings) -> str:
        """Put the name together again."""
        return self.pattern.stem(spellings) + self.ending


def point_spellings(points: Iterable[str]) -> dict[Named, str]:
    """Spell the points as the file's reader does, which keeps a and A apart as a and a_2."""
    spellings: dict[Named, str] = {}
    for point in points:
        free = (name for name in numbered(slug(point)) if name not in spellings.values())
        spellings[Named("points", point)] = next(free)
    return spellings


def setting_named(content: Content, name: object) -> DerivedName | None:
    """Take apart the name of a setting. None if the mechanism has no such setting."""
    return _take_apart(content, str(name), _setting_patterns(content, folded(str(name))))


def figure_named(content: Content, name: object) -> DerivedName | None:
    """Take apart the name of a figure. None if it is not named after anything in the file."""
    return _take_apart(content, str(name), _figure_patterns(content))


def _take_apart(content: Content, name: str, patterns: Iterable[NamePattern]) -> DerivedName | None:
    """Of several readings, the one with the longest stem is meant: "up 2" before "up"."""
    name = name.strip().lower()
    spellings = point_spellings(content["points"])
    readings = []
    for pattern in patterns:
        stem = pattern.stem(spellings)
        ending = name[len(stem) :]
        if folded(name).startswith(folded(stem)) and re.fullmatch(pattern.ending, ending):
            readings.append(DerivedName(pattern, ending))
    return min(readings, key=lambda reading: len(reading.ending), default=None)


def _setting_patterns(content: Content, name: str) -> Iterator[NamePattern]:
    """All that may fit this name. Pairs and triples are many, so only its own points count."""
    for held in moving_links(content).values():
        points = [Named("points", point) for point in held if folded(slug(point)) in name]
        for pair in permutations(points[:MAX_ON_A_LINK], 2):
            yield NamePattern(pair, f"{NUMBER}_mm")
        for triple in permutations(points[:MAX_ON_A_LINK], 3):
            yield NamePattern(triple, f"{NUMBER}_deg")
    for point in content["links"][FRAME]:
        yield NamePattern((Named("points", point),), f"_[xy]{NUMBER}_mm")
    for guide in content["slides"]:
        yield NamePattern(_subject(guide), f"_guide_(?:offset{NUMBER}_mm|angle{NUMBER}_deg)")
    for driver in content["drivers"]:
        yield NamePattern(_subject(driver), f"_(?:{_driver_words(driver)}){NUMBER}_(?:deg|mm)")
    for mass in content["masses"]:
        yield NamePattern(_subject(mass), f"{NUMBER}_kg(?:_m2)?")
    for force in content["forces"]:
        yield NamePattern(_subject(force), f"_(?:force|moment){NUMBER}_nm?")


def _subject(row: Row) -> tuple[Named]:
    """A row's settings are named after its point if it has one, and else after its link."""
    point = row.get("point", row.get("slide"))
    if point is None:
        return (Named("links", str(row.get("link"))),)
    return (Named("points", str(point)),)


def _driver_words(driver: Row) -> str:
    if "cam" in driver:
        return "phase|lift|rest"
    if "slide" in driver:
        return "rest"
    return "angle" if driver.get("held") else "phase"


def _figure_patterns(content: Content) -> Iterator[NamePattern]:
    for name in names_in(content, "channels"):
        yield NamePattern((Named("channels", slug(name)),), FIGURE_WORDS)
    for name in names_in(content, "figures"):
        yield NamePattern((Named("figures", figure_stem(name)),), f"{NUMBER}_(?:mm|deg)")
    events = [Named("events", slug(name)) for name in names_in(content, "events")]
    for event in events:
        yield NamePattern((event,), f"{NUMBER}(?:_start|_end)?_deg")
        for later in events:
            yield NamePattern((event, "to", later), f"{NUMBER}_deg")
    for link, held in content["links"].items():
        for point in (Named("points", name) for name in held):
            for joint in ("bearing", "pin", "guide"):
                yield NamePattern((joint, point), rf"{NUMBER}_peak_\w+")
            yield NamePattern(("pin", point, Named("links", link)), rf"{NUMBER}_peak_\w+")
