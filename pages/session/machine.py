"""One user's work on one machine: the settings, their history, the baseline and the job."""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from kinematics.bounds.allowance import JOB
from kinematics.bounds.workers import run_apart
from kinematics.errors import CannotTurnError, InputError, listed
from kinematics.job.adviser import Advice, advise
from kinematics.job.job_verdict import verdict_of
from kinematics.job.provenance import provenance_of
from kinematics.job.stages import Job
from kinematics.job.step_checks import check_step
from kinematics.job.steps import JobStep
from kinematics.job.summary import JobSummary
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.record.presets import STANDARD, preset_named
from kinematics.record.setups import Setup
from pages.session.draft_entries import without_sheets
from pages.session.papers import with_papers, with_step_taken
from pages.session.results import Settings, nearest_working, outcome_of
from pages.session.storage import in_session

MAX_UNDOS = 100
# The browser reports the address as it last saw it, which may be a few changes behind.
MAX_KNOWN_QUERIES = 20
PINNED_LABEL = "Pinned settings"


class Baseline(NamedTuple):
    """Settings to compare the present ones with. The label may be a user's text."""

    label: str
    settings: Settings


class UndoStep(NamedTuple):
    """What Undo goes back to. It holds the job and the texts only if the change replaced them."""

    machine: Machine
    preset: str
    settings: Settings
    job: Job | None
    texts: dict[str, str]
    visit: Visit | None = None


class MachineSession:
    """One user's work on one machine. Every view gets it, also one that a user has written.

    The settings say what the machine should be, and the job says what it was found to be.
    It outlasts a change of page. Change it in widget callbacks, and mostly through `apply`.
    """

    def __init__(self, machine: Machine) -> None:
        self.machine = machine  # a plant's own one may be an earlier revision than `newest`
        self.newest = machine
        self.preset = STANDARD
        self.settings = self.preset_settings
        self.seen_working: Settings | None = None  # the last at which the machine was seen to turn
        # What the tied settings were before they came to follow from others. They get it back.
        self.before_tie: Settings = {}
        self.baseline: Baseline | None = None
        self.visit = Visit()
        self.job = Job()  # one that release 1.1.0 saved, which is shown as it was signed
        self._advised: tuple[object, Advice | str] = None, ""  # the last advice, and what it is for
        self.draft: dict[str, str] = {}  # all that is typed into the job: see `draft_entries`
        self.refused: dict[str, str] = {}  # why the text typed for a setting was not taken
        self.slider_edits: dict[str, tuple[str, str]] = {}  # each one's last message: id and text
        self.replaced: Settings = {}  # the user's own values that a preset has just replaced
        self.link_faults: list[str] = []  # why parts of the address were not used
        self.revision_note = ""  # what a change of the machine's revision has just done
        # The addresses that this page has written or followed, which it does not follow again.
        self.known_queries: deque[dict[str, str]] = deque(maxlen=MAX_KNOWN_QUERIES)
        self.history: deque[UndoStep] = deque(maxlen=MAX_UNDOS)

    def key(self, *words: object) -> str:
        """Make a widget or session key that no other machine's page has."""
        return "-".join(map(str, (self.machine.name, *words)))

    @property
    def readings(self) -> dict[str, Readings]:
        """The readings of the job's last stage, by the name of their channel."""
        return self.job.now.by_channel

    @property
    def job_summary(self) -> JobSummary:
        """What a job of release 1.1.0 shows, against the settings that it was signed with."""
        return JobSummary(self.machine, self.should_be, self.job)

    @property
    def has_job(self) -> bool:
        """Whether anything has been done on a real machine, in either form of job."""
        return bool(self.visit.steps) or self.job.begun

    @property
    def should_be(self) -> Settings:
        """What the job is judged against: the sliders as they stood at its first step."""
        return dict(self.visit.should_be or self.settings)

    @property
    def target(self) -> Settings:
        """The same as any master corrects it. It is to be shown, and never stored or advised on."""
        return self.visit.target_settings(self.machine, self.settings)

    @property
    def advice(self) -> Advice | str:
        """The next step of the job with its check sheet, or why there is none.

        It takes about a second, so it is kept until the job changes.
        """
        asked = self._advice_depends_on
        if asked != self._advised[0]:
            try:
                advice = run_apart(JOB, advise, self.machine, self.settings, self.visit)
                self._advised = asked, advice
            except InputError as error:
                self._advised = asked, str(error)
        return self._advised[1]

    @property
    def advice_at_hand(self) -> Advice | str | None:
        """The advice, or None if it would first have to be worked out."""
        asked, advice = self._advised
        return advice if asked == self._advice_depends_on else None

    @property
    def _advice_depends_on(self) -> object:
        return self.machine, self.should_be, _grounds_of(self.visit)

    def sign(self) -> None:
        """Put the present verdict into a job that has steps. It is no step to undo.

        If the job has no verdict, this raises an `InputError` that says why.
        """
        if not self.visit.steps:
            return
        advice = self.advice
        if isinstance(advice, str):
            raise InputError(advice)
        self.visit = replace(self.visit, should_be=self.should_be, signed=verdict_of(advice))

    def take_step(self, step: JobStep, index: int | None = None) -> None:
        """Add a step to the job, or put it in the place of the step `index`, as one step to undo.

        A step that cannot be used raises an `InputError`, and changes nothing.
        """
        check_step(self.machine, step)
        visit = self.visit.adding(step) if index is None else self.visit.mending(index, step)
        visit = replace(visit, should_be=self.should_be)
        self.apply({}, visit=visit, draft=with_step_taken(self.draft, step))

    @property
    def setup(self) -> Setup:
        """The present work in the form in which it is saved."""
        baseline = None
        if self.baseline:
            baseline = Setup(self.machine.name, self.baseline.settings, self.baseline.label)
        setup = Setup(
            self.machine.name,
            self.settings,
            name=self.draft.get("name", ""),
            who=self.draft.get("who", ""),
            note=self.draft.get("note", ""),
            readings=self.job.now.readings,
            baseline=baseline,
            job=self.job,
            made_on=self.machine,
            visit=None if self.visit in (Visit(), Visit(should_be=self.settings)) else self.visit,
        )
        return with_papers(setup, self.draft)

    def write_draft(self, texts: Mapping[str, str]) -> None:
        """Put texts into the draft, with no step to undo. An empty text takes its entry out."""
        merged = {**self.draft, **texts}
        self.draft = {entry: text for entry, text in merged.items() if text}

    @property
    def preset_settings(self) -> Settings:
        """The settings of the chosen preset."""
        return dict(preset_named(self.machine, self.preset).settings)

    @property
    def changed_settings(self) -> Settings:
        """The settings that the user has changed from the preset."""
        preset = self.preset_settings
        return {name: value for name, value in self.settings.items() if value != preset[name]}

    @property
    def provenance(self) -> str:
        """A sentence on where the numbers come from."""
        if master := self.visit.master:
            return f'{self._provenance_of_sliders} The job follows the master "{master.name}".'
        if self.visit.accuracy.overall_mm is not None:
            return provenance_of(self.machine, self.visit).sentence
        return self._provenance_of_sliders

    @property
    def _provenance_of_sliders(self) -> str:
        count = len(self.changed_settings)
        if not count:
            return self.machine.provenance
        subject = "One value is" if count == 1 else f"{count} values are"
        return f"{subject} your own. The others come from the preset. {self.machine.provenance}"

    @property
    def outcome(self) -> Result | str:
        """The result at the present settings, or why the machine cannot turn."""
        return outcome_of(self.machine, self.settings)

    @property
    def last_working(self) -> Settings:
        """The last settings at which the machine turned, or if none are known the nearest."""
        if self.seen_working is not None:
            return self.seen_working
        return nearest_working(self.machine, self.settings, self.preset_settings)

    @last_working.setter
    def last_working(self, settings: Settings) -> None:
        self.seen_working = settings

    @property
    def turns(self) -> bool:
        """Whether the machine can turn at the present settings."""
        return isinstance(self.outcome, Result)

    @property
    def result(self) -> Result:
        """The result at the present settings. It raises a `CannotTurnError` if there is none."""
        outcome = self.outcome
        if isinstance(outcome, str):
            raise CannotTurnError(outcome)
        return outcome

    @property
    def baseline_result(self) -> Result | None:
        """The result at the baseline, if there is a baseline and the machine turns at it."""
        if not self.baseline:
            return None
        outcome = outcome_of(self.machine, self.baseline.settings)
        return outcome if isinstance(outcome, Result) else None

    def apply(
        self,
        changes: Mapping[str, object],
        preset: str | None = None,
        readings: Mapping[str, Readings] | None = None,
        job: Job | None = None,
        draft: dict[str, str] | None = None,
        machine: Machine | None = None,
        visit: Visit | None = None,
    ) -> None:
        """Take all the changes as one step to undo, or raise an `InputError` and take none.

        `changes` are settings by name, as numbers or as typed. Each other argument that is given
        replaces what the session has. `readings` replace those of the job's last stage. With
        another revision as the `machine`, the settings start from its standard values.
        """
        machine = machine or self.machine
        starts_afresh = preset is not None or machine is not self.machine
        preset = preset or self.preset
        parsed = {name: machine.setting(name).parse(raw) for name, raw in changes.items()}
        start = self.settings if machine is self.machine else machine.defaults
        settings = machine.tie({**start, **parsed})
        if starts_afresh:
            self.before_tie = {}
        else:
            settings = self._keeping_untied_values(settings, parsed)
        job = job or self.job
        if readings is not None:
            job = job.with_readings(readings.values())
        if draft is None:
            draft = self.draft
        visit = self._without_stale_signature(visit or self.visit)

        former_job = self.job if job != self.job else None
        former_texts = self._texts_replaced_by(draft)
        model_changes = (machine, preset, settings) != (self.machine, self.preset, self.settings)
        former_visit = self.visit if visit != self.visit else None
        if model_changes or former_job or former_texts or former_visit:
            step = UndoStep(
                self.machine, self.preset, self.settings, former_job, former_texts, former_visit
            )
            self.history.append(step)

        self.job = job
        self.visit = visit
        self.draft = draft
        self._set_model(machine, preset, settings)
        self.refused = {name: why for name, why in self.refused.items() if name not in changes}
        self.link_faults = []
        self.replaced = {}

    def _keeping_untied_values(self, settings: Settings, given: Settings) -> Settings:
        """Note the values that a new tie overwrites, and put back those of a tie that has ended.

        A value that was never noted comes from the preset. One that is `given` is left as it is.
        """
        tied_before = self.machine.tied(self.settings).keys()
        tied_now = self.machine.tied(settings).keys()
        for name in tied_now - tied_before:
            self.before_tie[name] = self.settings[name]
        released = tied_before - tied_now - given.keys()
        return settings | {
            name: self.before_tie.get(name, self.preset_settings[name]) for name in released
        }

    def _without_stale_signature(self, visit: Visit) -> Visit:
        """A changed copy of the present visit is no longer signed, if its verdict may differ."""
        present = self.visit
        if not visit.signed or visit.signed is not present.signed:
            return visit
        same_grounds = _grounds_of(visit) == _grounds_of(present)
        if same_grounds and visit.should_be == present.should_be:
            return visit
        return replace(visit, signed=None)

    def _texts_replaced_by(self, draft: dict[str, str]) -> dict[str, str]:
        """The present text of each entry that differs in another draft, with "" for none."""
        present = {entry: self.draft.get(entry, "") for entry in self.draft | draft}
        texts = {entry: text for entry, text in present.items() if text != draft.get(entry, "")}
        if "name" in texts:  # so that Undo does not bring the next machine's note to this one
            texts["note"] = self.draft.get("note", "")
        return texts

    def _set_model(self, machine: Machine, preset: str, settings: Settings) -> None:
        self.revision_note = ""
        if machine is not self.machine:  # another revision may have other settings altogether
            self._carry_baseline_to(machine)
            self.seen_working = None
        self.machine = machine
        self.preset = preset
        self.settings = settings

    def _carry_baseline_to(self, machine: Machine) -> None:
        if not self.baseline:
            return
        label, pinned = self.baseline
        self.baseline = Baseline(label, machine.tie(machine.defaults | usable(pinned, machine)))
        self._note_unusable("your baseline", pinned, self.machine, machine)

    def _note_unusable(self, whose: str, settings: Settings, old: Machine, new: Machine) -> None:
        """Name the settings of the old revision that the new one does not take."""
        kept = usable(settings, new)
        if lost := [old.setting(name).mention for name in settings if name not in kept]:
            self.revision_note += (
                f"This revision of the machine cannot take these values of {whose}, "
                f"so they are left out: {listed(lost)}. "
            )

    def try_setting(self, name: str, raw: object) -> None:
        """Apply a value that the user has entered, or note in `refused` why it is not taken."""
        try:
            self.apply({name: raw})
        except InputError as error:
            self.refused[name] = str(error)

    def take_newest(self) -> None:
        """Start a new job on the newest revision, with those of the user's values that it takes."""
        former = self.machine
        changed = self.changed_settings
        fittings = {
            name: fitting
            for name, fitting in self.visit.fittings.items()
            if name in self.newest.settings
        }
        visit = Visit(handwheel=self.visit.handwheel, fittings=fittings)
        draft = self.draft
        if self.has_job:
            draft = {
                entry: text for entry, text in without_sheets(draft).items() if entry != "note"
            }
        kept = usable(changed, self.newest)
        self.apply(kept, job=Job(), draft=draft, machine=self.newest, visit=visit)
        self._note_unusable("your settings", changed, former, self.newest)

    def load_preset(self, name: str) -> None:
        """Take a preset's settings, and note which of the user's own values they replace."""
        changed = self.changed_settings
        self.apply(preset_named(self.machine, name).settings, name)
        self.replaced = {
            setting: value for setting, value in changed.items() if value != self.settings[setting]
        }

    def undo_only_restores(self, settings: Settings) -> bool:
        """Say whether Undo would now go back to these settings, and do nothing else."""
        only_settings = UndoStep(self.machine, self.preset, settings, job=None, texts={})
        return bool(self.history) and self.history[-1] == only_settings

    def undo(self) -> None:
        """Take back the last step, if there is one."""
        if not self.history:
            return
        step = self.history.pop()
        self._set_model(step.machine, step.preset, step.settings)
        self.job = step.job or self.job
        self.visit = step.visit or self.visit
        if "name" in step.texts:  # what was half typed since belongs to another machine
            self.draft = without_sheets(self.draft)
        self.write_draft(step.texts)
        self.refused = {}
        self.link_faults = []
        self.replaced = {}

    def pin(self, label: str, settings: Settings | None = None) -> None:
        """Make these settings, or else the present ones, the baseline."""
        self.baseline = Baseline(label, settings or self.settings)

    def unpin(self) -> None:
        """Drop the baseline."""
        self.baseline = None


def usable(settings: Mapping[str, object], machine: Machine) -> Settings:
    """Give those of the settings that a machine takes, though they may be of another revision."""
    taken = {}
    for name, value in settings.items():
        with suppress(InputError):
            taken[name] = machine.setting(name).parse(value)
    return taken


def _grounds_of(visit: Visit) -> object:
    """All in a visit that its verdict rests on, besides what the machine should be."""
    counting = visit.handwheel.zero_deg, visit.handwheel.direction
    return visit.steps, visit.tolerances, visit.reference, counting, visit.accuracy, visit.master


def visit_of(setup: Setup, job: Job) -> Visit:
    """Give the visit with which a setup opens. It holds what the machine should be.

    It does so for a `job` of release 1.1.0 too, so that no slider changes the signed verdict.
    """
    visit = setup.visit or Visit()
    if visit.should_be is None and (visit.steps or job.begun):
        return replace(visit, should_be=setup.settings)
    return visit


def session_of(machine: Machine) -> MachineSession:
    """Give this user's session for a machine.

    It follows a newly saved revision of the machine, unless a job stands on the old one.
    """
    session = in_session(f"bench-{machine.name}", lambda: MachineSession(machine))
    if machine is not session.newest:
        was_on_newest = session.machine is session.newest
        session.newest = machine
        visit = session.visit
        is_begun = session.job != Job() or visit.steps or visit.reference or visit.tolerances
        if was_on_newest and not (is_begun or visit.master or visit.accuracy.is_stated):
            session.take_newest()
    return session
