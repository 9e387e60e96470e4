"""One user's work on one machine: the settings, their history, the baseline and the job."""

import gc
import threading
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeVar, cast

import streamlit as st

from kinematics.errors import CannotTurnError, InputError
from kinematics.job.stages import Job
from kinematics.job.summary import JobSummary
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Value
from kinematics.record.presets import STANDARD, preset_named
from kinematics.record.setups import Setup

Settings = dict[str, Value]
Kept = TypeVar("Kept")
MAX_UNDOS = 100
KEPT_RESULTS = 32
PINNED = "Pinned settings"
# Held for the brief work of a slider's move. Threads that did it at once would all finish late.
ONE_AT_A_TIME = threading.Lock()


class Baseline(NamedTuple):
    label: str  # may be a user's text
    settings: Settings


class UndoStep(NamedTuple):
    """What Undo goes back to. It holds the job and the texts only if the change replaced them."""

    machine: Machine
    preset: str
    settings: Settings
    job: Job | None
    texts: dict[str, str]


def _collect_garbage(results_made: int) -> None:
    """Dropped results hold large arrays in reference cycles, which Python is slow to look for."""
    if results_made % KEPT_RESULTS == 1:
        gc.collect()
    if results_made == 1:
        gc.freeze()  # or each collection would search all the libraries, and stall every page


@lru_cache(maxsize=KEPT_RESULTS)
def _outcome(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> Result | str:
    _collect_garbage(_outcome.cache_info().misses)
    try:
        return Result(machine, dict(settings))
    except CannotTurnError as error:
        return str(error)


def outcome(machine: Machine, settings: Settings) -> Result | str:
    """The result, or why there is none. Results are shared between users, so never alter one."""
    return _outcome(machine, tuple(settings.items()))


class MachineSession:
    """Lives in the session, so it outlasts a change of page. Change it in widget callbacks."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine  # a plant's own one may be an earlier revision than `newest`
        self.newest = machine
        self.preset = STANDARD
        self.settings = self.preset_settings
        self.last_working = self.settings
        self.baseline: Baseline | None = None
        self.job = Job()
        self.draft: dict[str, str] = {}  # all that is typed into the job and the record
        self.refused: dict[str, str] = {}  # why the text typed for a setting was not taken
        self.edits: dict[str, tuple[str, str]] = {}  # each slider's last message: its id and text
        self.replaced: Settings = {}  # the user's own values that a preset has just replaced
        self.link_faults: list[str] = []
        # The browser reports the address as it last saw it, which may be a few changes behind.
        self.links: deque[dict[str, str]] = deque(maxlen=20)
        self.history: deque[UndoStep] = deque(maxlen=MAX_UNDOS)

    def key(self, *words: object) -> str:
        """A widget or session key of this machine's own."""
        return "-".join(map(str, (self.machine.name, *words)))

    @property
    def readings(self) -> dict[str, Readings]:
        """Those of the job's last stage, by channel."""
        return self.job.now.by_channel

    @property
    def account(self) -> JobSummary:
        return JobSummary(self.machine, self.settings, self.job)

    @property
    def setup(self) -> Setup:
        machine, pinned = self.machine.name, self.baseline
        return Setup(
            machine,
            self.settings,
            name=self.draft.get("name", ""),
            who=self.draft.get("who", ""),
            note=self.draft.get("note", ""),
            readings=self.job.now.readings,
            baseline=Setup(machine, pinned.settings, pinned.label) if pinned else None,
            job=self.job,
            made_on=self.machine,
        )

    def write(self, texts: Mapping[str, str]) -> None:
        """Into the draft. An empty text takes its entry out."""
        self.draft = {kind: text for kind, text in {**self.draft, **texts}.items() if text}

    @property
    def preset_settings(self) -> Settings:
        return dict(preset_named(self.machine, self.preset).settings)

    @property
    def own(self) -> Settings:
        """What the user has changed from the preset."""
        start = self.preset_settings
        return {name: value for name, value in self.settings.items() if value != start[name]}

    @property
    def provenance(self) -> str:
        """Where the numbers come from."""
        if not (count := len(self.own)):
            return self.machine.provenance
        yours = "One value is" if count == 1 else f"{count} values are"
        return f"{yours} your own. For the others: {self.machine.provenance}"

    @property
    def outcome(self) -> Result | str:
        return outcome(self.machine, self.settings)

    @property
    def result(self) -> Result:
        """For the views that are shown only while the machine turns."""
        found = self.outcome
        if isinstance(found, str):
            raise CannotTurnError(found)
        return found

    @property
    def baseline_result(self) -> Result | None:
        found = outcome(self.machine, self.baseline.settings) if self.baseline else None
        return found if isinstance(found, Result) else None

    def apply(
        self,
        changes: Mapping[str, object],
        preset: str | None = None,
        readings: Mapping[str, Readings] | None = None,
        job: Job | None = None,
        draft: dict[str, str] | None = None,
        machine: Machine | None = None,
    ) -> None:
        """Takes all the changes as one step to undo, or raises an `InputError` and takes none."""
        machine = machine or self.machine
        parsed = {name: machine.setting(name).parse(raw) for name, raw in changes.items()}
        start = self.settings if machine is self.machine else machine.defaults
        state = machine, preset or self.preset, machine.tie({**start, **parsed})
        job = job or self.job
        job = job if readings is None else job.holding(readings.values())
        draft = self.draft if draft is None else draft
        were = {entry: self.draft.get(entry, "") for entry in self.draft | draft}
        texts = {entry: text for entry, text in were.items() if text != draft.get(entry, "")}
        former = self.machine, self.preset, self.settings
        step = UndoStep(*former, self.job if job != self.job else None, texts)
        if state != former or step.job or texts:
            self.history.append(step)
        self.job, self.draft = job, draft
        self._stand_at(*state)
        self.refused = {name: why for name, why in self.refused.items() if name not in changes}
        self.link_faults, self.replaced = [], {}

    def _stand_at(self, machine: Machine, preset: str, settings: Settings) -> None:
        if machine is not self.machine:
            self.baseline, self.last_working = None, machine.defaults
        self.machine, self.preset, self.settings = machine, preset, settings

    def take_newest(self) -> None:
        """With those of the user's own values that it still has. The job belongs to the old one."""
        kept = {}
        for name, value in self.own.items():
            with suppress(InputError):
                kept[name] = self.newest.setting(name).parse(value)
        self.apply(kept, job=Job(), machine=self.newest)

    def load_preset(self, name: str) -> None:
        own = self.own
        self.apply(preset_named(self.machine, name).settings, name)
        self.replaced = {name: it for name, it in own.items() if it != self.settings[name]}

    def undo(self) -> None:
        if self.history:
            machine, preset, settings, job, texts = self.history.pop()
            self._stand_at(machine, preset, settings)
            self.job = job or self.job
            self.write(texts)
            self.refused, self.link_faults, self.replaced = {}, [], {}

    def pin(self, label: str, settings: Settings | None = None) -> None:
        """Makes these settings, or else the present ones, the baseline."""
        self.baseline = Baseline(label, settings or self.settings)

    def unpin(self) -> None:
        self.baseline = None


def in_session(key: str, make: Callable[[], Kept]) -> Kept:
    """One user's own object, made when it is first asked for."""
    if key not in st.session_state:
        st.session_state[key] = make()
    return cast(Kept, st.session_state[key])


def bench_of(machine: Machine) -> MachineSession:
    """It follows a newly saved revision of the machine, unless a job stands on the old one."""
    bench = in_session(f"bench-{machine.name}", lambda: MachineSession(machine))
    if machine is not bench.newest:
        follows, bench.newest = bench.machine is bench.newest, machine
        if follows and bench.job == Job():
            bench.take_newest()
    return bench
