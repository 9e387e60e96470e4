"""The widget callbacks that change a job. Each change is one step to undo."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

from kinematics.errors import InputError, quoted
from kinematics.job.job_verdict import verdict_of
from kinematics.job.old_jobs import visit_from_old_job
from kinematics.job.stages import Job
from kinematics.job.step_checks import check_step
from kinematics.job.steps import CurveStep, JobStep, MoveStep, ZeroStep
from kinematics.job.visit import JobVerdict, Visit
from kinematics.model.readings import Readings, built_mm
from kinematics.units import exact, readings_of
from pages.session.draft_entries import (
    CHOSEN_STEP,
    MENDED_STEP,
    MENDING_METHOD,
    PAGE_CHOICES,
    without_prefix,
    without_sheets,
)
from pages.session.machine import MachineSession
from pages.session.open_step import OpenStep, mending_name
from pages.session.papers import for_next_visit
from pages.session.results import Settings
from pages.session.storage import in_session

RefusalPlace = Literal["job", "step", "tolerances", "master"]
TOLERANCE_LIMITS = 0.001, 1000.0  # in mm or degrees: finer than any gauge, and wider than any part


class JobActions:
    """Changes a session's job. A refusal is kept for the page to show, and is not raised."""

    def __init__(self, session: MachineSession) -> None:
        self.session = session
        self.scroll_request = ""  # the browser scrolls whenever this changes
        self._refusals: dict[RefusalPlace, str] = {}

    @contextmanager
    def reporting_refusal(self, place: RefusalPlace) -> Iterator[None]:
        """Keep the message of an `InputError` within the block, to be shown at `place`."""
        try:
            yield
        except InputError as error:
            self._refusals[place] = str(error)

    def pop_refusal(self, place: RefusalPlace) -> str:
        """Give the reason why the last action at a place failed, once."""
        return self._refusals.pop(place, "")

    def take(self, open_step: OpenStep, steps: Sequence[JobStep]) -> None:
        """Put into the job what came of the step in hand, or raise an `InputError`.

        A file with several gauges gives several steps. A step that is mended gives one.
        """
        session = self.session
        if not open_step.is_current:
            return
        if open_step.mended_index is not None:
            session.take_step(steps[0], open_step.mended_index)
            self.close(open_step)
            return
        visit = session.visit
        for step in steps:
            check_step(session.machine, step)
            visit = visit.adding(step)
        draft = without_prefix(session.draft, open_step.entry(""))
        draft.pop(CHOSEN_STEP, None)
        if any(map(_changes_the_machine, steps)):
            draft = without_sheets(draft)  # half a curve from before must not go on after it
        session.apply({}, visit=replace(visit, should_be=session.should_be), draft=draft)
        self.request_scroll()

    def try_step(self, open_step: OpenStep, step: JobStep) -> None:
        """Take one step, or note why it cannot be used."""
        with self.reporting_refusal("step"):
            self.take(open_step, [step])

    def choose(self, name: str) -> None:
        """Open one of `possible_steps` in place of the advised step."""
        self.session.write_draft({CHOSEN_STEP: name, MENDED_STEP: ""})
        self.request_scroll()

    def open_to_mend(self, index: int, step: JobStep) -> None:
        """Open a step of the job with its own numbers."""
        name = mending_name(index, step)
        self.session.write_draft({MENDED_STEP: name, MENDING_METHOD: ""})
        self.request_scroll()

    def close(self, open_step: OpenStep) -> None:
        """Go back to the advised step. What was typed to mend a step is dropped."""
        session = self.session
        if open_step.is_mended:
            session.draft = without_prefix(session.draft, open_step.entry(""))
        session.write_draft({MENDED_STEP if open_step.is_mended else CHOSEN_STEP: ""})
        self.request_scroll()

    def remove(self, index: int, steps_shown: tuple[JobStep, ...]) -> None:
        """Take a step out of the job, unless the list has changed since it was shown."""
        visit = self.session.visit
        if visit.steps == steps_shown:
            self.session.apply({}, visit=visit.without(index))

    def set_tolerance(self, name: str, text: str) -> None:
        """Take the typed tolerance of a part or a figure. An empty text gives the default."""
        visit = self.session.visit
        tolerances = {other: value for other, value in visit.tolerances.items() if other != name}
        with self.reporting_refusal("tolerances"):
            if text.strip():
                tolerances[name] = _typed_tolerance(text)
            self.session.apply({}, visit=replace(visit, tolerances=tolerances, signed=None))

    def set_condition(self, text: str) -> None:
        """Say how true the machine's lengths are, as `built_mm` reads it. All curves hold that."""
        visit = self.session.visit
        with self.reporting_refusal("tolerances"):
            std_mm = built_mm(text)
            steps = [
                replace(step, readings=replace(step.readings, built_mm=std_mm))
                if isinstance(step, CurveStep) and step.readings
                else step
                for step in visit.steps
            ]
            self.session.apply({}, visit=replace(visit, steps=tuple(steps), signed=None))

    def sign(self) -> None:
        """End the job with the verdict that it has now, which a click may have just changed."""
        advice = self.session.advice
        if not isinstance(advice, str):
            self._set_signed(verdict_of(advice))

    def reopen(self) -> None:
        """Go back to working on a job that was signed."""
        self._set_signed(None)

    def _set_signed(self, verdict: JobVerdict | None) -> None:
        self.session.apply({}, visit=replace(self.session.visit, signed=verdict))
        self.request_scroll()

    @property
    def moved_sliders(self) -> Settings:
        """The settings that differ from what the job is judged against, as the job has them."""
        settings = self.session.settings
        should_be = self.session.should_be
        return {name: value for name, value in should_be.items() if value != settings[name]}

    def judge_by_sliders(self) -> None:
        """Make the present settings what the machine should be."""
        session = self.session
        session.apply({}, visit=replace(session.visit, should_be=session.settings, signed=None))

    def start_next_visit(self) -> None:
        """Start another job on the same machine, with no note yet."""
        session = self.session
        if not session.visit.steps:  # a second click would drop the reference
            return
        dropped = {"note", CHOSEN_STEP, MENDED_STEP}
        draft = {entry: text for entry, text in session.draft.items() if entry not in dropped}
        draft = for_next_visit(without_sheets(draft), session.setup)
        session.apply({}, visit=session.visit.next_visit(), draft=draft)
        self.request_scroll()

    def start_new_job(self) -> None:
        """Start a job on another machine. Only the fitter's name and the page's choices stay."""
        kept = {"who", *PAGE_CHOICES}
        draft = {entry: text for entry, text in self.session.draft.items() if entry in kept}
        self.session.apply({}, job=Job(), visit=Visit(), draft=draft)
        self.request_scroll()

    def drop_reference(self) -> None:
        """Judge the readings against the model alone, and not against the last visit."""
        self.session.apply({}, visit=replace(self.session.visit, reference=(), signed=None))

    def go_on_with_old_job(self) -> None:
        """Turn a job of release 1.1.0 into a list of steps."""
        session = self.session
        if session.job == Job():
            return
        with self.reporting_refusal("job"):
            visit = visit_from_old_job(session.machine, session.settings, session.job)
            session.apply({}, job=Job(), visit=visit)

    def request_scroll(self) -> None:
        """Have the browser scroll to the verdict, or to the question that a file has raised."""
        self.scroll_request = secrets.token_hex(4)


def curves_of(visit: Visit) -> list[Readings]:
    """List the readings of a job's curves."""
    return [step.readings for step in visit.steps if isinstance(step, CurveStep) and step.readings]


def stated_condition(visit: Visit) -> float | None:
    """Give the standard deviation of the machine's lengths in mm, if the fitter has stated it."""
    return next(filter(None, (readings.built_mm for readings in curves_of(visit))), None)


def _changes_the_machine(step: JobStep) -> bool:
    return isinstance(step, MoveStep | ZeroStep) and not step.skipped


def typed_value(text: str) -> float:
    """Read one typed number, with a decimal point or comma, or raise an `InputError`.

    >>> typed_value("4,6"), typed_value(" -6.0 ")
    (4.6, -6.0)
    """
    if not text.strip():
        raise InputError("The box is empty. Type a number into it.")
    meanings = readings_of(text)
    if not meanings:
        raise InputError(f"{quoted(text.strip())} is not a number. Type one such as 4.6 or 4,6.")
    if len(meanings) > 1:
        either = " or ".join(map(exact, meanings))
        raise InputError(f"{quoted(text.strip())} could mean {either}. Type it as one of those.")
    return meanings[0]


def _typed_tolerance(text: str) -> float:
    tolerance = typed_value(text.strip().removeprefix("±"))
    least, greatest = TOLERANCE_LIMITS
    if not least <= tolerance <= greatest:
        raise InputError(f"A tolerance must be from {exact(least)} to {exact(greatest)}.")
    return tolerance


def job_actions_of(session: MachineSession) -> JobActions:
    """Give the one `JobActions` of a session."""
    return in_session(session.key("job-actions"), lambda: JobActions(session))
