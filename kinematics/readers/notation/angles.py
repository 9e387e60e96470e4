"""Angles as a notebook has them: in degrees and minutes, or counted from a dead centre."""

import re

from kinematics.readers.notation.vocabulary import AFTER, BEFORE, BOTTOM, LETTER, TOP, normal

NUMBER = r"\d{1,6}(?:[.,]\d{1,9})?"
DEGREE = r"(?:[°º˚]|degrees?|deg\.?|grad|град\.?|гр\.?|d|度)"
MINUTE = r"(?:['′’´`]|minutes?|min\.?|мин\.?|(?<=\d)m|分)"
SECOND = r"""(?:["″”]|''|′′|’’|sec\.?|сек\.?|(?<=\d)s|秒)"""
ARC = re.compile(
    rf"([+-]?)(\d{{1,6}}) ?{DEGREE} ?(?:({NUMBER}) ?{MINUTE}(?: ?({NUMBER}) ?{SECOND})?|(\d\d))",
    re.IGNORECASE,
)


def _any(table: str) -> str:
    longest_first = sorted(table.split(), key=len, reverse=True)
    return "|".join(re.escape(word).replace(r"\~", " ") for word in longest_first)


CENTRE = rf"(?:(?:{_any(TOP)}|top dead cent(?:re|er))|(?P<bottom>{_any(BOTTOM)}|bottom dead \w+))"
# A lone "a" is "after" in English, and "before" in the languages that write PMS.
SIDE = rf"(?:(?P<before>{_any(BEFORE)}|a(?=\.? ?pm))|(?P<after>a|{_any(AFTER)}))"
DEAD_CENTRE = re.compile(
    rf"\(?(?<!{LETTER})(?:{SIDE}\.? ?)?{CENTRE}"
    rf"(?:(?P<ahead>前)|(?P<behind>[后後]))?\.?(?!{LETTER})\)?",
    re.IGNORECASE,
)
PLAIN_DEGREES = re.compile(rf"({NUMBER}) ?{DEGREE}?", re.IGNORECASE)


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0


def arc_degrees(text: str) -> float | None:
    """
    >>> arc_degrees("45°30'"), arc_degrees("-0° 15′ 36″"), arc_degrees("45°75'")
    (45.5, -0.26, None)
    """
    if not (arc := ARC.fullmatch(text)):
        return None
    minutes, seconds = _number(arc[3] or arc[5]), _number(arc[4])
    size = int(arc[2]) + minutes / 60 + seconds / 3600
    return None if max(minutes, seconds) >= 60 else -size if arc[1] == "-" else size


def datum(centre: re.Match[str]) -> tuple[int, int]:
    """A dead centre's angle, and the way that is counted from it: 0 if the words name none."""
    before, after = centre["before"] or centre["ahead"], centre["after"] or centre["behind"]
    return 180 * bool(centre["bottom"]), -1 if before else 1 if after else 0


def from_centre(text: str) -> tuple[float, bool] | None:
    """The angle from top dead centre, and whether the text says "before" or "after".

    >>> from_centre("45° BTDC"), from_centre("30 n. UT"), from_centre("180 (BDC)")
    ((-45.0, True), (210.0, True), (180.0, False))
    """
    text = normal(text)
    if not (centre := DEAD_CENTRE.search(text)):
        return None
    rest = f"{text[: centre.start()]} {text[centre.end() :]}".strip()
    plain = PLAIN_DEGREES.fullmatch(rest)
    size = _number(plain[1]) if plain else arc_degrees(rest)
    zero, way = datum(centre)
    if size is None or size < 0:
        return None
    return (zero + way * size, True) if way else (size, False)
