"""Shows a Plotly figure, and redraws it in place.

`st.plotly_chart` builds a chart anew whenever its data change. That loses the zoom.
"""

import json
from pathlib import Path

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

SCRIPT = (Path(__file__).parent / "assets" / "chart.js").read_text()
PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


def plot(figure: go.Figure, key: str, alt: str) -> None:
    # Declaring a folder is how Streamlit is told to serve it, here for Plotly's own script.
    served = declare_component("plotly", path=PLOTLY_FOLDER).name
    chart = st.components.v2.component(
        "chart", html='<div class="chart" role="figure">\n</div>', js=SCRIPT, isolate_styles=False
    )
    library = f"component/{served}/plotly.min.js?{plotly.__version__}"
    # As bytes, since Streamlit would encode a text twice more and the browser decode it slowly.
    data = f"[{figure.to_json()}, {json.dumps(alt)}, {json.dumps(library)}]".encode()
    chart(data=data, key=key, height=int(figure.layout.height))
