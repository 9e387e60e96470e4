"""TOML from a user's hands: read within limits, and refused in plain words."""

import re
import tomllib
from typing import Any

from kinematics.errors import InputError, quoted

# tomllib's time and memory grow with the square of a dotted name's parts.
MAX_PARTS, MAX_LEVELS, MAX_ENTRIES, LONGEST_WORD = 8, 8, 20_000, 300
MAX_MARKS = 3_000_000  # the longest list of readings needs two million
# An unclosed text runs to its end, so that nothing is scanned twice.
TEXTS = re.compile(
    r"""\#[^\n]*+|"{3}(?:[^"\\]++|\\.?|"(?!""))*+"{0,5}|'{3}(?:[^']++|'(?!''))*+'{0,5}"""
    r"""|"(?:[^"\\\n]++|\\[^\n]?)*+"?|'[^'\n]*+'?""",
    re.DOTALL,
)
EXCESSES = {
    rf"(?:\.[^.,=\n\[\]{{}}]*+){{{MAX_PARTS}}}": f"has a name of more than {MAX_PARTS} parts",
    rf"(?<![\w-])[\w-]{{{LONGEST_WORD + 1}}}": f"has a word or number of over {LONGEST_WORD} signs",
}


def read_toml(text: str) -> dict[str, Any]:
    r"""
    >>> read_toml("a.b = 1.5 # ........\r\nc = '........'")
    {'a': {'b': 1.5}, 'c': '........'}
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\xa0" in text:  # pasted from a mail: TOML takes no-break spaces only within quotes
        text = re.sub(r"(?m)^[^\"'\n]*\xa0", lambda start: start[0].replace("\xa0", " "), text)
    _refuse_excess(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        if re.search("overwrite|twice", str(error)):
            fault = "repeats what an earlier line gives"
        elif re.search(r"=\s*+[+-]?\d++,\d", _line(text, number)):
            fault = "needs a decimal point, not a comma"
        else:
            fault = 'is not understood. Write name = 1.5 for a number, and name = "text" for text'
        raise _refusal(text, number, fault) from error


def _refuse_excess(text: str) -> None:
    if sum(map(text.count, "\n,#'\"[\\")) > MAX_MARKS:
        raise InputError(f"It has more than {MAX_MARKS:,} lines, commas, quotes and brackets.")
    bare = TEXTS.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    if (
        bare.count("=") + bare.count("{") + len(re.findall(r"(?m)^[ \t]*+\[[^,\n]*+$", bare))
        > MAX_ENTRIES
    ):
        raise InputError(f"It has more than {MAX_ENTRIES:,} entries and sections.")
    for pattern, fault in EXCESSES.items():
        if found := re.search(pattern, bare):
            raise _refusal(text, bare.count("\n", 0, found.start()) + 1, fault)
    level = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        level = level + 1 if bracket[0] in "[{" else max(level - 1, 0)
        if level > MAX_LEVELS:
            fault = f"has more than {MAX_LEVELS} brackets within each other"
            raise _refusal(text, bare.count("\n", 0, bracket.start()) + 1, fault)


def _line(text: str, number: int) -> str:
    return text.split("\n", number)[number - 1]


def _refusal(text: str, number: int, fault: str) -> InputError:
    return InputError(f"Line {number}, {quoted(_line(text, number))}, {fault}.")
