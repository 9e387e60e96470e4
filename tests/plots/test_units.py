"""Headings and rows take their unit from the quantity, whatever its name ends in."""

import numpy as np
import pytest

from kinematics.machine_file import machine_from, templates
from kinematics.machines import machine_named
from kinematics.model.result import Result
from kinematics.plots.columns import column_title
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.tuning import band_chart
from kinematics.tuning.tolerance import BAND_DEG

# The column of each ends in "_n_mm", as that of a stiffness in N/mm does.
CHANNELS_AT_N = [("point N", "Point N (mm)"), ("spring N", "Spring N (mm)")]


def slider_crank_with(channel):
    added = f'\n[[channels]]\nname = "{channel}"\npoint = "A"\nalong_deg = 90\n'
    machine = machine_from(templates()["slider-crank"] + added)
    return machine, machine.channels[-1].names[0]


def row_title_of(figure, meta):
    (trace,) = (trace for trace in figure.data if trace.meta == meta)
    return figure.layout[trace.yaxis.replace("y", "yaxis")].title.text


@pytest.mark.parametrize(("channel", "title"), CHANNELS_AT_N)
def test_a_channel_at_a_point_n_is_in_millimetres(channel, title):
    machine, column = slider_crank_with(channel)
    assert column.endswith("_n_mm")
    assert column_title(machine, column) == title

    result = Result(machine, {})
    diagram = cycle_diagram(result, [source.name for source in machine.channels])
    assert row_title_of(diagram, column) == row_title_of(diagram, "slider_mm") == "Position<br>mm"
    bands = band_chart(result, {column: np.zeros((2, len(BAND_DEG)))}, magnified=False)
    assert row_title_of(bands, f"low {column}") == "Position<br>mm"


@pytest.mark.parametrize(
    ("column", "title"),
    [
        ("before_m_s", "Velocity before (m/s)"),
        ("jump_m_s", "Jump in velocity (m/s)"),
        ("lower_x_mm", "Lowering profile, x (mm)"),
        ("b", "Velocity b"),
        ("impulse_n_s", "Impulse (N·s)"),
    ],
)
def test_a_table_heads_its_columns_as_it_declares_them(column, title):
    assert column_title(machine_named("stitcher"), column) == title
