"""The first stage: from the bytes of a text file or a workbook to `Lines`.

Start at `lines.read_lines`. It decodes a text itself. It hands a workbook to `workbook`, which has
it opened by `sheet_process` in a process of its own.
"""
