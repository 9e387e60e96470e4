"""The last file or text that was given for a curve, on its way into the steps of the job."""

from dataclasses import replace

from kinematics.errors import InputError
from kinematics.job.step_checks import check_step
from kinematics.job.steps import CurveStep, JobStep
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.readers import Options, Understood
from kinematics.readers.options import AUTO, Answer
from pages.session.job_actions import job_actions_of, stated_condition
from pages.session.machine import MachineSession, UndoStep
from pages.session.open_step import OpenStep
from pages.session.source import ReadingsSource
from pages.session.storage import in_session
from pages.session.waiting_source import forget_waiting, keep_waiting, waiting_source


class ReadingsState:
    """One source of readings, and the widget callbacks that make steps of it.

    The readings live in those steps. This only lets the user correct how they were read, until
    the job has another step.
    """

    def __init__(self, open_step: OpenStep, curve: CurveStep, source: ReadingsSource) -> None:
        self.session = open_step.session
        self.open_step = open_step
        self.curve = curve  # what the steps are to be, but for their rows
        self.source = source
        self.channel = self.session.machine.channel(curve.channel)
        self.source_count = source_count_of(self.session)
        self._steps_after: tuple[JobStep, ...] | None = None  # the job's, once it has these
        self._undo_step: UndoStep | None = None

    def key(self, *words: object) -> str:
        """Make a widget key for the choices on how the source is read."""
        return self.session.key("source", *words)

    @property
    def channels(self) -> list[Channel]:
        """The channels that the source may give. A step that is mended touches no other."""
        others = () if self.open_step.is_mended else self.session.machine.channels
        return list(dict.fromkeys([self.channel, *others]))

    @property
    def is_taken(self) -> bool:
        """Whether the source's steps are in the job, and no step has changed since."""
        return self.session.visit.steps == self._steps_after

    @property
    def is_worth_checking(self) -> bool:
        """Whether the source was just taken, and may not have been read as it was meant."""
        doubted = any(gauge.left_out or gauge.warnings for gauge in self.source.understood.values())
        return self.is_taken and (doubted or not self.source.is_typed)

    def waits_at(self, open_step: OpenStep) -> bool:
        """Say whether the source was given for this step, and is not in the job yet."""
        is_same_step = self.open_step.name == open_step.name and self.open_step.is_current
        return is_same_step and self._steps_after is None

    def read(self, options: Options) -> None:
        """Read the source by these options. If it has needed no question, take its gauges."""
        source = self.source
        source.options = options
        if understood := source.read(self.channels):
            if source.unconfirmed:
                source.understood = understood
            else:
                self._take(understood)
        self._keep_if_waiting()

    def answer(self, option: str, answer: Answer) -> None:
        """Take an answer to the reader's question for an `option`, and read the source again."""
        if option == self.source.asked_option:  # or a second click would answer the next question
            self.source.answer(answer)
            self.read(self.source.options)

    def _keep_if_waiting(self) -> None:
        """Typed readings need no keeping, as their boxes are in the draft."""
        source = self.source
        if source.unconfirmed and not source.is_typed and self.waits_at(self.open_step):
            keep_waiting(self.open_step, source)

    def confirm(self) -> None:
        """Take the gauges, now that the user has answered the questions and seen the result."""
        if self.source.unconfirmed:
            self._take(self.source.understood)
            self._keep_if_waiting()

    def _take(self, understood: dict[Channel, Understood]) -> None:
        steps = [self._step_of(channel, gauge) for channel, gauge in understood.items()]
        try:
            if self.is_taken:
                self._correct(steps)
            elif self.waits_at(self.open_step):
                forget_waiting(self.open_step)  # first, so that Undo does not bring it back
                job_actions_of(self.session).take(self.open_step, steps)
            else:
                return
        except InputError as error:
            self.source.error = str(error)
            return
        self.source.understood = understood
        self.source.unconfirmed = False
        self._steps_after = self.session.visit.steps
        self._undo_step = self.session.history[-1]

    def _step_of(self, channel: Channel, gauge: Understood) -> CurveStep:
        built_mm = stated_condition(self.session.visit)
        rows = gauge.angle_deg, gauge.value
        readings = Readings(channel.name, *rows, self.source.name, built_mm=built_mm)
        if own := self.curve.readings:  # its own rows were mended, so its gauge is mounted as ever
            readings = replace(own, angle_deg=gauge.angle_deg, value=gauge.value)
        # Whoever does not know a log's speed does not know where in the turn it began.
        speed_was_found = self.source.options.rpm == AUTO and bool(gauge.rpm)
        unplaced = self.curve.unplaced or speed_was_found
        return replace(self.curve, channel=channel.name, readings=readings, unplaced=unplaced)

    def _correct(self, steps: list[CurveStep]) -> None:
        """Put other steps in place of the source's, as part of the same step to undo."""
        session = self.session
        for step in steps:
            check_step(session.machine, step)
        visit = replace(session.visit, steps=self.open_step.steps_before)
        index = self.open_step.mended_index
        for step in steps:
            visit = visit.adding(step) if index is None else visit.mending(index, step)
        was_last_change = bool(session.history) and session.history[-1] is self._undo_step
        session.apply({}, visit=visit)
        if was_last_change:
            session.history.pop()


def readings_state_of(session: MachineSession) -> ReadingsState | None:
    """Give the state of the last source, if there is one."""
    return _sources_of(session).last


def source_count_of(session: MachineSession) -> int:
    """Count the sources so far. As part of a widget's key, it gives each one fresh widgets."""
    return _sources_of(session).count


def take_source(open_step: OpenStep, curve: CurveStep, source: ReadingsSource) -> None:
    """Read a new file or text for the curve in hand.

    If `curve` has readings, the source is a mended copy of their rows.
    """
    if not open_step.is_current:
        return
    forget_waiting(open_step)
    _read_new_source(open_step, curve, source)
    job_actions_of(open_step.session).request_scroll()


def resume_source(open_step: OpenStep, curve: CurveStep) -> None:
    """Bring back a file that waited on a question when the page was left or the server stopped."""
    readings_state = readings_state_of(open_step.session)
    if readings_state and readings_state.waits_at(open_step):
        return
    if source := waiting_source(open_step):
        _read_new_source(open_step, replace(curve, readings=None), source)


def _read_new_source(open_step: OpenStep, curve: CurveStep, source: ReadingsSource) -> None:
    sources = _sources_of(open_step.session)
    sources.count += 1
    sources.last = ReadingsState(open_step, curve, source)
    sources.last.read(source.options)


def drop_source(session: MachineSession) -> None:
    """Forget the last source. Any steps that it gave stay in the job."""
    sources = _sources_of(session)
    if sources.last:
        forget_waiting(sources.last.open_step)
    sources.last = None


class _Sources:
    def __init__(self) -> None:
        self.last: ReadingsState | None = None
        self.count = 0


def _sources_of(session: MachineSession) -> _Sources:
    return in_session(session.key("sources"), _Sources)
