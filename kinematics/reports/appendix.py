"""The report's appendix: every diagram, setting, figure and check, for whoever asks for them."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from kinematics.job.changes import in_order, setting_change, setting_text
from kinematics.model.machine import scene_of
from kinematics.model.settings import KINDS, Setting
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.declaration import View
from kinematics.plots.drawing import draw
from kinematics.plots.views import views_of
from kinematics.record.commissioning import Record
from kinematics.reports.pieces import STATES, WIDTH_PX, Section, figure_row, grid, plot


def _view(record: Record, view: View) -> Section:
    result = record.result
    plots = [
        plot(chart.draw(result, record.baseline), chart.title, chart.note, chart.narrow)
        for chart in view.charts
    ]
    grids = [grid(record.machine.tables[name].label, result.tables[name]) for name in view.tables]
    return Section(view.title, view.answer(result), plots, grids)


def _sections(record: Record) -> Iterator[Section]:
    note = "As left." if record.results[1] else "As it should be, since as left is not known."
    note += " The faint dotted curves are as found." * bool(record.baseline)
    diagram = cycle_diagram(record.result, None, record.baseline)
    yield Section("Cycle diagram", note, [plot(diagram)])
    yield from (_view(record, view) for view in views_of(record.machine))


def _drawings(record: Record) -> list[tuple[str, str]]:
    scene = scene_of(record.result.run)
    whole = draw(scene, 400, width=WIDTH_PX)
    return [("To scale, at a shaft angle of 0°", whole)] + [
        (f"Close-up: {part.title}", draw(scene, 244, width=WIDTH_PX // 2 - 10, close_up=part))
        for part in scene.close_ups
    ]


def _setting_row(record: Record, setting: Setting) -> tuple[str, ...]:
    found, left = (values.get(setting.name) for values in record.values)
    texts = ["–" if each is None else setting_text(setting, each) for each in (found, left)]
    moved = None if found is None or left is None else setting_change(found, left)
    change = f"{'+' * (moved > 0)}{setting_text(setting, moved)}" if moved else ""
    return setting.label, *texts, change, record.origin(setting)


def appendix_of(record: Record) -> dict[str, Any]:
    machine = record.machine
    places = {figure.at for figure in machine.figures.values()}
    groups = groupby(in_order(machine), lambda it: (KINDS[it.role], it.group))
    return {
        "sections": list(_sections(record)),
        "drawings": _drawings(record),
        "figures": [("", [figure_row(record, it) for it in machine.figures if it not in places])],
        "settings": [
            (
                ": ".join(filter(None, dict.fromkeys(titles))),
                [_setting_row(record, each) for each in settings],
            )
            for titles, settings in groups
        ],
        "checks": [(it.status, STATES[it.status], it.message) for it in record.result.checks],
    }
