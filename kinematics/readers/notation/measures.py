"""Units as they are written in headers and cells, with the words of scale beside them."""

import math
import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from kinematics.readers.notation import vocabulary
from kinematics.readers.notation.vocabulary import DIVISIONS, LETTER, normal


class Kind(StrEnum):
    LENGTH = "length"
    ANGLE = "angle"
    TIME = "time"
    OTHER = "other"  # a speed, a force, or anything else that is no position


class Unit(NamedTuple):
    name: str
    kind: Kind
    scale: float  # in mm, degrees or seconds

    def times(self, part: float) -> "Unit":
        return self if part == 1 else Unit(f"{part:g} {self.name}", self.kind, part * self.scale)

    @property
    def whole(self) -> "Unit":
        """mm, for a division of 0.01 mm."""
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
MM, DEGREES, SECONDS = UNITS["mm"], UNITS["degrees"], UNITS["seconds"]
SPELLED = {
    normal(word): unit for unit, words in SPELLINGS.items() for word in (unit.name, *words.split())
}
# These are units only where no further word follows them: "2.90 in doubt".
ALSO_WORDS = {"in", "m", "s", "с", "м", "us", "um", "min", "mil", "second", "rev", "turns", "см"}
OTHER = re.compile(
    r"(.*[/_ ]|^)([mc]?m|in|rad|deg|°|мм?|рад|1)[/_](s|sec|min|с)\^?[23]?"
    r"|.*(mm|мм) ?(/ ?(deg|°|rad|град)|\^?[23]$)\w*|(.*\W|^)[ck]?n/mm"
    r"|(.*[\W_]|^)(rpm|hz|[ck]?n|nm|[mμ]?v|vdc|(milli)?volts?|вольты?|мв|ma|kg|°[cf]|об/мин"
    r"|per ?cent|pct|prozent|проц\w*|adc|lsb|bits?)|(.*, ?|^)([вн]|bar)|.*%.*"
)
BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
WORD = re.compile(rf"{LETTER}+|[°\"”]")
TIMES = r"(?:(?<![a-z])x|(?<=mm)x|[×*·⋅∙]) ?"
# Each form of a scale, and the part of a unit that its number gives.
SCALES = {
    re.compile(rf"(?:{TIMES})?(?<![\d.])10 ?(?:\^|\*\*) ?(?:-(\d)|[({{]-(\d)[)}}])"): "1e-{}",
    re.compile(rf"(?:{TIMES}|(?<=[(\[,]) ?|^)10-(\d)(?!\d)"): "1e-{}",
    re.compile(rf"(?:{TIMES})?(?<![\d.])(?:1(?:\.0*)?|(?<!\w))e-0*(\d)(?!\d)"): "1e-{}",
    re.compile(rf"(?:{TIMES})?(?:(?<![\d/.])1|(?<=[^\d ]) ?)/ ?1(0+)(?![\d/])(?:ths?|stel)?"): "",
    re.compile(rf"(?:{TIMES})?(?<![\d.])(?:0[.,]|(?<!\w)\.)(0*(?:25|[125]))0?(?![\d.])"): "0.{}",
    re.compile(r"(?:(?<=[(\[,]) ?|^)(10|2|5) ?(?=[μu]m\b|мкм)"): "{}",
}
PART_WORDS = {part: vocabulary.words(table) for part, table in vocabulary.PARTS.items()}
# "x100" may mean that the numbers have been multiplied, or that they still have to be.
FACTOR = re.compile(
    rf"(?:{TIMES}|/ ?)10+\S*|[×*·] ?\d\S*|\d+ ?[x×](?!\w)|10\^\S+|(?<=mm|мм|in) ?/ ?\d+"
    r"|(?<![\d:])(?:\d+:1|1:\d+)(?![\d:])|(?<=[(\[])[\d.,/]+ ?(?=(?:mm|мм|in)\b)"
)
GAP = "\x00"  # where a scale stood
PART_OF = re.compile(
    rf"({LETTER}{{3,}}) (?:of(?: an?)?|d[eiu]|eines|дол[ие]й?) (?:mm|мм|mill|inch)"
)
INSTRUMENT = re.compile(r"(?:mi[ck]ro)?met(?:er|re)|[\"”]")  # "Micrometer reading"
TOLERANCE = re.compile(r"(?:±|\+/?-) ?[\d.,]+")
# German and others glue a word of scale to its unit.
GLUED = re.compile(rf"(?<={LETTER}{{4}})(?=mill?im[eéè]t|(?<=tel)mm)")
KNOWN = (
    *(vocabulary.HARMLESS, vocabulary.POSITION, vocabulary.FORWARD, vocabulary.BACK),
    *(vocabulary.SHAFT, vocabulary.ANGLE, vocabulary.TIME, DIVISIONS),
)


class Stated(NamedTuple):
    """What a header says of its unit."""

    whole: Unit | None = None
    part: float = 1
    doubt: str = ""  # words that may well change the unit
    beside: str = ""  # a word that is not known: more likely a name, but it could be a scale
    numbered: bool = False  # that word is a number
    divisions: bool = False  # it counts divisions, and does not say how large they are

    @property
    def unit(self) -> Unit | None:
        if self.whole:
            return self.whole if self.whole.kind is Kind.OTHER else self.whole.times(self.part)
        # Thousandths and tenths are as often those of an inch.
        return MM.times(self.part) if self.part == 0.01 else None


def _spelled(word: str) -> Unit | None:
    word = word.strip("()[]. ")
    return SPELLED.get(word) or (SPELLED.get(word.removesuffix("s")) if len(word) > 3 else None)


def _scaled(text: str) -> tuple[set[float], str]:
    """The scales that a text names, and the text without them."""
    parts, text = set(), GLUED.sub(" ", TOLERANCE.sub("", text))
    for pattern, form in SCALES.items():
        for found in pattern.finditer(text):
            digits = found[found.lastindex or 0]
            parts.add(float(form.format(digits) if form else f"1e-{len(digits)}"))
        text = pattern.sub(lambda found: " " if re.match(f"{TIMES}|/| /", found[0]) else GAP, text)
    for part, pattern in PART_WORDS.items():
        text, count = pattern.subn(GAP, text)
        parts |= {part} if count else set()
    # In "in hundredths" it is no inch.
    return parts, " ".join(re.sub(rf"(?:\bin |\b1 ?{LETTER}*\.? ?= ?)?{GAP}", " ", text).split())


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit | None:
    """The unit, if the text is nothing else.

    >>> unit_named("Microns").name, unit_named("1/100 mm").scale, unit_named("left")
    ('µm', 0.01, None)
    """
    word = normal(text[:200])
    if found := _spelled(word):
        return found
    parts, rest = _scaled(word)
    rest = vocabulary.HARMLESS.sub("", rest) if not _spelled(rest) else rest
    whole = _spelled(rest)
    if len(parts) != 1 or not (whole or (not rest.strip("()[]. ") and re.search(LETTER, word))):
        return None
    return Stated(whole, parts.pop()).unit


@lru_cache(maxsize=1024)
def any_unit_named(text: str) -> Unit | None:
    """Also the units that are no position, such as volts or a dial's divisions."""
    word = normal(text[:200]).strip("()[]. ")
    other = DIVISIONS.fullmatch(word) or (OTHER.fullmatch(word) and " " not in word)
    return unit_named(text) or (Unit(word, Kind.OTHER, math.nan) if other else None)


@lru_cache(maxsize=4096)
def stated(header: str) -> Stated:
    """
    >>> stated("Ход, сотые доли мм").unit.scale, stated("Dial (mm·10⁻²)").unit.scale
    (0.01, 0.01)
    >>> stated("Kello, sadasosa mm").doubt, stated("Dial x100 (mm)").doubt
    ('sadasosa', 'x100')
    """
    humped = re.search(r"(?<=[a-z])[A-Z][A-Za-z]+$", header)
    if humped and _spelled(normal(humped[0])):
        header = f"{header[: humped.start()]}_{humped[0]}"
    written = normal(header).rstrip(":")
    parts, text = _scaled(written)
    inside = [each.strip() for each in BRACKETS.findall(text)]
    outside = BRACKETS.sub(" ", text).strip()
    found = [(each, _unit_of(each, each is outside and not parts)) for each in (*inside, outside)]
    phrase, whole = next((each for each in (*found[-2::-1], found[-1]) if each[1]), ("", None))
    part = min(parts, default=1)
    if whole and whole.kind is Kind.OTHER:
        return Stated(whole)
    if factor := FACTOR.search(text):
        return Stated(whole, part, doubt=factor[0].strip("()[], "))
    if len(parts) > 1:
        return Stated(whole, part, doubt=header)
    if not parts and DIVISIONS.search(text):
        return Stated(whole, divisions=True)
    if parts and whole and phrase in BRACKETS.findall(written) and _unit_of(outside, True):
        return Stated(whole, beside=f"{part:g}")  # "Hub (mm), Teilung 0,01 mm"
    name, comma, ending = outside.rpartition(",")
    own = phrase if phrase is not outside else ending * bool(comma and _unit_of(ending, False))
    near = [*inside, ending if comma or (whole and not own and "_" not in outside) else ""]
    if not whole:
        near += [word for word in WORD.findall(name + ending) if re.search("mm$|мм$", word)]
    doubt = _strange(own, whole) if whole else "" if parts else _strange_unit(inside)
    if not whole and parts and part != 0.01:
        doubt = header
    if not parts and (of := PART_OF.search(text)):
        doubt = doubt or _strange(of[1], None)
    # A number in the unit's own phrase may be a scale in a form that is not known.
    counted = whole and re.search(
        r"(?:[5-9]|\d\d) ?\D{1,3}$" if not own else r".*\d.*", own or phrase
    )
    if _spelled(doubt):
        doubt = own
    if counted and not doubt:
        return Stated(whole, part, beside=counted[0], numbered=True)
    return Stated(whole, part, doubt, "" if parts else _strange(" ".join(near), whole))


def _unit_of(phrase: str, named: bool) -> Unit | None:
    """`named` is for a header's own text, where s and m are symbols as often as they are units."""
    if OTHER.fullmatch(phrase) and phrase != "n" and not (named and phrase in ("в", "н", "bar")):
        return Unit(phrase, Kind.OTHER, math.nan)
    if named and len(phrase) == 1 and phrase.isalpha():
        return _spelled(phrase) if vocabulary.CHINESE.match(phrase) else None
    *others, last = ["", *WORD.findall(phrase)]
    ends = phrase.rstrip(". ").endswith(last)
    sure = [word for word in others if word not in ALSO_WORDS and not INSTRUMENT.fullmatch(word)]
    tried = [
        phrase,
        phrase.rpartition(" ")[2],
        last * (ends or last not in ALSO_WORDS),
        *sure[::-1],
    ]
    return next(filter(None, map(_spelled, tried)), None)


def _strange(phrase: str, unit: Unit | None) -> str:
    """The last word of a phrase that is neither its unit nor known to leave that as it is."""
    odd = [
        word
        for word in WORD.findall(phrase)
        if (len(word) > 1 or vocabulary.CHINESE.match(word))
        and not (unit and _spelled(word) == unit)
        and not any(pattern.search(word) for pattern in KNOWN)
    ]
    return odd[-1] if odd else ""


def _strange_unit(inside: list[str]) -> str:
    """Brackets that seem to hold a unit, but not a known one."""
    odd = (each for each in inside if re.fullmatch(r"\D{2,3}|.*[^\w\s].*", each))
    return next((each for each in odd if not vocabulary.FORWARD.fullmatch(each)), "")


def unit_in(header: str) -> Unit | None:
    """
    >>> [unit_in(text).name for text in ("Hub [µm]", "Ход, мм", "angle_rad", "eye_m_s", "s/mm")]
    ['µm', 'mm', 'radians', 'eye_m_s', 'mm']
    """
    return stated(header).unit


def unknown_in(header: str) -> str:
    """A word anywhere in a header that is not known."""
    return _strange(name_in(header), None)


def name_in(header: str) -> str:
    """A header without its unit."""
    return " ".join(word for word in WORD.findall(_scaled(normal(header))[1]) if not _spelled(word))
