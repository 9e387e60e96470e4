"""The readings of a curve on the page, as the view "This job" shows them.

They come in through `intake` and `grid`. `source_report` and `file_table` show how a file was
understood, and let the user correct that. `finding` takes a closer look at one curve.
"""
