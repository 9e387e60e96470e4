"""The report: one HTML file that needs no network and prints on A4.

This module gathers the content, and templates/report.html lays it out. The content on a job of
steps is in visit_report.py.
"""

import re
from functools import partial
from typing import Any, NamedTuple

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from kinematics.arrays import Array
from kinematics.job import moves
from kinematics.job.changes import conditions
from kinematics.measuring.comparison import Comparison
from kinematics.model.channels import Channel
from kinematics.model.checks import Status, worst
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.readings import job_chart
from kinematics.record.commissioning import Record
from kinematics.record.setups import printable
from kinematics.record.visit_record import RecordedCurve
from kinematics.reports.appendix import appendix_of
from kinematics.reports.numbers import decimals_in
from kinematics.reports.pieces import (
    AS_FOUND_NOTE,
    MISSING,
    STATUS_LABELS,
    ZOOM,
    PrintedChart,
    figure_row,
    printed_chart,
)
from kinematics.reports.visit_report import visit_page
from kinematics.units import exact, shown

MAX_PRINTED = 360  # readings of one set: one for each degree of a turn
READINGS_A_ROW = 12
MAX_DECIMALS = 4  # of a printed reading
MAX_FOOTER_NAME = 60  # characters of the setup's name, so that the footer keeps to one line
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


class _CheckRow(NamedTuple):
    """A check that did not pass, as found or as left."""

    status: Status | str  # as left, for the colour; "" if that is not known
    found: str
    left: str
    message: str


def report_bytes(record: Record, appendix: bool = False) -> bytes:
    """Write the report, in UTF-8. `appendix` adds every diagram, setting, figure and check."""
    if visit := record.visit_record:
        template = "visit_report.html"
        content = visit_page(visit) | {
            "listings": [_curve_listing(curve) for curve in visit.curves]
        }
    else:
        template = "stages_report.html"
        content = _stages_page(record)
    page = TEMPLATES.get_template(template).render(
        content,
        record=record,
        is_visit=bool(visit),
        conditions=conditions(record.machine, record.should_be),
        appendix=appendix_of(record) if appendix else None,
        without_names=partial(_without_names, record.machine),
        zoom=ZOOM,
        footer=_footer(record),
        plotly=get_plotlyjs(),
    )
    return page.encode()


def _stages_page(record: Record) -> dict[str, Any]:
    """The content of a report on settings alone, or on a job of stages."""
    machine = record.machine
    summary = record.job_summary
    _, left = record.results
    statuses = [verdict.status for verdict in left.checks] if left else []
    diagnosis = summary.now.diagnosis
    return {
        "verdict": summary.verdict,
        "warnings": diagnosis.fit.warnings if diagnosis else [],
        "has_job": summary.job.begun,
        "has_found": bool(summary.found),
        "last_head": "As left" if summary.job.begun else "As set",
        "move_heads": moves.HEADS,
        "moves": moves.setting_moves(summary),
        "no_moves": moves.no_moves_note(summary),
        "story": list(moves.story(summary)),
        "charts": _readings_charts(record) or [_calculated_chart(record)],
        "headline": [("", [figure_row(record, name) for name in machine.headline])],
        "worst_status": worst(statuses),
        "status_counts": _count_statuses(statuses),
        "checks": _check_rows(record),
        "listings": _listings(record),
    }


def _without_names(machine: Machine, text: str) -> str:
    """Messages give the names that scripts use in brackets. A foreman needs none."""
    channels = [channel.name for channel in machine.channels]
    names = {*machine.settings, *machine.figures, *channels}
    return re.sub(r" \((\w+)\)", lambda match: "" if match[1] in names else match[0], text)


def _count_statuses(statuses: list[Status]) -> list[str]:
    """How many checks have each status, the worst first."""
    return [
        f"{label}: {statuses.count(status)}"
        for status, label in reversed(STATUS_LABELS.items())
        if status in statuses
    ]


def _readings_charts(record: Record) -> list[PrintedChart]:
    """A chart for each part that was gauged, with its readings as found and as left."""
    compared = record.job_summary.compared
    narrow = len(compared) > 1
    charts = []
    for channel, (found, left) in compared.items():
        figure = job_chart(record.wanted, found, left)
        charts.append(printed_chart(figure, channel.label, "The grey band is allowed.", narrow))
    return charts


def _calculated_chart(record: Record) -> PrintedChart:
    """The cycle diagram, for a record with no readings."""
    found, left = record.results
    note = "Calculated, as left." if left else "Calculated, as it should be."
    if found:
        note += AS_FOUND_NOTE
    diagram = cycle_diagram(record.result, None, found)
    _name_baseline_as_found(diagram, record.machine)
    return printed_chart(diagram, "Cycle diagram", note)


def _name_baseline_as_found(diagram: go.Figure, machine: Machine) -> None:
    """Give the baseline's curves the report's own word. A curve's `meta` is its key."""
    for column, source in machine.sources.items():
        for trace in diagram.select_traces({"meta": f"baseline {column}"}):
            trace.name = f"{source.label}, as found"


def _check_rows(record: Record) -> list[_CheckRow]:
    found_verdicts, left_verdicts = record.verdicts
    rows = []
    for name in record.machine.checks:
        found = found_verdicts.get(name)
        left = left_verdicts.get(name)
        known = [verdict for verdict in (found, left) if verdict]
        if all(verdict.status is Status.PASS for verdict in known):
            continue
        row = _CheckRow(
            status=left.status if left else "",
            found=STATUS_LABELS[found.status] if found else MISSING,
            left=STATUS_LABELS[left.status] if left else MISSING,
            message=known[-1].message,
        )
        rows.append(row)
    return rows


def _listings(record: Record) -> list[ReadingsListing]:
    listings = []
    for stage_title, assessment in record.job_summary.titled_stages:
        for comparison in assessment.comparisons:
            listings.append(_listing(stage_title, comparison))
    return listings


def _listing(stage_title: str, comparison: Comparison) -> ReadingsListing:
    notes = [comparison.verdict, comparison.unit_doubt]
    return _listed(stage_title, comparison.channel, comparison.readings, comparison.stray, notes)


def _curve_listing(curve: RecordedCurve) -> ReadingsListing:
    notes = [] if curve.is_used else ["They are not used."]
    return _listed(curve.title, curve.part, curve.readings, curve.left_out, notes)


def _listed(
    title: str, channel: Channel, readings: Readings, left_out: Array, remarks: list[str]
) -> ReadingsListing:
    notes = [_describe_readings(readings), *remarks]
    cells = []
    if len(readings.value) > MAX_PRINTED:
        notes.append("They are too many to print: the setup file holds them.")
    else:
        if left_out.any():
            notes.append("Those in brackets are left out.")
        angles = _as_typed(readings.angle_deg.tolist())
        values = _as_typed(readings.value.tolist())
        cells = list(zip(angles, values, left_out.tolist(), strict=True))

    starts = range(0, len(cells), READINGS_A_ROW)
    return ReadingsListing(
        title=f"{title}: {channel.label}",
        about=" ".join(filter(None, notes)),
        unit=channel.unit,
        rows=[cells[start : start + READINGS_A_ROW] for start in starts],
    )


def _describe_readings(readings: Readings) -> str:
    """How many there are, where they come from, and how they were aligned."""
    phrases = [f"{len(readings.value):,} readings"]
    if readings.source:
        phrases.append(f"from {readings.source}")
    if readings.shift_deg:
        phrases.append(f"angles shifted by {shown(readings.shift_deg, '°')}")
    if readings.direction < 0:
        phrases.append("rotation reversed")
    if readings.sign < 0:
        phrases.append("gauge reversed")
    return f"{', '.join(phrases)}."


def _as_typed(numbers: list[float]) -> list[str]:
    """All with the decimals of the finest, so that 6.10 does not become 6.1."""
    decimals = max(decimals_in(exact(round(number, MAX_DECIMALS))) for number in numbers)
    return [f"{number + 0.0:.{decimals}f}" for number in numbers]


def _footer(record: Record) -> str:
    """Each page's foot, as a CSS string. It is all escaped, so no user's text can end it."""
    name = record.setup.name[:MAX_FOOTER_NAME]
    parts = [record.machine.title, name, f"{record.made:%Y-%m-%d %H:%M}"]
    text = " · ".join(filter(None, parts))
    return "".join(f"\\{ord(character):06x}" for character in text)
