"""Units, and the scales that go with them, such as the "1/100" of "1/100 mm".

To teach the reader a unit or a spelling, add it to `SPELLINGS`. For it to be noticed in the text
around the numbers, add it to `MENTION` in `columns/titles.py` too. If it is also an ordinary word,
as "in" is, add it to `ALSO_WORDS`.

In the reader, a *whole* unit is a base unit such as mm, and a *part* of it is a scale factor such
as 0.01. That has nothing to do with a `TablePart`, or with a part of the machine.
"""

import math
import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from kinematics.readers.notation import vocabulary
from kinematics.readers.notation.vocabulary import DIVISIONS, LETTER, normalise


class Kind(StrEnum):
    """What a unit measures."""

    LENGTH = "length"
    ANGLE = "angle"
    TIME = "time"
    OTHER = "other"  # a speed, a force, or anything else that is no position


class Unit(NamedTuple):
    """What 1 in a column stands for: a whole unit such as mm, or a division such as 0.01 mm."""

    name: str  # a key of `UNITS`, after its factor if it has one; or the file's word, for OTHER
    kind: Kind
    scale: float  # in mm, degrees or seconds

    def times(self, part: float) -> "Unit":
        """Make the unit that is a multiple of this one."""
        if part == 1:
            return self
        return Unit(f"{part:g} {self.name}", self.kind, part * self.scale)

    @property
    def whole(self) -> "Unit":
        """The unit without its factor: mm, for a division of 0.01 mm."""
        return UNITS.get(self.name.rpartition(" ")[2], self)


SPELLINGS = {
    Unit("mm", Kind.LENGTH, 1): "мм millimeter millimetre millimetri millimetro millimètre "
    "milímetro milimetr milimetra milimetru milimetre миллиметр миллиметра миллиметры "
    "миллиметрах миллиметров 毫米",
    Unit("µm", Kind.LENGTH, 1e-3): "um мкм мк μ micron micrometer micrometre mikrometer mikron "
    "micra micrón микрон микроны микронах 微米",
    Unit("cm", Kind.LENGTH, 10): "см centimeter centimetre zentimeter centímetro 厘米",
    Unit("m", Kind.LENGTH, 1e3): "м meter metre",
    Unit("inch", Kind.LENGTH, 25.4): "in ins inches \" '' ” ″ zoll дюйм дюйма дюймы дюймах pouce "
    "pulgada pollici polegada 英寸",
    Unit("thou", Kind.LENGTH, 0.0254): "mil",
    Unit("degrees", Kind.ANGLE, 1): "° deg degree grad grado gradi degré grau град градус гр "
    "градусы градусов градусах derece stopnie stupně 度",
    Unit("radians", Kind.ANGLE, 180 / math.pi): "rad radian рад",
    Unit("mrad", Kind.ANGLE, 0.18 / math.pi): "",
    Unit("arcmin", Kind.ANGLE, 1 / 60): "",
    Unit("turns", Kind.ANGLE, 360): "rev revolution",
    Unit("seconds", Kind.TIME, 1): "s sec second sek с сек",
    Unit("ms", Kind.TIME, 1e-3): "msec millis millisecond мс",
    Unit("µs", Kind.TIME, 1e-6): "us micros microsecond мкс",
    Unit("minutes", Kind.TIME, 60): "min minute мин",
}
UNITS = {unit.name: unit for unit in SPELLINGS}
MM = UNITS["mm"]
DEGREES = UNITS["degrees"]
SECONDS = UNITS["seconds"]
UNIT_BY_SPELLING = {
    normalise(word): unit
    for unit, spellings in SPELLINGS.items()
    for word in (unit.name, *spellings.split())
}
# These are units only where no further word follows them: "2.90 in doubt".
ALSO_WORDS = {"in", "m", "s", "с", "м", "us", "um", "min", "mil", "second", "rev", "turns", "см"}
# Units of what is no position: rates, areas, forces, signals, temperatures and percentages.
OTHER_UNIT = re.compile(
    r"(.*[/_ ]|^)([mc]?m|in|rad|deg|°|мм?|рад|1)[/_](s|sec|min|с)\^?[23]?"
    r"|.*(mm|мм) ?(/ ?(deg|°|rad|град)|\^?[23]$)\w*(\^[23])?|(.*\W|^)[ck]?n/mm"
    r"|(.*[\W_]|^)(rpm|hz|[ck]?n|nm|[mμ]?v|vdc|(milli)?volts?|вольты?|мв|ma|kg|°[cf]|об/мин"
    r"|per ?cent|pct|prozent|проц\w*|adc|lsb|bits?|newtons?|lbf|kgf|[hkm]pa|mbar|psi|db)"
    r"|(.*, ?|^)([вн]|bar|g)|.*%.*"
)
TIMES = r"(?:(?<![a-z])x|(?<=mm)x|[×*·⋅∙]) ?"
# The forms of a scale, in turn: 10^-2, 10-2, 1e-2, 1/100, 0.01, and the 10 of "(10 µm)".
# Each has the format that makes a factor of its digits, or "" if those are the zeros of 1/100.
SCALES = {
    re.compile(rf"(?:{TIMES})?(?<![\d.])10 ?(?:\^|\*\*) ?(?:-(\d)|[({{]-(\d)[)}}])"): "1e-{}",
    re.compile(rf"(?:{TIMES}|(?<=[(\[,]) ?|^)10-(\d)(?!\d)"): "1e-{}",
    re.compile(rf"(?:{TIMES})?(?<![\d.])(?:1(?:\.0*)?|(?<!\w))e-0*(\d)(?!\d)"): "1e-{}",
    re.compile(rf"(?:{TIMES})?(?:(?<![\d/.])1|(?<=[^\d ]) ?)/ ?1(0+)(?![\d/])(?:ths?|stel)?"): "",
    re.compile(rf"(?:{TIMES})?(?<![\d.])(?:0[.,]|(?<!\w)\.)(0*(?:25|[125]))0?(?![\d.])"): "0.{}",
    re.compile(r"(?:(?<=[(\[,]) ?|^)(10|2|5) ?(?=[μu]m\b|мкм)"): "{}",
}
PART_WORDS = {part: vocabulary.compile_words(table) for part, table in vocabulary.PARTS.items()}
GAP = "\x00"  # where a scale stood
TOLERANCE = re.compile(r"(?:±|\+/?-) ?[\d.,]+")
# German and others glue a word of scale to its unit.
GLUED = re.compile(rf"(?<={LETTER}{{4}})(?=mill?im[eéè]t|(?<=tel)mm)")
PUNCTUATION = "()[]. "
MAX_UNIT_LENGTH = 200  # of the text that is searched for a unit; it bounds the patterns' time


def unit_spelled(word: str) -> Unit | None:
    """Look a normalised word up in `SPELLINGS`, also in the plural."""
    word = word.strip(PUNCTUATION)
    if word in UNIT_BY_SPELLING:
        return UNIT_BY_SPELLING[word]
    # A short word that ends in s, such as "m/s" or "mms", is no plural.
    return UNIT_BY_SPELLING.get(word.removesuffix("s")) if len(word) > 3 else None


def extract_scales(text: str) -> tuple[set[float], str]:
    """Give the scales that a normalised text names, and the text without them.

    >>> extract_scales("lift in hundredths"), extract_scales("mm x 0.001")
    (({0.01}, 'lift'), ({0.001}, 'mm'))
    """

    def blank(scale: re.Match[str]) -> str:
        follows_its_unit = re.match(f"{TIMES}|/| /", scale[0])
        return " " if follows_its_unit else GAP

    scales = set()
    text = GLUED.sub(" ", TOLERANCE.sub("", text))
    for pattern, form in SCALES.items():
        for match in pattern.finditer(text):
            digits = match[match.lastindex or 0]
            scales.add(float(form.format(digits) if form else f"1e-{len(digits)}"))
        text = pattern.sub(blank, text)
    for scale, pattern in PART_WORDS.items():
        text, count = pattern.subn(GAP, text)
        if count:
            scales.add(scale)
    # What leads up to a scale goes with it: the "in" of "in hundredths" is no inch.
    text = re.sub(rf"(?:\bin |\b1 ?{LETTER}*\.? ?= ?)?{GAP}", " ", text)
    return scales, " ".join(text.split())


def scaled_unit(whole: Unit | None, scale: float) -> Unit | None:
    """Combine a unit and a scale. Hundredths of no unit are those of a millimetre."""
    if whole:
        return whole if whole.kind is Kind.OTHER else whole.times(scale)
    # Thousandths and tenths are as often those of an inch.
    return MM.times(scale) if scale == 0.01 else None


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit | None:
    """Give the unit of length, angle or time that a text names, if it says nothing else.

    >>> unit_named("Microns").name, unit_named("1/100 mm").scale, unit_named("left")
    ('µm', 0.01, None)
    """
    text = normalise(text[:MAX_UNIT_LENGTH])
    if unit := unit_spelled(text):
        return unit
    scales, rest = extract_scales(text)
    if not unit_spelled(rest):
        rest = vocabulary.HARMLESS.sub("", rest)
    whole = unit_spelled(rest)
    only_a_word_of_scale = not rest.strip(PUNCTUATION) and re.search(LETTER, text)
    if len(scales) == 1 and (whole or only_a_word_of_scale):
        return scaled_unit(whole, scales.pop())
    return None


@lru_cache(maxsize=1024)
def any_unit_named(text: str) -> Unit | None:
    """Like `unit_named`, but also for units that are no position, such as volts or divisions."""
    if unit := unit_named(text):
        return unit
    word = normalise(text[:MAX_UNIT_LENGTH]).strip(PUNCTUATION)
    if DIVISIONS.fullmatch(word) or (OTHER_UNIT.fullmatch(word) and " " not in word):
        return Unit(word, Kind.OTHER, math.nan)
    return None


def is_scale(cell: str) -> bool:
    """Whether a cell is a scale such as "0.01 mm" or "1/100": a header that looks like a number."""
    return bool(re.fullmatch(r"0?[.,]0+[125] ?\D+|1/10+\D*", cell))
