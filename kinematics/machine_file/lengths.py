"""Lengths that are written with their unit, as a service manual or a drawing gives them."""

import re
from typing import NamedTuple

from kinematics.units import readings_of

MM_PER_INCH = 25.4
MM_PER_UNIT = {
    "mm": 1.0, "мм": 1.0, "cm": 10.0, "см": 10.0,
    "in": MM_PER_INCH, "in.": MM_PER_INCH, "inch": MM_PER_INCH, "inches": MM_PER_INCH,
    '"': MM_PER_INCH, "″": MM_PER_INCH, "”": MM_PER_INCH,
}  # fmt: skip
FRACTION = re.compile(
    r"(?P<sign>[+−-]?)(?:(?P<whole>\d{1,6})[ -])?(?P<above>\d{1,6})/(?P<below>[1-9]\d{0,5})",
    re.ASCII,
)
DECIMALS = 9  # so that 9/16 in is 14.2875 mm, and not 14.287499999999998


class LengthLimits(NamedTuple):
    """The limits of a length in mm. An entry with such limits may be text with a unit."""

    low: float
    high: float


def millimetres_of(text: str) -> list[float]:
    """Give what a length with a unit may mean, in mm: nothing, one value, or two.

    There are two if a comma may group thousands, and none if the text has no unit.

    >>> millimetres_of("9/16 in"), millimetres_of('1-1/2"'), millimetres_of("14,29 mm")
    ([14.2875], [38.1], [14.29])
    """
    text = " ".join(text.lower().split())
    for unit, factor in MM_PER_UNIT.items():
        if text.endswith(unit):
            amounts = _amounts(text.removesuffix(unit).strip())
            return [round(amount * factor, DECIMALS) for amount in amounts]
    return []


def _amounts(text: str) -> list[float]:
    """The meanings of a decimal number, or of a fraction such as 1 1/2."""
    match = FRACTION.fullmatch(text)
    if not match:
        return readings_of(text)
    size = int(match["whole"] or 0) + int(match["above"]) / int(match["below"])
    return [size if match["sign"] in ("", "+") else -size]
