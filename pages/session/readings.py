"""What the page remembers about one channel, besides the readings in the job."""

from dataclasses import replace

from kinematics.job.stages import Job
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.readers import Options, Understood
from kinematics.readers.options import AUTO
from pages.session.machine import MachineSession
from pages.session.source import ReadingsSource
from pages.session.storage import in_session


class ReadingsState:
    """One channel's source of readings, and the widget callbacks that put them into the job.

    A source with several gauges is shared by the states of all their channels.
    """

    def __init__(self, session: MachineSession, channel: Channel) -> None:
        self.session = session
        self.channel = channel
        self.source: ReadingsSource | None = None
        # These counts are part of widget keys, so each new source or grid gets fresh widgets.
        self.source_count = 0
        self.grid_count = 0
        self.grid_in_browser: tuple[range, list[str]] = range(0), []  # its angles and its cells

    def key(self, *words: object) -> str:
        """Make a widget or session key that no other channel has."""
        return self.session.key("measure", self.channel.name, *words)

    @property
    def readings(self) -> Readings | None:
        """The channel's readings in the job's last stage."""
        return self.session.readings.get(self.channel.name)

    @property
    def understood(self) -> Understood | None:
        """How the present readings were read. None if they came from a setup or by Undo."""
        if self.source and self.channel in self.channels_from_source:
            return self.source.understood[self.channel]
        return None

    @property
    def channels_from_source(self) -> list[Channel]:
        """The channels whose present readings came from this source."""
        return self.source.channels_in(self.session.readings) if self.source else []

    def replace_readings(self, readings: Readings | None) -> None:
        """Replace the channel's readings, or with None remove them, as one step to undo."""
        by_channel = dict(self.session.readings)
        if readings:
            by_channel[self.channel.name] = readings
        else:
            by_channel.pop(self.channel.name, None)
        self.session.apply({}, readings=by_channel)

    def take_source(self, data: bytes, name: str) -> None:
        """Read a new file or text."""
        self._set_source(ReadingsSource(data, name, former_readings=self.session.readings))
        self.read(Options())

    def take_readings(self, readings: Readings) -> None:
        """Take readings that have no source, such as an example."""
        self._set_source(None)
        self.replace_readings(readings)

    def _set_source(self, source: ReadingsSource | None) -> None:
        self.source = source
        self.source_count += 1

    def read(self, options: Options) -> None:
        """Take all the source's gauges as one step to undo, or none if it cannot be read."""
        source = self.source
        if not source:
            return
        session = self.session
        source.options = options
        self._release_superseded_gauges(source)
        understood = source.read(session.machine, self.channel)
        if not understood:
            return

        job_before = session.job
        if session.history and session.history[-1] is source.undo_step:
            session.undo()  # a correction is part of the step that it corrects
        readings = _without_given_up_gauges(session.readings, source, understood)
        for channel, gauge in understood.items():
            new = Readings(channel.name, gauge.angle_deg, gauge.value, source.name)
            readings[channel.name] = _with_stated_premises(new, job_before)
            readings_state = readings_state_of(session, channel)
            if readings_state.source is not source:
                readings_state._set_source(source)
        align = _needs_alignment(session.job, options, understood)
        session.apply({}, readings=readings, job=session.job.amended(align=align))
        source.understood = understood
        source.undo_step = session.history[-1]

    def _release_superseded_gauges(self, source: ReadingsSource) -> None:
        """Stop reading the channels that have had newer readings from elsewhere."""
        for channel in source.understood:
            if readings_state_of(self.session, channel).source is not source:
                source.gauges.pop(channel, None)


def _without_given_up_gauges(
    present: dict[str, Readings], source: ReadingsSource, understood: dict[Channel, Understood]
) -> dict[str, Readings]:
    """The readings, with what it had before for each channel that the source no longer gives."""
    readings = dict(present)
    for channel in source.channels_in(present):
        if channel not in understood:
            del readings[channel.name]
            if channel.name in source.former_readings:
                readings[channel.name] = source.former_readings[channel.name]
    return readings


def _with_stated_premises(new: Readings, job: Job) -> Readings:
    """The readings, with the tolerance and the machine's condition that were last stated."""
    earlier = [readings for stage in job.every_stage() for readings in stage.readings]
    of_channel = [readings for readings in earlier if readings.channel == new.channel]
    tolerance = of_channel[-1].tolerance if of_channel else new.tolerance
    built_mm = earlier[-1].built_mm if earlier else None
    return replace(new, tolerance=tolerance, built_mm=built_mm)


def _needs_alignment(job: Job, options: Options, understood: dict[Channel, Understood]) -> bool:
    """Whether the handwheel's zero is to be found from the readings."""
    # Whoever does not know a log's speed does not know where in the turn it began.
    speed_was_found = options.rpm == AUTO and any(gauge.rpm for gauge in understood.values())
    this_and_last_stage = job.stages[-2:]
    return speed_was_found or any(stage.aligned for stage in this_and_last_stage)


def readings_state_of(session: MachineSession, channel: Channel) -> ReadingsState:
    """Give a channel's one state. Each revision of a machine has channels of its own."""
    states: dict[Channel, ReadingsState] = in_session(session.key("measure", "states"), dict)
    if channel not in states:
        states[channel] = ReadingsState(session, channel)
    return states[channel]
