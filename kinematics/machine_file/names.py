"""The names that a user gives to points, links, channels and events, and how they are matched."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import count

# Cyrillic letters that nobody can tell from Latin ones on a screen.
LOOK_ALIKE = str.maketrans("авекмнорстхі", "abekmhopctxi")
DASHES = "-–—−"
# Two names and a dash fit into this, so a longer key of [lengths] is not searched to its end.
MAX_PAIR_LENGTH = 100


def slug(name: str) -> str:
    """Give a name as it stands within that of a setting or a column.

    >>> slug("Needle bar"), slug("B′"), slug("Б")
    ('needle_bar', 'b_prime', 'б')
    """
    spelt_out = re.sub("['′’]", " prime ", name.lower())
    return "_".join(re.findall(r"[^\W_]+", spelt_out)) or "x"


def figure_stem(name: str) -> str:
    """Give the name of a row of [[figures]] as it stands before the ending of its unit.

    >>> figure_stem("Needle rise"), figure_stem("needle_rise_mm")
    ('needle_rise', 'needle_rise')
    """
    return re.sub("_(?:mm|deg)$", "", slug(name))


def as_label(name: str) -> str:
    """Make a label of a name.

    >>> as_label("needle_bar")
    'Needle bar'
    """
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def folded(name: str) -> str:
    """Give the form in which names are equal if they differ only by case, spacing or alphabet."""
    words = unicodedata.normalize("NFKC", name).lower().split()
    return " ".join(words).translate(LOOK_ALIKE)


def match_name(name: str, known: Collection[str]) -> str | None:
    """Find the name itself, or else the only one that differs from it just by case or alphabet."""
    if name in known:
        return name
    for simplify in (str.lower, folded):
        wanted = simplify(name.strip())
        matches = [candidate for candidate in known if simplify(candidate) == wanted]
        if len(matches) == 1:
            return matches[0]
    return None


def numbered(name: str, separator: str = "_") -> Iterator[str]:
    """Give a name, and then that name with 2, 3 and so on, for a caller to take a free one."""
    yield name
    for number in count(2):
        yield f"{name}{separator}{number}"


def splits_at_dashes(key: str) -> list[tuple[str, str]]:
    """List each way to read a key of [lengths] as two names. A name may have a dash of its own.

    >>> splits_at_dashes("A-B-2")
    [('A', 'B-2'), ('A-B', '2')]
    """
    dashes = [index for index, sign in enumerate(key[:MAX_PAIR_LENGTH]) if sign in DASHES]
    return [(key[:index], key[index + 1 :]) for index in dashes]
