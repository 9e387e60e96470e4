"""What a job shows: as found, moved, as left and the verdict. Header and report both read this."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from kinematics.errors import listed
from kinematics.job.assessment import StageAssessment, assess
from kinematics.job.changes import differing
from kinematics.job.stages import Job
from kinematics.job.verdict import TITLES_OF_RELEASE_1_1, StageReason, StageVerdict
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.diagnosis import DiagnosisVerdict
from kinematics.measuring.estimates import Estimate
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.settings import Role, Setting, Value

MAX_CHANGES_NAMED = 3  # in the sentence on a reference that was taken for other settings


class ReferenceUse(Enum):
    """Whether a job's reference is used. With a wrong one, a rightful move would be a fault."""

    ABSENT = auto()
    USED = auto()
    OTHER_SETTINGS = auto()  # the machine should then have been otherwise
    NOT_SHOWN_RIGHT = auto()  # an adjustment was off then, or may have been


class MachineCondition(NamedTuple):
    """The machine as found or as left."""

    assessment: StageAssessment
    values: dict[str, Value]  # of the settings, but for those that cannot be known
    measured: dict[str, Estimate]  # the values that come from readings

    @property
    def complete(self) -> bool:
        """Whether every setting is known."""
        return len(self.values) == len(self.assessment.wanted)


@dataclass(frozen=True, eq=False)
class JobSummary:
    """A job against the `wanted` settings. Each part is worked out when it is first needed."""

    machine: Machine
    wanted: Mapping[str, Value]
    job: Job

    @cached_property
    def reference_use(self) -> ReferenceUse:
        """Whether the reference is used, or else why not."""
        if not self.job.reference:
            return ReferenceUse.ABSENT
        if self._changed_since_reference():
            return ReferenceUse.OTHER_SETTINGS
        # A reference that the model cannot explain still shows what has moved since.
        if self._reference_verdict in (DiagnosisVerdict.NOTHING_OFF, DiagnosisVerdict.UNEXPLAINED):
            return ReferenceUse.USED
        return ReferenceUse.NOT_SHOWN_RIGHT

    @property
    def reference_note(self) -> str:
        """A sentence on why the reference is not used, or "" if it is used or there is none."""
        if self.reference_use is ReferenceUse.OTHER_SETTINGS:
            changed = self._changed_since_reference()[:MAX_CHANGES_NAMED]
            labels = listed(setting.label for setting in changed)
            return (
                "The reference is not used, because the settings have changed since it was read: "
                f"{labels}."
            )
        if self.reference_use is ReferenceUse.NOT_SHOWN_RIGHT:
            return (
                "The reference is not used, because its readings do not show that the machine was "
                "right then."
            )
        return ""

    def _changed_since_reference(self) -> list[Setting]:
        """The settings that should now be otherwise. Limits and the speed move no reading."""
        wanted_then = self.job.reference.typed if self.job.reference else {}
        return [
            setting
            for setting in differing(self.machine, {**self.wanted, **wanted_then}, self.wanted)
            if setting.role != Role.LIMIT and setting.name != "speed_rpm"
        ]

    @property
    def _reference_verdict(self) -> DiagnosisVerdict | None:
        """The diagnosis of the reference's own readings."""
        reference = self.job.reference
        if not reference:
            return None
        # The copy is kept, and its assessment with it.
        readings_alone = reference.memo.setdefault("readings alone", replace(reference, typed={}))
        return assess(self.machine, self.wanted, readings_alone).diagnosis_verdict

    @cached_property
    def stages(self) -> list[StageAssessment]:
        """The assessment of each stage, in order."""
        reference = self.job.reference if self.reference_use is ReferenceUse.USED else None
        return [assess(self.machine, self.wanted, stage, reference) for stage in self.job.stages]

    @property
    def now(self) -> StageAssessment:
        """The last stage: the machine as it stands."""
        return self.stages[-1]

    @property
    def earlier(self) -> list[StageAssessment]:
        """The stages before the last, of which something is known."""
        return [assessment for assessment in self.stages[:-1] if assessment.stage.known]

    @property
    def titled_stages(self) -> list[tuple[str, StageAssessment]]:
        """Each stage of which something is known, with what to call it."""
        titled = []
        for corrections, assessment in enumerate(self.earlier):
            title = f"After correction {corrections}" if corrections else "As found"
            titled.append((title, assessment))
        if self.job.now.known:
            title = "As left" if len(self.stages) > 1 else "As found and as left"
            titled.append((title, self.now))
        return titled

    @property
    def compared(self) -> dict[Channel, tuple[Comparison | None, Comparison | None]]:
        """The readings of each part as found and as left. Those of a lone stage are as found."""
        first = self.found.assessment.comparisons if self.found else []
        last = self.now.comparisons if len(self.stages) > 1 else []
        found = {comparison.channel: comparison for comparison in first}
        left = {comparison.channel: comparison for comparison in last}
        return {channel: (found.get(channel), left.get(channel)) for channel in found | left}

    @cached_property
    def ever_off(self) -> tuple[str, ...]:
        """The settings that were off at any stage."""
        names: list[str] = []
        for assessment in self.stages:
            names += [*assessment.off, *assessment.typed_off]
        return tuple(dict.fromkeys(names))

    @cached_property
    def found(self) -> MachineCondition | None:
        """The machine as found, if it is known. With no correction, it is also left so."""
        first = self.earlier[0] if self.earlier else self.stages[0]
        return self._condition(first) if first.stage.known else None

    @cached_property
    def left(self) -> MachineCondition | None:
        """The machine as left, if it is known."""
        return self._condition(self.now) if self.now.stage.known else None

    def _condition(self, assessment: StageAssessment) -> MachineCondition:
        """A setting is as measured, or else as typed, or else as wanted if it is not in doubt."""
        typed = assessment.stage.typed
        measured = {}
        for name in self.ever_off:
            if name in typed and name not in assessment.off:
                continue
            if estimate := assessment.estimate(name):
                measured[name] = estimate

        doubted = self._doubted_settings(assessment)
        values = {name: value for name, value in self.wanted.items() if name not in doubted}
        values |= typed
        for name, estimate in measured.items():
            values[name] = round(estimate.value, estimate.decimals + 1) + 0.0  # no −0.0
        return MachineCondition(assessment, values, measured)

    def _doubted_settings(self, assessment: StageAssessment) -> set[str]:
        """The settings that cannot be taken to be as wanted at this stage."""
        diagnosis = assessment.diagnosis
        no_explanation = not diagnosis or diagnosis.verdict is DiagnosisVerdict.UNEXPLAINED
        if assessment.readings and no_explanation:
            return {name for name in self.wanted if self.machine.settings[name].role != Role.LIMIT}
        # A setting that was wrong at any time is not taken on trust at another.
        doubted = set(self.ever_off)
        if diagnosis and diagnosis.verdict is DiagnosisVerdict.CANNOT_TELL:
            doubted |= {setting.name for setting in diagnosis.suspects or diagnosis.unseen}
        return doubted

    @cached_property
    def reason(self) -> StageReason:
        """Why the job has its verdict. It is the last stage's, unless the history forbids that."""
        if not self.job.now.known:
            return StageReason.NOT_MEASURED_AGAIN if self.earlier else StageReason.NOT_MEASURED
        if self.now.reason.status in (Status.FAIL, Status.WARN):
            return self.now.reason
        if self._open_doubts:
            return StageReason.NOT_SHOWN_RIGHT
        return self.now.reason

    @cached_property
    def verdict(self) -> StageVerdict:
        """The verdict on the machine as it stands at the end of the job, in words."""
        if self.reason is StageReason.NOT_MEASURED_AGAIN:
            return self.reason.verdict("The machine was changed, and has not been measured since.")
        if self.reason is StageReason.NOT_SHOWN_RIGHT:
            return self.reason.verdict(" ".join(self._open_doubts))
        return self.now.stage_verdict

    @property
    def title_as_signed(self) -> str:
        """The title of the verdict in the words with which release 1.1.0 had it signed."""
        return TITLES_OF_RELEASE_1_1.get(self.reason, self.verdict.title)

    @cached_property
    def _open_doubts(self) -> list[str]:
        """A sentence for each. Good readings say nothing of a fault that they could not show."""
        doubts = []
        for before in self.earlier:
            for setting in self._faults_not_ruled_out(before):
                doubts.append(
                    f'"{setting.label}" was set wrongly, and the last readings cannot show '
                    "whether it is right now."
                )
            for channel in self._doubted_and_unread(before):
                doubts.append(
                    f'The readings of "{channel.label}" left a doubt, and it has not been read '
                    "again."
                )
        if self.now.has_reference and self._reference_verdict is DiagnosisVerdict.UNEXPLAINED:
            doubts.append("Nothing has moved, but the reference itself does not fit the model.")
        return list(dict.fromkeys(doubts))

    def _faults_not_ruled_out(self, before: StageAssessment) -> Iterator[Setting]:
        """The settings that were off, and for all that the last stage shows may still be so."""
        wrong_values = {name: before.stage.typed[name] for name in before.typed_off}
        wrong_values |= {name: estimate.value for name, estimate in before.off.items()}
        for name, wrong_value in wrong_values.items():
            if name in self.job.now.typed:
                continue
            now = self.now.estimate(name)
            if not now or isinstance(wrong_value, str) or now.low <= wrong_value <= now.high:
                yield self.machine.settings[name]

    def _doubted_and_unread(self, before: StageAssessment) -> list[Channel]:
        """The channels that were not good and named no screw, and that the last stage lacks."""
        if before.off or before.reason.status is Status.PASS:
            return []
        read_again = self.job.now.by_channel
        unread = [name for name in before.stage.by_channel if name not in read_again]
        return [self.machine.channel(name) for name in unread]
