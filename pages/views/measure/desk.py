"""What the Measure view remembers about one channel, besides the readings on the bench."""

from dataclasses import replace

import streamlit as st

from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.readers import Options, Understood
from pages.views.bench import Bench, Settings, in_session
from pages.views.measure.source import Source

BASELINE = "Before the fit"


class Desk:
    """Lives in the session. Its methods are for widget callbacks."""

    def __init__(self, bench: Bench, channel: Channel) -> None:
        self.bench, self.channel = bench, channel
        self.source: Source | None = None
        self.taken = 0  # how many sources there have been: each gets widgets of its own
        self.typed: dict[int, str] = {}  # the grid's cells, by angle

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

    def keep(self, readings: Readings | None, changes: Settings | None = None) -> None:
        """Replaces or removes the channel's readings, as one step to undo."""
        kept = {name: it for name, it in self.bench.readings.items() if name != self.channel.name}
        own = {self.channel.name: readings} if readings else {}
        self.bench.apply(changes or {}, readings=kept | own)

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
        if bench.history and bench.history[-1] is source.step:
            bench.undo()  # a correction is part of the step that it corrects
        readings = dict(bench.readings)
        for channel, before in source.found.items():
            taken = channel.name in readings and readings[channel.name].value is before.value
            if taken and channel not in found:
                del readings[channel.name]
                readings |= {name: it for name, it in source.former.items() if name == channel.name}
        for channel, own in found.items():
            readings[channel.name] = replace(
                readings.get(channel.name) or Readings(channel.name, own.angle_deg, own.value),
                angle_deg=own.angle_deg,
                value=own.value,
                source=source.name,
                shift_deg=0.0,
                direction=1,
                sign=1,
            )
            if (desk := desk_of(bench, channel)).source is not source:
                desk.source, desk.taken = source, desk.taken + 1
        bench.apply({}, readings=readings)
        source.found, source.step = found, bench.history[-1]

    def match(self, changes: dict[str, float]) -> None:
        """Makes the model match the machine. A second fit keeps the baseline of the first."""
        bench, key = self.bench, self.bench.key("measure", "matched")
        pinned = bench.baseline and bench.baseline.label == BASELINE
        if not pinned or st.session_state.get(key) != bench.settings:
            bench.pin(BASELINE)
        bench.apply(changes)
        st.session_state[key] = bench.settings


def desk_of(bench: Bench, channel: Channel) -> Desk:
    return in_session(bench.key("measure", channel.name), lambda: Desk(bench, channel))
