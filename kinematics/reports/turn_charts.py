"""A chart over one turn, between its Plotly figure and the few points that a report keeps."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.model.machine import Phase
from kinematics.plots.cycle import stacked
from kinematics.plots.readings import MAX_LARGE_MARKS
from kinematics.plots.style import Spec, numbered, row_axis
from kinematics.reports.document import ChartRow, ChartSeries, SeriesLook, TurnChart

# A line keeps so many points that it is nowhere further off than this share of its range.
MAX_LINE_ERROR = 0.001
DIGITS_OF_RANGE = 3  # a value is rounded to a thousandth of its series' range, or finer
MAX_MARKS = 360  # of a longer series, the lowest and the highest of each span of angles are kept
SPAN_DEG = 4
FAINT_OPACITY = 0.45
AREA_COLOUR = "#dddddd"
LINE_BREAK = "<br>"  # Plotly's, in the title of a row


def turn_chart(figure: go.Figure, title: str, note: str, phases: Sequence[Phase] = ()) -> TurnChart:
    """Take the rows and the curves out of a figure that `stacked` has made."""
    layout = figure.layout.to_plotly_json()
    rows: list[ChartRow] = []
    while axis := layout.get(numbered("yaxis", len(rows))):
        low, high = axis.get("range", (0, 0))
        limits = (float(low), float(high)) if low < high else None
        rows.append(ChartRow(axis["title"]["text"].split(LINE_BREAK), limits))
    axes = [row_axis(row) for row in range(len(rows))]
    series = [_series(trace.to_plotly_json(), axes) for trace in figure.data]
    plain_phases = [Phase(label, float(start), float(end)) for label, start, end in phases]
    return TurnChart(title, note, rows, [drawn for drawn in series if drawn.values], plain_phases)


def tolerance_band(row: int, tolerance: float) -> ChartSeries:
    """Make a grey band about zero, over the whole turn."""
    look = SeriesLook(AREA_COLOUR, dash="", symbol="", is_area=True)
    values = [-float(tolerance)] * 2 + [float(tolerance)] * 2
    return ChartSeries("Tolerance", "tolerance", row, look, True, [0, 360, 360, 0], values)


def _series(trace: Spec, axes: list[str]) -> ChartSeries:
    stroke, marker = trace.get("line", {}), trace.get("marker", {})
    is_area = "fill" in trace
    modes = trace["mode"].split("+")
    look = SeriesLook(
        colour=AREA_COLOUR if is_area else marker.get("color") or stroke["color"],
        dash=stroke.get("dash", "solid") if "lines" in modes and not is_area else "",
        symbol=marker.get("symbol", "circle") if "markers" in modes else "",
        is_faint=trace.get("opacity", 1) < 1,
        is_area=is_area,
    )
    points = np.column_stack([trace["x"], trace["y"]]).astype(float)
    points = points[np.isfinite(points).all(axis=1)]
    if len(points):
        points = _extremes(points) if look.symbol else _simplified(points)
    return ChartSeries(
        name=trace["name"],
        key=str(trace.get("meta", "")),
        row=axes.index(trace.get("yaxis", "y")),
        look=look,
        in_legend=trace.get("showlegend", True),
        angle_deg=points[:, 0].round(1).tolist(),
        values=_rounded(points[:, 1]),
    )


def _rounded(values: Array) -> list[float]:
    """The middle of the values sets the digits, so that one wild reading does not."""
    if not len(values):
        return []
    low, high = np.percentile(values, [10, 90])
    size = (high - low) or np.ptp(values) or abs(values[0]) or 1
    decimals = DIGITS_OF_RANGE - math.floor(math.log10(size))
    return [round(float(value), decimals) + 0.0 for value in values]


def _extremes(points: Array) -> Array:
    """At most `MAX_MARKS` of the points (count, 2), among them all that lie far off."""
    if len(points) <= MAX_MARKS:
        return points
    spans = points[:, 0] // SPAN_DEG
    kept: set[int] = set()
    for span in np.unique(spans):
        indices = np.flatnonzero(spans == span)
        values = points[indices, 1]
        kept |= {indices[values.argmin()], indices[values.argmax()]}
    return points[sorted(kept)]


def _simplified(points: Array) -> Array:
    """The points (count, 2) that a line needs, by the method of Ramer, Douglas and Peucker."""
    scaled = points / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    kept = sorted({0, int(points[:, 1].argmin()), int(points[:, 1].argmax()), len(points) - 1})
    pieces = list(pairwise(kept))
    while pieces:
        first, last = pieces.pop()
        chord = np.linspace(scaled[first], scaled[last], last - first + 1)
        errors = np.abs(scaled[first : last + 1] - chord).max(axis=1)
        if errors.max() > MAX_LINE_ERROR:
            worst = first + int(errors.argmax())
            kept.append(worst)
            pieces += [(first, worst), (worst, last)]
    return points[sorted(kept)]


def has_large_marks(series: ChartSeries) -> bool:
    """Say whether a series has so few points that each can have its symbol."""
    return len(series.values) <= MAX_LARGE_MARKS


def plotly_figure(chart: TurnChart) -> go.Figure:
    """Draw a kept chart with Plotly again."""
    titles = [LINE_BREAK.join(row.title) for row in chart.rows]
    figure = stacked([_trace(series) for series in chart.series], titles, chart.phases)
    for index, row in enumerate(chart.rows):
        if row.limits:
            figure.update_layout({numbered("yaxis", index): {"range": row.limits}})
    return figure


def _trace(series: ChartSeries) -> Spec:
    look = series.look
    trace: Spec = {
        "type": "scatter",
        "x": series.angle_deg,
        "y": series.values,
        "yaxis": row_axis(series.row),
        "name": series.name,
        "meta": series.key,
        "showlegend": series.in_legend,
        "opacity": FAINT_OPACITY if look.is_faint else 1,
    }
    if look.is_area:
        return trace | {"mode": "none", "fill": "toself", "fillcolor": look.colour}
    modes = []
    if look.dash:
        modes.append("lines")
        trace["line"] = {"color": look.colour, "dash": look.dash, "width": 1 if look.symbol else 2}
    if look.symbol:
        modes.append("markers")
        size = 7 if has_large_marks(series) else 3
        trace["marker"] = {"color": look.colour, "symbol": look.symbol, "size": size}
        trace["cliponaxis"] = False  # or the reading at 0° is cut in half
    return trace | {"mode": "+".join(modes)}
