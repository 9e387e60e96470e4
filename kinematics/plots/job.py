"""The pictures of a job: the curves that were read. `step_sketch` is offered here too."""

from collections.abc import Iterator, Sequence

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.job.curve_fits import WHOLE_DEGREES, CurveFit
from kinematics.plots.cycle import row_title, stacked
from kinematics.plots.readings import END_STOP, MARKS, MAX_LARGE_MARKS, STRAY
from kinematics.plots.step_sketch import step_sketch
from kinematics.plots.style import GREY, PALETTE, PLANT_ANGLES, Spec, line

__all__ = ["curves_chart", "step_sketch"]

# Of the curves in their order. Green is left out, as a curve's colour says nothing of its state.
LOOKS = (
    ("diamond", PALETTE[1]),
    ("circle", PALETTE[0]),
    ("square", PALETTE[4]),
    ("triangle-up", PALETTE[6]),
    ("triangle-down", PALETTE[5]),
)


def curves_chart(fits: Sequence[CurveFit]) -> go.Figure:
    """Draw the curves that were read on one part over the one that it should follow.

    Their differences from it are below. The angles are those of the plant's handwheel.
    """
    part = fits[0].part
    hover = f"%{{y:.3f}} {part.unit}"
    should_be = np.append(fits[0].should_be, fits[0].should_be[0])
    traces = [line(np.arange(361.0), should_be, "Should be", GREY, hovertemplate=hover)]
    for index, fit in enumerate(fits):
        traces += _curve_marks(fit, *LOOKS[index % len(LOOKS)], hover)
    for state, masks in (
        (STRAY, [fit.misread for fit in fits]),
        (END_STOP, [fit.stopped for fit in fits]),
    ):
        traces += _left_out_marks(fits, masks, state, hover)
    figure = stacked(traces, [row_title(part.unit), f"Difference<br>{part.unit}"], phases=())
    figure.update_layout(xaxis={"uirevision": PLANT_ANGLES})
    _zoom_to_kept_readings(figure, fits)
    return figure


def _is_kept(fit: CurveFit) -> Array:
    return np.asarray(~(fit.misread | fit.stopped))


def _curve_name(fit: CurveFit) -> str:
    if not fit.stage:
        return f"Step {fit.step + 1}, as found"
    return f"Step {fit.step + 1}, after {fit.stage} move{'s' if fit.stage > 1 else ''}"


def _curve_marks(fit: CurveFit, symbol: str, colour: str, hover: str) -> Iterator[Spec]:
    kept = _is_kept(fit)
    angle_deg, value = fit.plant_deg[kept], fit.value[kept]
    marks = {
        "type": "scatter",
        "mode": "markers",
        "x": angle_deg,
        "name": _curve_name(fit),
        "legendgroup": f"step {fit.step}",
        "marker": {
            "symbol": symbol,
            "color": colour,
            "size": 7 if len(value) <= MAX_LARGE_MARKS else 3,
        },
        "hovertemplate": hover,
        "cliponaxis": False,  # or the reading at 0° is cut in half
    }
    difference = value - np.interp(angle_deg, WHOLE_DEGREES, fit.should_be, period=360)
    yield {**marks, "y": value, "meta": f"step {fit.step}"}
    yield {**marks, "y": difference, "yaxis": "y2", "showlegend": False}


def _left_out_marks(
    fits: Sequence[CurveFit], masks: Sequence[Array], state: str, hover: str
) -> Iterator[Spec]:
    left_out = np.concatenate(masks)
    if not left_out.any():
        return
    name, symbol, colour = MARKS[state]
    yield {
        "type": "scatter",
        "mode": "markers",
        "x": np.concatenate([fit.plant_deg for fit in fits])[left_out],
        "y": np.concatenate([fit.value for fit in fits])[left_out],
        "name": name,
        "meta": state,
        "marker": {"symbol": symbol, "color": colour, "size": 10},
        "hovertemplate": hover,
    }


def _zoom_to_kept_readings(figure: go.Figure, fits: Sequence[CurveFit]) -> None:
    """One wild reading would flatten all the others."""
    if all(_is_kept(fit).all() for fit in fits):
        return
    kept = np.concatenate([fits[0].should_be, *(fit.value[_is_kept(fit)] for fit in fits)])
    margin = 0.25 * np.ptp(kept)
    figure.update_layout(yaxis={"range": [kept.min() - margin, kept.max() + margin]})
