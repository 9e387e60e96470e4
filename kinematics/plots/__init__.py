"""Plotly figures and SVG drawings, for pages and reports alike. They know no single machine.

Charts are built from plain dicts with the helpers in `style`. `cycle.stacked` gives any chart over
the shaft angle its frame. `drawing` turns a `Scene` into SVG. `declaration` says how a machine
declares views of its own.
"""
