"""The subject of a row: the point, link or slide that it reads, drives or loads.

In the file that is one of several keys, as in `link = "crank"`. In a table it is one choice, such
as "link crank". The kinds of subject are the schema's kinds of channel.
"""

from kinematics.editor.cells import cell, put
from kinematics.editor.content import Content, Row, moving_links
from kinematics.linkage import FRAME
from kinematics.machine_file import schema

LABELS = {kind.key: kind.label for kind in schema.CHANNELS.kinds}
MAX_POINTS_IN_LABEL = 4


def subjects(content: Content, *kinds: str) -> dict[str, str]:
    """List the moving subjects of these kinds, each with its label."""
    options = {}
    for kind in kinds:
        target = schema.REFERENCES[kind]
        for name in _moving_names(content, target):
            label = LABELS[kind].format(name)
            if target == "link":  # its name may say nothing, as link2 does
                label += f" ({'–'.join(content['links'][name][:MAX_POINTS_IN_LABEL])})"
            options[f"{kind} {name}"] = label
    return options


def _moving_names(content: Content, target: str) -> list[str]:
    if target == "point":
        return [point for point in content["points"] if point not in content["links"][FRAME]]
    if target == "link":
        return list(moving_links(content))
    return [cell(row["point"]) for row in content["slides"] if "point" in row]


def subject_kind(row: Row) -> str:
    """Give the key that holds a row's subject. It is empty if the row has none."""
    return next((kind for kind in LABELS if kind in row), "")


def subject_of(row: Row) -> str:
    """Give a row's subject as a choice of its table.

    >>> subject_of({"link": "crank", "ratio": 2})
    'link crank'
    """
    kind = subject_kind(row)
    return f"{kind} {row[kind]}" if kind else ""


def set_subject(row: Row, value: object) -> str:
    """Put a chosen subject in place of a row's present one, and give its kind."""
    kind, _, name = cell(value).partition(" ")
    for key in LABELS:
        put(row, key, name if key == kind else None)
    row.pop("on", None)  # it picked a guide of the old subject
    return kind
