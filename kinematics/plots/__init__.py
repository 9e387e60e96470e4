"""Plotly figures and SVG drawings, for pages and reports alike."""
