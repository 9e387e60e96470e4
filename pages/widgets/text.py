"""Text for the page: escaped so that it is not read as Markdown, or marked with a status."""

import re
from typing import NamedTuple

from kinematics.model.checks import Status

ASCII_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes links, icons and arrows of these, even where their characters are escaped.
STILL_RECOGNISED = re.compile(r"(\\[:@<]|\\-(?=\\[->])|\\>(?=\\=)|www)(?=\S)")
POSSIBLE_MARKDOWN = re.compile(r"[*_$`~\\\[<>&@]|:\S|--|www")


class StatusLook(NamedTuple):
    """How a status is shown: in an icon and a word as well as a colour."""

    colour: str
    icon: str  # the name of a Material icon
    word: str


# None is for what is not known.
STATUS_LOOKS = {
    Status.PASS: StatusLook("green", "check_circle", "Pass"),
    Status.WARN: StatusLook("orange", "warning", "Warning"),
    Status.FAIL: StatusLook("red", "cancel", "Fail"),
    None: StatusLook("gray", "info", ""),
}
# What a check that does not pass is said to do, the graver first.
CHECK_VERBS = {Status.FAIL: "fails", Status.WARN: "warns"}


def plain(text: str) -> str:
    """Escape Markdown. An invisible word joiner breaks up what escaping alone does not stop."""
    escaped = ASCII_PUNCTUATION.sub(r"\\\1", text)
    return STILL_RECOGNISED.sub("\\1\N{WORD JOINER}", escaped)


def as_label(text: str) -> str:
    """Escape a widget's label only if need be, since a screen reader gets it unrendered."""
    return plain(text) if POSSIBLE_MARKDOWN.search(text) else text


def badge(status: Status | None, text: str = "") -> str:
    """Give the Markdown of a badge. Without `text`, it has the word for its status."""
    look = STATUS_LOOKS[status]
    return f":{look.colour}-badge[:material/{look.icon}: {text or look.word}]"


def warning_line(text: str) -> str:
    """Give the Markdown of plain text behind a warning sign."""
    return f":orange[:material/warning:] {plain(text)}"
