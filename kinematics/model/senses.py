"""What a greater value of a setting means on the machine, and how a fitter says it."""

from typing import NamedTuple


class Sense(NamedTuple):
    """The shop words for a value above and below the wanted one, and for putting it right.

    No logic reads the words, so any of them may be reworded.
    """

    above: str
    below: str
    decrease: str = "change it"
    increase: str = "change it"
    advance: int = 0  # of a timing: +1 if a greater value is earlier in the turn, and −1 if later
    needs: str = ""  # of a shape, which no screw changes: what the fitter needs to change it


AMOUNT = Sense("too large", "too small", "reduce it", "increase it")
HIGH = Sense("set too high", "set too low", "lower it", "raise it")
LONG = Sense("too long", "too short", "shorten it", "lengthen it")
FAST = Sense("too fast", "too slow")
THICK = Sense("too thick", "too thin")
EARLIER = Sense("ahead", "behind", "turn it back", "turn it forward", advance=1)
LATER = Sense("late", "early", "make it earlier", "make it later", advance=-1)

NEW_CAM = "another cam, or a reset cam segment"
CAM_LENGTH = Sense(
    "too long",
    "too short",
    "use a cam on which it is shorter",
    "use a cam on which it is longer",
    needs=NEW_CAM,
)
CAM_LIFT = Sense(
    "too large",
    "too small",
    "use a cam on which it is smaller",
    "use a cam on which it is larger",
    needs=NEW_CAM,
)


def sense_of_words(above: str, below: str) -> Sense:
    """Give the sense that release 1.1.0 took from a pair of `words`.

    This serves programs written for that release. Cyclogram's own settings state their sense.

    >>> sense_of_words("ahead (anticlockwise)", "behind (clockwise)").advance
    1
    """
    released = {
        "too high": AMOUNT,
        "set too high": HIGH,
        "too long": LONG,
        "ahead": EARLIER,
        "late": LATER,
    }
    for start, sense in released.items():
        if above.startswith(start):
            return sense._replace(above=above, below=below)
    return Sense(above, below)
