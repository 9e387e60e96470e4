"""A point, a link or a slide as one choice in a table, such as "link crank"."""

from kinematics.editor.cells import cell, put
from kinematics.editor.edits import Content, Row, moving_links
from kinematics.linkage import FRAME

WORDS = {"point": "Point {}", "link": "Link {}", "slide": "{} along its guide"}


def subjects(content: Content, *kinds: str) -> dict[str, str]:
    """Those that move, each with its label. A link is told by its points too."""
    links = moving_links(content)
    names = {
        "point": [point for point in content["points"] if point not in content["links"][FRAME]],
        "link": list(links),
        "slide": [cell(row["point"]) for row in content["slides"] if "point" in row],
    }
    return {
        f"{kind} {name}": WORDS[kind].format(name)
        + (f" ({'–'.join(links[name][:4])})" if kind == "link" else "")
        for kind in kinds
        for name in names[kind]
    }


def subject_of(row: Row) -> str:
    return next((f"{key} {row[key]}" for key in WORDS if key in row), "")


def set_subject(row: Row, value: object) -> str:
    """Returns its kind."""
    kind, _, name = cell(value).partition(" ")
    for key in (*WORDS, "on"):
        put(row, key, name if key == kind else None)
    return kind
