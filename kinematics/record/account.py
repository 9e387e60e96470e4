"""What a job shows: as found, moved, as left and the verdict. Header and report both read this."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from kinematics.errors import InputError, listed
from kinematics.measuring.comparison import Comparison, compare
from kinematics.measuring.diagnosis import Diagnosis, Verdict, diagnose
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit import Fit, fit
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role, Value
from kinematics.record.changes import differing, full_label, setting_text
from kinematics.record.job import Job, Stage


class Ruling(NamedTuple):
    """Without a status if nothing was measured, so that green always stands for a measurement."""

    status: Status | None
    title: str
    text: str = ""


@dataclass(frozen=True, eq=False)
class Judged:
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
    def verdict(self) -> Verdict | None:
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
        return found.fit.estimates if found and found.verdict is Verdict.ADJUST else {}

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
        if name in self.off or self.verdict not in (Verdict.ADJUST, Verdict.NOTHING_OFF):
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
    def ruling(self) -> Ruling:
        measured, typed = self._measured(), self._typed()
        if measured and typed and typed.status and measured.status is not Status.FAIL:
            return typed
        return measured or typed or Ruling(None, "Not measured")

    def _typed(self) -> Ruling | None:
        if not self.stage.typed:
            return None
        settings = [self.machine.settings[name] for name in self.mistyped]
        sentences = [
            f"{full_label(self.machine, it)} is {setting_text(it, self.stage.typed[it.name])}, "
            f"and should be {setting_text(it, self.wanted[it.name])}."
            for it in settings
        ]
        if sentences:
            return Ruling(Status.FAIL, "The machine is off", " ".join(sentences))
        return Ruling(None, "Set as it should be", "The settings were typed, not measured.")

    def _measured(self) -> Ruling | None:
        if isinstance(answer := self.answer, str):
            return Ruling(Status.WARN, "The readings cannot judge it", answer) if answer else None
        outside = [each for each in self.comparisons if not each.within]
        if answer.verdict is Verdict.UNEXPLAINED:
            return Ruling(Status.FAIL, "The readings do not fit", answer.finding)
        if answer.verdict is Verdict.CANNOT_TELL:
            status = Status.FAIL if outside else Status.WARN
            return Ruling(status, "The readings cannot settle it", answer.finding)
        if answer.verdict is Verdict.ADJUST and outside:
            return Ruling(Status.FAIL, "The machine is off", answer.finding)
        if answer.verdict is Verdict.ADJUST:
            return Ruling(Status.WARN, "Off, but within tolerance", answer.finding)
        if outside:
            text = f"No adjustment is seen to be off. {outside[0].channel.label}: "
            return Ruling(Status.WARN, "Outside the tolerance", text + outside[0].verdict)
        title = "Nothing has moved" if self.referred else "Nothing is off"
        return Ruling(Status.PASS, title, answer.finding)


def judged(
    machine: Machine, wanted: Mapping[str, Value], stage: Stage, reference: Stage | None = None
) -> Judged:
    last: Judged | None = stage.memo.get("judged")
    if not last or (last.machine, last.wanted, last.reference) != (machine, wanted, reference):
        # With a copy of the stage, so that the two do not keep each other alive.
        last = stage.memo["judged"] = Judged(machine, dict(wanted), replace(stage), reference)
    return last


class State(NamedTuple):
    """The machine as found or as left. `values` lacks the settings that cannot be known."""

    judged: Judged
    values: dict[str, Value]
    measured: dict[str, Estimate]

    @property
    def whole(self) -> bool:
        return len(self.values) == len(self.judged.wanted)


@dataclass(frozen=True, eq=False)
class Account:
    machine: Machine
    wanted: Mapping[str, Value]
    job: Job

    @cached_property
    def reference_fault(self) -> str:
        """Why the reference is not used, if it is not: a rightful move would count as a fault."""
        if not (reference := self.job.reference):
            return ""
        then = {**self.wanted, **reference.typed}
        changed = [it for it in differing(self.machine, then, self.wanted) if it.role != Role.LIMIT]
        if changed := [it for it in changed if it.name != "speed_rpm"]:
            labels = listed(it.label for it in changed[:3])
            return f"The reference is not used, as it was taken for another {labels}."
        if self._reference_verdict not in (Verdict.NOTHING_OFF, Verdict.UNEXPLAINED):
            return "The reference is not used, as the machine was not shown to be right then."
        return ""

    @property
    def _reference_verdict(self) -> Verdict | None:
        reference = self.job.reference
        alone = reference and reference.memo.setdefault("alone", replace(reference, typed={}))
        return judged(self.machine, self.wanted, alone).verdict if alone else None

    @cached_property
    def stages(self) -> list[Judged]:
        reference = None if self.reference_fault else self.job.reference
        return [judged(self.machine, self.wanted, it, reference) for it in self.job.stages]

    @property
    def now(self) -> Judged:
        return self.stages[-1]

    @property
    def earlier(self) -> list[Judged]:
        return [each for each in self.stages[:-1] if each.stage.known]

    @property
    def titled(self) -> list[tuple[str, Judged]]:
        """Each stage of which something is known, with what to call it."""
        titles = ["As found", *(f"After correction {it}" for it in range(1, len(self.earlier)))]
        last = "As left" if len(self.stages) > 1 else "As found and as left"
        ending = [(last, self.now)] * self.job.now.known
        return [*zip(titles, self.earlier, strict=False), *ending]

    @property
    def compared(self) -> dict[Channel, tuple[Comparison | None, Comparison | None]]:
        """The readings of each part as found and as left. Those of a lone stage are as found."""
        first = self.found.judged.comparisons if self.found else []
        last = self.now.comparisons if len(self.stages) > 1 else []
        found, left = ({it.channel: it for it in each} for each in (first, last))
        return {channel: (found.get(channel), left.get(channel)) for channel in found | left}

    @cached_property
    def named(self) -> tuple[str, ...]:
        """The settings that were off at any stage."""
        return tuple(dict.fromkeys(name for it in self.stages for name in (*it.off, *it.mistyped)))

    @cached_property
    def found(self) -> State | None:
        """With no correction, the machine is left as it was found."""
        first = self.earlier or self.stages[:1]
        return self._state(first[0]) if first[0].stage.known else None

    @cached_property
    def left(self) -> State | None:
        return self._state(self.now) if self.now.stage.known else None

    def _state(self, one: Judged) -> State:
        asked = [name for name in self.named if name in one.off or name not in one.stage.typed]
        measured = {name: each for name in asked if (each := one.estimate(name))}
        # A setting that was wrong at any time is not taken on trust at another.
        unknown = set(self.named)
        if one.stage.readings and one.verdict in (None, Verdict.UNEXPLAINED):
            unknown = {it for it in self.wanted if self.machine.settings[it].role != Role.LIMIT}
        elif one.diagnosis and one.verdict is Verdict.CANNOT_TELL:
            doubted = one.diagnosis.suspects or one.diagnosis.unseen
            unknown |= {setting.name for setting in doubted}
        values = {name: value for name, value in self.wanted.items() if name not in unknown}
        values |= one.stage.typed
        for name, each in measured.items():
            values[name] = round(each.value, each.decimals + 1) + 0.0
        return State(one, values, measured)

    @cached_property
    def ruling(self) -> Ruling:
        """On the machine as it stands at the end of the job."""
        if not self.job.now.known:
            if self.earlier:
                text = "The machine was changed, and has not been measured since."
                return Ruling(Status.WARN, "Not measured again", text)
            return Ruling(None, "Not measured")
        ruling = self.now.ruling
        if ruling.status in (Status.FAIL, Status.WARN):
            return ruling
        if doubts := self._doubts():
            return Ruling(Status.WARN, "Not shown to be right", " ".join(dict.fromkeys(doubts)))
        return ruling

    def _doubts(self) -> list[str]:
        """Good readings say nothing of a fault that they could not have shown."""
        doubts, typed = [], self.now.stage.typed
        for before in self.earlier:
            were = {name: before.stage.typed[name] for name in before.mistyped}
            were |= {name: each.value for name, each in before.off.items()}
            for name in (name for name in were if name not in typed):
                was, now = were[name], self.now.estimate(name)
                if not now or isinstance(was, str) or now.low <= was <= now.high:
                    label = self.machine.settings[name].label
                    doubts.append(f"{label} was off, and the last readings cannot show it.")
            if before.stage.readings and not before.off and before.ruling.status != Status.PASS:
                unread = [it for it in before.stage.by_channel if it not in self.job.now.by_channel]
                labels = [self.machine.channel(name).label for name in unread]
                doubts += [f"{it} was in doubt, and has not been read again." for it in labels]
        if self.now.referred and self._reference_verdict is Verdict.UNEXPLAINED:
            doubts.append("Nothing has moved, but the reference itself does not fit the model.")
        return doubts
