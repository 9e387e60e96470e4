"""The thread's path on the bobbin's surface, which is cut along its length and laid flat."""

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import TURN, Array
from kinematics.machines.winder import laying
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.plots.style import PALETTE, Spec, axis, chart, line

THREAD_COLOUR = PALETTE[6]
CRANK_TURNS = 4  # how many are drawn
# A wrap is one turn of the bobbin. A slow traverse lays so many that they would fill the chart.
MAX_WRAPS = 120
# The points of a crank turn are shared among its wraps.
POINTS_PER_TURN = 360
MIN_POINTS_PER_WRAP = 12
ROUNDING_RAD = 1e-9  # no turn is begun for the sake of a rounding error


def surface_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the thread that the crank's first turns lay on the full bobbin."""
    run = result.run
    girth_mm = np.pi * run.number("middle_diameter_mm").item()
    wrap_rad = girth_mm / laying.surface_mm_rad(run.values)
    end = min(CRANK_TURNS * TURN, MAX_WRAPS * wrap_rad)
    traces = []
    for turn, start in enumerate(np.arange(0, end - ROUNDING_RAD, TURN)):
        angle = _angles_by_wrap(start, min(start + TURN, end), wrap_rad)
        round_mm = _share_of_wrap(angle, wrap_rad) * girth_mm
        traces.append(_turn_trace(turn, round_mm, _landing_by_wrap(run, angle)))
    return chart(
        traces,
        xaxis=axis("Round the bobbin, mm", range=[0, girth_mm], constrain="domain", zeroline=False),
        yaxis=axis("From mid-width, mm", scaleanchor="x", constrain="domain", zeroline=False),
    )


def _angles_by_wrap(start: float, stop: float, wrap_rad: float) -> Array:
    """Crank angles from `start` to `stop`, with a new row wherever the thread crosses the cut.

    `wrap_rad` is the crank's angle in one turn of the bobbin. The shape is (wraps, points).
    """
    crossings = np.arange(np.floor(start / wrap_rad) + 1, stop / wrap_rad) * wrap_rad
    edges = np.r_[start, crossings, stop]
    points = max(POINTS_PER_TURN // len(edges), MIN_POINTS_PER_WRAP)
    return np.linspace(edges[:-1], edges[1:], points, axis=1)


def _share_of_wrap(angle: Array, wrap_rad: float) -> Array:
    """How far round the bobbin each point lies, from 0 to 1."""
    # A row's ends lie on the cut, so its middle says which wrap it belongs to.
    whole_wraps = np.floor(angle.mean(axis=1, keepdims=True) / wrap_rad)
    return np.asarray(angle / wrap_rad - whole_wraps)


def _landing_by_wrap(run: Run, angle: Array) -> Array:
    return laying.landing_at(run, angle.reshape(1, -1)).reshape(angle.shape)


def _turn_trace(turn: int, round_mm: Array, z_mm: Array) -> Spec:
    """The line of one turn of the crank. The first is bold, and the rest share a legend entry."""
    is_later = turn > 0
    return line(
        _with_gaps(round_mm),
        _with_gaps(z_mm),
        "Later turns" if is_later else "One turn of the crank",
        {"color": THREAD_COLOUR, "width": 1 if is_later else 3},
        legendgroup=str(is_later),
        showlegend=turn < 2,
        hovertemplate=f"Turn {turn + 1}: %{{y:.1f}} mm from mid-width<extra></extra>",
    )


def _with_gaps(rows: Array) -> Array:
    """Join rows into one, with a NaN after each, at which Plotly lifts the pen."""
    return np.pad(rows, [(0, 0), (0, 1)], constant_values=np.nan).ravel()
