"""Angles as a notebook has them: in degrees and minutes, or counted from a dead centre."""

import re

from kinematics.readers.notation.vocabulary import AFTER, BEFORE, BOTTOM, LETTER, TOP, normalise

NUMBER = r"\d{1,6}(?:[.,]\d{1,9})?"
DEGREE = r"(?:[°º˚]|degrees?|deg\.?|grad|град\.?|гр\.?|d|度)"
MINUTE = r"(?:['′’´`]|minutes?|min\.?|мин\.?|(?<=\d)m|分)"
SECOND = r"""(?:["″”]|''|′′|’’|sec\.?|сек\.?|(?<=\d)s|秒)"""
# The groups are the sign, degrees, minutes, seconds, and minutes with no mark, as in 45°30.
ARC = re.compile(
    rf"([+-]?)(\d{{1,6}}) ?{DEGREE} ?(?:({NUMBER}) ?{MINUTE}(?: ?({NUMBER}) ?{SECOND})?|(\d\d))",
    re.IGNORECASE,
)


def _alternatives(table: str) -> str:
    longest_first = sorted(table.split(), key=len, reverse=True)
    return "|".join(re.escape(word).replace(r"\~", " ") for word in longest_first)


CENTRE = (
    rf"(?:(?:{_alternatives(TOP)}|top dead cent(?:re|er))"
    rf"|(?P<bottom>{_alternatives(BOTTOM)}|bottom dead \w+))"
)
# A lone "a" is "after" in English, and "before" in the languages that write PMS.
SIDE = rf"(?:(?P<before>{_alternatives(BEFORE)}|a(?=\.? ?pm))|(?P<after>a|{_alternatives(AFTER)}))"
DEAD_CENTRE = re.compile(
    rf"\(?(?<!{LETTER})(?:{SIDE}\.? ?)?{CENTRE}"
    rf"(?:(?P<ahead>前)|(?P<behind>[后後]))?\.?(?!{LETTER})\)?",
    re.IGNORECASE,
)
PLAIN_DEGREES = re.compile(rf"({NUMBER}) ?{DEGREE}?", re.IGNORECASE)


def _to_float(digits: str | None) -> float:
    return float(digits.replace(",", ".")) if digits else 0.0


def arc_degrees(text: str) -> float | None:
    """Convert degrees, minutes and seconds of arc to degrees. None if the text is not such.

    >>> arc_degrees("45°30'"), arc_degrees("-0° 15′ 36″"), arc_degrees("45°75'")
    (45.5, -0.26, None)
    """
    arc = ARC.fullmatch(text)
    if not arc:
        return None
    sign, degrees, marked_minutes, marked_seconds, bare_minutes = arc.groups()
    minutes = _to_float(marked_minutes or bare_minutes)
    seconds = _to_float(marked_seconds)
    if max(minutes, seconds) >= 60:
        return None
    size = int(degrees) + minutes / 60 + seconds / 3600
    return -size if sign == "-" else size


def datum(centre: re.Match[str]) -> tuple[int, int]:
    """Give the angle of the dead centre that `DEAD_CENTRE` matched, and the direction from it.

    The direction is -1 for "before", 1 for "after", and 0 if the words name neither.
    """
    angle_deg = 180 if centre["bottom"] else 0
    if centre["before"] or centre["ahead"]:
        return angle_deg, -1
    if centre["after"] or centre["behind"]:
        return angle_deg, 1
    return angle_deg, 0


def from_centre(text: str) -> tuple[float, bool] | None:
    """Give the angle from top dead centre, and whether the text says "before" or "after".

    >>> from_centre("45° BTDC"), from_centre("30 n. UT"), from_centre("180 (BDC)")
    ((-45.0, True), (210.0, True), (180.0, False))
    """
    text = normalise(text)
    centre = DEAD_CENTRE.search(text)
    if not centre:
        return None
    rest = f"{text[: centre.start()]} {text[centre.end() :]}".strip()
    plain = PLAIN_DEGREES.fullmatch(rest)
    size = _to_float(plain[1]) if plain else arc_degrees(rest)
    if size is None or size < 0:
        return None
    centre_deg, direction = datum(centre)
    if not direction:
        return size, False
    return centre_deg + direction * size, True
