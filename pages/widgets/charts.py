"""Shows a Plotly figure, and redraws it in place.

`st.plotly_chart` builds a chart anew whenever its data change. That loses the zoom.
"""

from collections.abc import Sequence
from pathlib import Path

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from kinematics.plots.packing import packed
from pages.widgets import asset

SCRIPT = asset("parts.js") + asset("chart.js")
PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


def plot(figure: go.Figure, key: str, alt: str, curves: Sequence[str] | None = None) -> None:
    """A cycle diagram that names its `curves` follows a dragged slider, and fits the window."""
    # Declaring a folder is how Streamlit is told to serve it, here for Plotly's own script.
    served = declare_component("plotly", path=PLOTLY_FOLDER).name
    chart = st.components.v2.component(
        "chart", html='<div class="chart" role="figure">\n</div>', js=SCRIPT, isolate_styles=False
    )
    library = f"component/{served}/plotly.min.js?{plotly.__version__}"
    data = packed(figure, alt=alt, library=library, curves=curves)
    chart(data=data, key=key, height=int(figure.layout.height) if curves is None else "content")
