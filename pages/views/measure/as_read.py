"""The table as it was read, with the used cells marked, beside the curve that it gave."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd
import streamlit as st

from kinematics.plots.as_read import as_read_chart
from kinematics.readers import Understood
from kinematics.readers.layouts.separators import cell_at
from kinematics.readers.layouts.table import TableLayout
from pages.session.readings import ReadingsState
from pages.widgets.charts import show_chart

MAX_ROWS_SHOWN = 200  # a log may have far more than is worth sending to the browser
MAX_COLUMNS_SHOWN = 12  # and beyond these, any that are used
MAX_CELL_LENGTH = 60
TABLE_HEIGHT = 220  # that of the chart
ROW_HEIGHT = 24
# The colours of the columns' badges. They are translucent, to suit both themes.
SHAFT_STYLE = "background-color: rgba(28, 131, 255, 0.2)"
GAUGE_STYLE = "background-color: rgba(255, 164, 33, 0.3)"
UNUSED_STYLE = "color: #808495"
USED = "✓"
NOT_USED = "no"


def show(readings_state: ReadingsState, place: str) -> None:
    """Show what the source last gave. `place` tells this showing from another on the page."""
    gauges = list(readings_state.source.understood.values())
    layout = gauges[0].layout
    table_place, chart_place = st.columns(2)
    if layout:
        with table_place:
            texts, styles = marked_table(layout, gauges)
            st.dataframe(
                texts.style.apply(lambda _: styles, axis=None),
                hide_index=True,
                height=TABLE_HEIGHT,
                row_height=ROW_HEIGHT,
                alt="The table as read, with the used cells marked",
            )
    with chart_place:
        show_curve(readings_state, place)


def show_curve(readings_state: ReadingsState, place: str) -> None:
    """Show only the curve that the source last gave."""
    chart = as_read_chart(list(readings_state.source.understood.items()))
    show_chart(chart, readings_state.key("as-read", place), "The readings as read")


def marked_table(
    layout: TableLayout, gauges: Iterable[Understood]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the texts of the first rows, and the style of each cell.

    `layout` is the table that the `gauges` were read from.
    """
    indices = _lines_shown(layout)
    rows = [layout.cells(layout.lines[index]) for index in indices]
    styles_by_column: dict[int, list[str]] = {}
    is_used = np.zeros(len(indices), bool)
    for gauge in gauges:
        for part, places in gauge.places.items():
            gave_a_reading = np.isin(indices, places)
            is_used |= gave_a_reading
            for column, style in ((part.shaft, SHAFT_STYLE), (part.gauge, GAUGE_STYLE)):
                marked = styles_by_column.setdefault(column.index, [UNUSED_STYLE] * len(rows))
                for row in np.flatnonzero(gave_a_reading):
                    marked[row] = style

    line_numbers = [layout.numbers[index] for index in indices]
    texts = {
        "Box" if layout.box_labels else "Line": [
            layout.box_labels.get(number, str(number)) for number in line_numbers
        ],
        "Used": [USED if used else NOT_USED for used in is_used],
    }
    styles = {name: [""] * len(rows) for name in texts}
    width = min(max(map(len, rows)), MAX_COLUMNS_SHOWN)
    for index in sorted({*range(width), *styles_by_column}):
        name = f"{index + 1} · {cell_at(layout.headers, index)[:MAX_CELL_LENGTH]}".rstrip(" ·")
        texts[name] = [cell_at(cells, index)[:MAX_CELL_LENGTH] for cells in rows]
        styles[name] = styles_by_column.get(index, [UNUSED_STYLE] * len(rows))
    return pd.DataFrame(texts), pd.DataFrame(styles)


def _lines_shown(layout: TableLayout) -> list[int]:
    """The indices of the lines that are not blank."""
    below = range(layout.first_line, len(layout.lines))
    return list(islice((index for index in below if layout.lines[index].strip()), MAX_ROWS_SHOWN))
