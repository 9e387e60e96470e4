"""The [[limits]] of a machine file. What they do not state is not checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.errors import quoted
from kinematics.machine_file.entries import LONGEST_NOTE, FileSection, slug
from kinematics.machine_file.events import Event
from kinematics.machine_file.settings import FORCES, SettingsCollector
from kinematics.model.checks import Bound, Check, Status
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine, Part
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role
from kinematics.units import UNITS

ANY = -1e9, 1e9
GROUP = "Check limits"
SIDES = {"at_least": 1, "at_most": -1}
NO_EVENT = "one of its events never starts or ends at these settings."


class Moment(NamedTuple):
    event: Event
    end: bool

    def __str__(self) -> str:
        return f"the {'end' if self.end else 'start'} of “{self.event.label}”"


class Order(NamedTuple):
    """How long one moment comes before another: the short way round, and negative if after."""

    first: Moment
    then: Moment

    def tightest(self, run: Run) -> tuple[Array, Array]:
        """The least margin of any `first` to the `then` nearest to it, and where it starts."""
        first, then = (each.event.moments(run, each.end) for each in self)
        gaps = half_turn(then[:, None, :] - first[:, :, None])
        nearest = np.nan_to_num(np.abs(gaps), nan=np.inf).argmin(axis=2)[..., None]
        gaps = np.take_along_axis(gaps, nearest, axis=2)[..., 0]
        rows, least = np.arange(len(gaps)), np.nan_to_num(gaps, nan=np.inf).argmin(axis=1)
        return gaps[rows, least], first[rows, least]


@dataclass(frozen=True, kw_only=True)
class Timing(Part):
    """Keeps the events, and the orders by the names of their figures, for the timing chart."""

    events: Mapping[str, Event] = field(default_factory=dict)
    orders: Mapping[str, Order] = field(default_factory=dict)


def timing_of(
    file: FileSection, dials: SettingsCollector, machine: Machine, events: dict[str, Event]
) -> Timing:
    """`machine` has every figure but those of the events."""
    figures = [figure for event in events.values() for figure in event.figures(dials)]
    orders: dict[str, Order] = {}
    checks: dict[str, Check] = {}
    for entry in file.each("limits"):
        ordered = entry.one_of("figure", "first") == "first"
        subject = ("first", "then") if ordered else ("figure",)
        entry.only("name", "label", *subject, *SIDES, "warn", "advice")
        named = slug(entry.new_name(entry.text("name"))) if "name" in entry else ""
        if ordered:
            order = Order(_moment(entry, "first", events), _moment(entry, "then", events))
            figures.append(figure := _margin(entry, dials, named, order))
            orders[figure.name] = order
        else:
            known = machine.figures | {each.name: each for each in figures}
            figure = known[entry.reference("figure", "figure", known)]
        ending = next((ending for ending in UNITS if figure.name.endswith(ending)), "")
        name = stem = named or figure.name.removesuffix(ending)
        while name in checks or name in machine.checks:
            name = f"{stem}_{len(checks) + 1}" if name == stem else f"{name}_2"
        checks[name] = _check(entry, dials, name, figure, ending, ordered)
    return Timing(figures=figures, checks=list(checks.values()), events=events, orders=orders)


def _moment(entry: FileSection, key: str, events: dict[str, Event]) -> Moment:
    words = re.fullmatch(r"(.+)[ ._](start|end)s?", entry.text(key), re.IGNORECASE)
    if not words:
        raise entry.wrong(key, 'an event with "starts" or "ends", such as "feed starts"')
    return Moment(events[entry.known(slug(words[1]), "event", events)], words[2].lower() == "end")


def _margin(entry: FileSection, dials: SettingsCollector, name: str, order: Order) -> Figure:
    first, then = order
    if (first.event.name, first.end) == (then.event.name, then.end):
        raise entry.fault("'first' and 'then' are the same moment. Change one.")
    return Figure(
        dials.claim(name or f"{first.event.name}_to_{then.event.name}", "_deg"),
        entry.label(f"Margin from {first} to {then}"),
        lambda run: order.tightest(run)[0],
        help=f"From {first} to {then}, the short way round. Negative if it is the other way.",
    )


def _check(
    entry: FileSection,
    dials: SettingsCollector,
    name: str,
    figure: Figure,
    ending: str,
    ordered: bool,
) -> Check:
    label = entry.label(figure.label)
    status = Status.WARN if entry.flag("warn") else Status.FAIL
    values = {side: entry.number(side, ANY) for side in SIDES if side in entry}
    if not values:
        raise entry.fault(f"Give at_least or at_most for {quoted(figure.name)}.")
    if values.get("at_least", -np.inf) > values.get("at_most", np.inf):
        raise entry.fault("'at_least' is above 'at_most', so nothing could pass. Correct one.")
    bounds = []
    for side, value in values.items():
        words, setting = side.replace("_", " "), ""
        limit = Number(f"{name}_{side}{ending}", f"{label}: {words}", value, ANY, 0.1, ANY)
        if (figure.name, side) == ("peak_force_n", "at_most"):
            setting = dials.limit_force(entry.number(side, FORCES), GROUP)
        bounds.append(Bound(status, SIDES[side], setting or dials.add(limit, GROUP, Role.LIMIT)))
    missing = (status, NO_EVENT) if ordered else Check.missing
    advice = entry.text("advice", "", LONGEST_NOTE)
    return Check(name, label, figure.name, tuple(bounds), advice=advice, missing=missing)
