"""Any chart over the shaft angle, redrawn over the angle on the plant's handwheel.

Charts are made in the model's angles, and know nothing of a plant. Values keep their signs: a
velocity is that of the running machine, even where the handwheel's numbers fall as it runs.
"""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Phase
from kinematics.plots.cycle import pieces
from kinematics.plots.style import PLANT_ANGLES, SHAFT_ANGLES, Spec
from kinematics.plots.timing import TimingChart

# A curve is taken to go on round the turn if its ends are no further apart than this.
MAX_END_GAP_DEG = 10.0
EDGE_DEG = 15.0  # a label that is centred nearer to the edge than this would be cut off
PER_POINT = "y", "text", "hovertext", "customdata"  # what a trace may hold for each of its points
MIRRORED = {"left": "right", "right": "left"}
MODELS_NOTE: Spec = {
    "text": "Shaft angles here are the model's",
    "showarrow": False,
    "xref": "paper",
    "yref": "paper",
    "x": 1,
    "y": 1,
    "xanchor": "right",
    "yanchor": "top",
}


def in_plant_angles(figure: go.Figure, handwheel: Handwheel) -> go.Figure:
    """Give a chart as the plant counts. Angles that cannot be turned get a note that says so.

    >>> from kinematics import analyse
    >>> from kinematics.plots.cycle import cycle_diagram
    >>> diagram = cycle_diagram(analyse("feed"), ["needle"])  # highest at 90°
    >>> needle = in_plant_angles(diagram, Handwheel(zero_deg=60)).data[0]
    >>> float(needle.x[needle.y.argmax()])
    30.0
    """
    if handwheel.is_standard:
        return figure
    if isinstance(figure, TimingChart):  # its texts hold angles too
        figure = figure.counted_by(handwheel)
        return _rebuilt(_traces_of(figure), _relabelled(figure.layout.to_plotly_json(), handwheel))
    layout = figure.layout.to_plotly_json()
    if layout.get("xaxis", {}).get("uirevision") == SHAFT_ANGLES:
        traces = [_turned_trace(trace, handwheel) for trace in _traces_of(figure)]
        return _rebuilt(traces, _relabelled(_turned_layout(layout, handwheel), handwheel))
    if any(trace.meta == SHAFT_ANGLES for trace in figure.data):
        return _rebuilt([_turned_hover(trace, handwheel) for trace in _traces_of(figure)], layout)
    if _may_write_shaft_angles(figure, layout):
        notes = [*layout.get("annotations", ()), MODELS_NOTE]
        return _rebuilt(_traces_of(figure), {**layout, "annotations": notes})
    return figure


def _may_write_shaft_angles(figure: go.Figure, layout: Spec) -> bool:
    """Whether a chart over something else, such as a path, has degrees in its labels or hovers."""
    is_turned = layout.get("xaxis", {}).get("uirevision") == PLANT_ANGLES
    if is_turned or any(trace.meta == PLANT_ANGLES for trace in figure.data):
        return False
    texts = [label.get("text", "") for label in layout.get("annotations", ())]
    texts += [trace.get("hovertemplate", "") for trace in _traces_of(figure)]
    return any("°" in str(text) for text in texts) and MODELS_NOTE["text"] not in texts


def _traces_of(figure: go.Figure) -> list[Spec]:
    return [trace.to_plotly_json() for trace in figure.data]


def _rebuilt(traces: list[Spec], layout: Spec) -> go.Figure:
    return go.Figure({"data": traces, "layout": {"template": {}, **layout}}, _validate=False)


def _relabelled(layout: Spec, handwheel: Handwheel) -> Spec:
    """What is drawn beyond the turn, to go on at its other end, stays out of reach."""
    axis = {**layout["xaxis"], "uirevision": PLANT_ANGLES, "minallowed": 0, "maxallowed": 360}
    if axis.get("title", {}).get("text"):
        backwards = "" if handwheel.direction > 0 else ", falling as the machine runs"
        axis["title"] = {**axis["title"], "text": f"Handwheel angle{backwards}"}
    return {**layout, "xaxis": axis}


def _turned_hover(trace: Spec, handwheel: Handwheel) -> Spec:
    if trace.get("meta") != SHAFT_ANGLES:
        return trace
    angles = handwheel.plant_angle(np.asarray(trace["customdata"]))
    return {**trace, "customdata": angles, "meta": PLANT_ANGLES}


def _turned_trace(trace: Spec, handwheel: Handwheel) -> Spec:
    if trace.get("xaxis", "x") != "x" or len(trace.get("x", ())) == 0:
        return trace
    shaft_deg = np.asarray(trace["x"], float)
    if trace["type"] != "scatter" or "lines" not in trace.get("mode", "lines"):
        return {**trace, "x": handwheel.plant_angle(shaft_deg)}
    # The same angles with no break: the model's turn lies within the plant's −360° to 360°.
    unbroken = handwheel.direction * (shaft_deg - handwheel.zero_deg % 360)
    if _is_plain_curve(trace, shaft_deg):
        return _wrapped(trace, unbroken, handwheel.direction)
    return _drawn_twice(trace, unbroken)


def _is_plain_curve(trace: Spec, shaft_deg: Array) -> bool:
    """Whether it is one bare line from the start of the turn to its end."""
    goes_round = 360 - MAX_END_GAP_DEG <= shaft_deg[-1] - shaft_deg[0] <= 360
    is_bare = trace.get("mode") == "lines" and _per_point(trace) == ["y"]
    return bool(goes_round and is_bare and np.all(np.diff(shaft_deg) >= 0))


def _per_point(trace: Spec) -> list[str]:
    return [name for name in PER_POINT if np.ndim(trace.get(name, 0))]


def _wrapped(trace: Spec, unbroken_deg: Array, direction: int) -> Spec:
    """Cut a curve at the plant's 0° and join its old ends, so that it is still one line."""
    angles = unbroken_deg[::direction]
    values = np.asarray(trace["y"], float)[::direction]
    angles = np.concatenate([angles - 360, angles, angles + 360])
    values = np.tile(values, 3)
    inside = (angles > 0) & (angles < 360)
    first, last = np.interp([0, 360], angles, values)
    x = np.concatenate([[0], angles[inside], [360]])
    return {**trace, "x": x, "y": np.concatenate([[first], values[inside], [last]])}


def _drawn_twice(trace: Spec, unbroken_deg: Array) -> Spec:
    """Draw an outline or a piece of a curve twice, a turn apart. The axis cuts off the rest."""
    twice = {"x": np.concatenate([unbroken_deg, [np.nan], unbroken_deg + 360])}
    for name in _per_point(trace):
        values = np.asarray(trace[name], float if name == "y" else None)
        twice[name] = np.concatenate([values, values[-1:], values])
    return {**trace, **twice}


def _turned_layout(layout: Spec, handwheel: Handwheel) -> Spec:
    shapes = [piece for shape in layout.get("shapes", ()) for piece in _turned(shape, handwheel)]
    labels = [_turned_label(label, handwheel) for label in layout.get("annotations", ())]
    return {**layout, "shapes": shapes, "annotations": labels}


def _turned(shape: Spec, handwheel: Handwheel) -> Iterator[Spec]:
    """A band or a level line, in two pieces if it now passes the end of the turn."""
    if shape.get("xref", "x") != "x" or "x0" not in shape:
        yield shape
        return
    low, high = sorted([shape["x0"], shape["x1"]])
    start = handwheel.plant_angle(low if handwheel.direction > 0 else high)
    for x0, x1 in pieces(Phase("", start, start + high - low)):
        yield {**shape, "x0": x0, "x1": x1}


def _turned_label(label: Spec, handwheel: Handwheel) -> Spec:
    if label.get("xref", "x") != "x" or "x" not in label:
        return label
    x = float(handwheel.plant_angle(label["x"]))
    turned = {**label, "x": x}
    if label.get("xanchor") not in MIRRORED:
        if not EDGE_DEG <= x <= 360 - EDGE_DEG:
            turned["xanchor"] = "left" if x < EDGE_DEG else "right"
    elif handwheel.direction < 0:
        turned |= {"xanchor": MIRRORED[label["xanchor"]], "xshift": -label.get("xshift", 0)}
    return turned
