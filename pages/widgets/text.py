"""Showing text that must not be read as Markdown."""

import re

from kinematics.model.checks import Status

BADGES = {
    Status.PASS: ("green", "check_circle", "Pass"),
    Status.WARN: ("orange", "warning", "Warning"),
    Status.FAIL: ("red", "cancel", "Fail"),
}


def plain(text: str) -> str:
    """Escapes Markdown. A word joiner also keeps links, icons and arrows from being recognised."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    return re.sub(r"(\\[:@<]|\\-(?=\\[->])|\\>(?=\\=)|www)(?=\S)", "\\1\N{WORD JOINER}", escaped)


def as_label(text: str) -> str:
    """As `plain`, but only if need be, since a screen reader gets a widget's label unrendered."""
    return plain(text) if re.search(r"[*_$`~\\\[<>&@]|:\S|--|www", text) else text


def badge(status: Status | None, text: str = "") -> str:
    """A state in an icon and a word as well as a colour. Grey is for what is not known."""
    colour, icon, word = BADGES[status] if status else ("gray", "info", "")
    return f":{colour}-badge[:material/{icon}: {text or word}]"
