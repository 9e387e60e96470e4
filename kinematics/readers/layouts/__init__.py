"""The second stage: from `Lines` to a `TableLayout`, however the file was laid out.

Start at `chain`, which lists the steps:

    instruments, logs, across    rewrite lines of a special form into those of a plain table
    table                        finds that table, with the help of `separators` and `headers`
    joins                        joins and splits its columns, until each holds one number
    repeats                      fills in ditto marks, and spreads the readings that share a cell

`subsets` then keeps the rows that the user asks for, such as those of one head.

A sample rate or an interval that stands above the numbers is read by `instruments.add_time_column`.
"""
