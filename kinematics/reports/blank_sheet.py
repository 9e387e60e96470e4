"""A blank sheet to take to the machine, with what the gauge should show at each angle."""

from datetime import date
from pathlib import Path

import numpy as np

from kinematics.arrays import Array
from kinematics.job.changes import conditions
from kinematics.job.steps import CurveStep
from kinematics.job.visit import Visit
from kinematics.measuring.comparison import positions
from kinematics.model.channels import Channel
from kinematics.model.handwheel import Handwheel
from kinematics.model.result import Result
from kinematics.plots.sketch import StillDrawing, gauge_sketch
from kinematics.plots.step_sketch import step_sketch
from kinematics.reports.numbers import with_decimals

TEMPLATE = Path(__file__).parent / "templates" / "blank_sheet.html"
ROWS_A_COLUMN = 36  # a turn in steps of 10°, which fills the height of an A4 sheet
STANDARD = Handwheel()


def blank_table(
    result: Result, channel: Channel, step_deg: int, handwheel: Handwheel = STANDARD
) -> dict[str, Array]:
    """Give the sheet as three columns: the angles, the expected values, and empty readings.

    The expected values are those of a gauge that is set to zero at 0° of the handwheel. Once it
    is filled in, the table reads back as a file of readings.
    """
    angles = np.arange(0, 360, step_deg)
    expected = positions(result.run, channel, handwheel.shaft_angle(angles))
    return {
        "angle_deg": angles,
        f"expected_{channel.ending}": (expected - expected[0]).round(3) + 0.0,  # no −0.0
        f"reading_{channel.ending}": np.full(len(angles), np.nan),
    }


def _sketch(result: Result, channel: Channel, handwheel: Handwheel) -> StillDrawing | None:
    if handwheel.is_standard:
        return gauge_sketch(result, channel)
    return step_sketch(result, Visit(handwheel=handwheel), CurveStep(channel.name))


def blank_html(
    result: Result, channel: Channel, step_deg: int, handwheel: Handwheel = STANDARD
) -> bytes:
    """Write the sheet as a page to print, with a sketch of where the gauge sits."""
    from jinja2 import Template  # slow to import

    angles, expected, _ = blank_table(result, channel, step_deg, handwheel).values()
    expected_texts = [with_decimals(value, 2) for value in expected]
    rows = list(zip(angles, expected_texts, strict=True))
    page = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True).render(
        machine=result.machine,
        channel=channel,
        unit=channel.unit,
        tables=[rows[top : top + ROWS_A_COLUMN] for top in range(0, len(rows), ROWS_A_COLUMN)],
        settings=conditions(result.machine, result.settings),
        sketch=_sketch(result, channel, handwheel),
        today=date.today().isoformat(),
    )
    return str(page).encode()
