"""The numbers among the options, as they are typed on the command line or on the page."""

from typing import Literal

from kinematics.errors import quoted
from kinematics.readers.options import AUTO, UnclearError
from kinematics.units import exact, readings_of, speeds_of

LABELS = {"rpm": "speed", "scale": "scale", "wrap": "dial's round"}


def typed_number(text: str, option: str) -> float | None:
    """Read the number that was typed for a field of `Options`. An empty text gives None.

    >>> typed_number("0,01", "scale"), typed_number("60 rpm", "rpm"), typed_number(" ", "wrap")
    (0.01, 60.0, None)
    """
    text = text.strip()
    if not text:
        return None
    meanings = speeds_of(text.removesuffix("rpm")) if option == "rpm" else readings_of(text)
    if len(meanings) == 1:
        return meanings[0]
    doubt = f"could mean {' or '.join(map(exact, meanings))}" if meanings else "is not a number"
    raise UnclearError(f"The {LABELS[option]} {quoted(text)} {doubt}.", option)


def typed_speed(text: str) -> float | Literal["auto"] | None:
    """Read a typed shaft speed, which may also be "auto"."""
    return AUTO if text.strip().lower() == AUTO else typed_number(text, "rpm")
