"""The errors that Cyclogram raises for its users: each is one plain message."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause."""


class CannotTurnError(InputError):
    """Every setting is in range, but together they give no machine that makes a full turn."""


class UnderconstrainedError(InputError):
    """Some links of a linkage can move while its drivers stand still."""


def quoted(value: object, longest: int = 60) -> str:
    """A user's value as it goes into a message: on one line, and cut short if it is long."""
    text = " ".join(str(value).split())
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}…'"


def listed(words: Iterable[str], last: str = "and") -> str:
    """
    >>> listed(["rod", "eye", "block"])
    'rod, eye and block'
    """
    *others, final = list(words) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    typed = str(name).strip().lower()[:100]
    nearest = [each for each in names if typed and each.startswith(f"{typed}_")]
    nearest = get_close_matches(typed, nearest or names, n=1, cutoff=0 if nearest else 0.5)
    message = f"There is no {kind} {quoted(name)}."
    if nearest:
        return InputError(f"{message} Did you mean '{nearest[0]}'?")
    return InputError(f"{message} Choose from {listed(names, 'or')}." if names else message)
