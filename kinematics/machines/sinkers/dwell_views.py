"""The Dwell view: a close-up of the dwell, and which move of a crank would flatten it."""

import numpy as np
import plotly.graph_objects as go

from kinematics.machines.sinkers.dwell import lowest_position
from kinematics.model.result import Result
from kinematics.plots.style import (
    FAINT,
    GREY,
    PALETTE,
    Spec,
    angle_axis,
    axis,
    chart,
    colours,
    line,
)
from kinematics.units import exact, shown, with_unit

HEIGHT_PX = 340
GREEN = PALETTE[2]
# A smaller gain than this is not worth a fitter's time.
MIN_GAIN_MM = 1e-4
WHOLE_TURN_DEG = 360 - 1e-6  # but for rounding


def _height_curve(result: Result, name: str, stroke: Spec | str) -> Spec:
    """The sinker's height above its lowest position."""
    height = result.cycle["sinker_mm"] - lowest_position(result.run).item()
    return line(result.cycle["angle_deg"], height, name, stroke, hovertemplate="%{y:.3f} mm")


def _window_edges(window_deg: float, top_mm: float) -> Spec:
    """Two upright lines at the ends of the ripple window. The NaN lifts the pen between them."""
    start = 180 - window_deg / 2
    end = 180 + window_deg / 2
    angles = np.array([start, start, np.nan, end, end])
    stroke = {"color": GREY, "width": 1, "dash": "dash"}
    return line(angles, [0, top_mm, 0, 0, top_mm], "Ripple window", stroke, hoverinfo="skip")


def _band_area(band_mm: float) -> Spec:
    return line(
        [0, 360, 360, 0],
        [0, 0, band_mm, band_mm],
        "Dwell band",
        {"width": 0},
        fill="toself",
        fillcolor=f"{GREEN}2a",
        hoverinfo="skip",
    )


def dwell_close_up(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the bottom of the sinker's motion, with the dwell band and the ripple window."""
    values = result.run.values
    ripple_mm = result.run.number("dwell_ripple_mm").item()
    top_mm = max(2.5 * values.dwell_band_mm, 1.5 * ripple_mm)  # both show, with room above them
    traces = [_height_curve(result, "Sinker", colours(result.machine)["sinker"])]
    if baseline:
        traces.append(_height_curve(baseline, "Baseline", FAINT))
    traces.append(_window_edges(values.dwell_window_deg, top_mm))
    traces.append(_band_area(values.dwell_band_mm))
    return chart(
        traces,
        HEIGHT_PX,
        xaxis=angle_axis(dtick=60),
        yaxis=axis("Above its lowest position, mm", range=[-0.05 * top_mm, top_mm]),
        hovermode="x unified",
    )


def _move_text(result: Result, setting_name: str, value: float) -> str:
    setting = result.machine.setting(setting_name)
    return f"{setting.label} to {with_unit(exact(value), setting.unit)}"


def trial_bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw how each trial move changes the ripple. A move that lessens it is green."""
    trials = result.tables["trials"]
    moves = zip(trials["setting"], trials["value"], strict=True)
    changes = trials["dwell_ripple_mm"].to_numpy() - result.run.number("dwell_ripple_mm")
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": changes,
        "y": [_move_text(result, name, value) for name, value in moves],
        "marker": {"color": [GREEN if change < 0 else GREY for change in changes]},
        "customdata": trials[["dwell_ripple_mm", "dwell_deg", "sinker_stroke_mm"]].to_numpy(),
        "hovertemplate": "Ripple %{customdata[0]:.3f} mm<br>Dwell %{customdata[1]:.1f}°<br>"
        "Stroke %{customdata[2]:.3f} mm<extra></extra>",
    }
    return chart(
        [bars],
        HEIGHT_PX,
        xaxis=axis("Change of ripple, mm", zeroline=True),
        yaxis={"autorange": "reversed", "automargin": True, "dtick": 1},
    )


def dwell_answer(result: Result) -> str:
    """Say when the sinker dwells, and which trial move flattens the dwell most."""
    return f"{_describe_dwell(result)} {_describe_best_move(result)}"


def _describe_dwell(result: Result) -> str:
    if result.run.number("dwell_deg").item() > WHOLE_TURN_DEG:
        return "The sinker never leaves the dwell band."
    start = shown(result.figure("dwell_start_deg"), "°")
    end = shown(result.figure("dwell_end_deg"), "°")
    return f"The sinker dwells from {start} to {end}."


def _describe_best_move(result: Result) -> str:
    ripple = result.run.number("dwell_ripple_mm").item()
    trials = result.tables["trials"]
    better = trials[trials["dwell_ripple_mm"] < ripple - MIN_GAIN_MM]
    if better.empty:
        return (
            "No small change of one crank makes the dwell flatter. Under Tune, you can change "
            "several settings at once."
        )
    best = better.sort_values("dwell_ripple_mm").iloc[0]
    return (
        f"The best trial move is to set {_move_text(result, best['setting'], best['value'])}. "
        f"That lowers the ripple from {shown(ripple, 'mm')} to "
        f"{shown(best['dwell_ripple_mm'], 'mm')}. The dwell is then "
        f"{shown(best['dwell_deg'], '°')}, and the stroke is "
        f"{shown(best['sinker_stroke_mm'], 'mm')}."
    )
