"""From a file's bytes to a plain table, through a chain of steps.

Each step recognises one form of file and rewrites it into a plainer one. It gives any other file
back as it is. To read a new form, write such a step and add it to one of the two lists here.
"""

from kinematics.readers.layouts.across import transpose_if_across
from kinematics.readers.layouts.instruments import add_time_column, convert_labview
from kinematics.readers.layouts.joins import (
    drop_column_numbers,
    join_arc_minutes,
    join_word_columns,
    split_pairs,
)
from kinematics.readers.layouts.logs import (
    labels_to_columns,
    split_at_dashes,
    stamps_to_column,
    strip_brackets,
)
from kinematics.readers.layouts.repeats import fill_dittos, spread_repeated_readings
from kinematics.readers.layouts.table import FileColumn, TableLayout, find_table
from kinematics.readers.sources.lines import Lines, read_lines

__all__ = ["FileColumn", "TableLayout", "layout_of", "table_of"]

# These run in order on the lines, before the separator and the headers are known.
LINE_STEPS = (
    convert_labview,
    stamps_to_column,
    strip_brackets,
    labels_to_columns,
    split_at_dashes,
    transpose_if_across,
    spread_repeated_readings,
)
# These run in order on the table, until each cell holds exactly one number, and all of it.
TABLE_STEPS = (drop_column_numbers, fill_dittos, join_arc_minutes, join_word_columns, split_pairs)


def layout_of(data: bytes, sheet: str = "", decimal: str = "") -> TableLayout:
    r"""Find the table in a file. `sheet` names the sheet of a workbook that has several.

    `decimal` is the option of that name. It settles a sample rate such as 1,000 Hz.

    >>> [column.header for column in layout_of(b"angle=0 pos=0.4\nangle=45 pos=1.15").columns]
    ['angle', 'pos']
    """
    lines = read_lines(data, sheet)
    for line_step in LINE_STEPS:
        lines = line_step(lines)
    return table_of(add_time_column(lines, decimal))


def table_of(lines: Lines) -> TableLayout:
    """Find the table in lines that have been through the line steps. No line changes its place."""
    layout = find_table(lines)
    for table_step in TABLE_STEPS:
        layout = table_step(layout)
    return layout
