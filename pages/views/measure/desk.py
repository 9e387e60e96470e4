"""What the Measure view remembers about one channel, besides the readings on the bench."""

from dataclasses import dataclass, field

import streamlit as st

from kinematics.errors import InputError
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.readers import Options, UnclearError, Understood, interpret
from kinematics.readers.layout import Column, layout_of
from kinematics.readers.workbook import WhichSheetError
from pages.views.bench import Bench, Settings, in_session

BASELINE = "Before the fit"


@dataclass
class Source:
    """A file or pasted text, kept so that it can be read again in another way."""

    data: bytes
    name: str
    options: Options = field(default_factory=Options)
    columns: list[Column] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    understood: Understood | None = None
    error: str = ""
    unclear: bool = False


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
        found = self.source.understood if self.source else None
        return found if found and self.readings and found.value is self.readings.value else None

    def keep(self, readings: Readings | None, changes: Settings | None = None) -> None:
        """Replaces or removes the channel's readings, as one step to undo."""
        kept = {name: it for name, it in self.bench.readings.items() if name != self.channel.name}
        own = {self.channel.name: readings} if readings else {}
        self.bench.apply(changes or {}, readings=kept | own)

    def take(self, data: bytes, name: str) -> None:
        self.source = Source(data, name)
        self.taken += 1
        self.read(Options())

    def take_readings(self, readings: Readings) -> None:
        self.source = None
        self.taken += 1
        self.keep(readings)

    def read(self, options: Options) -> None:
        """The former readings stay if the source cannot be read."""
        if not (source := self.source):
            return
        source.options, source.error, source.unclear = options, "", False
        try:
            layout = layout_of(source.data, options.sheet)
            source.columns, source.sheets = layout.columns, layout.sheets
            source.understood = found = interpret(layout, options, self.channel)
        except InputError as error:
            source.error, source.unclear = str(error), isinstance(error, UnclearError)
            if isinstance(error, WhichSheetError):
                source.sheets = error.sheets
            return
        tolerance = (self.readings or Readings).tolerance
        self.keep(Readings(self.channel.name, found.angle_deg, found.value, source.name, tolerance))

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
