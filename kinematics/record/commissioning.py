"""What a report and a workbook both state: one machine as it was found and as it was left."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from kinematics import __version__
from kinematics.errors import CannotTurnError
from kinematics.job.provenance import Provenance, Trust, provenance_of
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary, MachineCondition
from kinematics.job.visit import Visit
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.example import SOURCE
from kinematics.model.checks import Verdict
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Role, Setting, Value
from kinematics.record.papers import PARTICULARS, Stamp
from kinematics.record.plant import PlantDetails
from kinematics.record.setups import Setup, printable
from kinematics.record.visit_record import VisitRecord

# Under this name, format 1 kept what the machine should be while a fit stood in the settings.
# It is part of that format, so it cannot be reworded.
BEFORE_THE_FIT = "Before the fit"
MEASURED = "As measured"  # the name of a baseline that holds fitted settings
OLD_JOB_NOTE = (
    "This job has the form that Cyclogram 1.1.0 used. It keeps the verdict that it was signed "
    "with, which covers only the parts that were measured."
)
MADE_UP_NOTE = "They are MADE UP, as an example. This report says nothing about a real machine."
OWN_VALUES_NOTE = (
    "Some values were measured, typed or corrected for this machine. All the other values came "
    "with Cyclogram, as follows."
)
REVISION_LABEL = "Revision"  # kept reports have it, so it cannot be reworded
FINGERPRINT_DIGITS = 10


class Origin(StrEnum):
    """Where the value of a setting comes from. Each is the word that the report prints."""

    MEASURED = "measured"
    CORRECTED = "corrected"
    TYPED = "typed"
    UNSTATED = ""  # the plant's own value, by some other way
    PUBLISHED = "published"
    ILLUSTRATIVE = "illustrative"
    PRESET = "preset"
    MASTER = "the master's"


# Those of a value that is the real machine's, and not one that Cyclogram came with.
OWN_ORIGINS = (Origin.MEASURED, Origin.CORRECTED, Origin.TYPED, Origin.UNSTATED)


class Fact(NamedTuple):
    """A line at the head of a record."""

    label: str
    text: str
    is_sentence: bool = False  # it is long, and may give the names that scripts use


class _SolvedCondition(NamedTuple):
    """The machine solved as found or as left. Neither field is set if a setting is not known."""

    result: Result | None = None
    jam: str = ""  # why it could not turn

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """Its checks by name."""
        return {verdict.name: verdict for verdict in self.result.checks} if self.result else {}


def fingerprint(machine_file: str) -> str:
    r"""Give a short code for the text of a machine file. Its line ends do not count.

    >>> fingerprint("name = 'a'\r\n") == fingerprint("name = 'a'") != fingerprint("name = 'b'")
    True
    """
    text = "\n".join(machine_file.strip().splitlines())
    return sha256(text.encode(errors="replace")).hexdigest()[:FINGERPRINT_DIGITS]


def identity_of(machine: Machine) -> str:
    """Name a machine. Two servers count revisions apart, so a machine file adds its fingerprint."""
    words = [machine.name]
    if machine.revision:
        words.append(f"revision {machine.revision}")
    if machine.file:
        words.append(f"fingerprint {fingerprint(machine.file)}")
    return f"{machine.title} ({', '.join(words)})"


def describe_stamps(stamps: Iterable[Stamp]) -> str:
    """Say who took readings, and on which days.

    >>> from datetime import date
    >>> describe_stamps([Stamp("Anna", date(2026, 3, 2)), Stamp("Boris")])
    'Anna, on 2026-03-02; Boris, date not recorded'
    """
    phrases = []
    for who, day in dict.fromkeys(stamps):
        when = f"on {day:%Y-%m-%d}" if day else "date not recorded"
        phrases.append(f"{who or 'Name not recorded'}, {when}")
    return "; ".join(phrases)


def describe_comparison(comparison: Comparison) -> str:
    """Give the verdict on one set of readings, followed by the remarks on them."""
    notes = comparison.unit_doubt, comparison.spread_note, comparison.stray_note
    return " ".join(filter(None, [comparison.verdict, *notes]))


def _differing(settings: Mapping[str, Value], others: Mapping[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in settings.items() if value != others[name]}


def job_of(setup: Setup) -> tuple[Setup, Job]:
    """Give a setup whose settings are what the machine should be, and its job.

    A setup that has no job gets one: it is itself as left, and its baseline as found.
    """
    baseline = setup.baseline
    readings = setup.readings
    if setup.job:
        return setup, setup.job.with_readings(readings)
    if not baseline and not readings:
        return setup, Job()
    if not baseline:
        return setup, Job((Stage(), Stage(readings)))

    changed = _differing(setup.settings, baseline.settings)
    if baseline.name == BEFORE_THE_FIT:  # the settings and the baseline have changed places
        measured = Setup(setup.machine, setup.settings, MEASURED)
        only_stage = Stage(readings, {} if readings else changed)
        return replace(setup, settings=baseline.settings, baseline=measured), Job((only_stage,))

    # With readings, only what was changed is taken on trust. They must show the rest.
    left = Stage(readings, changed if readings else setup.settings)
    return setup, Job((Stage(typed=baseline.settings), left))


def join_found_and_left(found: Setup, left: Setup) -> Setup:
    """Give `left` a job that begins with `found`. What that one measured outranks its settings."""
    changed = _differing(found.settings, left.settings)
    _, earlier_job = job_of(found)
    last_known = [stage for stage in earlier_job.stages if stage.known][-1]
    as_found = Stage(last_known.readings, {**changed, **last_known.typed}, align=last_known.align)

    trusted = changed if left.readings else left.settings
    as_left = Stage(left.readings, {name: left.settings[name] for name in trusted})
    return replace(left, job=Job((as_found, as_left)))


@dataclass(frozen=True)
class Record:
    """The commissioning record of one machine, from which a report or a workbook is written."""

    machine: Machine
    setup: Setup  # with what the machine should be, and the job
    preset: Setup | None = None  # that the work started from; it says where its numbers come from
    made: datetime = field(default_factory=lambda: datetime.now().astimezone())
    plant: PlantDetails = field(default_factory=PlantDetails)
    warning: str = ""  # for page 1, such as that the machine file is not the stored one

    @property
    def has_visit(self) -> bool:
        """Whether its job is one of steps. A visit with none yet gives way to a job of stages."""
        visit = self.setup.visit
        if visit is None:
            return False
        if visit.steps:
            return True
        return bool(self.machine.parts_to_gauge) and not job_of(self.setup)[1].begun

    @cached_property
    def visit_record(self) -> VisitRecord | None:
        """What a job of steps shows. None if the job is not one."""
        if self.setup.visit and self.has_visit:
            return VisitRecord(self.machine, self.should_be, self.setup.visit)
        return None

    @cached_property
    def should_be(self) -> dict[str, Value]:
        """The settings that the job is judged against. The sliders may have moved since."""
        visit = self.setup.visit
        if visit and visit.should_be:
            return self.machine.parse(visit.should_be)
        return self.setup.settings if self.has_visit else job_of(self.setup)[0].settings

    @property
    def target_settings(self) -> dict[str, Value]:
        """What the machine should be. With a master, it has the master's dimensions."""
        visit = self.setup.visit
        if visit and self.has_visit:
            return visit.target_settings(self.machine, self.should_be)
        return self.should_be

    @cached_property
    def job_summary(self) -> JobSummary:
        """What a job of stages shows: as found, moved, as left, and the verdict.

        With a job of steps it has no stages, so all that follows from it is as it should be.
        """
        job = Job() if self.has_visit else job_of(self.setup)[1]
        return JobSummary(self.machine, self.target_settings, job)

    @property
    def handwheel(self) -> Handwheel:
        """How the angles of the record count. A job of stages was read in the model's."""
        return self.setup.visit.handwheel if self.setup.visit and self.has_visit else Handwheel()

    @property
    def old_job_note(self) -> str:
        """What to know about the verdict of a job of stages, or "" if there is no such job."""
        if not (self.setup.job and self.job_summary.job.begun):
            return ""
        title = self.job_summary.title_as_signed
        if title == self.job_summary.verdict.title:
            return OLD_JOB_NOTE
        return f'{OLD_JOB_NOTE} That version printed this verdict as "{title}".'

    @cached_property
    def wanted(self) -> Result:
        """The machine as it should be."""
        return Result(self.machine, self.job_summary.wanted)

    @cached_property
    def values(self) -> tuple[dict[str, Value], dict[str, Value]]:
        """The settings as found and as left, as far as they are known.

        With no job, the machine is left as it is set.
        """
        summary = self.job_summary
        found = summary.found.values if summary.found else {}
        left = summary.left.values if summary.left else {}
        if not summary.job.begun:
            left = dict(summary.wanted)
        return found, left

    @property
    def found(self) -> Setup | None:
        """The machine as found, if every setting of it is known."""
        condition = self.job_summary.found
        if not condition or not condition.complete:
            return None
        name = self.setup.baseline.name if self.setup.baseline and not self.setup.job else ""
        return Setup(self.machine.name, condition.values, name)

    def _solve(self, condition: MachineCondition | None) -> _SolvedCondition:
        if not condition or not condition.complete:
            return _SolvedCondition()
        try:
            return _SolvedCondition(Result(self.machine, condition.values))
        except CannotTurnError as error:
            return _SolvedCondition(jam=str(error))

    @cached_property
    def _as_found(self) -> _SolvedCondition:
        return self._solve(self.job_summary.found)

    @cached_property
    def _as_left(self) -> _SolvedCondition:
        if not self.job_summary.job.begun:
            return _SolvedCondition(self.wanted)
        return self._solve(self.job_summary.left)

    @property
    def results(self) -> list[Result | None]:
        """The machine as found and as left. None if a setting is unknown, or it could not turn."""
        return [self._as_found.result, self._as_left.result]

    @property
    def verdicts(self) -> tuple[dict[str, Verdict], dict[str, Verdict]]:
        """The checks as found and as left, by name. There are none where there is no result."""
        return self._as_found.verdicts, self._as_left.verdicts

    @property
    def baseline(self) -> Result | None:
        """The machine as found, which diagrams draw faintly behind `result`."""
        return self._as_found.result

    @property
    def result(self) -> Result:
        """The machine as left, or failing that as it should be."""
        return self._as_left.result or self.wanted

    @property
    def comparisons(self) -> list[Comparison]:
        """The last readings against what the machine should be."""
        return self.job_summary.now.comparisons

    @property
    def date(self) -> datetime:
        """When the setup was saved, or else when this record was made."""
        return self.setup.saved.astimezone() if self.setup.saved else self.made

    @property
    def head(self) -> list[Fact]:
        """The facts at the head of the record: which machine, who, when, and any warnings."""
        setup = self.setup
        particulars = {**self.plant.particulars, **setup.particulars}
        made_up = any(readings.source == SOURCE for readings in setup.all_readings)
        facts = [
            Fact("Setup", setup.name),
            Fact(REVISION_LABEL, str(setup.revision or "Not saved")),
            Fact("Machine", identity_of(self.machine)),
            *(Fact(label, particulars.get(name, "")) for name, label in PARTICULARS.items()),
            *self._measuring_facts(),
            Fact("As found", self._found_name()),
            Fact("Signed by" if setup.visit and setup.visit.signed else "By", setup.who),
            Fact("Date", f"{self.date:%Y-%m-%d %H:%M} (UTC{self.date:%z})"),
            Fact("Version", f"Cyclogram {__version__}"),
        ]
        sentences = {
            "Readings": MADE_UP_NOTE if made_up else "",
            "Dimensions": self.dimensions.sentence,
            "Take care": self.warning,
            "Could not turn as found": self._as_found.jam,
            "Could not turn as left": self._as_left.jam,
        }
        facts += [Fact(label, text, is_sentence=True) for label, text in sentences.items()]
        # A name that only repeats its label, as an unnamed baseline's does, says nothing.
        facts = [fact for fact in facts if fact.text not in ("", fact.label)]
        return [fact._replace(text=printable(fact.text)) for fact in facts]

    def _measuring_facts(self) -> Iterator[Fact]:
        stamps = self.setup.all_stamps
        if keys := self.setup.reading_keys:
            yield Fact("Measured by", describe_stamps(stamps[key] for key in keys))
        if keys := self.setup.reference_keys:
            earlier = describe_stamps(stamps.get(key, Stamp()) for key in keys)
            yield Fact("Reference by", earlier)

    def _found_name(self) -> str:
        if self.has_visit:
            return ""
        if not self.job_summary.found:
            return "Not recorded"
        return self.found.name if self.found else ""

    @property
    def facts(self) -> dict[str, str]:
        """The texts of `head`, by their labels."""
        return {fact.label: fact.text for fact in self.head}

    @property
    def dimensions(self) -> Provenance:
        """Whether the dimensions are illustrative, measured, or verified against a master."""
        return provenance_of(self.machine, self.setup.visit or Visit())

    @property
    def provenance(self) -> str:
        """The sentences that say where the numbers come from."""
        machine = self.machine
        sentences = ["The figures and the checks are calculated from the settings."]
        if not machine.illustrative:
            sentences.append(machine.provenance)
        elif self.dimensions.trust is Trust.ILLUSTRATIVE:
            origins = map(self.origin, machine.settings.values())
            if any(origin in OWN_ORIGINS for origin in origins):
                sentences.append(OWN_VALUES_NOTE)
            sentences.append(machine.provenance)
        if self.preset and machine.changes(self.preset.settings):
            sentences.append(f'The work began with the preset "{self.preset.name}".')
            sentences.append(self.preset.note)
        return " ".join(filter(None, sentences))

    def origin(self, setting: Setting) -> Origin:
        """Say whether a value is the real machine's, or still one that Cyclogram came with."""
        name = setting.name
        summary = self.job_summary
        stages = summary.job.stages
        for condition in (summary.found, summary.left):
            if condition and name in condition.measured:
                return Origin.MEASURED
        if name in summary.ever_off or any(name in stage.moves for stage in stages):
            return Origin.CORRECTED if len(stages) > 1 else Origin.TYPED
        if self.setup.job and any(name in stage.typed for stage in stages):
            return Origin.TYPED

        visit = self.setup.visit or Visit()
        if visit.master and name in visit.master.dimensions:
            return Origin.MASTER
        is_stated = visit.accuracy.overall_mm is not None and setting.role is Role.BUILT
        if is_stated or name in visit.accuracy.by_dimension:
            return Origin.MEASURED

        value = summary.wanted[name]
        if value == self.machine.defaults[name]:
            if setting.published:
                return Origin.PUBLISHED
            return Origin.ILLUSTRATIVE if self.machine.illustrative else Origin.UNSTATED
        if self.preset and value == self.preset.settings[name]:
            return Origin.PRESET
        return Origin.UNSTATED
