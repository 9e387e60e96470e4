"""What one stage of a job shows, against what the machine should be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from kinematics.errors import InputError
from kinematics.job.changes import full_label, setting_text
from kinematics.job.stages import Stage
from kinematics.job.verdict import StageReason, StageVerdict
from kinematics.measuring.comparison import Comparison, compare
from kinematics.measuring.diagnosis import Diagnosis, DiagnosisVerdict, diagnose
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit import Fit, fit
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role, Value

MOVE_DECIMALS = 9  # rounding to these takes off only the error of floating point


@dataclass(frozen=True, eq=False)
class StageAssessment:
    """One stage against the `wanted` settings. Each part is worked out when it is first needed."""

    machine: Machine
    wanted: Mapping[str, Value]
    stage: Stage
    reference: Stage | None = None
    _fits: dict[tuple[str, ...], Fit] = field(default_factory=dict)

    @cached_property
    def readings(self) -> list[Readings]:
        """The stage's readings, each with the reference's of the same channel, if it has any."""
        references = self.reference.by_channel if self.reference else {}
        paired = []
        for readings in self.stage.readings:
            reference = references.get(readings.channel)
            paired.append(replace(readings, reference=reference) if reference else readings)
        return paired

    @property
    def has_reference(self) -> bool:
        """Whether any of the readings are judged against a reference."""
        return any(readings.reference for readings in self.readings)

    @cached_property
    def answer(self) -> Diagnosis | str:
        """The diagnosis, or the message with which it was refused. It is "" with no readings."""
        if not self.readings:
            return ""
        try:
            return diagnose(self.machine, self.wanted, self.readings, self.stage.aligned)
        except InputError as error:
            return str(error)

    @property
    def diagnosis(self) -> Diagnosis | None:
        """The diagnosis of the readings, if there is one."""
        return None if isinstance(self.answer, str) else self.answer

    @property
    def diagnosis_verdict(self) -> DiagnosisVerdict | None:
        """The verdict of the diagnosis, if there is one."""
        return self.diagnosis.verdict if self.diagnosis else None

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each gauge's readings against the machine as it should be."""
        if self.diagnosis:
            return list(self.diagnosis.fit.as_set)
        return [compare(Result(self.machine, self.wanted), readings) for readings in self.readings]

    @property
    def off(self) -> dict[str, Estimate]:
        """The settings that the readings say to turn."""
        if self.diagnosis and self.diagnosis.verdict is DiagnosisVerdict.ADJUST:
            return self.diagnosis.fit.estimates
        return {}

    @property
    def typed_off(self) -> list[str]:
        """The typed settings that are not as they should be."""
        return [name for name, value in self.stage.typed.items() if self._is_off(name, value)]

    def _is_off(self, name: str, value: Value) -> bool:
        """A number must differ by half its slider's step. A limit is no part of the machine."""
        setting, wanted = self.machine.settings[name], self.wanted[name]
        if setting.role is Role.LIMIT:
            return False
        if isinstance(setting, Number):
            return abs(float(value) - float(wanted)) >= setting.step / 2
        return value != wanted

    @property
    def advised(self) -> dict[str, float]:
        """The moves that would put the machine right. A measured value goes before a typed one."""
        values = {name: self.stage.typed[name] for name in self.typed_off}
        for name, estimate in self.off.items():
            values[name] = round(estimate.value, estimate.decimals)
        return {
            name: round(float(self.wanted[name]) - value, MOVE_DECIMALS)
            for name, value in values.items()
            if not isinstance(value, str)
        }

    def estimate(self, name: str) -> Estimate | None:
        """Give a setting as the readings show it, or None if they cannot."""
        if name in self.off:
            return self.off[name]
        if self.diagnosis_verdict not in (DiagnosisVerdict.ADJUST, DiagnosisVerdict.NOTHING_OFF):
            return None
        try:
            fitted = self.fit([*self.off, name])
        except InputError:
            return None
        estimate = fitted.estimates[name]
        return estimate if fitted.explained and fitted.unique and estimate.known else None

    def fit(self, free: Sequence[str]) -> Fit:
        """Fit these settings to the readings. The result is kept."""
        names = tuple(free)
        if names not in self._fits:
            aligned = self.stage.aligned
            self._fits[names] = fit(self.machine, self.wanted, self.readings, names, aligned)
        return self._fits[names]

    @cached_property
    def reason(self) -> StageReason:
        """Why the stage has its verdict. Good readings do not excuse a wrong typed setting."""
        measured = self._reason_from_readings()
        if measured and measured.status is Status.FAIL:
            return measured
        if self.typed_off:
            return StageReason.TYPED_OFF
        if measured:
            return measured
        return StageReason.TYPED_RIGHT if self.stage.typed else StageReason.NOT_MEASURED

    def _reason_from_readings(self) -> StageReason | None:
        if not self.readings:
            return None
        if not self.diagnosis:
            return StageReason.REFUSED
        within = all(comparison.within for comparison in self.comparisons)
        match self.diagnosis.verdict:
            case DiagnosisVerdict.UNEXPLAINED:
                return StageReason.UNEXPLAINED
            case DiagnosisVerdict.CANNOT_TELL if within:
                return StageReason.UNSETTLED_WITHIN_TOLERANCE
            case DiagnosisVerdict.CANNOT_TELL:
                return StageReason.UNSETTLED_OUTSIDE_TOLERANCE
            case DiagnosisVerdict.ADJUST if within:
                return StageReason.OFF_WITHIN_TOLERANCE
            case DiagnosisVerdict.ADJUST:
                return StageReason.OFF_OUTSIDE_TOLERANCE
        if not within:
            return StageReason.SOUND_OUTSIDE_TOLERANCE
        return StageReason.NOTHING_MOVED if self.has_reference else StageReason.NOTHING_OFF

    @cached_property
    def stage_verdict(self) -> StageVerdict:
        """The verdict on this stage alone, in words."""
        return self.reason.verdict(self._particulars())

    def _particulars(self) -> str:
        match self.reason:
            case StageReason.NOT_MEASURED:
                return ""
            case StageReason.TYPED_RIGHT:
                return "The settings were typed, not measured."
            case StageReason.TYPED_OFF:
                return " ".join(self._describe_typed(name) for name in self.typed_off)
            case StageReason.SOUND_OUTSIDE_TOLERANCE:
                outside = next(gauge for gauge in self.comparisons if not gauge.within)
                label = outside.channel.label
                return f"The readings show no wrong adjustment. {label}: {outside.verdict}"
        return self.answer if isinstance(self.answer, str) else self.answer.finding

    def _describe_typed(self, name: str) -> str:
        setting = self.machine.settings[name]
        typed = setting_text(setting, self.stage.typed[name])
        wanted = setting_text(setting, self.wanted[name])
        return f"{full_label(self.machine, setting)} is {typed}, and should be {wanted}."


def assess(
    machine: Machine, wanted: Mapping[str, Value], stage: Stage, reference: Stage | None = None
) -> StageAssessment:
    """Give the assessment of a stage. The stage keeps it until the question changes."""
    last: StageAssessment | None = stage.memo.get("assessment")
    if last and (last.machine, last.wanted, last.reference) == (machine, wanted, reference):
        return last
    # With a copy of the stage, so that the two do not keep each other alive.
    assessment = StageAssessment(machine, dict(wanted), replace(stage), reference)
    stage.memo["assessment"] = assessment
    return assessment
