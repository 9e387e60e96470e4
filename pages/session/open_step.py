"""The step in hand: the advised one, another that the fitter chose, or one that is being mended."""

import hashlib
from dataclasses import dataclass, replace

from kinematics.job.findings import subject_of
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.model.machine import Machine
from kinematics.model.settings import Number, Role
from pages.session.draft_entries import CHOSEN_STEP, MENDED_STEP, sheet_entry
from pages.session.machine import MachineSession

# The word for each kind of step in the draft's entries. Stored drafts have "grid" for a curve.
KIND_WORDS = {CurveStep: "grid", SpotStep: "spot", MoveStep: "move", ZeroStep: "zero"}
FINGERPRINT_LENGTH = 12


@dataclass(frozen=True)
class OpenStep:
    """A step that the page offers the means to take.

    `steps_before` are those of the job when it was shown. A late or second click finds that the
    job has gone on since, and does nothing.
    """

    session: MachineSession
    step: JobStep
    steps_before: tuple[JobStep, ...]
    name: str  # by which its entries and widgets are told from those of any other step
    mended_index: int | None = None
    is_advised: bool = False

    @property
    def is_mended(self) -> bool:
        """Whether it is to take the place of a step of the job."""
        return self.mended_index is not None

    @property
    def is_current(self) -> bool:
        """Whether the job still has the steps that it had when this one was shown."""
        return self.session.visit.steps == self.steps_before

    def entry(self, *words: object) -> str:
        """Name an entry of the draft for something that is typed into this step."""
        return sheet_entry(self.name, *words)

    def key(self, *words: object) -> str:
        """Make a widget key that the next step does not share, even if that is of the same kind."""
        return self.session.key("step", len(self.steps_before), self.name, *words)


def name_of(step: JobStep) -> str:
    """Name a step by its kind and its subject, such as "spot throw_2_mm"."""
    return f"{KIND_WORDS[type(step)]} {subject_of(step)}".strip()


def mending_name(index: int, step: JobStep) -> str:
    """Name a step of the job by its place and all its numbers.

    So what was typed to mend it never shows in a step that Undo or Restore has put in its place.
    """
    contents: object = step
    if isinstance(step, CurveStep) and step.readings:
        rows = step.readings.angle_deg.tolist(), step.readings.value.tolist()
        contents = replace(step, readings=None), rows
    fingerprint = hashlib.sha256(repr(contents).encode()).hexdigest()[:FINGERPRINT_LENGTH]
    return f"mend {index} {fingerprint}"


def possible_steps(machine: Machine) -> dict[str, JobStep]:
    """Give every step that can be taken on a machine, by name. A move has no amount yet."""
    numbers = [
        setting
        for setting in machine.settings.values()
        if isinstance(setting, Number) and not setting.whole
    ]
    adjustments = [number.name for number in numbers if number.role is Role.ADJUSTMENT]
    dimensions = [number.name for number in numbers if number.role is Role.BUILT]
    steps: list[JobStep] = [
        *(CurveStep(channel.name) for channel in machine.channels),
        *(SpotStep(spot.name) for spot in machine.spot_readings),
        *(SpotStep(name) for name in adjustments),
        *(MoveStep(name, 0.0) for name in adjustments),
        ZeroStep(),
        *(SpotStep(name) for name in dimensions),
    ]
    return {name_of(step): step for step in steps}


def open_step_of(session: MachineSession, advised: JobStep | None) -> OpenStep | None:
    """Give the step in hand. There is none at the end of a job, until the fitter opens one."""
    steps = session.visit.steps
    if mended := session.draft.get(MENDED_STEP):
        for index, step in enumerate(steps):
            if mending_name(index, step) == mended:
                return OpenStep(session, step, steps, mended, mended_index=index)
    if chosen := possible_steps(session.machine).get(session.draft.get(CHOSEN_STEP, "")):
        return OpenStep(session, chosen, steps, name_of(chosen))
    if advised:
        return OpenStep(session, advised, steps, name_of(advised), is_advised=True)
    return None
