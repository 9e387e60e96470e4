"""The report's appendix: every diagram, setting, figure and check, for whoever asks for them."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from kinematics.job.changes import in_order, setting_change, setting_text
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import scene_of
from kinematics.model.settings import KINDS, Setting
from kinematics.plots.columns import PLANT_COLUMNS, with_plant_angles
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.declaration import View
from kinematics.plots.drawing import draw
from kinematics.plots.plant_angles import in_plant_angles
from kinematics.plots.views import views_of
from kinematics.record.commissioning import Record
from kinematics.reports.document import Block, Prose, SectionTitle, TextRow, TextTable
from kinematics.reports.pieces import (
    AS_FOUND_NOTE,
    MISSING,
    STATUS_LABELS,
    WIDTH_PX,
    ComparedRow,
    Section,
    figure_row,
    figures_table,
    printed_chart,
    printed_table,
)
from kinematics.reports.stages_report import calculated_chart, last_head

DRAWING_HEIGHT_PX = 400
CLOSE_UP_HEIGHT_PX = 244
CLOSE_UP_WIDTH_PX = WIDTH_PX // 2 - 10  # two side by side, with a gap between them
ANGLES_NOTE = (
    "Diagrams, tables and the list of figures count angles as the plant's handwheel does. An angle "
    "within a sentence or a label is Cyclogram's shaft angle."
)
CALCULATED_NOTE = (
    "All that follows is calculated from the settings. None of it was measured on this machine."
)
NOT_SIGNED_NOTE = (
    "This appendix was calculated when it was printed. It is not part of the signed report."
)
ORIGINS_NOTE = (
    "A value that is marked “illustrative”, “published” or “preset” is the one that Cyclogram came "
    "with."
)
SHORT_NOTE = "The drawing and the other diagrams are in the appendix of the HTML report."


def appendix_of(record: Record) -> dict[str, Any]:
    """Gather what templates/report.html prints as its appendix."""
    view_sections = [_view_section(record, view) for view in views_of(record.machine)]
    angles = [] if record.handwheel.is_standard else [Prose(ANGLES_NOTE)]
    return {
        "title": appendix_title(record),
        "opening": [*_opening(record), *angles],
        "sections": [_cycle_section(record), *view_sections],
        "drawings": _drawings(record),
        "lists": list(_lists(record)),
    }


def short_appendix(record: Record) -> list[Block]:
    """Give the appendix of a PDF: the cycle diagram, and every setting, figure and check."""
    has_diagram_already = not record.has_visit and not record.job_summary.compared
    diagram = [] if has_diagram_already else [calculated_chart(record)]
    return [*_opening(record), Prose(SHORT_NOTE), *diagram, *_lists(record)]


def appendix_title(record: Record) -> str:
    """Give the title of the appendix."""
    return "Appendix: the machine as it should be" if record.has_visit else "Appendix"


def _opening(record: Record) -> Iterator[Block]:
    if record.has_visit:
        yield Prose("", lead=CALCULATED_NOTE)
    if record.setup.report:
        yield Prose(NOT_SIGNED_NOTE)


def _lists(record: Record) -> Iterator[Block]:
    yield SectionTitle("All settings")
    if record.machine.illustrative:
        yield Prose(ORIGINS_NOTE, is_small=True)
    yield _settings_table(record)
    yield SectionTitle("All figures")
    if not record.handwheel.is_standard:
        yield Prose(
            "An angle at which something happens is given as on the plant's handwheel.",
            is_small=True,
        )
    has_found = bool(record.job_summary.found)
    yield figures_table("Figure", _figure_rows(record), has_found, last_head(record))
    if not record.has_visit and record.result.checks:
        yield SectionTitle("All checks")
        rows = [
            TextRow([STATUS_LABELS[verdict.status], verdict.message], verdict.status)
            for verdict in record.result.checks
        ]
        yield TextTable([], [13, 87], rows, status_column=0)


def _cycle_section(record: Record) -> Section:
    found, left = record.results
    note = (
        "As left."
        if left
        else "This shows the machine as it should be, because it is not known how it was left."
    )
    if record.has_visit:
        note = "This shows the machine as it should be."
    if found:
        note += AS_FOUND_NOTE
    diagram = in_plant_angles(cycle_diagram(record.result, None, found), record.handwheel)
    return Section("Cycle diagram", note, [printed_chart(diagram)])


def _view_section(record: Record, view: View) -> Section:
    machine = record.machine
    result = record.result
    charts = []
    for chart in view.charts:
        figure = in_plant_angles(chart.draw(result, record.baseline), record.handwheel)
        charts.append(printed_chart(figure, chart.title, chart.note, chart.narrow))
    tables = []
    for name in view.tables:
        table = _counted_by(record.handwheel, result.tables[name])
        tables.append(printed_table(machine, machine.tables[name].label, table))
    answer = view.answer(result)
    if answer and record.has_visit:
        answer = f"As it should be: {answer}"
    return Section(view.title, answer, charts, tables)


def _counted_by(handwheel: Handwheel, table: pd.DataFrame) -> pd.DataFrame:
    """A page has no room for both counts, so the plant's angles take the place of the model's."""
    both = with_plant_angles(table, handwheel)
    turned = {name: both[plant.name] for name, plant in PLANT_COLUMNS.items() if plant.name in both}
    return table.assign(**turned)


def _drawings(record: Record) -> list[tuple[str, str]]:
    """The whole machine and then each close-up, as a caption and an SVG picture."""
    scene = scene_of(record.result.run)
    whole = draw(scene, DRAWING_HEIGHT_PX, width=WIDTH_PX)
    drawings = [("To scale, at a shaft angle of 0°", whole)]
    for close_up in scene.close_ups:
        picture = draw(scene, CLOSE_UP_HEIGHT_PX, width=CLOSE_UP_WIDTH_PX, close_up=close_up)
        drawings.append((f"Close-up: {close_up.title}", picture))
    return drawings


def _figure_rows(record: Record) -> list[ComparedRow]:
    """A row for each figure. The angle of a peak has none, as it stands beside its peak."""
    figures = record.machine.figures
    peak_angles = {figure.at for figure in figures.values()}
    return [figure_row(record, name) for name in figures if name not in peak_angles]


def _settings_table(record: Record) -> TextTable:
    has_found = bool(record.job_summary.found)
    rows = []
    for title, settings in groupby(in_order(record.machine), _group_title):
        rows.append(TextRow([title]))
        for setting in settings:
            row = _setting_row(record, setting)
            cells = list(row) if has_found else [row.label, row.left, row.origin]
            rows.append(TextRow(cells, bold_column=cells.index(row.change) if row.change else None))
    if has_found:
        heads = ["Setting", "As found", last_head(record), "Change", "The value is"]
        return TextTable(heads, [34, 19, 19, 14, 14], rows)
    return TextTable(["Setting", last_head(record), "The value is"], [43, 43, 14], rows)


def _group_title(setting: Setting) -> str:
    kind = KINDS[setting.role]
    return kind if setting.group in ("", kind) else f"{kind}: {setting.group}"


def _setting_row(record: Record, setting: Setting) -> ComparedRow:
    found_values, left_values = record.values
    found = found_values.get(setting.name)
    left = left_values.get(setting.name)
    found_text = MISSING if found is None else setting_text(setting, found)
    left_text = MISSING if left is None else setting_text(setting, left)

    change = None if found is None or left is None else setting_change(found, left)
    change_text = ""
    if change:
        plus = "+" if change > 0 else ""
        change_text = plus + setting_text(setting, change)
    origin = record.origin(setting).value
    return ComparedRow(setting.label, found_text, left_text, change_text, origin)
