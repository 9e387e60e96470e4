"""What one stage of a job shows, against what the machine should be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from kinematics.errors import InputError
from kinematics.job.changes import full_label, setting_text
from kinematics.job.stages import Stage
from kinematics.measuring.comparison import Comparison, compare
from kinematics.measuring.diagnosis import Diagnosis, DiagnosisVerdict, diagnose
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit import Fit, fit
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role, Value


class StageVerdict(NamedTuple):
    """Without a status if nothing was measured, so that green always stands for a measurement."""

    status: Status | None
    title: str
    text: str = ""


@dataclass(frozen=True, eq=False)
class StageAssessment:
    """One stage against what the machine should be."""

    machine: Machine
    wanted: Mapping[str, Value]
    stage: Stage
    reference: Stage | None = None
    _fits: dict[tuple[str, ...], Fit] = field(default_factory=dict)

    @cached_property
    def readings(self) -> list[Readings]:
        earlier = self.reference.by_channel if self.reference else {}
        return [
            replace(it, reference=earlier[it.channel]) if it.channel in earlier else it
            for it in self.stage.readings
        ]

    @property
    def referred(self) -> bool:
        return any(each.reference for each in self.readings)

    @cached_property
    def answer(self) -> Diagnosis | str:
        """The diagnosis, or why there is none."""
        if not self.readings:
            return ""
        try:
            return diagnose(self.machine, self.wanted, self.readings, self.stage.aligned)
        except InputError as error:
            return str(error)

    @property
    def diagnosis(self) -> Diagnosis | None:
        return None if isinstance(self.answer, str) else self.answer

    @property
    def verdict(self) -> DiagnosisVerdict | None:
        return self.diagnosis.verdict if self.diagnosis else None

    @cached_property
    def comparisons(self) -> list[Comparison]:
        if self.diagnosis:
            return list(self.diagnosis.fit.as_set)
        return [compare(Result(self.machine, self.wanted), each) for each in self.readings]

    @property
    def off(self) -> dict[str, Estimate]:
        """The settings that the readings say to turn."""
        found = self.diagnosis
        return found.fit.estimates if found and found.verdict is DiagnosisVerdict.ADJUST else {}

    @property
    def mistyped(self) -> list[str]:
        """The typed settings that are not as they should be, by half a slider's step or more."""

        def apart(name: str, value: Value) -> bool:
            setting, wanted = self.machine.settings[name], self.wanted[name]
            if setting.role is Role.LIMIT:
                return False
            if isinstance(setting, Number):
                return abs(float(value) - float(wanted)) >= setting.step / 2
            return value != wanted

        return [name for name, value in self.stage.typed.items() if apart(name, value)]

    @property
    def advised(self) -> dict[str, float]:
        """The moves that would put the machine right."""
        pairs = {name: self.stage.typed[name] for name in self.mistyped}
        pairs |= {name: round(it.value, it.decimals) for name, it in self.off.items()}
        return {
            name: round(float(self.wanted[name]) - value, 9)
            for name, value in pairs.items()
            if not isinstance(value, str)
        }

    def estimate(self, name: str) -> Estimate | None:
        """The setting as the readings show it, if they can."""
        if name in self.off or self.verdict not in (
            DiagnosisVerdict.ADJUST,
            DiagnosisVerdict.NOTHING_OFF,
        ):
            return self.off.get(name)
        try:
            found = self.fit([*self.off, name])
        except InputError:
            return None
        good = found.explained and found.unique and found.estimates[name].known
        return found.estimates[name] if good else None

    def fit(self, free: Sequence[str]) -> Fit:
        if (names := tuple(free)) not in self._fits:
            aligned = self.stage.aligned
            self._fits[names] = fit(self.machine, self.wanted, self.readings, names, aligned)
        return self._fits[names]

    @cached_property
    def ruling(self) -> StageVerdict:
        measured, typed = self._measured(), self._typed()
        if measured and typed and typed.status and measured.status is not Status.FAIL:
            return typed
        return measured or typed or StageVerdict(None, "Not measured")

    def _typed(self) -> StageVerdict | None:
        if not self.stage.typed:
            return None
        settings = [self.machine.settings[name] for name in self.mistyped]
        sentences = [
            f"{full_label(self.machine, it)} is {setting_text(it, self.stage.typed[it.name])}, "
            f"and should be {setting_text(it, self.wanted[it.name])}."
            for it in settings
        ]
        if sentences:
            return StageVerdict(Status.FAIL, "The machine is off", " ".join(sentences))
        return StageVerdict(None, "Set as it should be", "The settings were typed, not measured.")

    def _measured(self) -> StageVerdict | None:
        if isinstance(answer := self.answer, str):
            return (
                StageVerdict(Status.WARN, "The readings cannot judge it", answer)
                if answer
                else None
            )
        outside = [each for each in self.comparisons if not each.within]
        if answer.verdict is DiagnosisVerdict.UNEXPLAINED:
            return StageVerdict(Status.FAIL, "The readings do not fit", answer.finding)
        if answer.verdict is DiagnosisVerdict.CANNOT_TELL:
            status = Status.FAIL if outside else Status.WARN
            return StageVerdict(status, "The readings cannot settle it", answer.finding)
        if answer.verdict is DiagnosisVerdict.ADJUST and outside:
            return StageVerdict(Status.FAIL, "The machine is off", answer.finding)
        if answer.verdict is DiagnosisVerdict.ADJUST:
            return StageVerdict(Status.WARN, "Off, but within tolerance", answer.finding)
        if outside:
            text = f"No adjustment is seen to be off. {outside[0].channel.label}: "
            return StageVerdict(Status.WARN, "Outside the tolerance", text + outside[0].verdict)
        title = "Nothing has moved" if self.referred else "Nothing is off"
        return StageVerdict(Status.PASS, title, answer.finding)


def judged(
    machine: Machine, wanted: Mapping[str, Value], stage: Stage, reference: Stage | None = None
) -> StageAssessment:
    last: StageAssessment | None = stage.memo.get("judged")
    if not last or (last.machine, last.wanted, last.reference) != (machine, wanted, reference):
        # With a copy of the stage, so that the two do not keep each other alive.
        last = stage.memo["judged"] = StageAssessment(
            machine, dict(wanted), replace(stage), reference
        )
    return last
