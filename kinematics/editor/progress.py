"""How far a machine file has got: whether it turns, and the next thing that it needs."""

from copy import deepcopy
from typing import NamedTuple

from kinematics.bounds.allowance import CALCULATION, TooMuchWorkError
from kinematics.bounds.watchdog import bounded
from kinematics.editor.content import Content, editable, moving_links, places
from kinematics.editor.pose import settle
from kinematics.editor.text import rewritten
from kinematics.editor.wording import in_editor_words
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.machine_file import schema
from kinematics.machine_file.content import content_of
from kinematics.machine_file.machine import machine_from
from kinematics.machine_file.names import slug
from kinematics.model.machine import Machine

# The entries of a file that its motion depends on.
MECHANISM = ("speed_rpm", "format", "points", "links", "lengths", "slides", "drivers")
NO_CHANNEL = "It turns. Under Channels, choose the motions to be shown."
MAX_SUGGESTED_LINKS = 4


class DraftProgress(NamedTuple):
    """What can be made of a file's text so far."""

    content: Content | None  # with its points settled, or None if only its text can be edited
    pose: dict[str, complex]  # at shaft angle 0, with the measured lengths if they can be met
    missing: str = ""  # empty once the file is a machine
    machine: Machine | None = None  # while something is missing, its mechanism alone if that turns

    @property
    def advice(self) -> str:
        """What a file that is a machine would still be better for."""
        content = self.content
        if not content:
            return ""
        fixed = set(content["links"][FRAME])
        for name, held in moving_links(content).items():
            if fixed.issuperset(held):
                return f"The link {name} holds only fixed points, so remove it under Links."
        if not content["adjustments"]:
            return "Under Adjustments, choose what a fitter can change."
        return "" if "speed_rpm" in content else "Give its speed under Save."


def progress_of(text: str) -> DraftProgress:
    """Make what can be made of a file's text. It raises no error for a faulty file."""
    try:
        return bounded(CALCULATION, _progress_of, text)
    except TooMuchWorkError as error:
        return DraftProgress(None, {}, str(error))


def _progress_of(text: str) -> DraftProgress:
    content = None
    try:
        content = editable(content_of(text))
        if content is not None:
            settle(content)
        machine = machine_from(text)
    except InputError as error:
        if content is None:
            return DraftProgress(None, {}, str(error))
        return _unfinished(content, error)
    pose = {} if content is None else places(content)
    return DraftProgress(content, pose, machine=machine)


def _unfinished(content: Content, refusal: InputError) -> DraftProgress:
    """The progress of a file that the tables can show, but that is no machine yet."""
    first_step = _first_step(content)
    if first_step:
        return DraftProgress(content, places(content), first_step)
    try:
        mechanism = machine_from(_mechanism_text(content))
    except InputError as error:
        return DraftProgress(content, places(content), in_editor_words(error))
    missing = in_editor_words(refusal) if content["channels"] else NO_CHANNEL
    return DraftProgress(content, places(content), missing, mechanism)


def pose_in(content: Content) -> dict[str, complex]:
    """Place the points with the measured lengths if they can be met, and else as they are drawn."""
    settled = deepcopy(content)
    settle(settled)
    return places(settled)


def _first_step(content: Content) -> str:
    """What a sketch lacks before it is a mechanism at all. It is empty if that is nothing."""
    links = moving_links(content)
    fixed = set(content["links"][FRAME])
    if not links:
        return "There is no link yet. Draw one with 'Draw a link', or type one under Links."
    for name, held in links.items():
        if not held:
            return f"The link {name} holds no points. Type them under Links, such as A, B."
    if not fixed:
        return "No point is fixed yet. Under Points, tick each pivot that is on the frame."
    if not content["drivers"]:
        step = "Nothing drives it yet. Under Drivers, choose the link that the shaft moves"
        pivoted = [name for name, held in links.items() if len(fixed.intersection(held)) == 1]
        if 0 < len(pivoted) <= MAX_SUGGESTED_LINKS:
            return f"{step}: {listed(pivoted, 'or')}."
        return f"{step}."
    return ""


def is_in_pieces(content: Content) -> bool:
    """Whether some links share no pin with the rest, not even by way of other links."""
    pieces: list[set[str]] = []
    for held in filter(None, content["links"].values()):
        apart = [piece for piece in pieces if piece.isdisjoint(held)]
        touched = [piece for piece in pieces if not piece.isdisjoint(held)]
        pieces = [*apart, set(held).union(*touched)]
    return len(pieces) > 1


def _mechanism_text(content: Content) -> str:
    """A file of the mechanism alone, with the channels that drivers follow or else with any one.

    It plays whatever is amiss in the other sections.
    """
    subject_keys = [key for kind in schema.DRIVERS.kinds for key in kind.keys]
    subject = {key: value for key, value in content["drivers"][0].items() if key in subject_keys}
    followed = [
        slug(str(driver["follows"])) for driver in content["drivers"] if "follows" in driver
    ]
    channels = [row for row in content["channels"] if slug(str(row.get("name"))) in followed]
    mechanism = {key: content[key] for key in MECHANISM if key in content}
    mechanism["channels"] = channels or [{"name": "a", **subject}]
    return rewritten("", {}, {"name": "a", **mechanism})
