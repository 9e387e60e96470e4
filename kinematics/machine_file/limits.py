"""The [[limits]] of a machine file. What they do not state is not checked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.errors import quoted
from kinematics.machine_file import schema
from kinematics.machine_file.entries import MAX_NOTE_LENGTH, FileSection, limits_in
from kinematics.machine_file.events import Event
from kinematics.machine_file.figures import figures_of
from kinematics.machine_file.moments import Moment, read_moment
from kinematics.machine_file.names import slug
from kinematics.machine_file.settings import FORCE_RANGE_N, SettingsCollector
from kinematics.model.checks import Bound, Check, Status
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine, Part
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role
from kinematics.model.spot_readings import SpotReading
from kinematics.units import ending_of

ANY_VALUE = -1e9, 1e9
GROUP = "Check limits"
NO_EVENT = "One of its events never starts or ends at these settings."


class Order(NamedTuple):
    """Two moments, of which `first` is meant to come before `then`."""

    first: Moment
    then: Moment

    def tightest(self, run: Run) -> tuple[Array, Array]:
        """Find the least margin from any `first` to the `then` nearest to it, and where it starts.

        A margin counts the short way round, and is negative if the order is wrong. Both results
        are in degrees, as (variants,), and NaN where a moment never comes.
        """
        firsts = self.first.event.moments(run, self.first.end)
        thens = self.then.event.moments(run, self.then.end)
        gaps = half_turn(thens[:, None, :] - firsts[:, :, None])  # (variants, firsts, thens)
        nearest = np.nan_to_num(np.abs(gaps), nan=np.inf).argmin(axis=2)
        margins = np.take_along_axis(gaps, nearest[..., None], axis=2)[..., 0]
        least = np.nan_to_num(margins, nan=np.inf).argmin(axis=1)
        variants = np.arange(len(margins))
        return margins[variants, least], firsts[variants, least]


@dataclass(frozen=True, kw_only=True)
class Timing(Part):
    """The part of a machine that its events, figures and limits give.

    It keeps the events, and the orders by the names of their figures, for the timing chart.
    `spot_readings` say how the file's own figures are read. `timed_channels` are those on
    which such a reading rests, if it has a tolerance.
    """

    events: Mapping[str, Event] = field(default_factory=dict)
    orders: Mapping[str, Order] = field(default_factory=dict)
    spot_readings: Sequence[SpotReading] = ()
    timed_channels: Collection[str] = ()


def timing_of(
    file: FileSection,
    collector: SettingsCollector,
    machine: Machine,
    events: dict[str, Event],
    standard: Run | None = None,
) -> Timing:
    """Read the [[figures]] and the [[limits]].

    `machine` has every other figure but those of the events. `standard` is a run with its channels,
    without which the [[figures]] are left out.
    """
    figures = [figure for event in events.values() for figure in event.figures(collector)]
    own_figures = figures_of(file, collector, standard, events) if standard else []
    figures += [own.figure for own in own_figures]
    orders: dict[str, Order] = {}
    checks: dict[str, Check] = {}
    for row in file.rows("limits"):
        kind = row.one_of(*schema.LIMITS.kind_keys)
        row.allow_only(*schema.LIMITS.allowed_keys(kind))
        given_name = slug(row.valid_name(row.text("name"))) if "name" in row else ""
        if kind == "first":
            order = _read_order(row, events)
            figure = _margin_figure(row, collector, given_name, order)
            figures.append(figure)
            orders[figure.name] = order
            if_missing = _status_of(row), NO_EVENT
        else:
            known = machine.figures | {figure.name: figure for figure in figures}
            figure = known[row.reference("figure", "figure", known)]
            if_missing = Check.missing
        name = _free_check_name(given_name or _default_name(figure), checks, machine.checks)
        checks[name] = _read_check(row, collector, name, figure, if_missing)
    spot_readings = []
    timed_channels: set[str] = set()
    for figure, standard_value, how, channels in own_figures:
        tolerance = _tolerance(figure, standard_value, checks.values(), collector)
        spot_readings.append(SpotReading(figure.name, how, tolerance=tolerance))
        if tolerance:
            timed_channels.update(channels)
    return Timing(
        figures=figures,
        checks=list(checks.values()),
        events=events,
        orders=orders,
        spot_readings=spot_readings,
        timed_channels=timed_channels,
    )


def _tolerance(
    figure: Figure, value: float, checks: Iterable[Check], collector: SettingsCollector
) -> float | None:
    """The way from a figure's standard value to its further limit, if it has one on each side.

    With a tolerance, a job does not end before the figure itself has been read.
    """
    bounds = [bound for check in checks if check.figure == figure.name for bound in check.bounds]
    binding = [bound for bound in bounds if bound.status is Status.FAIL]
    if len({bound.sign for bound in binding}) < 2 or np.isnan(value):
        return None
    limits = [float(collector.settings[bound.limit].default) for bound in binding]
    return float(f"{max(abs(limit - value) for limit in limits):.2g}") or None


def _default_name(figure: Figure) -> str:
    """A check has no unit, so its name lacks the ending of the unit that its figure states."""
    return figure.name.removesuffix(ending_of(figure.unit))


def _free_check_name(wanted: str, earlier: Collection[str], built_in: Collection[str]) -> str:
    """The wanted name, or if that is taken, that name with the number of the limit's row."""
    name = wanted
    suffix = len(earlier) + 1
    while name in earlier or name in built_in:
        name = f"{name}_{suffix}"
        suffix = 2
    return name


def _read_order(row: FileSection, events: dict[str, Event]) -> Order:
    first = read_moment(row, "first", events)
    then = read_moment(row, "then", events)
    if first.event.name == then.event.name and first.end == then.end:
        raise row.error("'first' and 'then' are the same moment. Change one.")
    return Order(first, then)


def _margin_figure(
    row: FileSection, collector: SettingsCollector, stem: str, order: Order
) -> Figure:
    first, then = order
    return Figure(
        collector.claim(stem or f"{first.event.name}_to_{then.event.name}", "_deg"),
        row.label(f"Margin from {first} to {then}"),
        lambda run: order.tightest(run)[0],
        unit="°",
        help=f"The shaft turns this far from {first} to {then}. The value is negative if they "
        "come in the opposite order.",
    )


def _status_of(row: FileSection) -> Status:
    """What the check says if its limit is passed."""
    return Status.WARN if row.flag("warn") else Status.FAIL


def _read_sides(row: FileSection, figure: Figure) -> dict[str, float]:
    """The values of `at_least` and `at_most`, as far as they are given."""
    limits = limits_in(figure.unit, ANY_VALUE)
    values = {side: row.number(side, limits) for side in schema.LIMIT_SIDES if side in row}
    if not values:
        raise row.error(f"Give at_least or at_most for {quoted(figure.name)}.")
    if values.get("at_least", -np.inf) > values.get("at_most", np.inf):
        raise row.error("'at_least' is above 'at_most', so nothing could pass. Correct one.")
    return values


def _read_check(
    row: FileSection,
    collector: SettingsCollector,
    name: str,
    figure: Figure,
    if_missing: tuple[Status, str],
) -> Check:
    """The check of a figure, with a setting for each of its limits."""
    label = row.label(figure.label)
    status = _status_of(row)
    bounds = []
    for side, value in _read_sides(row, figure).items():
        setting_name = ""
        if figure.name == "peak_force_n" and side == "at_most":
            setting_name = collector.limit_force(row.number(side, FORCE_RANGE_N), GROUP)
        if not setting_name:
            setting = Number(
                f"{name}_{side}",
                f"{label}: {side.replace('_', ' ')}",
                value,
                usual=ANY_VALUE,
                step=0.1,
                limits=ANY_VALUE,
                unit=figure.unit,
            )
            setting_name = collector.declare(setting, GROUP, Role.LIMIT)
        bounds.append(Bound(status, schema.LIMIT_SIDES[side], setting_name))
    advice = row.text("advice", "", MAX_NOTE_LENGTH)
    return Check(name, label, figure.name, tuple(bounds), advice=advice, missing=if_missing)
