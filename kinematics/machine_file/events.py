"""The [[events]] of a machine file: named spans of the turn, which give its timing bars."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.errors import quoted
from kinematics.jet import Jet
from kinematics.machine_file.channels import position, turns_fully
from kinematics.machine_file.entries import ANY_ANGLE, ANYWHERE, FileSection, capital, slug
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.channels import Channel
from kinematics.model.figures import Figure
from kinematics.model.machine import machine_of
from kinematics.model.memo import once
from kinematics.model.run import Run, quiet
from kinematics.model.samples import Spans
from kinematics.model.settings import LARGEST_MM, Number, Role

GROUP = "Events"
KINDS = ("below", "above", "moving", "dwell", "from_deg")
KEYS = {"dwell": ("channel", "within"), "from_deg": ("to_deg",)}

Find = Callable[[Run], Spans]


class Event(NamedTuple):
    name: str
    label: str
    channel: str  # none if it stands at fixed angles
    spans: Find

    def moments(self, run: Run, end: bool) -> Array:
        """Every start or end in degrees, padded with NaN. What lasts all the turn has none."""
        spans = self.spans(run)
        passing = spans.end - spans.start < TURN - 1e-9
        return np.where(passing, spans.end if end else spans.start, np.nan) / DEGREE

    def figures(self, dials: SettingsCollector) -> list[Figure]:
        longest = self._replace(spans=lambda run: self.spans(run).longest())
        help = "If it happens more than once in a turn, this is its longest span."
        return [
            Figure(
                dials.claim(self.name, "_deg"), self.label,
                lambda run: longest.spans(run).total / DEGREE, help=f"How long it lasts. {help}",
            ),
            Figure(
                dials.claim(self.name, "_start_deg"), f"{self.label}: starts",
                lambda run: longest.moments(run, False) % 360, help=help, place=True,
            ),
            Figure(
                dials.claim(self.name, "_end_deg"), f"{self.label}: ends",
                lambda run: longest.moments(run, True) % 360, help=help, place=True,
            ),
        ]  # fmt: skip


def events_of(file: FileSection, dials: SettingsCollector, standard: Run) -> dict[str, Event]:
    """`standard` is a run of the machine with its channels."""
    events: dict[str, Event] = {}
    channels = {channel.name: channel for channel in machine_of(standard).channels}
    for entry in file.each("events"):
        kind = entry.one_of(*KINDS)
        entry.only("name", "label", kind, *KEYS.get(kind, ("channel",)))
        typed = entry.new_name(entry.text("name"))
        name, label = slug(typed), entry.label(capital(typed))
        if name in events or any(label == each.label for each in events.values()):
            raise entry.fault(f"Another event has the name or label of {quoted(typed)}: change it.")
        if kind == "from_deg":
            events[name] = Event(name, label, "", once(_fixed(entry, dials, name, label)))
            continue
        channel = channels[entry.known(slug(entry.text("channel")), "channel", channels)]
        if turns_fully(standard, channel):
            raise entry.fault(f"{channel.label} turns fully. Give from_deg and to_deg instead.")
        make = {"dwell": _dwell, "moving": _moving}.get(kind, _beyond)
        events[name] = Event(
            name, label, channel.name, once(make(entry, dials, name, label, channel))
        )
    return events


def _fixed(entry: FileSection, dials: SettingsCollector, name: str, label: str) -> Find:
    def end(word: str) -> str:
        at = entry.number(f"{word}_deg", ANY_ANGLE)
        setting = Number(f"{name}_{word}_deg", f"{label}: {word}", at, ANY_ANGLE, 0.5, ANY_ANGLE)
        return dials.add(setting, GROUP, Role.LIMIT)

    first, last = end("from"), end("to")

    def spans(run: Run) -> Spans:
        start, length = run.number(first) % 360, run.number(last) - run.number(first)
        length = np.where(length == 360, 360, length % 360)
        return Spans(start[:, None] * DEGREE, (start + length)[:, None] * DEGREE)

    return spans


def _beyond(
    entry: FileSection, dials: SettingsCollector, name: str, label: str, channel: Channel
) -> Find:
    word = entry.one_of("below", "above")
    setting = Number(
        f"{name}_level_{channel.ending}", f"{label}: {word}", entry.number(word, ANYWHERE),
        ANYWHERE, 0.1, ANYWHERE, help=f"The position that {channel.label} passes.",
    )  # fmt: skip
    level, sign = dials.add(setting, GROUP, Role.LIMIT), 1.0 if word == "above" else -1.0

    def spans(run: Run) -> Spans:
        # A follower that rests on the level is not beyond it, whatever the rounding.
        return run.samples.spans((position(run, channel) - run.settings[level]) * sign - 1e-11)

    return spans


def _moving(
    entry: FileSection, dials: SettingsCollector, name: str, label: str, channel: Channel
) -> Find:
    sign = 1.0 if entry.reference("moving", "direction", ("up", "down")) == "up" else -1.0

    def spans(run: Run) -> Spans:
        _, first, second = position(run, channel).parts
        return run.samples.spans(Jet(first, second) * sign - 1e-11)

    return spans


def _dwell(
    entry: FileSection, dials: SettingsCollector, name: str, label: str, channel: Channel
) -> Find:
    word, limits = entry.reference("dwell", "dwell", ("lowest", "highest")), (1e-4, LARGEST_MM)
    setting = Number(
        f"{name}_within_{channel.ending}", f"{label}: within", entry.number("within", limits),
        limits, 0.01, limits, help=f"{channel.label} dwells while it is this near its {word}.",
    )  # fmt: skip
    band, sign = dials.add(setting, GROUP, Role.LIMIT), 1.0 if word == "highest" else -1.0

    def spans(run: Run) -> Spans:
        height = position(run, channel) * sign
        with quiet():
            top = run.samples.highest(height.value).value[:, None]
        return run.samples.spans(height - (top - run.settings[band]))

    return spans
