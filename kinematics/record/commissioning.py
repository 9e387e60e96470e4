"""What a report and a workbook both state: one machine as it was found and as it was left."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from kinematics import __version__
from kinematics.errors import CannotTurnError
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary, MachineCondition
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.example import SOURCE
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Setting, Value
from kinematics.record.setups import Setup, printable

# Under this name, format 1 kept what the machine should be while a fit stood in the settings.
BEFORE_THE_FIT = "Before the fit"
MEASURED = "As measured"
OWN = ("measured", "corrected", "typed", "")


def finding(comparison: Comparison) -> str:
    notes = comparison.unit_doubt, comparison.spread_note, comparison.stray_note
    return " ".join(filter(None, [comparison.verdict, *notes]))


def job_of(setup: Setup) -> tuple[Setup, Job]:
    """A setup with no job is as left, and its baseline as found. This gives both as a job."""
    baseline, readings = setup.baseline, setup.readings
    if setup.job:
        return setup, setup.job.holding(readings)
    if not baseline:
        return setup, Job((Stage(), Stage(readings))) if readings else Job()
    changed = {name: it for name, it in setup.settings.items() if it != baseline.settings[name]}
    if baseline.name == BEFORE_THE_FIT:
        measured = Setup(setup.machine, setup.settings, MEASURED)
        job = Job((Stage(readings, {} if readings else changed),))
        return replace(setup, settings=baseline.settings, baseline=measured), job
    left = Stage(readings, changed if readings else setup.settings)
    return setup, Job((Stage(typed=baseline.settings), left))


def after(found: Setup, left: Setup) -> Setup:
    """`left`, with another setup as found. What that one measured outranks its settings."""
    changed = {name: it for name, it in found.settings.items() if it != left.settings[name]}
    last = [stage for stage in job_of(found)[1].stages if stage.known][-1]
    first = Stage(last.readings, {**changed, **last.typed}, align=last.align)
    typed = {name: left.settings[name] for name in (changed if left.readings else left.settings)}
    return replace(left, job=Job((first, Stage(left.readings, typed))))


@dataclass(frozen=True)
class Record:
    """`preset` is the one that the work started from. It says where its numbers come from."""

    machine: Machine
    left: Setup  # with what the machine should be, and the job
    preset: Setup | None = None
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @cached_property
    def account(self) -> JobSummary:
        setup, job = job_of(self.left)
        return JobSummary(self.machine, setup.settings, job)

    @cached_property
    def wanted(self) -> Result:
        return Result(self.machine, self.account.wanted)

    @cached_property
    def values(self) -> tuple[dict[str, Value], dict[str, Value]]:
        """As found and as left, as far as they are known. With no job it is left as it is set."""
        account = self.account
        found, left = (each.values if each else {} for each in (account.found, account.left))
        return found, left if account.job.begun else dict(account.wanted)

    @property
    def found(self) -> Setup | None:
        state = self.account.found
        name = self.left.baseline.name if self.left.baseline and not self.left.job else ""
        return Setup(self.machine.name, state.values, name) if state and state.whole else None

    def _outcome(self, state: MachineCondition | None) -> Result | str:
        try:
            return Result(self.machine, state.values) if state and state.whole else ""
        except CannotTurnError as error:
            return str(error)

    @cached_property
    def _outcomes(self) -> tuple[Result | str, Result | str]:
        left = self._outcome(self.account.left) if self.account.job.begun else self.wanted
        return self._outcome(self.account.found), left

    @property
    def results(self) -> list[Result | None]:
        """As found and as left. None if a setting is not known, or the machine could not turn."""
        return [None if isinstance(each, str) else each for each in self._outcomes]

    @property
    def baseline(self) -> Result | None:
        return self.results[0]

    @property
    def result(self) -> Result:
        """As left, or failing that as it should be."""
        return self.results[1] or self.wanted

    @property
    def comparisons(self) -> list[Comparison]:
        """The last readings against what the machine should be."""
        return self.account.now.comparisons

    @property
    def facts(self) -> dict[str, str]:
        jams = [each if isinstance(each, str) else "" for each in self._outcomes]
        revision = f", revision {self.machine.revision}" * bool(self.machine.revision)
        sources = [each.source for each, _ in self.left.staged]
        facts = {
            "Machine": f"{self.machine.title} ({self.machine.name}{revision})",
            "Setup": self.left.name,
            "By": self.left.who,
            "Date": f"{self.made:%Y-%m-%d %H:%M} (UTC{self.made:%z})",
            "Version": f"Cyclogram {__version__}",
            "As found": (self.found or Setup("", {})).name
            if self.account.found
            else "Not recorded",
            "Readings": "MADE UP, as an example. Do not sign this." * (SOURCE in sources),
            "Could not turn as found": jams[0],
            "Could not turn as left": jams[1],
        }
        return {label: printable(text) for label, text in facts.items() if text not in ("", label)}

    @property
    def provenance(self) -> str:
        """Where the numbers come from."""
        sentences = ["Figures and checks are calculated from the settings."]
        own = any(self.origin(it) in OWN for it in self.machine.settings.values())
        own &= self.machine.illustrative
        sentences += ["Of the values that nobody has measured, typed or corrected:"] * own
        sentences.append(self.machine.provenance)
        if self.preset and self.machine.changes(self.preset.settings):
            sentences.append(f"Preset: {self.preset.name}. {self.preset.note}")
        return " ".join(sentences)

    def origin(self, setting: Setting) -> str:
        """Whether a value is the real machine's, or still the one that Cyclogram came with."""
        account, name = self.account, setting.name
        value, states = account.wanted[name], [it for it in (account.found, account.left) if it]
        if any(name in state.measured for state in states):
            return "measured"
        if name in account.named or any(name in stage.moves for stage in account.job.stages):
            return "corrected" if len(account.job.stages) > 1 else "typed"
        if self.left.job and any(name in stage.typed for stage in account.job.stages):
            return "typed"
        if value == self.machine.defaults[name]:
            unpublished = "illustrative" if self.machine.illustrative else ""
            return "published" if setting.published else unpublished
        return "preset" if self.preset and value == self.preset.settings[name] else ""
