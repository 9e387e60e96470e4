"""From a file's bytes to a plain table. Each stage leaves alone a file that is not of its form."""

from kinematics.readers.across import turned_down
from kinematics.readers.instruments import from_labview, with_time_base
from kinematics.readers.joins import with_minutes, with_words, without_column_numbers, without_pairs
from kinematics.readers.lines import lines_of
from kinematics.readers.logs import without_brackets, without_dashes, without_labels, without_stamps
from kinematics.readers.table import Column, Layout, table_of

__all__ = ["Column", "Layout", "layout_of"]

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


def layout_of(data: bytes, sheet: str = "") -> Layout:
    lines = lines_of(data, sheet)
    for rewrite in ON_LINES:
        lines = rewrite(lines)
    layout = table_of(lines)
    for rearrange in ON_TABLES:
        layout = rearrange(layout)
    return layout
