"""How far a machine file has got: whether it turns, and the next thing that it needs."""

import re
from contextlib import suppress
from typing import NamedTuple

from kinematics.editor.edits import Content, editable, moving_links, places
from kinematics.editor.text import rewritten
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file.content import content_of
from kinematics.machine_file.machine import machine_from, pose_of
from kinematics.model.machine import Machine

MECHANISM = ("format", "points", "links", "lengths", "slides", "drivers")
TABLES = {
    "points": "Points", "links": "Links", "lengths": "Lengths", "slides": "Guides",
    "drivers": "Drivers", "channels": "Channels", "adjustments": "Adjustments",
    "events": "Checks, Events", "limits": "Checks, Limits", "masses": "Loads, Masses",
    "forces": "Loads, Outside forces",
}  # fmt: skip
COLUMNS = {
    "angle_deg": "At", "along_deg": "Direction", "over_deg": "Over", "ratio": "Turns", "kg": "Mass",
    "kg_m2": "Moment of inertia", "at_least": "At least", "at_most": "At most", "range": "Slider",
}  # fmt: skip
REWORDED = {
    r" \(\w+_(?:mm|deg|n)\)": "",
    r" To push a slide, name its point.*": "",
    r"'then' is missing\..*": "Choose the moment under 'Until'.",
    r"Give one of angle_deg or through\.": "Give its angle, or a point towards which it runs.",
    r"Give one of force_n or moment_nm\.": "Type its size.",
    r"or add a driver\.$": "\\g<0> A pin that slides needs a row under Guides.",
    **{rf"'{key}'" + rf"|\b{key}\b" * ("_" in key): f"'{title}'" for key, title in COLUMNS.items()},
}
NO_CHANNEL = "It turns. Under Channels, choose the motions to be shown."


class DraftProgress(NamedTuple):
    content: Content | None  # None if only its text can be edited
    pose: dict[str, complex]  # at shaft angle 0, with the measured lengths if they can be met
    missing: str = ""  # empty once the file is a machine
    machine: Machine | None = None  # while something is missing, its mechanism alone if that turns

    @property
    def advice(self) -> str:
        """What a file that is a machine would still be better for."""
        if not (content := self.content):
            return ""
        fixed = set(content["links"][FRAME])
        for name in (name for name, held in moving_links(content).items() if fixed >= set(held)):
            return f"The link {name} holds only fixed points, so remove it under Links."
        if not content["adjustments"]:
            return "Under Adjustments, choose what a fitter can change."
        return "" if "speed_rpm" in content else "Give its speed under Save."


def progress_of(text: str) -> DraftProgress:
    content, machine, missing = None, None, ""
    try:
        content = editable(content_of(text))
        machine = machine_from(text)
    except InputError as error:
        missing = str(error)
    if content is None:
        return DraftProgress(None, {}, missing, machine)
    if missing and (step := _next_step(content)):
        return DraftProgress(content, places(content), step)
    if missing:
        try:
            machine = machine_from(_bare(content))
            missing = missing if content["channels"] else NO_CHANNEL
        except InputError as error:
            missing = str(error)
    return DraftProgress(content, pose_in(content), _by_tables(missing), machine)


def pose_in(content: Content) -> dict[str, complex]:
    with suppress(InputError):
        if content["drivers"]:
            return pose_of(_bare(content))
    return places(content)


def _next_step(content: Content) -> str:
    """The first steps, in the words of the tables, where the reader would speak of lines to add."""
    links, fixed = moving_links(content), content["links"][FRAME]
    if not links:
        return "There is no link yet. Draw one with 'Draw a link', or type one under Links."
    for name in (name for name, held in links.items() if not held):
        return f"The link {name} holds no points. Type them under Links, such as A, B."
    if not fixed:
        return "No point is fixed yet. Under Points, tick each pivot that is on the frame."
    if not content["drivers"]:
        pivoted = [name for name, held in links.items() if len(set(held) & set(fixed)) == 1]
        such = f": {listed(pivoted, 'or')}" if 0 < len(pivoted) < 5 else ""
        return f"Nothing drives it yet. Under Drivers, choose the link that the shaft moves{such}."
    return ""


def _bare(content: Content) -> str:
    """The mechanism with a channel on its driver, so that it plays whatever else is amiss."""
    driven = {
        key: it for key, it in content["drivers"][0].items() if key in ("link", "slide", "on")
    }
    bare = {key: content[key] for key in MECHANISM if key in content}
    heading = {key: content[key] for key in ("speed_rpm",) if key in content}
    return rewritten(
        "", {}, {"name": "a", **heading, **bare, "channels": [{"name": "a", **driven}]}
    )


def _by_tables(sentence: str) -> str:
    """The reader speaks of sections, entries and settings, and the editor of tabs and columns.

    >>> _by_tables("In [[slides]] number 2: 'angle_deg' is missing. Raise Rod, A–B (a_b_mm).")
    "In Guides, row 2: 'At' is missing. Raise Rod, A–B."
    """
    sentence = re.sub(
        rf"\[\[?({'|'.join(TABLES)})\]\]?(?: number (\d+))?",
        lambda found: TABLES[found[1]] + (f", row {found[2]}" if found[2] else ""),
        sentence,
    )
    for pattern, words in REWORDED.items():
        sentence = re.sub(pattern, words, sentence)
    return sentence
