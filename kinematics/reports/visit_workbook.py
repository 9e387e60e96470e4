"""The sheets of the workbook on a job of steps. A cell is empty unless readings show its value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kinematics.job.changes import figure_change, in_order, setting_change
from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.curve_fits import WHOLE_DEGREES, CurveFit
from kinematics.job.findings import subject_of
from kinematics.job.requirements import LineKind
from kinematics.job.steps import MoveStep, SpotStep
from kinematics.model.checks import Status
from kinematics.plots.columns import with_plant_angles
from kinematics.plots.headline import plant_figure
from kinematics.record.commissioning import Origin, Record
from kinematics.record.setup_readings import readings_header
from kinematics.record.visit_record import RecordedCurve, VisitRecord
from kinematics.reports.composing import stated_facts

Row = dict[str, object]  # the cells of one row, by the heading of their column
STATE_COLOURS = {
    LineState.GOOD: Status.PASS,
    LineState.OUT: Status.FAIL,
    LineState.NOT_CHECKED: Status.WARN,
}
TABLES_NOTE = (
    "The cycle and the other tables are calculated for the machine as it should be. Their "
    "angle_deg is Cyclogram's shaft angle."
)


@dataclass(frozen=True)
class Coloured:
    """The text of a cell that has the colour of a status."""

    text: str
    status: Status | None


def visit_sheets(
    record: Record, visit: VisitRecord, max_as_read: int
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Give the title and the table of each sheet. Longer readings than `max_as_read` get none."""
    yield "Record", pd.DataFrame(_record_rows(record, visit), columns=["item", "text"])
    yield "Check sheet", pd.DataFrame(_sheet_rows(visit))
    yield "Steps", pd.DataFrame(_step_rows(visit))
    yield "Settings", pd.DataFrame(_setting_rows(record, visit))
    yield "Figures", pd.DataFrame(_figure_rows(visit))
    yield "Checks", pd.DataFrame(_check_rows(visit))
    for name, table in visit.should_be.tables.items():
        yield name, with_plant_angles(table, visit.visit.handwheel)

    curves = list(visit.curves)
    if curves:
        yield "Readings", pd.DataFrame(_readings_row(curve, max_as_read) for curve in curves)
    for curve in curves:
        if curve.fit:
            yield _sheet_title(curve, "measured"), _compared_table(curve.fit)
        if len(curve.readings.value) <= max_as_read:
            yield _sheet_title(curve, "read"), _as_read_table(curve)


def _record_rows(record: Record, visit: VisitRecord) -> Iterator[tuple[str, object]]:
    for index, (heading, verdict, remark) in enumerate(visit.verdicts):
        # Scripts find the first one under the same item, whether it is signed or not.
        text = " ".join(filter(None, [f"{verdict.title}.", verdict.text, remark]))
        cell = Coloured(text, verdict.status)
        if visit.visit.is_made_up:
            cell = Coloured(f"Example only: {text}", None)
        yield heading if index else "Verdict", cell
    if notes := visit.move_notes:
        yield "Moves", " ".join(notes)
    yield "Signed", "Yes" if visit.visit.signed else "No"
    yield from stated_facts(record).items()
    yield "Angles", visit.plant_zero
    yield "Note", record.setup.note
    yield "Numbers", f"{TABLES_NOTE} {record.provenance}"


def _value(measured: Measured | None) -> float | None:
    return measured.value if measured else None


def _found_and_left(line: SheetLine | None) -> tuple[float | None, float | None]:
    return (_value(line.found), _value(line.left)) if line else (None, None)


def _plus_minus_cells(line: SheetLine | None) -> Row:
    return {
        "as_found_plus_minus": line.found.half_width if line and line.found else None,
        "as_left_plus_minus": line.left.half_width if line and line.left else None,
    }


def _sheet_rows(visit: VisitRecord) -> Iterator[Row]:
    for line in visit.lines(LineKind.PART, LineKind.FIGURE, LineKind.ADJUSTMENT):
        found, left = _found_and_left(line)
        yield {
            "kind": str(line.kind),
            "name": line.name,
            "label": line.label,
            "unit": line.unit,
            "should_be": line.should_be,
            "tolerance": line.tolerance,
            "as_found": found,
            "as_left": left,
            "state": Coloured(str(line.state), STATE_COLOURS[line.state]),
            **_plus_minus_cells(line),
        }


def _step_rows(visit: VisitRecord) -> Iterator[Row]:
    for line, step in zip(visit.steps, visit.visit.steps, strict=True):
        yield {
            "step": line.number,
            "text": line.text,
            "remarks": line.remarks,
            "name": subject_of(step),
            "value": step.value if isinstance(step, SpotStep) else None,
            "by": step.by if isinstance(step, MoveStep) else None,
            "skipped": step.skipped,
        }


def _setting_rows(record: Record, visit: VisitRecord) -> Iterator[Row]:
    lines = {line.name: line for line in visit.lines(LineKind.ADJUSTMENT)}
    for setting in in_order(visit.machine):
        line = lines.get(setting.name)
        found, left = _found_and_left(line)
        is_measured = found is not None or left is not None
        yield {
            "name": setting.name,
            "label": setting.label,
            "unit": setting.unit,
            "as_found": found,
            "as_left": left,
            "change": None if found is None or left is None else setting_change(found, left),
            "role": str(setting.role),
            "group": setting.group,
            "origin": (Origin.MEASURED if is_measured else record.origin(setting)).value,
            "should_be": record.target_settings[setting.name],
            **_plus_minus_cells(line),
        }


def _figure_rows(visit: VisitRecord) -> Iterator[Row]:
    machine = visit.machine
    lines = {machine.checks[line.name].figure: line for line in visit.lines(LineKind.CHECK)}
    lines |= {line.name: line for line in visit.lines(LineKind.FIGURE)}
    for name, figure in machine.figures.items():
        found, left = _found_and_left(lines.get(name))
        yield {
            "name": name,
            "label": figure.label,
            "unit": figure.unit,
            "as_found": found,
            "as_left": left,
            "change": figure_change(figure, found, left),
            "should_be": plant_figure(visit.should_be, name, visit.visit.handwheel),
        }


def _check_rows(visit: VisitRecord) -> Iterator[Row]:
    for line in visit.lines(LineKind.CHECK):
        status = visit.check_status(line)
        found, left = _found_and_left(line)
        message = visit.faults_of_settings.get(line.name)
        yield {
            "name": line.name,
            "label": line.label,
            "as_found": None,  # a job judges only the machine as it is left
            "as_left": Coloured(str(status or line.state), status or Status.WARN),
            "value": left,
            "limit": line.limit,
            "message": f"Even as it should be: {message}" if message else None,
            "value_as_found": found,
            "should_be": line.should_be,
        }


def _sheet_title(curve: RecordedCurve, content: str) -> str:
    prefix = "reference" if curve.number is None else f"step{curve.number}"
    return f"{prefix}_{content}_{curve.part.name}"


def _readings_row(curve: RecordedCurve, max_as_read: int) -> Row:
    rows = len(curve.readings.value)
    place = f"sheet {_sheet_title(curve, 'read')}"
    return {
        # Without the optional `built_mm`, so that the sheet always has the same columns.
        **readings_header(replace(curve.readings, channel=curve.part.name, built_mm=None)),
        "tolerance": None,  # that to sign is on the check sheet
        "unit": curve.part.unit,
        "rows": rows,
        "rows_are_in": place if rows <= max_as_read else "the setup file (too many for here)",
        "verdict": None if curve.is_used else "Not used",
        "stage": curve.title,
    }


def _compared_table(fit: CurveFit) -> pd.DataFrame:
    ending = fit.part.ending
    should_be = np.interp(fit.plant_deg, WHOLE_DEGREES, fit.should_be, period=360)
    columns = {
        "plant_angle_deg": fit.plant_deg,
        f"measured_{ending}": fit.value,
        f"should_be_{ending}": should_be,
        f"difference_{ending}": fit.value - should_be,
        "left_out": (fit.misread | fit.stopped).tolist(),
    }
    return pd.DataFrame(columns)


def _as_read_table(curve: RecordedCurve) -> pd.DataFrame:
    readings = curve.readings
    columns = {"angle_deg": readings.angle_deg, f"value_{curve.part.ending}": readings.value}
    return pd.DataFrame(columns)
