"""From a file's bytes to a plain table. Each stage leaves alone a file that is not of its form."""

from kinematics.readers.layouts.across import turned_down
from kinematics.readers.layouts.instruments import from_labview, with_time_base
from kinematics.readers.layouts.joins import (
    with_minutes,
    with_words,
    without_column_numbers,
    without_pairs,
)
from kinematics.readers.layouts.logs import (
    without_brackets,
    without_dashes,
    without_labels,
    without_stamps,
)
from kinematics.readers.layouts.table import FileColumn, TableLayout, table_of
from kinematics.readers.sources.lines import lines_of

__all__ = ["FileColumn", "TableLayout", "layout_of"]

ON_LINES = (
    from_labview,
    without_stamps,
    without_brackets,
    without_labels,
    without_dashes,
    turned_down,
    with_time_base,
)
ON_TABLES = without_column_numbers, with_minutes, with_words, without_pairs


def layout_of(data: bytes, sheet: str = "") -> TableLayout:
    lines = lines_of(data, sheet)
    for rewrite in ON_LINES:
        lines = rewrite(lines)
    layout = table_of(lines)
    for rearrange in ON_TABLES:
        layout = rearrange(layout)
    return layout
