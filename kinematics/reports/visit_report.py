"""The content of the report on a job of steps. templates/visit_report.html lays it out."""

from typing import Any, NamedTuple

from kinematics.arrays import half_turn
from kinematics.job.check_sheet import LineState, SheetLine
from kinematics.job.curve_fits import CurveFit
from kinematics.job.requirements import LineKind
from kinematics.job.sheet_text import HEADS, sheet_rows
from kinematics.model.channels import Channel
from kinematics.model.checks import Status
from kinematics.plots.job import curves_chart
from kinematics.record.visit_record import VisitRecord
from kinematics.reports.pieces import STATUS_LABELS, PrintedChart, printed_chart

GROUP_TITLES = {
    LineKind.PART: "Working parts: how far each is from its curve, at the worst angle",
    LineKind.FIGURE: "Values",
    LineKind.ADJUSTMENT: "Adjustments",
}
# Each state's class in the style sheet, and a mark that shows without colour too.
LOOKS = {
    LineState.GOOD: ("pass", "✓ "),
    LineState.OUT: ("fail", "✗ "),
    LineState.NOT_CHECKED: ("warn", ""),
}


class SheetRow(NamedTuple):
    """A line of the check sheet in words. `style` is the class of its last cell."""

    cells: tuple[str, ...]
    state: str
    style: str
    was_off: bool  # it was found beyond its tolerance


def visit_page(record: VisitRecord) -> dict[str, Any]:
    """Gather all that the template prints of a visit, but for its readings."""
    groups = [
        (title, [_row(line) for line in record.lines(kind)]) for kind, title in GROUP_TITLES.items()
    ]
    return {
        "has_found": False,  # the appendix has one column of values
        "last_head": "Should be",
        "verdicts": record.verdicts,
        "heads": HEADS,
        "sheet": [(title, rows) for title, rows in groups if rows],
        "checks": [_check_row(record, line) for line in record.lines(LineKind.CHECK)],
        "faults_of_settings": list(record.faults_of_settings.values()),
        "plant_zero": record.plant_zero,
        "steps": record.steps,
        "charts": _charts(record),
    }


def _row(line: SheetLine) -> SheetRow:
    *cells, state = sheet_rows([line])[0]
    style, mark = LOOKS[line.state]
    return SheetRow(tuple(cells), mark + state, style, _was_off(line))


def _was_off(line: SheetLine) -> bool:
    if line.found is None or line.should_be is None or line.tolerance is None:
        return False
    error = line.found.value - line.should_be
    if line.unit == "°":
        error = float(half_turn(error))
    return abs(error) > line.tolerance


def _check_row(record: VisitRecord, line: SheetLine) -> SheetRow:
    """A check that is out says how gravely, as a mere warning may stand in a green report."""
    row = _row(line)
    status = record.check_status(line)
    if status in (Status.WARN, Status.FAIL):
        return row._replace(state=STATUS_LABELS[status], style=status)
    return row


def _charts(record: VisitRecord) -> list[PrintedChart]:
    """A chart for each part that was gauged, with all its curves."""
    by_part: dict[Channel, list[CurveFit]] = {}
    for fit in record.fits:
        by_part.setdefault(fit.part, []).append(fit)
    tolerances = {line.name: line.tolerance for line in record.lines(LineKind.PART)}
    charts = []
    for part, fits in by_part.items():
        figure = curves_chart(fits)
        note = "Over the handwheel's angle."
        if tolerance := tolerances.get(part.name):
            band = {"y0": -tolerance, "y1": tolerance, "yref": "y2", "fillcolor": "#ddd"}
            figure.add_shape(x0=0, x1=360, layer="below", line_width=0, **band)
            note += " The grey band is the tolerance. Single readings may scatter beyond it."
        charts.append(printed_chart(figure, part.label, note))
    return charts
