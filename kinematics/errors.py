"""The errors that Cyclogram raises for its users: each is one plain message."""

from collections.abc import Iterable
from difflib import get_close_matches

MAX_COMPARED = 100  # characters of a mistyped name, as comparing long texts is slow
MIN_LIKENESS = 0.5  # a name with less in common is no help as a suggestion


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause."""


class CannotTurnError(InputError):
    """Every setting is in range, but together they give no machine that makes a full turn."""


class UnderconstrainedError(InputError):
    """Some links of a linkage can move while its drivers stand still."""


def quoted(value: object, longest: int = 60) -> str:
    """Give a user's value as it goes into a message: on one line, and cut short if it is long."""
    text = " ".join(str(value).split())
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}…'"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Join words as a sentence does.

    >>> listed(["rod", "eye", "block"])
    'rod, eye and block'
    """
    *others, final = list(words) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def _nearest_names(typed: str, names: list[str]) -> list[str]:
    """At most one. A name that only lacks its ending, such as "crank" for "crank_mm", is best."""
    continued = [name for name in names if typed and name.startswith(f"{typed}_")]
    if continued:
        return get_close_matches(typed, continued, n=1, cutoff=0)
    return get_close_matches(typed, names, n=1, cutoff=MIN_LIKENESS)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Make the error for a name that does not exist, with the nearest one that does.

    >>> print(unknown_name("machine", "windr", ["winder", "feed"]))
    There is no machine 'windr'. Did you mean 'winder'?
    """
    names = list(known)
    nearest = _nearest_names(str(name).strip().lower()[:MAX_COMPARED], names)
    message = f"There is no {kind} {quoted(name)}."
    if nearest:
        return InputError(f"{message} Did you mean '{nearest[0]}'?")
    return InputError(f"{message} Choose from {listed(names, 'or')}." if names else message)
