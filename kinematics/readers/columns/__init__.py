"""The third stage: which columns of a `TableLayout` hold the shaft and the gauge, in what units.

It judges from the headers and a sample of the rows, in two steps:

    parts.parts_of         the pairs of columns; `choice` and `shaft` pick the first pair
    scales.choose_units    their units; `titles` searches the text around the table

Both use `kinds`, for what a column holds, and `sweeps`, for how its numbers move.
"""
