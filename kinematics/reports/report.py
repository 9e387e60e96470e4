"""The report: one HTML file that needs no network and prints on A4."""

import re
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from kinematics.job import moves
from kinematics.job.changes import conditions
from kinematics.measuring.comparison import Comparison
from kinematics.model.checks import Status, worst
from kinematics.model.machine import Machine
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.readings import job_chart
from kinematics.record.commissioning import Record
from kinematics.record.setups import printable
from kinematics.reports.appendix import appendix_of
from kinematics.reports.pieces import STATES, ZOOM, Plot, figure_row, plot
from kinematics.units import exact, shown

MAX_PRINTED, IN_A_ROW = 360, 12  # readings
TEMPLATES = Environment(
    loader=PackageLoader("kinematics.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)


class ReadingsListing(NamedTuple):
    """One set of readings, as they were given."""

    title: str
    about: str
    unit: str
    rows: list[list[tuple[str, str, bool]]]  # the angle, the reading, and whether it was left out


def _without_names(machine: Machine, text: str) -> str:
    """Messages give the names that scripts use in brackets. A foreman needs none."""
    names = {*machine.settings, *machine.figures, *(each.name for each in machine.channels)}
    return re.sub(r" \((\w+)\)", lambda found: "" if found[1] in names else found[0], text)


def _curves(record: Record) -> list[Plot]:
    pairs = record.account.compared
    if pairs:
        narrow = len(pairs) > 1
        return [
            plot(
                job_chart(record.wanted, *pair), channel.label, "The grey band is allowed.", narrow
            )
            for channel, pair in pairs.items()
        ]
    found, left = record.results
    note = "Calculated, as left." if left else "Calculated, as it should be."
    note += " The faint dotted curves are as found." * bool(found)
    diagram = cycle_diagram(record.result, None, found)
    for trace in diagram.data:
        trace.name = trace.name.replace(", baseline", ", as found")
    return [plot(diagram, "Cycle diagram", note)]


def _listing(title: str, comparison: Comparison) -> ReadingsListing:
    readings = comparison.readings
    words = [f"{len(readings.value):,} readings"]
    words += [f"from {readings.source}"] if readings.source else []
    words += [f"angles shifted by {shown(readings.shift_deg, '°')}"] if readings.shift_deg else []
    words += ["rotation reversed"] * (readings.direction < 0)
    words += ["gauge reversed"] * (readings.sign < 0)
    notes = [f"{', '.join(words)}.", comparison.verdict, comparison.unit_doubt]
    cells = []
    if len(readings.value) <= MAX_PRINTED:
        notes.append("Those in brackets are left out." * bool(comparison.stray.any()))
        angles, values = (_as_typed(it.tolist()) for it in (readings.angle_deg, readings.value))
        cells = list(zip(angles, values, comparison.stray.tolist(), strict=True))
    else:
        notes.append("They are too many to print: the setup file holds them.")
    rows = [cells[at : at + IN_A_ROW] for at in range(0, len(cells), IN_A_ROW)]
    title = f"{title}: {comparison.channel.label}"
    return ReadingsListing(title, " ".join(filter(None, notes)), comparison.unit, rows)


def _as_typed(numbers: list[float]) -> list[str]:
    """With the decimals of the finest, so that 6.10 does not become 6.1."""
    decimals = max(len(exact(round(each, 4)).partition(".")[2]) for each in numbers)
    return [f"{each + 0.0:.{decimals}f}" for each in numbers]


def _checks(record: Record) -> list[tuple[Status | str, str, str, str]]:
    """Those that did not pass, as found or as left."""
    found, left = ({it.name: it for it in each.checks} if each else {} for each in record.results)
    rows = []
    for name in record.machine.checks:
        both = [each.get(name) for each in (found, left)]
        if known := [it for it in both if it and it.status is not Status.PASS]:
            last = both[1] or known[0]
            states = [STATES[it.status] if it else "–" for it in both]
            rows.append((both[1].status if both[1] else "", states[0], states[1], last.message))
    return rows


def _footer(record: Record) -> str:
    """For a CSS string. With every character escaped, a user's text cannot end it."""
    words = [record.machine.title, record.left.name[:60], f"{record.made:%Y-%m-%d %H:%M}"]
    return "".join(f"\\{ord(letter):06x}" for letter in " · ".join(filter(None, words)))


def report_bytes(record: Record, appendix: bool = False) -> bytes:
    account, left = record.account, record.results[1]
    statuses = [verdict.status for verdict in left.checks] if left else []
    counts = [f"{word}: {statuses.count(it)}" for it, word in STATES.items() if it in statuses]
    page = TEMPLATES.get_template("report.html").render(
        record=record,
        ruling=account.ruling,
        has_found=bool(account.found),
        last_head="As left" if account.job.begun else "As set",
        heads=moves.HEADS,
        moves=moves.moves(account),
        no_moves=moves.without_rows(account),
        story=list(moves.story(account)),
        warnings=account.now.diagnosis.fit.warnings if account.now.diagnosis else [],
        curves=_curves(record),
        headline=[("", [figure_row(record, name) for name in record.machine.headline])],
        status=worst(statuses),
        counts=counts[::-1],
        checks=_checks(record),
        conditions=conditions(record.machine, account.wanted),
        listings=[_listing(title, it) for title, one in account.titled for it in one.comparisons],
        appendix=appendix_of(record) if appendix else None,
        plain=lambda text: _without_names(record.machine, text),
        zoom=ZOOM,
        footer=_footer(record),
        plotly=get_plotlyjs(),
    )
    return page.encode()
