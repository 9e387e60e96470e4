"""A small plot of readings as they were understood, in which a wrong column or unit shows."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from kinematics.model.channels import Channel
from kinematics.plots.style import DASHES, PALETTE, Spec, axis, chart, line
from kinematics.readers import Understood

MAX_POINTS = 2000  # of a long log: enough to show a mistake, and quick to draw
MAX_MARKERS = 120  # more would merge into a thick line


def _angle_ticks(span_deg: float) -> Spec:
    """Ticks at parts of a right angle where these suit the span. Otherwise Plotly chooses."""
    if 135 <= span_deg <= 360:
        return {"dtick": 45}
    if 360 < span_deg <= 720:
        return {"dtick": 90}
    return {}


def _trace(index: int, channel: Channel, readings: Understood) -> Spec:
    stroke = {"color": PALETTE[index % len(PALETTE)], "dash": DASHES[index % len(DASHES)]}
    angle_deg = readings.angle_deg[:MAX_POINTS]
    values = readings.value[:MAX_POINTS]
    mode = "lines+markers" if len(angle_deg) <= MAX_MARKERS else "lines"
    return line(angle_deg, values, channel.label, stroke, mode=mode, meta="as read")


def as_read_chart(gauges: Sequence[tuple[Channel, Understood]]) -> go.Figure:
    """Draw the first rows of each gauge, joined in their order and not folded into one turn."""
    traces = [_trace(index, *gauge) for index, gauge in enumerate(gauges)]
    units = dict.fromkeys("°" if readings.angular else "mm" for _, readings in gauges)
    span_deg = max(np.ptp(trace["x"]) for trace in traces)
    angle_title = "Shaft angle"
    if any(len(readings.value) > MAX_POINTS for _, readings in gauges):
        angle_title += f", first {MAX_POINTS:,} rows"
    return chart(
        traces,
        height=220,
        xaxis=axis(angle_title, ticksuffix="°", zeroline=False, **_angle_ticks(span_deg)),
        yaxis=axis(f"Gauge ({' or '.join(units)})"),
        showlegend=True,
        uirevision=None,
    )
