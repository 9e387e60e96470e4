"""The second stage: from `Lines` to a `TableLayout`, however the file was laid out.

Start at `chain`, which lists the steps:

    instruments, logs, across    rewrite lines of a special form into those of a plain table
    table                        finds that table, with the help of `separators` and `headers`
    joins                        joins and splits its columns, until each holds one number

A sample rate or an interval that stands above the numbers is read by `instruments.add_time_column`.
"""
