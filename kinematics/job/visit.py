"""One visit to a real machine: the list of steps that were taken, and what they are judged by."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.job.dimensions import Accuracy, Master
from kinematics.job.steps import CurveStep, JobStep, MoveStep, ZeroStep
from kinematics.model.checks import Status
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import MADE_UP_SOURCE, Readings
from kinematics.model.settings import Number, Role, Value

# The time of a fit grows with the cube of its curves, and no job that ends well needs so many.
MAX_JOB_STEPS = 60
MAX_JOB_CURVES = 20


class JobState(StrEnum):
    """How a machine stands at the end of a job's steps."""

    GOOD = "good"
    NEEDS_ADJUSTING = "needs_adjusting"
    PARTLY_CHECKED = "partly_checked"
    NOT_MEASURED = "not_measured"


COLOURS = {
    JobState.GOOD: Status.PASS,
    JobState.NEEDS_ADJUSTING: Status.FAIL,
    JobState.PARTLY_CHECKED: Status.WARN,
    JobState.NOT_MEASURED: None,
}


class JobVerdict(NamedTuple):
    """A job's verdict as it is shown and signed, with how many lines of its sheet are checked."""

    state: JobState
    title: str
    text: str
    checked: int
    lines: int

    @property
    def status(self) -> Status | None:
        """Its colour. It has none if nothing was measured."""
        return COLOURS[self.state]


@dataclass(frozen=True)
class Fitting:
    """What a plant knows of one adjustment on its own machine, to tell a move in its own terms."""

    words: str = ""
    photo: bytes = b""  # a JPEG that Cyclogram has written
    pitch_mm: float | None = None  # of the screw that sets a length
    hub_mm: float | None = None  # the diameter of the hub on which an angle is set


@dataclass(frozen=True)
class Visit:
    """A job so far. It keeps no state but its steps, so any of them can be mended or taken out.

    >>> from kinematics.job.steps import SpotStep
    >>> visit = Visit().adding(SpotStep("throw_2_mm", 46))
    >>> visit.mending(0, SpotStep("throw_2_mm", 4.6)).steps
    (SpotStep(name='throw_2_mm', value=4.6, skipped=False),)
    """

    steps: tuple[JobStep, ...] = ()
    # The tolerances to sign, by channel or figure, where they are not the default ones.
    tolerances: Mapping[str, float] = field(default_factory=dict)
    reference: tuple[Readings, ...] = ()  # curves of an earlier visit, when the machine was good
    # These two belong to the real machine, and so pass from visit to visit.
    handwheel: Handwheel = field(default_factory=Handwheel)
    fittings: Mapping[str, Fitting] = field(default_factory=dict)  # by adjustment
    # All the settings when the first step was taken, so that a slider cannot change the verdict.
    should_be: Mapping[str, Value] | None = None
    signed: JobVerdict | None = None  # the verdict that was signed, until a step is changed
    # What the dimensions rest on. These pass from visit to visit too.
    accuracy: Accuracy = field(default_factory=Accuracy)
    master: Master | None = None
    is_master: bool = False  # the master was calibrated on this very machine

    def __post_init__(self) -> None:
        curves = sum(getattr(step, "readings", None) is not None for step in self.steps)
        if len(self.steps) > MAX_JOB_STEPS or curves > MAX_JOB_CURVES:
            raise InputError(
                f"A job holds at most {MAX_JOB_STEPS} steps, and at most {MAX_JOB_CURVES} of them "
                "may be curves. Save this job, and start another."
            )

    @property
    def is_made_up(self) -> bool:
        """Whether any curve of its steps is an example."""
        curves = [step.readings for step in self.steps if isinstance(step, CurveStep)]
        return any(readings and readings.source == MADE_UP_SOURCE for readings in curves)

    def target_settings(self, machine: Machine, settings: Mapping[str, Value]) -> dict[str, Value]:
        """Give what the machine should be: `should_be` or else `settings`, and then the master.

        The built dimensions are the master's. So is each adjustment, but one that the settings
        change from the master's, as for a longer stitch, is changed by as much.
        """
        target = machine.parse(self.should_be or settings)
        if not self.master:
            return target
        for name, calibrated in self.master.dimensions.items():
            setting = machine.settings.get(name)
            if not isinstance(setting, Number):
                continue
            change = float(target[name]) - float(self.master.settings[name])
            value = calibrated + change if setting.role is Role.ADJUSTMENT else calibrated
            low, high = setting.limits
            target[name] = min(max(value, low), high)
        return target

    def adding(self, step: JobStep) -> Visit:
        """Give the same visit with one more step at its end."""
        return self._with_steps(*self.steps, step)

    def mending(self, index: int, step: JobStep) -> Visit:
        """Give the same visit with another step in the place of one. Later steps stay."""
        return self._with_steps(*self.steps[:index], step, *self.steps[index + 1 :])

    def without(self, index: int) -> Visit:
        """Give the same visit with one step taken out."""
        return self._with_steps(*self.steps[:index], *self.steps[index + 1 :])

    def _with_steps(self, *steps: JobStep) -> Visit:
        should_be = self.should_be if steps else None
        return replace(self, steps=steps, should_be=should_be, signed=None)

    def next_visit(self) -> Visit:
        """Begin the next visit to the same machine.

        If this one was signed as good, the curves since its last move are the reference.
        Those of an example never are.
        """
        reference: dict[str, Readings] = {}
        for step in self.steps:
            if isinstance(step, MoveStep | ZeroStep) and not step.skipped:
                reference = {}
            elif isinstance(step, CurveStep) and step.readings and not step.unplaced:
                reference[step.channel] = step.readings
        was_good = self.signed is not None and self.signed.state is JobState.GOOD
        return Visit(
            tolerances=self.tolerances,
            reference=tuple(reference.values()) if was_good and not self.is_made_up else (),
            handwheel=self.handwheel,
            fittings=self.fittings,
            accuracy=self.accuracy,
            master=self.master,
            is_master=self.is_master,
        )
