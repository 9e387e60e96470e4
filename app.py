"""Cyclogram's entry point for Streamlit. Start it with `python run.py` or `cyclogram serve`."""

from pages.views.shell import navigate

navigate()
