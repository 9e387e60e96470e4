"""Readings on the page, as the view "This job" shows them.

They come in through `intake` and `grid`. `source_report` and `file_table` show how a file was
understood, and let the user correct that. `finding` and `premises` set them against the model.
"""
