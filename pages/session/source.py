"""A file or pasted text, kept with what its user has said of it, so that it can be read again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from kinematics.bounds.allowance import FILE
from kinematics.bounds.watchdog import bounded
from kinematics.errors import InputError
from kinematics.model.channels import Channel
from kinematics.readers import Options, UnclearError, Understood, interpret_each
from kinematics.readers.columns.choice import columns_of_channel, matching_columns
from kinematics.readers.columns.parts import TablePart, parts_of
from kinematics.readers.columns.shaft import find_shaft_columns
from kinematics.readers.layouts.chain import FileColumn, TableLayout, layout_of
from kinematics.readers.layouts.subsets import keep_only
from kinematics.readers.options import Answer
from kinematics.readers.sources.workbook import WhichSheetError

REPEATABLE_OPTIONS = ("only", "mark")  # each answer is added to the earlier ones
# What messages call the two columns of typed readings.
TYPED_SHAFT = "the angle of each box"
TYPED_GAUGE = "the boxes"


@dataclass(frozen=True)
class GaugeOptions:
    """The reader's options that belong to one channel. The others hold for the whole file."""

    value_column: str = ""  # such as "2", or "2+3" if column 3 has the readings on the way back
    unit: str = ""
    scale: float | None = None
    wrap: float | None = None


class ColumnRole(NamedTuple):
    """What a column holds: the gauge of a channel, or with no channel the shaft's angle or time."""

    channel: Channel | None
    back: bool = False  # the gauge was read while the shaft was turned back


SHAFT_ROLE = ColumnRole(None)
ColumnRoles = dict[FileColumn, ColumnRole]


@dataclass
class ReadingsSource:
    """A file or text with readings, the options to read it by, and what last came of that."""

    data: bytes
    name: str
    is_typed: bool = False  # into the page's own boxes, so that its columns and units are sure
    box_labels: Sequence[str] = ()  # of the boxes that gave its rows, such as "90°"
    options: Options = field(default_factory=Options)
    gauges: dict[Channel, GaugeOptions] = field(default_factory=dict)  # the channels to be read
    whole_layout: TableLayout | None = None
    layout: TableLayout | None = None  # with only the rows that the user has chosen
    sheets: list[str] = field(default_factory=list)
    understood: dict[Channel, Understood] = field(default_factory=dict)  # at the last success
    error: str = ""
    asked_option: str = ""  # the option that answers the error, if that is a question
    answers: list[Answer] = field(default_factory=list)  # its values that could be right
    unconfirmed: bool = False  # it began with a question, so its user is to check the result

    def options_for(self, channel: Channel) -> Options:
        """Give the options of the whole file together with those of one channel.

        They are meant for `layout`, whose rows have been chosen already.
        """
        gauge = self.gauges.get(channel, GaugeOptions())
        return replace(self.options, only=(), **vars(gauge))

    def change_gauge(self, channel: Channel, **changes: Any) -> None:
        """Change some of a channel's `GaugeOptions`. The channel is then among those to be read."""
        self.gauges[channel] = replace(self.gauges.get(channel, GaugeOptions()), **changes)

    def ask(self, question: str, option: str, answers: Sequence[Answer] = ()) -> None:
        """Put a question to the user, which a value for the reader's `option` answers."""
        self.error = question
        self.asked_option = option
        self.answers = list(answers)
        if not self.understood:
            self.unconfirmed = True

    def read(self, channels: Sequence[Channel]) -> dict[Channel, Understood]:
        """Read every gauge. If anything is unclear or wrong, read none, and set `error`.

        It may hold any of the `channels`. Unless its headers name several, it holds the first.
        """
        self.error = ""
        self.asked_option = ""
        self.answers = []
        try:
            return bounded(FILE, self._read_gauges, channels)
        except UnclearError as error:
            self.ask(str(error), error.option, error.answers)
            if isinstance(error, WhichSheetError):
                self.sheets = error.sheets
        except InputError as error:
            self.error = str(error)
        return {}

    def _read_gauges(self, channels: Sequence[Channel]) -> dict[Channel, Understood]:
        is_new = self.whole_layout is None
        self.whole_layout = self.whole_layout or self._find_table()
        self.layout = self.layout or self.whole_layout  # to show, if no row is chosen
        self.layout = keep_only(self.whole_layout, self.options.only)
        if is_new and not self.gauges:
            held = self._channels_in_headers(channels) or channels[:1]
            self.gauges = dict.fromkeys(held, GaugeOptions())
        if not self.gauges:
            raise UnclearError("No column is chosen as a gauge.", "value_column")
        requests = [(self.options_for(channel), channel) for channel in self.gauges]
        return dict(zip(self.gauges, interpret_each(self.layout, requests), strict=True))

    def _find_table(self) -> TableLayout:
        layout = layout_of(self.data, self.options.sheet, self.options.decimal)
        self.sheets = layout.sheets
        if not self.box_labels:
            return layout
        # The user sees boxes, and no lines or columns. The rows begin below one line of headers.
        columns = [
            replace(column, name=TYPED_GAUGE if column.index else TYPED_SHAFT)
            for column in layout.columns
        ]
        return replace(layout, columns=columns, box_labels=dict(enumerate(self.box_labels, 2)))

    def answer(self, answer: Answer) -> None:
        """Take an answer to the present question."""
        option = self.asked_option
        if option == "value_column":
            # Of several gauges, it is asked for the first that has no column.
            unplaced = (channel for channel in self.gauges if not self._parts(channel))
            self.change_gauge(next(unplaced, next(iter(self.gauges))), value_column=answer.value)
        elif option == "sheet":
            self.choose_sheet(answer.value)
        elif option in REPEATABLE_OPTIONS:
            self.change(**{option: (*getattr(self.options, option), answer.value)})
        else:
            self.change(**{option: answer.value})

    def change(self, **changes: Any) -> None:
        """Change some of the options that hold for the whole file."""
        if "decimal" in changes:
            self.whole_layout = None  # a sample rate is read with the table
        self.options = replace(self.options, **changes)

    def choose_sheet(self, sheet: str) -> None:
        """Turn to another sheet, whose columns and rows are yet to be chosen."""
        self.change(sheet=sheet, angle_column="", angle_unit="", only=(), bad_rows="")
        self.whole_layout = None
        self.layout = None
        self.gauges = {}

    def _channels_in_headers(self, channels: Sequence[Channel]) -> list[Channel]:
        """The channels that the headers name, if these are several and share no column."""
        columns = {}
        for channel in channels:
            parts = self._parts(channel)
            if parts and columns_of_channel([parts[0].gauge], channel):
                columns[channel] = parts[0].gauge
        all_distinct = len(set(columns.values())) == len(columns)
        return list(columns) if all_distinct and len(columns) > 1 else []

    def _parts(self, channel: Channel) -> list[TablePart]:
        """The channel's pairs of a shaft column and a gauge column, if these are clear."""
        if not self.layout:
            return []
        try:
            return parts_of(self.layout, self.options_for(channel), channel)
        except InputError:
            return []

    def roles(self) -> ColumnRoles:
        """Give the role of each column that has one: as the user chose, or else as it was read."""
        if not self.layout:
            return {}
        roles = self._chosen_roles(self.layout)
        for channel in self.gauges:
            for part in self._parts(channel):
                roles.setdefault(part.shaft, SHAFT_ROLE)
                roles.setdefault(part.gauge, ColumnRole(channel, part.back))
        if SHAFT_ROLE not in roles.values():
            with suppress(InputError):
                roles |= dict.fromkeys(self._shaft_columns(self.layout, roles), SHAFT_ROLE)
        return roles

    def _chosen_roles(self, layout: TableLayout) -> ColumnRoles:
        roles = {}
        for channel, gauge in self.gauges.items():
            names = filter(None, gauge.value_column.split("+"))
            columns = [column for name in names for column in matching_columns(layout, name)]
            for position, column in enumerate(columns):
                roles[column] = ColumnRole(channel, back=position > 0)
        return roles

    def _shaft_columns(self, layout: TableLayout, roles: ColumnRoles) -> list[FileColumn]:
        """The shaft's columns while no gauge is clear: as chosen, or else among the unused ones."""
        name = self.options.angle_column
        chosen = matching_columns(layout, name) if name else []
        if chosen:
            return chosen
        unused = [column for column in layout.columns if column not in roles]
        return find_shaft_columns(layout, unused, self.options) if unused else []

    def assign(self, column: FileColumn, role: ColumnRole | None) -> None:
        """Give a column a role, or with None take it out of use. Its former role is vacated."""
        others = self.roles()
        if former := others.pop(column, None):
            self._vacate(former, role, others)
        if role is None:
            return
        if role.channel is None:
            self._set_shaft_column(_number_of(column))
        else:
            self._set_gauge_column(role.channel, column, role.back, others)

    def _vacate(self, former: ColumnRole, new: ColumnRole | None, others: ColumnRoles) -> None:
        """Take a column's former role out of the options. `others` are the other columns."""
        if former.channel is None:
            self._set_shaft_column("")
            return
        forward = forward_column(others, former.channel)
        if forward and former.back:
            self.change_gauge(former.channel, value_column=_number_of(forward))
        elif new == SHAFT_ROLE:
            # Shaft and gauge may only have to change places, so the channel is still read.
            self.gauges[former.channel] = GaugeOptions()
        else:
            del self.gauges[former.channel]

    def _set_shaft_column(self, number: str) -> None:
        self.options = replace(self.options, angle_column=number, angle_unit="")

    def _set_gauge_column(
        self, channel: Channel, column: FileColumn, back: bool, others: ColumnRoles
    ) -> None:
        number = _number_of(column)
        forward = forward_column(others, channel)
        if forward and back:
            self.change_gauge(channel, value_column=f"{_number_of(forward)}+{number}")
        elif forward:
            self.gauges[channel] = GaugeOptions(number)  # the unit was that of another column
        else:
            self.change_gauge(channel, value_column=number)
        # A channel that has found no column gives way, or its question would stand for ever.
        placed = {role.channel for role in others.values()} | {channel}
        for unplaced in self.gauges.keys() - placed:
            del self.gauges[unplaced]


def forward_column(roles: ColumnRoles, channel: Channel) -> FileColumn | None:
    """Find the first column with a channel's readings that were not taken on the way back."""
    return next((column for column, role in roles.items() if role == ColumnRole(channel)), None)


def _number_of(column: FileColumn) -> str:
    """A column as the reader's options name it, counted from 1."""
    return str(column.index + 1)
