"""Reads the manual's topics, which are the Markdown files of `docs/`, and lists them."""

import re
from dataclasses import dataclass
from pathlib import Path

from kinematics.locations import APP_FOLDER
from kinematics.machines import NAMES

DOCS_FOLDER = APP_FOLDER / "docs"
PATH = "manual"
TOPIC_PARAMETER = "topic"
FIRST_TOPIC = "start"
# The developers' topics are not listed here, but links to them work.
CONTENTS = {
    "At the machine": (FIRST_TOPIC, "walkthrough", "measure", "readings", "plant", "master"),
    "Records": ("record", "report", "hall"),
    "The machines": (*NAMES, "own-machine", "drawings"),
    "Finding better settings": ("tune", "loads", "formulas"),
    "Running the server": ("deployment", "backups"),
    "Reference": ("commands", "command-reference", "machine-reference"),
    "File formats": ("machine-file", "job-file", "formats"),
}

# Code is matched first, so that nothing within it is taken for a heading, a picture or a link.
_CODE_BLOCK = r"^```.*?^```$"
_HEADING_OR_PICTURE = re.compile(
    rf"{_CODE_BLOCK}|^(?P<marks>#+) (?P<title>[^\n]+)$|^!\[(?P<shows>[^\]]*)\]\((?P<file>[^)]+)\)$",
    re.MULTILINE | re.DOTALL,
)
_LINK = re.compile(
    rf"{_CODE_BLOCK}|\[(?P<words>[^\[\]]*(?:\[[^\]]*\][^\[\]]*)?)\]\((?P<target>[^)\s]+)\)",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class TopicHeading:
    """A heading within a topic. Level 1 is the topic's title."""

    level: int
    title: str

    @property
    def anchor(self) -> str:
        """The name by which a link leads here. It is the one that GitHub gives the heading."""
        return re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class TopicPicture:
    """A picture within a topic, and what it shows."""

    file: Path
    caption: str


TopicPiece = TopicHeading | TopicPicture | str


def topic_names() -> set[str]:
    """List the names of all topics: those of their files, without the ending."""
    return {file.stem for file in DOCS_FOLDER.glob("*.md")}


def topic_title(topic: str) -> str:
    """Read a topic's title, which is the first line of its file."""
    return _text_of(topic).partition("\n")[0].removeprefix("# ")


def topic_address(topic: str, anchor: str = "") -> str:
    """Give the address of a topic, or of a heading in it, relative to any page of the app."""
    address = f"{PATH}?{TOPIC_PARAMETER}={topic}"
    return f"{address}#{anchor}" if anchor else address


def topic_link(words: str, topic: str, anchor: str = "") -> str:
    """Write a link to a topic as HTML. One in Markdown's own form would open a new tab."""
    return f'<a href="{topic_address(topic, anchor)}" target="_self">{words}</a>'


def topic_pieces(topic: str) -> list[TopicPiece]:
    """Split a topic into headings, pictures and the Markdown between them, with the app's links."""
    text = _text_of(topic)
    pieces: list[TopicPiece] = []
    start = 0
    for found in _HEADING_OR_PICTURE.finditer(text):
        if not (found["title"] or found["file"]):
            continue
        pieces.append(_with_app_links(text[start : found.start()], topic))
        if found["title"]:
            pieces.append(TopicHeading(len(found["marks"]), found["title"]))
        else:
            pieces.append(TopicPicture(DOCS_FOLDER / found["file"], found["shows"]))
        start = found.end()
    pieces.append(_with_app_links(text[start:], topic))
    return [piece for piece in pieces if piece != ""]


def _text_of(topic: str) -> str:
    return (DOCS_FOLDER / f"{topic}.md").read_text(encoding="utf-8")


def _with_app_links(markdown: str, topic: str) -> str:
    """Lead links between files to the app's addresses. Any other link leaves only its words."""

    def app_link(found: re.Match[str]) -> str:
        if found["target"] is None:
            return found[0]
        file, _, anchor = found["target"].partition("#")
        if "/" in file:
            return found["words"]
        return topic_link(found["words"], file.removesuffix(".md") or topic, anchor)

    return _LINK.sub(app_link, markdown).strip()
