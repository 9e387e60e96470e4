"""The content of the report on a job of steps."""

from collections.abc import Iterator

from kinematics.arrays import half_turn
from kinematics.job.check_sheet import LineState, SheetLine
from kinematics.job.curve_fits import CurveFit
from kinematics.job.move_words import as_sentence
from kinematics.job.requirements import LineKind
from kinematics.job.sheet_text import HEADS, sheet_rows
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.plots.job import curves_chart
from kinematics.record.visit_record import StepLine, VisitRecord
from kinematics.reports.document import (
    MARKS,
    Block,
    Prose,
    SectionTitle,
    TextRow,
    TextTable,
    TurnChart,
    VerdictBox,
)
from kinematics.reports.listings import listing
from kinematics.reports.pieces import STATUS_LABELS, without_names
from kinematics.reports.turn_charts import tolerance_band, turn_chart

GROUP_TITLES = {
    LineKind.PART: "Working parts: how far each is from its curve, at the worst angle",
    LineKind.FIGURE: "Values",
    LineKind.ADJUSTMENT: "Adjustments",
    LineKind.CHECK: "Checks, calculated from the readings",
}
# Each state's colour, and a mark that shows without colour too.
LOOKS = {
    LineState.GOOD: (Status.PASS, "✓ "),
    LineState.OUT: (Status.FAIL, "✗ "),
    LineState.NOT_CHECKED: (Status.WARN, ""),
}
SHEET_WIDTHS = [21, 11, 14, 21, 21, 12]
FOUND_COLUMN = 3
STATE_COLUMN = 5
DIFFERENCE_ROW = 1  # of a chart
SHEET_NOTE = (
    '"As found" is the value before the work, and "As left" is the value after it. Both are worked '
    "out from all the readings, and the ± after them shows how closely they are known. A dash "
    "means that the readings do not show the value. A bold value was found outside its tolerance. "
    '"State" is the state after the work. An adjustment outside its own tolerance is still '
    '"Good" if all the working parts that it moves are within theirs. A check is "Not checked" if '
    "it depends on something that was not measured."
)


def visit_verdicts(record: VisitRecord) -> Iterator[Block]:
    """Give the verdict that was signed, and today's if that is another."""
    for heading, verdict, remark in record.verdicts:
        mark = MARKS[verdict.status] if verdict.status else ""
        texts = [without_names(record.machine, text) for text in (verdict.text, remark) if text]
        if record.visit.is_made_up:  # it has no colour, as nothing is known of a real machine
            yield VerdictBox(f"EXAMPLE ONLY. {heading}: {verdict.title}", texts, None)
        else:
            yield VerdictBox(f"{heading}: {mark}{verdict.title}", texts, verdict.status)


def visit_sheet(record: VisitRecord) -> Iterator[Block]:
    """Give the check sheet, and the warnings that no adjustment can take away."""
    rows = []
    for kind, title in GROUP_TITLES.items():
        if lines := record.lines(kind):
            rows += [TextRow([title]), *(_row(record, line) for line in lines)]
    if rows:
        yield SectionTitle("Check sheet")
        yield TextTable(list(HEADS), SHEET_WIDTHS, rows, STATE_COLUMN)
        yield Prose(SHEET_NOTE, is_small=True)
    for note in record.move_notes:
        yield Prose(note, "Take care:")
    for message in record.faults_of_settings.values():
        lead = "Even when the machine is set as it should be:"
        yield Prose(without_names(record.machine, message), lead)


def _row(record: VisitRecord, line: SheetLine) -> TextRow:
    *cells, state = sheet_rows([line])[0]
    status, mark = LOOKS[line.state]
    state = mark + state
    # A check that is out says how gravely, as a mere warning may stand in a green report.
    of_check = record.check_status(line) if line.kind is LineKind.CHECK else None
    if of_check is Status.WARN or of_check is Status.FAIL:
        status = of_check
        state = STATUS_LABELS[of_check]
    return TextRow([*cells, state], status, FOUND_COLUMN if _was_off(line) else None)


def _was_off(line: SheetLine) -> bool:
    if line.found is None or line.should_be is None or line.tolerance is None:
        return False
    error = line.found.value - line.should_be
    if line.unit == "°":
        error = float(half_turn(error))
    return abs(error) > line.tolerance


def visit_evidence(record: VisitRecord) -> Iterator[Block]:
    """Give how the angles count, the steps, the curves and every set of readings."""
    yield SectionTitle("How the angles count")
    yield Prose(record.plant_zero)
    if steps := record.steps:
        yield SectionTitle("Steps")
        rows = [TextRow([str(step.number), _step_text(step)]) for step in steps]
        yield TextTable([], [4, 96], rows)
    if charts := _charts(record):
        yield SectionTitle("Curves")
        yield from charts
    for curve in record.curves:
        notes = [] if curve.is_used else ["They were not used."]
        listed = listing(curve.title, curve.part, curve.readings, curve.left_out, notes)
        yield listed._replace(angle_head="Wheel")


def _step_text(step: StepLine) -> str:
    return f"{as_sentence(step.text)} {step.remarks}" if step.remarks else step.text


def _charts(record: VisitRecord) -> list[TurnChart]:
    """A chart for each part that was gauged, with all its curves."""
    by_part: dict[Channel, list[CurveFit]] = {}
    for fit in record.fits:
        by_part.setdefault(fit.part, []).append(fit)
    tolerances = {line.name: line.tolerance for line in record.lines(LineKind.PART)}
    charts = []
    for part, fits in by_part.items():
        note = (
            "The angles are those of the handwheel. A gauge can have any zero, so the readings are "
            "shifted up or down onto the curve. The lower row shows how far each reading is from "
            "the curve."
        )
        bands = []
        if tolerance := tolerances.get(part.name):
            bands.append(tolerance_band(DIFFERENCE_ROW, tolerance))
            note += (
                " One reading may be outside the tolerance, because no reading is exact. The "
                "state is judged from all the readings together."
            )
        chart = turn_chart(curves_chart(fits), part.label, note)
        should_be, *readings = chart.series
        charts.append(chart._replace(series=[should_be, *bands, *readings]))
    return charts
