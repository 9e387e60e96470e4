"""TOML from a user's hands: read within limits, and refused in plain words."""

import re
import tomllib
from typing import Any

from kinematics.errors import InputError, quoted

# tomllib's time and memory grow with the square of a dotted name's parts.
MAX_PARTS = 8
# These are far above what any of our files needs, and bound the work that a file can cause.
MAX_LEVELS = 8  # of brackets
MAX_ENTRIES = 20_000
MAX_WORD_LENGTH = 300
MAX_MARKS = 3_000_000  # the longest list of readings needs two million
# Comments and quoted texts. An unclosed text runs to its end, so that nothing is scanned twice.
TEXTS = re.compile(
    r"""\#[^\n]*+|"{3}(?:[^"\\]++|\\.?|"(?!""))*+"{0,5}|'{3}(?:[^']++|'(?!''))*+'{0,5}"""
    r"""|"(?:[^"\\\n]++|\\[^\n]?)*+"?|'[^'\n]*+'?""",
    re.DOTALL,
)
# Patterns for what goes past a limit, each with the end of its message.
EXCESSES = {
    rf"(?:\.[^.,=\n\[\]{{}}]*+){{{MAX_PARTS}}}": f"has a name of more than {MAX_PARTS} parts",
    rf"(?<![\w-])[\w-]{{{MAX_WORD_LENGTH + 1}}}": (
        f"has a word or number of over {MAX_WORD_LENGTH} signs"
    ),
}
SECTION = re.compile(r"(?m)^[ \t]*+\[[^,\n]*+$")
DECIMAL_COMMA = re.compile(r"=\s*+[+-]?\d++,\d")


def read_toml(text: str) -> dict[str, Any]:
    r"""Parse TOML, or raise an `InputError` that quotes the line at fault.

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
        raise _explain_error(text, error) from error


def _explain_error(text: str, error: ValueError) -> InputError:
    """Put tomllib's error in plain words. Only its message tells the line and the cause."""
    place = re.search(r"line (\d+)", str(error))
    last_line_number = text.rstrip().count("\n") + 1
    line_number = int(place[1]) if place else last_line_number
    if re.search("overwrite|twice", str(error)):
        fault = "repeats what an earlier line gives"
    elif DECIMAL_COMMA.search(_line(text, line_number)):
        fault = "needs a decimal point, not a comma"
    else:
        fault = 'is not understood. Write name = 1.5 for a number, and name = "text" for text'
    return _refusal(text, line_number, fault)


def _refuse_excess(text: str) -> None:
    """Refuse a text that goes past a limit, before tomllib spends time on it."""
    if sum(map(text.count, "\n,#'\"[\\")) > MAX_MARKS:
        raise InputError(f"It has more than {MAX_MARKS:,} lines, commas, quotes and brackets.")
    # Without its comments and quoted texts, but with each line in its place.
    skeleton = TEXTS.sub(lambda match: " " + "\n" * match[0].count("\n"), text)

    def line_number_of(match: re.Match[str]) -> int:
        return skeleton.count("\n", 0, match.start()) + 1

    entries = skeleton.count("=") + skeleton.count("{") + len(SECTION.findall(skeleton))
    if entries > MAX_ENTRIES:
        raise InputError(f"It has more than {MAX_ENTRIES:,} entries and sections.")
    for pattern, fault in EXCESSES.items():
        if excess := re.search(pattern, skeleton):
            raise _refusal(text, line_number_of(excess), fault)
    level = 0
    for bracket in re.finditer(r"[\[\]{}]", skeleton):
        level = level + 1 if bracket[0] in "[{" else max(level - 1, 0)
        if level > MAX_LEVELS:
            fault = f"has more than {MAX_LEVELS} brackets within each other"
            raise _refusal(text, line_number_of(bracket), fault)


def _line(text: str, number: int) -> str:
    return text.split("\n", number)[number - 1]


def _refusal(text: str, number: int, fault: str) -> InputError:
    return InputError(f"Line {number}, {quoted(_line(text, number))}, {fault}.")
