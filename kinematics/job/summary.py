"""What a job shows: as found, moved, as left and the verdict. Header and report both read this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from kinematics.errors import listed
from kinematics.job.assessment import StageAssessment, StageVerdict, judged
from kinematics.job.changes import differing
from kinematics.job.stages import Job
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.diagnosis import DiagnosisVerdict
from kinematics.measuring.estimates import Estimate
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.settings import Role, Value


class MachineCondition(NamedTuple):
    """The machine as found or as left. `values` lacks the settings that cannot be known."""

    judged: StageAssessment
    values: dict[str, Value]
    measured: dict[str, Estimate]

    @property
    def whole(self) -> bool:
        return len(self.values) == len(self.judged.wanted)


@dataclass(frozen=True, eq=False)
class JobSummary:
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
        if self._reference_verdict not in (
            DiagnosisVerdict.NOTHING_OFF,
            DiagnosisVerdict.UNEXPLAINED,
        ):
            return "The reference is not used, as the machine was not shown to be right then."
        return ""

    @property
    def _reference_verdict(self) -> DiagnosisVerdict | None:
        reference = self.job.reference
        alone = reference and reference.memo.setdefault("alone", replace(reference, typed={}))
        return judged(self.machine, self.wanted, alone).verdict if alone else None

    @cached_property
    def stages(self) -> list[StageAssessment]:
        reference = None if self.reference_fault else self.job.reference
        return [judged(self.machine, self.wanted, it, reference) for it in self.job.stages]

    @property
    def now(self) -> StageAssessment:
        return self.stages[-1]

    @property
    def earlier(self) -> list[StageAssessment]:
        return [each for each in self.stages[:-1] if each.stage.known]

    @property
    def titled(self) -> list[tuple[str, StageAssessment]]:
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
    def found(self) -> MachineCondition | None:
        """With no correction, the machine is left as it was found."""
        first = self.earlier or self.stages[:1]
        return self._state(first[0]) if first[0].stage.known else None

    @cached_property
    def left(self) -> MachineCondition | None:
        return self._state(self.now) if self.now.stage.known else None

    def _state(self, one: StageAssessment) -> MachineCondition:
        asked = [name for name in self.named if name in one.off or name not in one.stage.typed]
        measured = {name: each for name in asked if (each := one.estimate(name))}
        # A setting that was wrong at any time is not taken on trust at another.
        unknown = set(self.named)
        if one.stage.readings and one.verdict in (None, DiagnosisVerdict.UNEXPLAINED):
            unknown = {it for it in self.wanted if self.machine.settings[it].role != Role.LIMIT}
        elif one.diagnosis and one.verdict is DiagnosisVerdict.CANNOT_TELL:
            doubted = one.diagnosis.suspects or one.diagnosis.unseen
            unknown |= {setting.name for setting in doubted}
        values = {name: value for name, value in self.wanted.items() if name not in unknown}
        values |= one.stage.typed
        for name, each in measured.items():
            values[name] = round(each.value, each.decimals + 1) + 0.0
        return MachineCondition(one, values, measured)

    @cached_property
    def ruling(self) -> StageVerdict:
        """On the machine as it stands at the end of the job."""
        if not self.job.now.known:
            if self.earlier:
                text = "The machine was changed, and has not been measured since."
                return StageVerdict(Status.WARN, "Not measured again", text)
            return StageVerdict(None, "Not measured")
        ruling = self.now.ruling
        if ruling.status in (Status.FAIL, Status.WARN):
            return ruling
        if doubts := self._doubts():
            return StageVerdict(
                Status.WARN, "Not shown to be right", " ".join(dict.fromkeys(doubts))
            )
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
        if self.now.referred and self._reference_verdict is DiagnosisVerdict.UNEXPLAINED:
            doubts.append("Nothing has moved, but the reference itself does not fit the model.")
        return doubts
