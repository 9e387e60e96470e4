"""A blank sheet to take to the machine, with what the gauge should show at each angle."""

from datetime import date
from pathlib import Path

import numpy as np

from kinematics.arrays import Array
from kinematics.job.changes import conditions
from kinematics.measuring.comparison import positions, unit_of_channel
from kinematics.model.channels import Channel
from kinematics.model.result import Result
from kinematics.plots.sketch import gauge_sketch

TEMPLATE = Path(__file__).parent / "templates" / "blank_sheet.html"
ROWS_A_COLUMN = 36


def blank_table(result: Result, channel: Channel, step_deg: int) -> dict[str, Array]:
    """The expected values are those of a gauge set to zero at 0°. Filled in, it reads back."""
    angles = np.arange(0, 360, step_deg)
    expected = positions(result.run, channel, angles)
    return {
        "angle_deg": angles,
        f"expected_{channel.ending}": (expected - expected[0]).round(3) + 0.0,
        f"reading_{channel.ending}": np.full(len(angles), np.nan),
    }


def blank_html(result: Result, channel: Channel, step_deg: int) -> bytes:
    from jinja2 import Template  # slow to import

    angles, expected, _ = blank_table(result, channel, step_deg).values()
    rows = [(a, f"{round(value, 2) + 0.0:.2f}") for a, value in zip(angles, expected, strict=True)]
    page = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True).render(
        machine=result.machine,
        channel=channel,
        unit=unit_of_channel(channel),
        tables=[rows[at : at + ROWS_A_COLUMN] for at in range(0, len(rows), ROWS_A_COLUMN)],
        settings=conditions(result.machine, result.settings),
        sketch=gauge_sketch(result, channel),
        today=date.today().isoformat(),
    )
    return str(page).encode()
