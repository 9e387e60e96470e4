"""A file or pasted text, kept with what its user has said of it, so that it can be read again."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from kinematics.errors import InputError
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.readers import Options, UnclearError, Understood, interpret_each
from kinematics.readers.columns.choice import matching, own_columns, shafts_of
from kinematics.readers.columns.parts import TablePart, parts_of
from kinematics.readers.layouts.chain import FileColumn, TableLayout, layout_of
from kinematics.readers.sources.workbook import WhichSheetError
from pages.session.machine import UndoStep


@dataclass(frozen=True)
class Gauge:
    """The options that belong to one channel. The others hold for the whole file."""

    value_column: str = ""
    unit: str = ""
    scale: float | None = None
    wrap: float | None = None


@dataclass
class Source:
    data: bytes
    name: str
    options: Options = field(default_factory=Options)
    gauges: dict[Channel, Gauge] = field(default_factory=dict)
    layout: TableLayout | None = None
    sheets: list[str] = field(default_factory=list)
    found: dict[Channel, Understood] = field(default_factory=dict)
    error: str = ""
    option: str = ""  # that which answers the error, if it is a question
    open: bool = False  # its table is on show, as it began with a question
    former: dict[str, Readings] = field(default_factory=dict)  # what its readings replaced
    step: UndoStep | None = None  # that which undoes it

    def options_for(self, channel: Channel) -> Options:
        return replace(self.options, **vars(self.gauges.get(channel, Gauge())))

    def ask(self, question: str, option: str) -> None:
        self.error, self.option, self.open = question, option, self.open or not self.found

    def read(self, machine: Machine, channel: Channel) -> dict[Channel, Understood]:
        """Every gauge, or none if anything is unclear. `channel` is the one on show."""
        self.error = self.option = ""
        try:
            if not self.layout:
                self.layout = layout_of(self.data, self.options.sheet)
                self.sheets, self.gauges = self.layout.sheets, self._named(machine, channel)
            if not self.gauges:
                raise UnclearError("No column is chosen as a gauge.", "value_column")
            asked = [(self.options_for(each), each) for each in self.gauges]
            return dict(zip(self.gauges, interpret_each(self.layout, asked), strict=True))
        except UnclearError as error:
            self.ask(str(error), error.option)
            self.sheets = error.sheets if isinstance(error, WhichSheetError) else self.sheets
        except InputError as error:
            self.error = str(error)
        return {}

    def _named(self, machine: Machine, channel: Channel) -> dict[Channel, Gauge]:
        """The channels that the headers name, if they are several, or else the one on show."""
        named = {}
        for each in machine.channels:
            parts = self.parts(each)
            if parts and own_columns([parts[0].gauge], each):
                named[each] = parts[0].gauge
        several = len(set(named.values())) == len(named) > 1
        return dict.fromkeys(named if several else [channel], Gauge())

    def parts(self, channel: Channel) -> list[TablePart]:
        """The channel's columns, if these are clear."""
        with suppress(InputError):
            return parts_of(self.layout, self.options_for(channel), channel) if self.layout else []
        return []

    def roles(self) -> dict[FileColumn, tuple[Channel | None, bool]]:
        """What is known of each column: its channel, or none for the shaft, and if it goes back."""
        roles: dict[FileColumn, tuple[Channel | None, bool]] = {}
        if not (layout := self.layout):
            return roles
        for channel, gauge in self.gauges.items():
            names = filter(None, gauge.value_column.split("+"))
            told = [column for name in names for column in matching(layout, name)]
            roles |= {column: (channel, at > 0) for at, column in enumerate(told)}
        for channel in self.gauges:
            for part in self.parts(channel):
                roles.setdefault(part.shaft, (None, False))
                roles.setdefault(part.gauge, (channel, part.back))
        if (None, False) not in roles.values():
            free = [column for column in layout.columns if column not in roles]
            with suppress(InputError):
                told = matching(layout, name) if (name := self.options.angle_column) else []
                shafts = told or (shafts_of(layout, free, self.options) if free else [])
                roles |= dict.fromkeys(shafts, (None, False))
        return roles

    def assign(self, column: FileColumn, role: tuple[Channel | None, bool] | None) -> None:
        """Gives a column to the shaft or a channel, or to nothing. Its former role is vacated."""
        roles, number = self.roles(), str(column.index + 1)
        former = roles.pop(column, None)
        if former and not former[0]:
            self.options = replace(self.options, angle_column="", angle_unit="")
        elif former and former[0]:
            there = next((it for it, held in roles.items() if held == (former[0], False)), None)
            if there and former[1]:
                self.change(former[0], value_column=str(there.index + 1))
            elif role and not role[0]:
                self.gauges[former[0]] = Gauge()  # shaft and gauge may only have to change places
            else:
                del self.gauges[former[0]]
        if not role:
            return
        channel, back = role
        if not channel:
            self.options = replace(self.options, angle_column=number, angle_unit="")
            return
        there = next((it for it, held in roles.items() if held == (channel, False)), None)
        if back and there:
            self.change(channel, value_column=f"{there.index + 1}+{number}")
        elif there:
            self.gauges[channel] = Gauge(number)  # the unit was that of another column
        else:
            self.change(channel, value_column=number)
        # A channel that has found no column gives way, or its question would stand for ever.
        placed = {held[0] for held in roles.values()} | {channel}
        self.gauges = {each: gauge for each, gauge in self.gauges.items() if each in placed}

    def change(self, channel: Channel, **changes: object) -> None:
        gauge = self.gauges.get(channel, Gauge())
        self.gauges[channel] = replace(gauge, **changes)  # type: ignore[arg-type]
