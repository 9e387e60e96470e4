"""What a report and a workbook both state of a job of steps."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.job.adviser import Advice, advise
from kinematics.job.check_sheet import LineState, SheetLine
from kinematics.job.curve_fits import CurveFit, curve_fits, remarks
from kinematics.job.instructions import describe, how_it_turns, zero_landmarks
from kinematics.job.job_verdict import verdict_of
from kinematics.job.move_words import as_sentence
from kinematics.job.plant_count import check_message, in_plant_count
from kinematics.job.requirements import LineKind
from kinematics.job.sheet_text import move_notes
from kinematics.job.steps import CurveStep
from kinematics.job.visit import JobState, JobVerdict, Visit
from kinematics.model.channels import Channel
from kinematics.model.checks import Status, worst
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Value
from kinematics.units import exact

SIGNED_UNFINISHED = (
    "The job was signed before everything was checked. So it does not show that the machine is "
    "good."
)
NOT_AS_SIGNED = (
    "Today the same steps give a different verdict from the one that was signed. "
    "The rest of this report shows what they give today."
)


class StatedVerdict(NamedTuple):
    """A verdict at the top of a record, with the words before it and a remark after it."""

    heading: str
    verdict: JobVerdict
    remark: str = ""


class StepLine(NamedTuple):
    """A step in words. Its `number` counts from 1."""

    number: int
    text: str
    remarks: str


class RecordedCurve(NamedTuple):
    """The readings of a step, or of the reference if `number` is None."""

    number: int | None
    part: Channel
    readings: Readings
    left_out: Array  # (rows,), true where the fit has left a row out
    is_used: bool = True
    fit: CurveFit | None = None

    @property
    def title(self) -> str:
        """Where it stands in the job."""
        return "Reference" if self.number is None else f"Step {self.number}"


class VisitRecord:
    """A visit, judged against the settings that it holds, or else against `settings`."""

    def __init__(self, machine: Machine, settings: Mapping[str, Value], visit: Visit) -> None:
        self.machine = machine
        self.visit = visit
        self.should_be = Result(machine, visit.target_settings(machine, settings))
        self.advice: Advice | None = None
        try:
            self.advice = advise(machine, settings, visit)
            self.today = verdict_of(self.advice)
        except InputError as error:  # its steps and readings are still worth printing
            self.today = JobVerdict(
                JobState.PARTLY_CHECKED, "It cannot be judged", str(error), 0, 0
            )
        self.fits = curve_fits(self.advice.findings) if self.advice else []

    @property
    def verdicts(self) -> list[StatedVerdict]:
        """The verdict that was signed, and today's if there is no such or if they differ."""
        signed, today = self.visit.signed, self.today
        if signed is None:
            return [StatedVerdict("Verdict", today)]
        remark = SIGNED_UNFINISHED if signed.state is JobState.PARTLY_CHECKED else ""
        as_signed = StatedVerdict("Signed as", signed, remark)
        if (signed.state, signed.checked, signed.lines) == (
            today.state,
            today.checked,
            today.lines,
        ):
            return [as_signed]
        return [as_signed, StatedVerdict("Today's verdict", today, NOT_AS_SIGNED)]

    def lines(self, *kinds: LineKind) -> list[SheetLine]:
        """Give the lines of the check sheet that are of these kinds."""
        if not self.advice:
            return []
        sheet = self.advice.sheet
        lines = [line for line in sheet.lines if line.kind in kinds]
        return [in_plant_count(self.machine, self.visit.handwheel, line) for line in lines]

    @property
    def move_notes(self) -> list[str]:
        """What there is to say of each move that the later readings do not show."""
        return move_notes(self.advice.sheet) if self.advice else []

    @property
    def faults_of_settings(self) -> dict[str, str]:
        """The message of each check that does not pass even on the machine as it should be."""
        checks = self.should_be.checks
        return {
            check.name: check_message(self.machine, self.visit.handwheel, check)
            for check in checks
            if check.status is not Status.PASS
        }

    def check_status(self, line: SheetLine) -> Status | None:
        """Give how a check comes out on the machine as left, or None if it is not checked."""
        if line.state is LineState.NOT_CHECKED or not self.advice:
            return None
        statuses = [check.status for check in self.should_be.checks if check.name == line.name]
        for required, state in self.advice.sheet.states.items():
            if required.bound and required.name == line.name and state is LineState.OUT:
                statuses.append(required.bound.status)
        return worst(statuses)

    @property
    def plant_zero(self) -> str:
        """The sentences that say how the angles of this record count."""
        handwheel = self.visit.handwheel
        run = self.should_be.run
        sentences = ["All angles are those of the plant's handwheel."]
        if words := handwheel.words.strip():
            sentences.append(f"The plant's note on its zero: {as_sentence(words)}")
        if not handwheel.is_standard:
            sentences.append(f"Its 0° is Cyclogram's shaft angle {exact(handwheel.zero_deg)}°.")
        if self.machine.linkage:
            sentences += zero_landmarks(run, handwheel)[:1]
            sentences.append(how_it_turns(run, handwheel))
        return " ".join(sentences)

    @property
    def steps(self) -> list[StepLine]:
        """Every step, with what there is to say about its readings."""
        said = remarks(self.advice.findings) if self.advice else []
        return [
            StepLine(
                index + 1,
                describe(self.machine, self.visit, step),
                " ".join(remark.text for remark in said if remark.step == index),
            )
            for index, step in enumerate(self.visit.steps)
        ]

    @property
    def curves(self) -> Iterator[RecordedCurve]:
        """Every set of readings: those of the steps in order, and then the reference."""
        fits = {fit.step: fit for fit in self.fits}
        for index, step in enumerate(self.visit.steps):
            if isinstance(step, CurveStep) and step.readings:
                fit = fits.get(index)
                left_out = self._rows_left_out(fit) if fit else _no_rows(step.readings)
                part = self.machine.channel(step.channel)
                yield RecordedCurve(index + 1, part, step.readings, left_out, bool(fit), fit)
        for readings in self.visit.reference:
            part = self.machine.channel(readings.channel)
            yield RecordedCurve(None, part, readings, _no_rows(readings))

    def _rows_left_out(self, fit: CurveFit) -> Array:
        """A fit knows points, and in a long log each point stands for several rows."""
        assert self.advice  # without one there are no fits
        findings = self.advice.findings
        gauge = findings.fit.model.gauges[findings.evidence.curve_steps.index(fit.step)]
        return np.asarray((gauge.row_point < 0) | (fit.misread | fit.stopped)[gauge.row_point])


def _no_rows(readings: Readings) -> Array:
    return np.zeros(len(readings.value), dtype=bool)
