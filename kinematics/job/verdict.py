"""The verdicts that a stage or a job can have: each reason, with its colour and its title.

`StageAssessment.reason` and `JobSummary.reason` choose among them.
"""

from enum import Enum, auto
from typing import NamedTuple

from kinematics.model.checks import Status


class StageVerdict(NamedTuple):
    """A verdict as it is shown.

    It has no status if nothing was measured, so that green always stands for a measurement.
    """

    status: Status | None
    title: str
    text: str = ""


class StageReason(Enum):
    """Why a stage, or a job at its last stage, has its verdict."""

    NOT_MEASURED = auto()
    # From settings that were read off the machine and typed.
    TYPED_RIGHT = auto()
    TYPED_OFF = auto()
    # From the diagnosis of the readings, and from whether they lie within the tolerance.
    REFUSED = auto()  # the readings are too few for a diagnosis, or do not change
    UNEXPLAINED = auto()
    UNSETTLED_OUTSIDE_TOLERANCE = auto()
    UNSETTLED_WITHIN_TOLERANCE = auto()
    OFF_OUTSIDE_TOLERANCE = auto()
    OFF_WITHIN_TOLERANCE = auto()
    SOUND_OUTSIDE_TOLERANCE = auto()
    NOTHING_MOVED = auto()  # since the reference
    NOTHING_OFF = auto()
    # Only of a whole job.
    NOT_MEASURED_AGAIN = auto()  # after a correction
    NOT_SHOWN_RIGHT = auto()  # the last stage is good, but leaves an earlier doubt open

    @property
    def status(self) -> Status | None:
        """The colour of the verdict."""
        return HEADLINES[self].status

    def verdict(self, text: str) -> StageVerdict:
        """Give the verdict for this reason, with a text that has the particulars."""
        return HEADLINES[self]._replace(text=text)


HEADLINES = {
    StageReason.NOT_MEASURED: StageVerdict(None, "Not measured"),
    StageReason.TYPED_RIGHT: StageVerdict(None, "Set as it should be"),
    StageReason.TYPED_OFF: StageVerdict(Status.FAIL, "The machine needs adjusting"),
    StageReason.REFUSED: StageVerdict(Status.WARN, "The readings cannot judge it"),
    StageReason.UNEXPLAINED: StageVerdict(Status.FAIL, "The readings do not fit"),
    StageReason.UNSETTLED_OUTSIDE_TOLERANCE: StageVerdict(Status.FAIL, "More readings are needed"),
    StageReason.UNSETTLED_WITHIN_TOLERANCE: StageVerdict(Status.WARN, "More readings are needed"),
    StageReason.OFF_OUTSIDE_TOLERANCE: StageVerdict(Status.FAIL, "The machine needs adjusting"),
    StageReason.OFF_WITHIN_TOLERANCE: StageVerdict(
        Status.WARN, "Set wrongly, but within tolerance"
    ),
    StageReason.SOUND_OUTSIDE_TOLERANCE: StageVerdict(Status.WARN, "Outside the tolerance"),
    StageReason.NOTHING_MOVED: StageVerdict(Status.PASS, "Nothing has moved"),
    StageReason.NOTHING_OFF: StageVerdict(Status.PASS, "Nothing needs adjusting"),
    StageReason.NOT_MEASURED_AGAIN: StageVerdict(Status.WARN, "Not measured again"),
    StageReason.NOT_SHOWN_RIGHT: StageVerdict(Status.WARN, "Not shown to be right"),
}

# Jobs of release 1.1.0 were signed with these titles, and do not store them. So they never change.
TITLES_OF_RELEASE_1_1 = {
    StageReason.TYPED_OFF: "The machine is off",
    StageReason.UNSETTLED_OUTSIDE_TOLERANCE: "The readings cannot settle it",
    StageReason.UNSETTLED_WITHIN_TOLERANCE: "The readings cannot settle it",
    StageReason.OFF_OUTSIDE_TOLERANCE: "The machine is off",
    StageReason.OFF_WITHIN_TOLERANCE: "Off, but within tolerance",
    StageReason.NOTHING_OFF: "Nothing is off",
}
