"""Shows a still drawing in the page's own colours. Streamlit's `html` would take it out."""

import streamlit as st

from kinematics.plots.sketch import StillDrawing
from pages.widgets.text import plain

HTML = '<div class="sketch">\n</div>'
SCRIPT = """export default ({ data, parentElement }) => {
  parentElement.querySelector(".sketch").innerHTML = data;
};"""


def show_sketch(sketch: StillDrawing) -> None:
    drawing = st.components.v2.component("sketch", html=HTML, js=SCRIPT, isolate_styles=False)
    drawing(data=sketch.svg)
    st.caption(plain(sketch.words))
