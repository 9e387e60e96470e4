"""A sheet to take to the machine: which dimensions to measure first, and how closely."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from kinematics.job.changes import conditions, full_label
from kinematics.job.provenance import provenance_of
from kinematics.job.steps import SpotStep, ZeroStep
from kinematics.job.survey import SurveyLine, survey
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Value
from kinematics.plots.step_sketch import step_sketch
from kinematics.units import exact, with_unit

TEMPLATE = Path(__file__).parent / "templates" / "survey_sheet.html"
MAX_SKETCHES = 6  # of single dimensions, which fill one A4 sheet
# What reaches a ± in mm on a machine that is not taken apart, the coarsest first.
TOOLS = {0.5: "Rule", 0.1: "Caliper"}
MIN_PROTRACTOR_DEG = 0.5
TOO_FINE = "Use a master"


class SurveyRow(NamedTuple):
    """A line of the survey, in words."""

    label: str
    value: str
    tells_on: str
    effect: str
    measure_to: str
    tool: str


def survey_html(machine: Machine, settings: Mapping[str, Value], visit: Visit) -> bytes:
    """Write the survey sheet as a page to print, for the machine as a visit says it should be."""
    from jinja2 import Template  # slow to import

    result = Result(machine, visit.target_settings(machine, settings))
    lines = survey(machine, result.settings, visit.tolerances)
    rows = [_row(machine, line) for line in lines]
    sketches = [
        (rank, rows[rank - 1].label, sketch)
        for rank, line in enumerate(lines[:MAX_SKETCHES], start=1)
        if (sketch := step_sketch(result, visit, SpotStep(line.setting.name)))
    ]
    page = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True).render(
        machine=machine,
        rows=rows,
        too_fine=sum(row.tool == TOO_FINE for row in rows),
        whole=step_sketch(result, visit, ZeroStep()),
        sketches=sketches,
        settings=conditions(machine, machine.parse(visit.should_be or settings)),
        provenance=provenance_of(machine, visit).sentence,
        today=date.today().isoformat(),
    )
    return str(page).encode()


def _row(machine: Machine, line: SurveyLine) -> SurveyRow:
    unit = line.setting.unit
    effect = with_unit(exact(float(f"{line.effect:.2g}")), line.tells_on.unit)
    return SurveyRow(
        full_label(machine, line.setting),
        with_unit(exact(round(line.value, 2)), unit),
        line.tells_on.label,
        f"{effect} for {with_unit('1', unit)}",
        f"± {with_unit(exact(line.measure_to), unit)}",
        _tool_for(line),
    )


def _tool_for(line: SurveyLine) -> str:
    if line.setting.unit == "°":
        return "Protractor" if line.measure_to >= MIN_PROTRACTOR_DEG else TOO_FINE
    return next((tool for reach, tool in TOOLS.items() if line.measure_to >= reach), TOO_FINE)
