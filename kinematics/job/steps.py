"""The steps of a job. Each is a thing that the fitter did, or is advised to do.

A step that is advised has no readings and no value yet. Angles are those of the plant's handwheel.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from kinematics.model.readings import Readings

EVERY_DEG = 10.0  # 36 readings show a curve well, and take a fitter about ten minutes


@dataclass(frozen=True)
class CurveStep:
    """A gauge read over one turn, and with `back` there and back again."""

    channel: str
    readings: Readings | None = None
    every_deg: float = EVERY_DEG
    back: bool = False
    # The readings' angles may count from anywhere, as do those of a logger with no trigger.
    unplaced: bool = False
    skipped: bool = False


@dataclass(frozen=True)
class SpotStep:
    """One value: a setting that is read directly, or a figure. It is in that quantity's unit."""

    name: str
    value: float | None = None
    skipped: bool = False


class GaugedMove(NamedTuple):
    """Hold the handwheel at `hold_deg`, and adjust until the channel has moved `by` so much."""

    channel: str
    hold_deg: float
    by: float  # in mm or degrees, counted as the cycle diagram counts the channel


@dataclass(frozen=True)
class MoveStep:
    """A change of one setting `by` so much in its unit. It is made by eye, or else by a gauge."""

    setting: str
    by: float
    gauge: GaugedMove | None = None
    skipped: bool = False


@dataclass(frozen=True)
class ZeroStep:
    """The handwheel's zero and direction have been checked, and set right."""

    skipped: bool = False


@dataclass(frozen=True)
class DoneStep:
    """The end of a job whose machine is shown to be good."""


@dataclass(frozen=True)
class StopStep:
    """The end of a job in which no further step can help. `suspects` names settings or joints."""

    reason: str
    suspects: tuple[str, ...] = ()
    is_faulty: bool = True  # false if nothing is known to be wrong, and no more can be checked
    wants_master: bool = False  # the dimensions are not known well enough to go on


JobStep: TypeAlias = CurveStep | SpotStep | MoveStep | ZeroStep
NextStep: TypeAlias = JobStep | DoneStep | StopStep
