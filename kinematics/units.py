"""Units, and numbers as people type and read them."""

import math
import re

# A name in a file ends in its unit, so that a script can tell it. These are the endings.
UNITS = {
    "_cn_mm2": "cN·mm²",
    "_cn_mm": "cN/mm",
    "_g_cm3": "g/cm³",
    "_kg_m2": "kg·m²",
    "_kg_month": "kg/month",
    "_m_min": "m/min",
    "_m_s": "m/s",
    "_m_s2": "m/s²",
    "_m_s3": "m/s³",
    "_mm_n": "mm/N",
    "_mm_rad": "mm/rad",
    "_mm_rad2": "mm/rad²",
    "_n_mm": "N/mm",
    "_n_s": "N·s",
    "_rad_s": "rad/s",
    "_rad_s2": "rad/s²",
    "_twist_m": "turns/m",
    "_cn": "cN",
    "_deg": "°",
    "_g": "g",
    "_hours": "h",
    "_hz": "Hz",
    "_kg": "kg",
    "_mm": "mm",
    "_mm2": "mm²",
    "_n": "N",
    "_nm": "N·m",
    "_percent": "%",
    "_rpm": "rpm",
    "_s": "s",
    "_tex": "tex",
}
ENDINGS = {unit: ending for ending, unit in UNITS.items()}
UNSTATED = "unstated"  # in place of the unit of a declaration that gives none

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
# A speed is seldom given to three decimals if the last is 0, or if it is below 10.
GROUPED_SPEED = re.compile(r"[+-]?(?:[1-9]\d{0,2}\.\d\d0|[1-9]\.\d{3})", re.ASCII)


def ending_of(unit: str) -> str:
    """Give what ends the name of a quantity in this unit.

    >>> ending_of("m/s²"), ending_of("")
    ('_m_s2', '')
    """
    return ENDINGS.get(unit, "")


def stated_unit(unit: str, name: str) -> str:
    """Give the unit that a declaration states. If it states none, guess it from the name."""
    return unit_of(name) if unit == UNSTATED else unit


def unit_of(name: str) -> str:
    """Guess a unit from the ending of a name.

    This serves programs written for release 1.1.0. Cyclogram's own quantities state their unit.

    >>> unit_of("eye_m_s2"), unit_of("feed_ratio"), unit_of("spring_n_mm"), unit_of("a_n_mm")
    ('m/s²', '', 'N/mm', 'mm')
    """
    if name.endswith(("_n_mm", "_cn_mm")) and not re.search("spring|rate|stiff", name):
        return "mm"  # the distance to a point N
    return next((unit for ending, unit in UNITS.items() if name.endswith(ending)), "")


def readings_of(text: str) -> list[float]:
    """Give what a typed number may mean: nothing, one value, or two if a comma may group thousands.

    >>> readings_of("12,5"), readings_of("3,000"), readings_of("twelve")
    ([12.5], [3.0, 3000.0], [])
    """
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    plain = text.replace(",", ".")
    if not NUMBER.fullmatch(plain):
        return []
    grouped = [float(text.replace(",", ""))] if GROUPED.fullmatch(text) else []
    return [float(plain), *grouped]


def speeds_of(text: str) -> list[float]:
    """Give what a typed speed may mean. Speeds run into thousands, which a point may group too.

    >>> speeds_of("1.000"), speeds_of("1,000"), speeds_of("47.312")
    ([1.0, 1000.0], [1.0, 1000.0], [47.312])
    """
    return readings_of(text.replace(".", ",") if GROUPED_SPEED.fullmatch(text.strip()) else text)


def exact(value: float | str) -> str:
    """Give the shortest text that reads back as the same value."""
    return value if isinstance(value, str) else repr(float(value) + 0.0).removesuffix(".0")


def with_unit(number: str, unit: str) -> str:
    """Put a unit after a number: after a space, unless it is the degree sign."""
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def shown(value: float | None, unit: str = "") -> str:
    """Write a result as it is read off a page: about four digits, and angles to 0.1°.

    >>> shown(152.9312, "mm"), shown(21.039, "°"), shown(None)
    ('152.9 mm', '21.0°', '–')
    """
    if value is None or not math.isfinite(value):
        return "–"
    decimals = 3 - math.floor(math.log10(abs(value))) if value else 0
    if unit == "°":
        decimals = 1 if abs(value) >= 10 else 2
    elif abs(value) < 1:
        decimals = min(decimals - 1, 6)
    decimals = max(decimals, 0)
    return with_unit(f"{round(value, decimals) + 0.0:.{decimals}f}", unit)
