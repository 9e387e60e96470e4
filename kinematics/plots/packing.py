"""A figure as bytes for the browser, which the page's `shared.js` reads."""

import json

import numpy as np
import plotly.graph_objects as go
from plotly.utils import PlotlyJSONEncoder


def packed(figure: go.Figure | None, **about: object) -> bytes:
    """Pack a figure as a line of JSON, and after it each distinct curve as raw doubles.

    In the JSON, `{"doubles": [start, end]}` stands for a curve, in bytes after that line. `about`
    gives further keys. Plotly's own JSON is twice as long, and Streamlit would encode it twice
    more.
    """
    doubles = bytearray()
    starts: dict[bytes, int] = {}

    def stand_in(value: object) -> object:
        if not (isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f"):
            return PlotlyJSONEncoder().default(value)
        raw = value.astype("<f8").tobytes()
        if raw not in starts:
            starts[raw] = len(doubles)
            doubles.extend(raw)
        return {"doubles": [starts[raw], starts[raw] + len(raw)]}

    if figure is not None:
        traces = [trace.to_plotly_json() for trace in figure.data]
        about |= {"traces": traces, "layout": figure.layout.to_plotly_json()}
    # Unlike the standard encoder, Plotly's writes NaN in a way that browsers read.
    return json.dumps(about, cls=PlotlyJSONEncoder, default=stand_in).encode() + b"\n" + doubles
