"""What the page remembers about one channel, besides the readings on the bench."""

from dataclasses import replace

from kinematics.job.stages import Job
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.readers import Options, Understood
from kinematics.readers.options import AUTO
from pages.session.machine import MachineSession, in_session
from pages.session.source import Source


class ReadingsState:
    """Lives in the session. Its methods are for widget callbacks."""

    def __init__(self, bench: MachineSession, channel: Channel) -> None:
        self.bench, self.channel = bench, channel
        self.source: Source | None = None
        self.taken = 0  # how many sources there have been: each gets widgets of its own
        self.grids = 0  # likewise
        self.on_grid: tuple[range, list[str]] = range(0), []  # the angles and cells in the browser

    def key(self, *words: object) -> str:
        return self.bench.key("measure", self.channel.name, *words)

    @property
    def readings(self) -> Readings | None:
        return self.bench.readings.get(self.channel.name)

    @property
    def understood(self) -> Understood | None:
        """How the present readings were read. Nothing, if they came from a setup or by Undo."""
        found = self.source.found.get(self.channel) if self.source else None
        return found if found and self.readings and found.value is self.readings.value else None

    def keep(self, readings: Readings | None) -> None:
        """Replaces or removes the channel's readings, as one step to undo."""
        held = {**self.bench.readings, self.channel.name: readings}
        self.bench.apply({}, readings={name: it for name, it in held.items() if it})

    def take(self, data: bytes, name: str) -> None:
        self.source = Source(data, name, former=self.bench.readings)
        self.taken += 1
        self.read(Options())

    def take_readings(self, readings: Readings) -> None:
        self.source = None
        self.taken += 1
        self.keep(readings)

    def read(self, options: Options) -> None:
        """Takes all the source's gauges as one step to undo, or none if it cannot be read."""
        if not (source := self.source):
            return
        source.options, bench = options, self.bench
        for channel in source.found:
            if desk_of(bench, channel).source is not source:
                source.gauges.pop(channel, None)  # it has had newer readings since
        if not (found := source.read(bench.machine, self.channel)):
            return
        stated = bench.job
        if bench.history and bench.history[-1] is source.step:
            bench.undo()  # a correction is part of the step that it corrects
        readings = dict(bench.readings)
        for channel, before in source.found.items():
            taken = channel.name in readings and readings[channel.name].value is before.value
            if taken and channel not in found:
                del readings[channel.name]
                readings |= {name: it for name, it in source.former.items() if name == channel.name}
        for channel, own in found.items():
            new = Readings(channel.name, own.angle_deg, own.value, source.name)
            readings[channel.name] = _judged_alike(new, stated)
            if (desk := desk_of(bench, channel)).source is not source:
                desk.source, desk.taken = source, desk.taken + 1
        # Whoever does not know a log's speed does not know where in the turn it began.
        unplaced = source.options.rpm == AUTO and any(own.rpm for own in found.values())
        align = unplaced or any(stage.aligned for stage in bench.job.stages[-2:])
        bench.apply({}, readings=readings, job=bench.job.amended(align=align))
        source.found, source.step = found, bench.history[-1]


def _judged_alike(new: Readings, job: Job) -> Readings:
    """With the tolerance and the condition that were last stated."""
    former = [each for stage in job.every_stage() for each in stage.readings][::-1]
    tolerances = (each.tolerance for each in former if each.channel == new.channel)
    built_mm = former[0].built_mm if former else None
    return replace(new, tolerance=next(tolerances, new.tolerance), built_mm=built_mm)


def desk_of(bench: MachineSession, channel: Channel) -> ReadingsState:
    """Each revision of a machine has its own channels, and so its own desks."""
    desks: dict[Channel, ReadingsState] = in_session(bench.key("measure", "desks"), dict)
    if channel not in desks:
        desks[channel] = ReadingsState(bench, channel)
    return desks[channel]
