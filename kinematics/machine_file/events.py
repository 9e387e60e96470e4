"""The [[events]] of a machine file: named spans and instants of the turn."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.errors import listed, quoted
from kinematics.jet import Jet
from kinematics.machine_file import schema
from kinematics.machine_file.channels import position, read_channel, turns_fully
from kinematics.machine_file.entries import ANY_ANGLE, ANYWHERE, FileSection, limits_in
from kinematics.machine_file.instants import first_within, only_one, passes, since_start
from kinematics.machine_file.names import as_label, slug
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.channels import Channel
from kinematics.model.figures import Figure
from kinematics.model.machine import Phase
from kinematics.model.memo import once
from kinematics.model.run import Run, quiet
from kinematics.model.samples import Spans
from kinematics.model.settings import LARGEST_MM, Number, Role
from kinematics.units import exact, shown, with_unit

GROUP = "Events"
# A follower that rests on a level is not beyond it, and does not move, whatever the rounding.
AT_REST = 1e-11
WHOLE_TURN = TURN - 1e-9  # a span of this length, which allows for rounding, never starts or ends
DWELL_BAND_LIMITS = 1e-4, LARGEST_MM

FindSpans = Callable[[Run], Spans]


class Passing(NamedTuple):
    """What makes an instant: a channel passes a level, in mm or degrees."""

    channel: Channel
    level: float
    during: str  # the label of the event within which it does so, if one is named


class Event(NamedTuple):
    """Something that happens during parts of the turn. `spans` finds those parts.

    An instant has a `passing`, and one span of no length.
    """

    name: str
    label: str
    channel: str  # empty if it stands at fixed angles
    spans: FindSpans
    passing: Passing | None = None

    def phases(self, run: Run) -> list[Phase]:
        """Give its spans in a run of one variant, as a chart draws them."""
        return [Phase(self.label, *span) for span in self.spans(run).degrees()]

    def moments(self, run: Run, end: bool) -> Array:
        """Give every start, or every end, in degrees: (variants, spans), padded with NaN."""
        return _moments_deg(self.spans(run), end)

    def longest_moment(self, run: Run, end: bool) -> Array:
        """Give the start or the end of its longest span, from 0° to 360°: (variants, 1), or NaN."""
        return _moments_deg(self.spans(run).longest(), end) % 360

    def figures(self, collector: SettingsCollector) -> list[Figure]:
        """Declare the length, start and end of its longest span, or the angle of an instant."""
        if self.passing:
            instant = Figure(
                collector.claim(self.name, "_deg"),
                self.label,
                lambda run: self.longest_moment(run, end=False),
                unit="°",
                help="It happens at this shaft angle.",
                place=True,
            )
            return [instant]
        help = "If it happens more than once in a turn, this is its longest span."
        duration = Figure(
            collector.claim(self.name, "_deg"),
            self.label,
            lambda run: self.spans(run).longest().total / DEGREE,
            unit="°",
            help=f"It lasts for this much of the turn. {help}",
        )
        start = Figure(
            collector.claim(self.name, "_start_deg"),
            f"{self.label}: starts",
            lambda run: self.longest_moment(run, end=False),
            unit="°",
            help=help,
            place=True,
        )
        end = Figure(
            collector.claim(self.name, "_end_deg"),
            f"{self.label}: ends",
            lambda run: self.longest_moment(run, end=True),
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
    rows = _event_rows(file, collector)
    lasting = {row.name: _lasting_event(row, standard) for row in rows if row.kind != "passes"}
    standard = collector.completed(standard)
    return {row.name: lasting.get(row.name) or _instant(row, standard, lasting) for row in rows}


def _event_rows(file: FileSection, collector: SettingsCollector) -> list[_EventRow]:
    rows: list[_EventRow] = []
    for row in file.rows("events"):
        kind = row.one_of(*schema.EVENTS.kind_keys)
        row.allow_only(*schema.EVENTS.allowed_keys(kind))
        typed_name = row.valid_name(row.text("name"))
        name = slug(typed_name)
        label = row.label(as_label(typed_name))
        if any(name == other.name or label == other.label for other in rows):
            raise row.error(
                f"Another event has the name or label of {quoted(typed_name)}: change it."
            )
        rows.append(_EventRow(row, kind, name, label, collector))
    return rows


def _lasting_event(row: _EventRow, standard: Run) -> Event:
    if row.kind == "from_deg":
        return Event(row.name, row.label, "", once(_between_angles(row)))
    channel = read_channel(row.section, standard)
    if turns_fully(standard, channel):
        raise row.section.error(
            f"{channel.label} turns fully. Give from_deg and to_deg instead, or the angle that it "
            "passes."
        )
    return Event(row.name, row.label, channel.name, once(_CHANNEL_EVENTS[row.kind](row, channel)))


def _instant(row: _EventRow, standard: Run, lasting: Mapping[str, Event]) -> Event:
    """The channel passes a level: once in the turn, or once during another event."""
    channel = read_channel(row.section, standard)
    level = _level_setting(row, channel)
    level_name = row.declare(level)
    during = None
    if "during" in row.section:
        typed = slug(row.section.text("during"))
        during = lasting[row.section.resolve(typed, "lasting event", lasting)]
    passing = Passing(channel, level.default, during.label if during else "")
    _check_passes_once(row.section, standard, passing, during)

    def spans(run: Run) -> Spans:
        angles = passes(run, channel, run.settings[level_name])
        angle = first_within(angles, during.spans(run)) if during else only_one(angles)
        return Spans(angle, angle)

    return Event(row.name, row.label, channel.name, once(spans), passing)


def _check_passes_once(
    row: FileSection, standard: Run, passing: Passing, during: Event | None
) -> None:
    """Refuse an instant that the machine as it is drawn does not have, or has more than once."""
    channel = passing.channel
    level = with_unit(exact(passing.level), channel.unit)
    angles = passes(standard, channel, passing.level)
    found = angles[~np.isnan(angles)]
    if not found.size:
        values = position(standard, channel).value
        low, high = (shown(float(end), channel.unit) for end in (np.min(values), np.max(values)))
        raise row.error(
            f"{channel.label} never passes {level}. Give a value between {low} and {high}."
        )
    when = listed(f"{angle / DEGREE:.1f}°" for angle in found)
    stated = f"{channel.label} passes {level} when the shaft is at {when}"
    if during:
        found = angles[~np.isnan(since_start(angles, during.spans(standard)))]
        stated += f", and {found.size or 'none'} of those passes come during “{during.label}”"
    if found.size != 1:
        raise row.error(f"{stated}. Name under 'during' an event in which it passes just once.")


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


def _level_setting(row: _EventRow, channel: Channel) -> Number:
    return Number(
        f"{row.name}_level",
        f"{row.label}: {row.kind}",
        row.section.number(row.kind, limits_in(channel.unit, ANYWHERE)),
        usual=ANYWHERE,
        step=0.1,
        limits=ANYWHERE,
        unit=channel.unit,
        help=f"The event happens when {channel.label} passes this position.",
    )


def _beyond_level(row: _EventRow, channel: Channel) -> FindSpans:
    """The channel is below a level, or above it."""
    level_name = row.declare(_level_setting(row, channel))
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
        row.section.number("within", limits_in(channel.unit, DWELL_BAND_LIMITS)),
        usual=DWELL_BAND_LIMITS,
        step=0.01,
        limits=DWELL_BAND_LIMITS,
        unit=channel.unit,
        help=f"{channel.label} dwells while it is this near its {extreme} position.",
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
