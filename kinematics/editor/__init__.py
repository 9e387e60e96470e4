"""Edits to a machine file, and undo.

`draft.MachineDraft` is what a page talks to. An edit changes a copy of the file's content
(`content.py`), through a table (`cells.py` and the `*tables.py`) or the drawing (`edits.py`).
`references.py` keeps names in step, and `pose.py` moves the points to fit the measured lengths.
`text.py` then writes the file again, `progress.py` says what it still lacks, and `picture.py`
draws it, over the photograph of `backdrop.py` if there is one.
"""
