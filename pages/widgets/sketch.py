"""Still drawings of a machine."""

from functools import lru_cache

import streamlit as st

from kinematics.model.machine import Machine, scene_of
from kinematics.model.result import Result
from kinematics.plots.drawing import draw
from kinematics.plots.sketch import StillDrawing
from pages.widgets.components import component
from pages.widgets.text import plain

HTML = '<div class="sketch">\n</div>'
SCRIPT = """export default ({ data, parentElement }) => {
  parentElement.querySelector(".sketch").innerHTML = data;
};"""
MAX_CACHED_THUMBNAILS = 500  # they are text, and push nobody's results out of memory


def show_sketch(sketch: StillDrawing) -> None:
    """Show a drawing in the page's own colours, with its caption.

    It takes a component, because `st.html` would take the SVG out.
    """
    component("sketch", HTML, SCRIPT)(data=sketch.svg)
    st.caption(plain(sketch.words))


@lru_cache(maxsize=MAX_CACHED_THUMBNAILS)
def thumbnail(machine: Machine, width: int, height: int, pose: int = 0) -> str:
    """Give the SVG of a machine at its standard settings. `pose` is a frame of its animation."""
    scene = scene_of(Result(machine, {}).run)
    return draw(scene, height, width=width, lettered=False, pose=pose)
