"""The [[events]] of a machine file: named spans of the turn, which give its timing bars."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.errors import quoted
from kinematics.jet import Jet
from kinematics.machine_file import schema
from kinematics.machine_file.channels import position, turns_fully
from kinematics.machine_file.entries import ANY_ANGLE, ANYWHERE, FileSection
from kinematics.machine_file.names import as_label, slug
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.channels import Channel
from kinematics.model.figures import Figure
from kinematics.model.machine import machine_of
from kinematics.model.memo import once
from kinematics.model.run import Run, quiet
from kinematics.model.samples import Spans
from kinematics.model.settings import LARGEST_MM, Number, Role

GROUP = "Events"
# A follower that rests on a level is not beyond it, and does not move, whatever the rounding.
AT_REST = 1e-11
WHOLE_TURN = TURN - 1e-9  # a span of this length, which allows for rounding, never starts or ends
DWELL_BAND_LIMITS = 1e-4, LARGEST_MM

FindSpans = Callable[[Run], Spans]


class Event(NamedTuple):
    """Something that happens during parts of the turn. `spans` finds those parts."""

    name: str
    label: str
    channel: str  # empty if it stands at fixed angles
    spans: FindSpans

    def moments(self, run: Run, end: bool) -> Array:
        """Give every start, or every end, in degrees: (variants, spans), padded with NaN."""
        return _moments_deg(self.spans(run), end)

    def figures(self, collector: SettingsCollector) -> list[Figure]:
        """Declare the length, the start and the end of its longest span."""
        help = "If it happens more than once in a turn, this is its longest span."

        def longest(run: Run) -> Spans:
            return self.spans(run).longest()

        duration = Figure(
            collector.claim(self.name, "_deg"),
            self.label,
            lambda run: longest(run).total / DEGREE,
            unit="°",
            help=f"How long it lasts. {help}",
        )
        start = Figure(
            collector.claim(self.name, "_start_deg"),
            f"{self.label}: starts",
            lambda run: _moments_deg(longest(run), end=False) % 360,
            unit="°",
            help=help,
            place=True,
        )
        end = Figure(
            collector.claim(self.name, "_end_deg"),
            f"{self.label}: ends",
            lambda run: _moments_deg(longest(run), end=True) % 360,
            unit="°",
            help=help,
            place=True,
        )
        return [duration, start, end]


def _moments_deg(spans: Spans, end: bool) -> Array:
    moments = spans.end if end else spans.start
    return np.where(spans.end - spans.start < WHOLE_TURN, moments, np.nan) / DEGREE


class _EventRow(NamedTuple):
    """A row of [[events]], with all that its reading function needs."""

    section: FileSection
    kind: str
    name: str
    label: str
    collector: SettingsCollector

    def declare(self, setting: Number) -> str:
        return self.collector.declare(setting, GROUP, Role.LIMIT)


def events_of(file: FileSection, collector: SettingsCollector, standard: Run) -> dict[str, Event]:
    """Read the [[events]], by name. `standard` is a run of the machine with its channels."""
    events: dict[str, Event] = {}
    for row in file.rows("events"):
        kind = row.one_of(*schema.EVENTS.kind_keys)
        row.allow_only(*schema.EVENTS.allowed_keys(kind))
        typed_name = row.valid_name(row.text("name"))
        name = slug(typed_name)
        label = row.label(as_label(typed_name))
        if name in events or any(label == event.label for event in events.values()):
            raise row.error(
                f"Another event has the name or label of {quoted(typed_name)}: change it."
            )
        event_row = _EventRow(row, kind, name, label, collector)
        if kind == "from_deg":
            events[name] = Event(name, label, "", once(_between_angles(event_row)))
        else:
            channel = _read_channel(row, standard)
            find_spans = _CHANNEL_EVENTS[kind](event_row, channel)
            events[name] = Event(name, label, channel.name, once(find_spans))
    return events


def _read_channel(row: FileSection, standard: Run) -> Channel:
    channels = {channel.name: channel for channel in machine_of(standard).channels}
    channel = channels[row.resolve(slug(row.text("channel")), "channel", channels)]
    if turns_fully(standard, channel):
        raise row.error(f"{channel.label} turns fully. Give from_deg and to_deg instead.")
    return channel


def _between_angles(row: _EventRow) -> FindSpans:
    """The shaft is between two angles."""

    def declare_angle(word: str) -> str:
        setting = Number(
            f"{row.name}_{word}",
            f"{row.label}: {word}",
            row.section.number(f"{word}_deg", ANY_ANGLE),
            usual=ANY_ANGLE,
            step=0.5,
            limits=ANY_ANGLE,
            unit="°",
        )
        return row.declare(setting)

    from_name = declare_angle("from")
    to_name = declare_angle("to")

    def spans(run: Run) -> Spans:
        start = run.number(from_name) % 360
        length = run.number(to_name) - run.number(from_name)
        length = np.where(length == 360, 360, length % 360)
        return Spans(start[:, None] * DEGREE, (start + length)[:, None] * DEGREE)

    return spans


def _beyond_level(row: _EventRow, channel: Channel) -> FindSpans:
    """The channel is below a level, or above it."""
    setting = Number(
        f"{row.name}_level",
        f"{row.label}: {row.kind}",
        row.section.number(row.kind, ANYWHERE),
        usual=ANYWHERE,
        step=0.1,
        limits=ANYWHERE,
        unit=channel.unit,
        help=f"The position that {channel.label} passes.",
    )
    level_name = row.declare(setting)
    sign = 1.0 if row.kind == "above" else -1.0

    def spans(run: Run) -> Spans:
        excess = (position(run, channel) - run.settings[level_name]) * sign
        return run.samples.spans(excess - AT_REST)

    return spans


def _moving(row: _EventRow, channel: Channel) -> FindSpans:
    """The channel rises, or falls."""
    sign = 1.0 if row.section.choice("moving", "direction") == "up" else -1.0

    def spans(run: Run) -> Spans:
        _, velocity, acceleration = position(run, channel).parts
        return run.samples.spans(Jet(velocity, acceleration) * sign - AT_REST)

    return spans


def _dwelling(row: _EventRow, channel: Channel) -> FindSpans:
    """The channel is within a band at its lowest position, or at its highest."""
    extreme = row.section.choice("dwell", "dwell")
    setting = Number(
        f"{row.name}_within",
        f"{row.label}: within",
        row.section.number("within", DWELL_BAND_LIMITS),
        usual=DWELL_BAND_LIMITS,
        step=0.01,
        limits=DWELL_BAND_LIMITS,
        unit=channel.unit,
        help=f"{channel.label} dwells while it is this near its {extreme}.",
    )
    band_name = row.declare(setting)
    sign = 1.0 if extreme == "highest" else -1.0

    def spans(run: Run) -> Spans:
        height = position(run, channel) * sign
        with quiet():
            top = run.samples.highest(height.value).value[:, None]
        return run.samples.spans(height - (top - run.settings[band_name]))

    return spans


# The reading function of each kind of event that watches a channel.
_CHANNEL_EVENTS = {
    "below": _beyond_level,
    "above": _beyond_level,
    "moving": _moving,
    "dwell": _dwelling,
}
