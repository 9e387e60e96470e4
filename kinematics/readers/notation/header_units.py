"""What a column's header says of its unit, and which of its words leave that in doubt."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from kinematics.readers.notation import vocabulary
from kinematics.readers.notation.measures import (
    ALSO_WORDS,
    OTHER_UNIT,
    TIMES,
    Kind,
    Unit,
    extract_scales,
    scaled_unit,
    unit_spelled,
)
from kinematics.readers.notation.vocabulary import CHINESE, DIVISIONS, LETTER, normalise

BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
WORD = re.compile(rf"{LETTER}+|[°\"”]")
# "x100" may mean that the numbers have been multiplied, or that they still have to be.
FACTOR = re.compile(
    rf"(?:{TIMES}|/ ?)10+\S*|[×*·] ?\d\S*|\d+ ?[x×](?!\w)|10\^\S+|(?<=mm|мм|in) ?/ ?\d+"
    r"|(?<![\d:])(?:\d+:1|1:\d+)(?![\d:])|(?<=[(\[])[\d.,/]+ ?(?=(?:mm|мм|in)\b)"
)
# "Sadasosa of a mm": the group is a word of scale, known or not.
PART_OF = re.compile(
    rf"({LETTER}{{3,}}) (?:of(?: an?)?|d[eiu]|eines|дол[ие]й?) (?:mm|мм|mill|inch)"
)
INSTRUMENT = re.compile(r"(?:mi[ck]ro)?met(?:er|re)|[\"”]")  # "Micrometer reading"
KNOWN_WORDS = (
    vocabulary.HARMLESS,
    vocabulary.POSITION,
    vocabulary.FORWARD,
    vocabulary.BACK,
    vocabulary.SHAFT,
    vocabulary.ANGLE,
    vocabulary.TIME,
    DIVISIONS,
)
# As a whole name, these are no volts, newtons, bars or gravities.
ALSO_NAMES = ("в", "н", "bar", "g")


class UnitStatement(NamedTuple):
    """What a header says of its unit."""

    whole: Unit | None = None  # the base unit that it names, without any scale: mm
    part: float = 1  # the scale factor on that unit: 0.01 for "hundredths"
    doubt: str = ""  # words that may well change the unit
    beside: str = ""  # a word that is not known: more likely a name, but it could be a scale
    numbered: bool = False  # that word is a number
    divisions: bool = False  # it counts divisions, and does not say how large they are

    @property
    def unit(self) -> Unit | None:
        """The unit with its scale."""
        return scaled_unit(self.whole, self.part)


class _HeaderPhrases(NamedTuple):
    """A normalised header without its scales, taken apart."""

    bracketed: list[str]
    outside: str  # all that is not in brackets
    whole: Unit | None = None
    unit_phrase: str = ""  # the one of those in which the unit stands
    unit_only: str = ""  # what brackets or a comma set apart for the unit, if they do


@lru_cache(maxsize=4096)
def parse_header(header: str) -> UnitStatement:
    """Find a header's unit and scale, and any word that could change them.

    >>> parse_header("Ход, сотые доли мм").unit.scale, parse_header("Dial (mm·10⁻²)").unit.scale
    (0.01, 0.01)
    >>> parse_header("Kello, sadasosa mm").doubt, parse_header("Dial x100 (mm)").doubt
    ('sadasosa', 'x100')
    """
    header = _part_camel_case_unit(header)
    written = normalise(header).rstrip(":")
    scales, text = extract_scales(written)
    scale = min(scales, default=1)
    phrases = _find_phrases(text, has_scale=bool(scales))
    whole = phrases.whole

    if whole and whole.kind is Kind.OTHER:
        return UnitStatement(whole)
    if factor := FACTOR.search(text):
        return UnitStatement(whole, scale, doubt=factor[0].strip("()[], "))
    if len(scales) > 1:
        return UnitStatement(whole, scale, doubt=header)
    if not scales and DIVISIONS.search(text):
        return UnitStatement(whole, divisions=True)
    unit_is_unscaled = whole and phrases.unit_phrase in BRACKETS.findall(written)
    if scales and unit_is_unscaled and _unit_in_phrase(phrases.outside, is_name=True):
        return UnitStatement(whole, beside=f"{scale:g}")  # "Hub (mm), Teilung 0,01 mm"

    doubt = _doubtful_words(header, text, phrases, scales)
    if not doubt and (count := _number_beside_unit(phrases)):
        return UnitStatement(whole, scale, beside=count, numbered=True)
    beside = "" if scales else _last_unknown_word(_words_near_unit(phrases), whole)
    return UnitStatement(whole, scale, doubt, beside)


def header_unit(header: str) -> Unit | None:
    """Give the unit of a header, with its scale.

    >>> headers = "Hub [µm]", "Ход, мм", "angle_rad", "eye_m_s", "s/mm"
    >>> [header_unit(header).name for header in headers]
    ['µm', 'mm', 'radians', 'eye_m_s', 'mm']
    """
    return parse_header(header).unit


def header_name(header: str) -> str:
    """Give the words of a header, normalised and without its unit or scale."""
    _, text = extract_scales(normalise(header))
    return " ".join(word for word in WORD.findall(text) if not unit_spelled(word))


def unknown_word_in(header: str) -> str:
    """Give the last word of a header that the reader does not know, or ""."""
    return _last_unknown_word(header_name(header), None)


def _part_camel_case_unit(header: str) -> str:
    """Make "Lift_Mm" of "LiftMm"."""
    last_hump = re.search(r"(?<=[a-z])[A-Z][A-Za-z]+$", header)
    if last_hump and unit_spelled(normalise(last_hump[0])):
        return f"{header[: last_hump.start()]}_{last_hump[0]}"
    return header


def _find_phrases(text: str, has_scale: bool) -> _HeaderPhrases:
    """Look for the unit in the last brackets first, and outside all brackets last."""
    bracketed = [phrase.strip() for phrase in BRACKETS.findall(text)]
    outside = BRACKETS.sub(" ", text).strip()
    for phrase in reversed(bracketed):
        if whole := _unit_in_phrase(phrase, is_name=False):
            return _HeaderPhrases(bracketed, outside, whole, phrase, phrase)
    whole = _unit_in_phrase(outside, is_name=not has_scale)
    if not whole:
        return _HeaderPhrases(bracketed, outside)
    _, comma, ending = outside.rpartition(",")
    unit_only = ending if comma and _unit_in_phrase(ending, is_name=False) else ""
    return _HeaderPhrases(bracketed, outside, whole, outside, unit_only)


def _unit_in_phrase(phrase: str, is_name: bool) -> Unit | None:
    """Find the unit of a phrase. In a name, s and m are symbols as often as they are units."""
    if OTHER_UNIT.fullmatch(phrase) and phrase != "n" and not (is_name and phrase in ALSO_NAMES):
        return Unit(phrase, Kind.OTHER, math.nan)
    if is_name and len(phrase) == 1 and phrase.isalpha():
        return unit_spelled(phrase) if CHINESE.match(phrase) else None
    *earlier_words, last_word = ["", *WORD.findall(phrase)]
    candidates = [phrase, phrase.rpartition(" ")[2]]
    if last_word not in ALSO_WORDS or phrase.rstrip(". ").endswith(last_word):
        candidates.append(last_word)
    for word in reversed(earlier_words):
        if word not in ALSO_WORDS and not INSTRUMENT.fullmatch(word):
            candidates.append(word)
    return next(filter(None, map(unit_spelled, candidates)), None)


def _doubtful_words(header: str, text: str, phrases: _HeaderPhrases, scales: set[float]) -> str:
    """Give the words that stand where a unit or scale would, but are not known as one."""
    if phrases.whole:
        doubt = _last_unknown_word(phrases.unit_only, phrases.whole)
    elif not scales:
        doubt = _unknown_unit(phrases.bracketed)
    elif scales != {0.01}:
        doubt = header  # tenths or thousandths, but of what?
    else:
        doubt = ""
    if not doubt and not scales and (part_of := PART_OF.search(text)):
        doubt = _last_unknown_word(part_of[1], None)
    # Of two units in one phrase, neither is the unknown word: the whole phrase is in doubt.
    return phrases.unit_only if unit_spelled(doubt) else doubt


def _number_beside_unit(phrases: _HeaderPhrases) -> str:
    """Give a number in the unit's phrase, as that may be a scale in a form that is not known."""
    if not phrases.whole:
        return ""
    if phrases.unit_only:
        match = re.search(r".*\d.*", phrases.unit_only)
    else:
        # In a name, a number below 5 more likely numbers the gauge: "Gauge 2 mm".
        match = re.search(r"(?:[5-9]|\d\d) ?\D{1,3}$", phrases.unit_phrase)
    return match[0] if match else ""


def _words_near_unit(phrases: _HeaderPhrases) -> str:
    """Give the parts of a header in which a word of scale would stand."""
    name, comma, ending = phrases.outside.rpartition(",")
    unit_is_in_name = phrases.whole and not phrases.unit_only and "_" not in phrases.outside
    near = list(phrases.bracketed)
    if comma or unit_is_in_name:
        near.append(ending)
    if not phrases.whole:
        near += [word for word in WORD.findall(name + ending) if word.endswith(("mm", "мм"))]
    return " ".join(near)


def _last_unknown_word(phrase: str, unit: Unit | None) -> str:
    """Give the last word of a phrase that is neither its unit nor known to leave that as it is."""
    for word in reversed(WORD.findall(phrase)):
        is_symbol = len(word) == 1 and not CHINESE.match(word)
        is_the_unit = unit and unit_spelled(word) == unit
        if not (is_symbol or is_the_unit or any(known.search(word) for known in KNOWN_WORDS)):
            return str(word)
    return ""


def _unknown_unit(bracketed: list[str]) -> str:
    """Give the first brackets that seem to hold a unit: two or three letters, or any sign."""
    for phrase in bracketed:
        looks_like_a_unit = re.fullmatch(r"\D{2,3}|.*[^\w\s].*", phrase)
        if looks_like_a_unit and not vocabulary.FORWARD.fullmatch(phrase):
            return phrase
    return ""
