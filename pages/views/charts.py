"""Shows a Plotly figure, and redraws it in place.

`st.plotly_chart` builds a chart anew whenever its data change. That loses the zoom.
"""

import json
from pathlib import Path

import numpy as np
import plotly
import plotly.graph_objects as go
import streamlit as st
from plotly.utils import PlotlyJSONEncoder
from streamlit.components.v1 import declare_component

from pages.views import asset

SCRIPT = asset("chart.js")
PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


def plot(figure: go.Figure, key: str, alt: str) -> None:
    # Declaring a folder is how Streamlit is told to serve it, here for Plotly's own script.
    served = declare_component("plotly", path=PLOTLY_FOLDER).name
    chart = st.components.v2.component(
        "chart", html='<div class="chart" role="figure">\n</div>', js=SCRIPT, isolate_styles=False
    )
    library = f"component/{served}/plotly.min.js?{plotly.__version__}"
    chart(data=_packed(figure, alt=alt, library=library), key=key, height=int(figure.layout.height))


def _packed(figure: go.Figure, **about: str) -> bytes:
    """A line of JSON, and after it each distinct curve as raw doubles.

    Plotly's own JSON is twice as long, and Streamlit would encode it twice more.
    """
    numbers, places = bytearray(), dict[bytes, int]()

    def stand_in(value: object) -> object:
        if not (isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f"):
            return PlotlyJSONEncoder().default(value)
        raw = value.astype("<f8").tobytes()
        if raw not in places:
            places[raw] = len(numbers)
            numbers.extend(raw)
        return {"doubles": [places[raw], places[raw] + len(raw)]}

    traces = [trace.to_plotly_json() for trace in figure.data]
    whole = {"traces": traces, "layout": figure.layout.to_plotly_json(), **about}
    # Unlike the standard encoder, Plotly's writes NaN in a way that browsers read.
    return json.dumps(whole, cls=PlotlyJSONEncoder, default=stand_in).encode() + b"\n" + numbers
