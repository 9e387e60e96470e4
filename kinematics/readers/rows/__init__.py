"""The last stage: from every row of the chosen columns to readings, and what was left out.

In the order of their use:

    selection        takes or leaves each line; `regular_lines` is its quick way
    decimal_marks    decides whether 1,234 is a little over one, or over a thousand
    series           converts the cells, and puts the parts of a table in the order of reading
    blocks           sets averages and settings aside, and asks about a second block of rows
    marks            asks what a mark beside a number means
    groups           asks about a column whose few values group the rows
    dial             follows a dial whose hand starts again at zero
    shaft_angles     turns times into angles, with `speed` if that is not given; or checks angles
    omissions        names what was not used

What the user is to be told is collected in the `ledger`.
"""
