"""Units as they are written in headers and cells."""

import math
import re
import unicodedata
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple


class Kind(StrEnum):
    LENGTH = "length"
    ANGLE = "angle"
    TIME = "time"
    OTHER = "other"  # a speed, a force, or anything else that is no position


class Unit(NamedTuple):
    name: str
    kind: Kind
    scale: float  # in mm, degrees or seconds


SPELLINGS = {
    Unit("mm", Kind.LENGTH, 1): "мм millimeter millimetre millimetri 毫米",
    Unit("µm", Kind.LENGTH, 1e-3): "um мкм μ micron micrometer micrometre mikrometer 微米",
    Unit("cm", Kind.LENGTH, 10): "см centimeter centimetre",
    Unit("m", Kind.LENGTH, 1e3): "м meter metre",
    Unit("inch", Kind.LENGTH, 25.4): "in inches \" '' ” zoll дюйм pouce pulgada",
    Unit("thou", Kind.LENGTH, 0.0254): "mil",
    Unit("degrees", Kind.ANGLE, 1): "° º ˚ deg degree grad grado gradi degré grau град градус "
    "градусы derece 度",
    Unit("radians", Kind.ANGLE, 180 / math.pi): "rad radian рад",
    Unit("mrad", Kind.ANGLE, 0.18 / math.pi): "",
    Unit("turns", Kind.ANGLE, 360): "rev revolution",
    Unit("seconds", Kind.TIME, 1): "s sec second sek с сек",
    Unit("ms", Kind.TIME, 1e-3): "msec millisecond мс",
    Unit("µs", Kind.TIME, 1e-6): "us microsecond мкс",
    Unit("minutes", Kind.TIME, 60): "min minute мин",
}
UNITS = {unit.name: unit for unit in SPELLINGS}
MM, DEGREES, SECONDS = UNITS["mm"], UNITS["degrees"], UNITS["seconds"]


def normal(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().split())


SPELLED = {
    normal(word): unit for unit, words in SPELLINGS.items() for word in (unit.name, *words.split())
}
OTHER = re.compile(
    r"(.*[/_ ]|^)([mc]?m|in|rad|deg|°|мм?|рад|1)[/_](s|sec|min|с)\^?[23]?"
    r"|(.*[\W_]|^)(rpm|hz|[ck]?n|nm|m?v|ma|kg|°[cf]|percent|bar|counts?|ticks|об/мин)|.*%"
)
DIVISION = re.compile(r"[x×*]? ?(?:(0[.,]0*[125])|1/(10+)) ?(\D+)")
BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
# In a sentence, only the words that can mean nothing else.
MENTION = re.compile(
    r"(?<![^\W\d])(inch(es)?|[μu]m|microns?|micromet(er|re)s?|met(er|re)s|thou|мкм|zoll"
    r"|radians?|rad)\b|(?<=[(\[])(in|c?m|mils?)(?=[)\]])"
)


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    """
    >>> unit_named("Microns").name, unit_named("1/100 mm").scale, unit_named("left")
    ('µm', 0.01, None)
    """
    word = normal(text).strip("()[].")
    if found := SPELLED.get(word) or (len(word) > 3 and SPELLED.get(word.removesuffix("s"))):
        return found
    if (division := DIVISION.fullmatch(word)) and (whole := SPELLED.get(division[3])):
        part = float(division[1].replace(",", ".")) if division[1] else 1 / float(division[2])
        return Unit(f"{part:g} {whole.name}", whole.kind, part * whole.scale)
    return None


def unit_in(header: str) -> Unit | None:
    """The unit in a header's brackets or at its end.

    >>> [unit_in(text).name for text in ("Hub [µm]", "Ход, мм", "angle_rad", "eye_m_s", "s/mm")]
    ['µm', 'mm', 'radians', 'eye_m_s', 'mm']
    """
    text = normal(header).rstrip(":")
    inside = [each.strip() for each in BRACKETS.findall(text)]
    outside = BRACKETS.sub("", text).strip()
    for part in (*reversed(inside), outside):
        if OTHER.fullmatch(part) and part != "n":
            return Unit(part, Kind.OTHER, math.nan)
        # The longest ending that is a unit, so that "0.01 mm" comes before "mm".
        starts = [0, *(mark.end() for mark in re.finditer(r'[\s_,/:-]|(?=[°"])', part))]
        for start in starts:
            # Alone, s and m are the symbols of a travel or a mass as often as they are units.
            symbol = part is outside and start == 0 and len(part) == 1 and part.isalpha()
            if not symbol and (unit := unit_named(part[start:])):
                return unit
    humped = re.search(r"(?<=[a-z])[A-Z][A-Za-z]+$", header)
    return unit_named(humped[0]) if humped else None


def strange_unit_in(header: str) -> str:
    """Brackets that seem to hold a unit, but not a known one."""
    inside = [each.strip() for each in BRACKETS.findall(header)]
    return next((each for each in inside if re.fullmatch(r"\D{2,3}|.*[^\w\s].*", each)), "")


def mentioned(text: str, kind: Kind) -> Unit | None:
    """A unit other than mm or degrees that a title speaks of."""
    units = (unit_named(found[0]) for found in MENTION.finditer(normal(text)))
    return next((unit for unit in units if unit and unit.kind is kind), None)
