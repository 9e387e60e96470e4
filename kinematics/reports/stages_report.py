"""The content of the report on settings alone, or on a job of stages as release 1.1.0 saved it."""

from collections.abc import Iterator

import plotly.graph_objects as go

from kinematics.errors import listed
from kinematics.job import moves
from kinematics.measuring.comparison import Comparison
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.readings import job_chart
from kinematics.record.commissioning import Record
from kinematics.reports.document import (
    MARKS,
    Block,
    Prose,
    ReadingsListing,
    SectionTitle,
    TextRow,
    TextTable,
    TurnChart,
    VerdictBox,
)
from kinematics.reports.listings import listing
from kinematics.reports.pieces import (
    AS_FOUND_NOTE,
    MISSING,
    STATUS_LABELS,
    figure_row,
    figures_table,
    without_names,
)
from kinematics.reports.turn_charts import turn_chart
from kinematics.units import exact, with_unit

COUNT_WORDS = {Status.FAIL: "failed", Status.WARN: "gave a warning", Status.PASS: "passed"}
READINGS_NOTE = (
    "The lower row shows how far each reading is from the curve. A good reading lies in the grey "
    "band."
)
CALCULATED_NOTE = "Nothing was measured. All the numbers are calculated from the settings."
SHEET_HEADS = ["Working part", "Should be", "Tolerance", "Found", "Left", "State"]
SHEET_NOTE = (
    '"Found" and "Left" show how far the readings are from the curve at the worst angle, before '
    "and after the work. The usual errors of building and measuring are allowed on top of the "
    "tolerance. A dash means that there are no such readings."
)


def stages_verdicts(record: Record) -> list[Block]:
    """Give the verdict, with what the calculated checks say."""
    summary = record.job_summary
    verdict = summary.verdict
    diagnosis = summary.now.diagnosis
    warnings = diagnosis.fit.warnings if diagnosis else []
    is_calculated = not verdict.text and not summary.compared
    texts = [
        CALCULATED_NOTE if is_calculated else verdict.text,
        *warnings,
        _count_of_checks(record),
        record.old_job_note,
    ]
    mark = MARKS[verdict.status] if verdict.status else ""
    box = VerdictBox(
        f"{last_head(record)}: {mark}{verdict.title}",
        [without_names(record.machine, text) for text in texts if text],
        verdict.status,
    )
    return [box]


def last_head(record: Record) -> str:
    """Give the heading of the values that the machine has at the end."""
    if record.has_visit:
        return "Should be"
    return "As left" if record.job_summary.job.begun else "As set"


def _count_of_checks(record: Record) -> str:
    _, left = record.verdicts
    statuses = [verdict.status for verdict in left.values()]
    if set(statuses) == {Status.PASS}:
        return "All the calculated checks passed."
    counts = [
        f"{statuses.count(status)} {words}"
        for status, words in COUNT_WORDS.items()
        if status in statuses
    ]
    return f"Of the calculated checks, {listed(counts)}." if counts else ""


def stages_sheet(record: Record) -> Iterator[Block]:
    """Give what was found, moved and left, the main figures, and the checks that did not pass."""
    summary = record.job_summary
    if summary.compared:
        yield SectionTitle("Check sheet")
        is_left_as_found = len(summary.stages) == 1
        parts = [
            _part_row(part, found, found if is_left_as_found else left)
            for part, (found, left) in summary.compared.items()
        ]
        yield TextTable(SHEET_HEADS, [24, 14, 14, 17, 17, 14], parts, status_column=5)
        yield Prose(SHEET_NOTE, is_small=True)
    if summary.job.begun:
        yield SectionTitle("Found, moved and left")
        if rows := [TextRow(list(move)) for move in moves.setting_moves(summary)]:
            yield TextTable(list(moves.HEADS), [32, 17, 17, 17, 17], rows)
        else:
            yield Prose(moves.no_moves_note(summary))
        for title, text in moves.story(summary):
            yield Prose(without_names(record.machine, text), lead=f"{title}:")
    yield SectionTitle("Main figures, calculated from the settings")
    headline = [figure_row(record, name) for name in record.machine.headline]
    yield figures_table("Figure", headline, bool(summary.found), last_head(record))
    yield from _checks(record)


def _part_row(part: Channel, found: Comparison | None, left: Comparison | None) -> TextRow:
    """Readings within their band may still miss a fault, so only the verdict is ever green."""
    latest = next(side for side in (left, found) if side)
    tolerance = f"± {with_unit(exact(latest.readings.tolerance), part.unit)}"
    cells = [
        with_unit(f"{side.worst:.3f}", part.unit) + " off" if side else MISSING
        for side in (found, left)
    ]
    if not left:
        state, status = "Not checked", Status.WARN
    elif left.within:
        state, status = "Within", None
    else:
        state, status = "✗ Outside", Status.FAIL
    return TextRow([part.label, "target curve", tolerance, *cells, state], status)


def _checks(record: Record) -> Iterator[Block]:
    found_verdicts, left_verdicts = record.verdicts
    first = 0 if record.job_summary.found else 1  # the column "As found" may be left out
    rows = []
    for name in record.machine.checks:
        found = found_verdicts.get(name)
        left = left_verdicts.get(name)
        known = [verdict for verdict in (found, left) if verdict]
        if all(verdict.status is Status.PASS for verdict in known):
            continue
        states = [STATUS_LABELS[side.status] if side else MISSING for side in (found, left)]
        message = without_names(record.machine, known[-1].message)
        rows.append(TextRow([*states[first:], message], left.status if left else None))
    if rows:
        heads = ["As found", last_head(record), "Check"][first:]
        yield SectionTitle(
            "Checks that did not always pass" if len(heads) > 2 else "Checks that do not pass"
        )
        yield TextTable(heads, [13, 13, 74][first:], rows, status_column=len(heads) - 2)


def stages_evidence(record: Record) -> Iterator[Block]:
    """Give the curves, and then every set of readings."""
    yield SectionTitle("Curves")
    compared = record.job_summary.compared
    for channel, (found, left) in compared.items():
        yield turn_chart(job_chart(record.wanted, found, left), channel.label, READINGS_NOTE)
    if not compared:
        yield calculated_chart(record)
    yield from _listings(record)


def calculated_chart(record: Record) -> TurnChart:
    """Give the cycle diagram, with the machine as found behind it if that is known."""
    found, left = record.results
    if left and not record.has_visit:
        note = f"It is calculated for the machine {last_head(record).lower()}."
    else:
        note = "It is calculated for the machine as it should be."
    if found:
        note += AS_FOUND_NOTE
    diagram = cycle_diagram(record.result, None, found)
    _name_baseline_as_found(diagram, record.machine)
    note += " The angles are Cyclogram's shaft angles."
    return turn_chart(diagram, "Cycle diagram", note, record.result.phases)


def _name_baseline_as_found(diagram: go.Figure, machine: Machine) -> None:
    """Give the baseline's curves the report's own word. A curve's `meta` is its key."""
    for column, source in machine.sources.items():
        for trace in diagram.select_traces({"meta": f"baseline {column}"}):
            trace.name = f"{source.label}, as found"


def _listings(record: Record) -> Iterator[ReadingsListing]:
    for title, assessment in record.job_summary.titled_stages:
        for comparison in assessment.comparisons:
            notes = [comparison.verdict, comparison.unit_doubt]
            yield listing(title, comparison.channel, comparison.readings, comparison.stray, notes)
