"""A small plot of readings as they were understood, in which a wrong column or unit shows."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from kinematics.model.channels import Channel
from kinematics.plots.style import DASHES, PALETTE, axis, chart, line
from kinematics.readers import Understood

MAX_POINTS = 2000


def as_read_chart(gauges: Sequence[tuple[Channel, Understood]]) -> go.Figure:
    """The first rows, joined in their order and not folded."""
    traces = []
    for index, (channel, found) in enumerate(gauges):
        stroke = {"color": PALETTE[index % len(PALETTE)], "dash": DASHES[index % len(DASHES)]}
        angle, value = found.angle_deg[:MAX_POINTS], found.value[:MAX_POINTS]
        mode = "lines+markers" if len(angle) <= 120 else "lines"
        traces.append(line(angle, value, channel.label, stroke, mode=mode, meta="as read"))
    units = " or ".join(dict.fromkeys("°" if found.angular else "mm" for _, found in gauges))
    cut = any(len(found.value) > MAX_POINTS for _, found in gauges)
    span = max(np.ptp(found.angle_deg[:MAX_POINTS]) for _, found in gauges)
    ticks = {"dtick": 45 if span <= 360 else 90} if 135 <= span <= 720 else {}
    along = f"Shaft angle{f', first {MAX_POINTS:,} rows' * cut}"
    return chart(
        traces,
        height=220,
        xaxis=axis(along, ticksuffix="°", zeroline=False, **ticks),
        yaxis=axis(f"Gauge ({units})"),
        showlegend=True,
        uirevision=None,
    )
