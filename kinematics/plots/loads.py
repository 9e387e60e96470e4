"""The Loads view, the same for every machine that declares its loads."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.loads.declaration import Loads, Pair, drive_torque, forces, loads_of, sampled
from kinematics.loads.results import magnitudes, most_loaded
from kinematics.model.result import Result
from kinematics.model.run import quiet
from kinematics.plots.cycle import stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import (
    GREY,
    GRID,
    PALETTE,
    SHAFT_ANGLES,
    Spec,
    axis,
    chart,
    faint,
    line,
    numbered,
    row_axis,
)
from kinematics.units import exact, shown

HEADLINE = ("max_speed_rpm", "peak_force_n", "peak_torque_nm", "rms_torque_nm")
MAX_CURVES = 5  # of joints, in the chart over the cycle
MAX_JOINTS_NAMED = 3  # in the label of a curve that several share
DASHES = ("solid", "dash", "dashdot", "longdash")
POLAR_PX = 270  # the height of a row of polar diagrams
MAX_POLARS_ACROSS = 3
# A limit further beyond the highest peak than this is not drawn. It would only squash the bars.
MAX_LIMIT_RATIO = 3


class Plotted(NamedTuple):
    """A curve of the chart over the cycle. Those with the same `row` title and unit share a row."""

    name: str
    label: str
    row: str
    values: Numbers  # at the angles of `sampled`
    stroke: Spec
    unit: str = "N"


def loads_view(loads: Loads) -> View:
    """Declare the Loads view of a machine with these loads."""
    shows_all_joints = len(loads.pairs) <= MAX_CURVES
    charts = [
        Chart(
            "Loads over the cycle",
            over_the_cycle,
            note=""
            if shows_all_joints
            else "The chart shows the joints with the largest forces. The table has all joints.",
            hint='If you type a force or a moment under "Outside loads", it is drawn here too.',
        ),
        Chart("Peak force in each joint", peaks),
    ]
    if any(pair.polar for pair in loads.pairs):
        note = (
            "Each curve shows the size, in N, and the direction of the force on a bearing. The "
            "bearing wears on the side where the curve lies. The diamond marks the largest force."
        )
        charts.append(Chart("Bearing loads", bearings, note))
    return View(
        "Loads",
        purpose="This view shows the force in each joint and the torque at the shaft. Use it to "
        "see what wears first, and how fast the machine may run.",
        answer=answer,
        figures=[*HEADLINE, *loads.headline],
        charts=charts,
        tables=[table.name for table in loads.tables],
    )


def _peak_force(result: Result, pair: Pair) -> float:
    """In N, and zero where it does not exist."""
    return result.figure(f"{pair.name}_peak_n") or 0


def _describe_peak(result: Result, pair: Pair) -> str:
    force = result.figure(f"{pair.name}_peak_n")
    angle_deg = result.figure(f"{pair.name}_peak_at_deg")
    return f"{shown(force, 'N')} at {shown(angle_deg, '°')}"


def _describe_highest_speed(result: Result) -> str:
    rpm = result.figure("max_speed_rpm")
    limit = f"the limit of {exact(result.settings['force_limit_n'])} N"
    if rpm is None:
        return f"No speed up to 100,000 rpm takes a joint past {limit}."
    if rpm == 0:
        return f"Slowing down does not bring every joint within {limit}."
    return f"The highest speed that keeps every joint within {limit} is {shown(rpm, 'rpm')}."


def answer(result: Result) -> str:
    """Say which joint is most loaded and how fast the machine may run, or why that is not known."""
    reasons_unknown = dict.fromkeys(result.run.mechanism.unbalanced.values())
    if reasons_unknown:
        missing = (
            "The forces there, and in the joints that drive them, are left out. The torque is "
            "still correct."
        )
        return " ".join([*reasons_unknown, missing])
    pair = most_loaded(result.run)
    sentences = [
        f'The most loaded joint is "{pair.label}", with {_describe_peak(result, pair)}.',
        _describe_highest_speed(result),
        loads_of(result.machine).finding(result),
    ]
    return " ".join(sentences).strip()


def _by_falling_peak(result: Result) -> list[Pair]:
    """The pairs, most loaded first. Those that are equal but for rounding keep their order."""

    def rounded_peak(pair: Pair) -> float:
        return float(f"{_peak_force(result, pair):.9g}")

    return sorted(loads_of(result.machine).pairs, key=rounded_peak, reverse=True)


def _stroke(index: int) -> Spec:
    """By the order of declaration, so that a curve keeps its look as the sliders move."""
    lap, colour = divmod(index, len(PALETTE))
    return {"color": PALETTE[colour], "dash": DASHES[(colour + lap) % len(DASHES)], "width": 2}


def _most_loaded_groups(result: Result) -> list[list[Pair]]:
    """The most loaded pairs. Those whose curves would hide each other are one group."""
    force = magnitudes(sampled(result.run).state)

    def coincide(first: Pair, second: Pair) -> bool:
        return np.allclose(force[first.name], force[second.name], rtol=1e-7, atol=1e-9)

    groups: list[list[Pair]] = []
    for pair in _by_falling_peak(result):
        if groups and coincide(pair, groups[-1][0]):
            groups[-1].append(pair)
        else:
            groups.append([pair])
    return groups[:MAX_CURVES]


def _group_label(group: list[Pair]) -> str:
    labels = [pair.label for pair in group[:MAX_JOINTS_NAMED]]
    if len(group) > MAX_JOINTS_NAMED:
        labels.append("…")
    return " = ".join(labels)


def _load_curves(result: Result, groups: list[list[Pair]]) -> Iterator[Plotted]:
    """The groups' forces, the drive torque, the machine's own readings, and the typed loads."""
    loads = loads_of(result.machine)
    state = sampled(result.run).state
    for group in groups:
        pair = group[0]
        force = magnitudes(state)[pair.name]
        stroke = _stroke(loads.pairs.index(pair))
        yield Plotted(f"{pair.name}_n", _group_label(group), "Joint force", force, stroke, "N")

    torque = drive_torque(state)
    grey = {"color": GREY, "width": 2}
    yield Plotted("drive_torque_nm", "Drive torque", "Drive torque", torque, grey, "N·m")

    for index, reading in enumerate(loads.readings, start=len(loads.pairs)):
        unit = reading.quantity.unit
        row = "Force" if unit == "N" else "Moment"
        yield Plotted(reading.name, reading.label, row, reading.read(state), _stroke(index), unit)

    typed = loads.typed_at(state)
    first_index = len(loads.pairs) + len(loads.readings)
    for index, (name, formula) in enumerate(loads.formulas.items(), start=first_index):
        if name in typed:
            row = "Typed force" if formula.unit == "N" else "Typed moment"
            yield Plotted(name, formula.label, row, typed[name], _stroke(index), formula.unit)


def _against_angle(result: Result, values: Numbers) -> tuple[Array, Array]:
    """The samples' angles in degrees, and the values there.

    The samples lie on both sides of every jump, so that it is drawn upright.
    """
    samples = sampled(result.run).samples
    return samples.angle[0] / DEGREE, samples.spread(values)[0]


def over_the_cycle(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the forces in the most loaded joints, the torque and the outside loads over a turn."""
    groups = _most_loaded_groups(result)
    rows: list[tuple[str, str]] = []  # the title and the unit of each
    traces = []

    def add_traces(source: Result, is_baseline: bool) -> None:
        with quiet():
            curves = list(_load_curves(source, groups))
        for curve in curves:
            row = curve.row, curve.unit
            if row not in rows:
                rows.append(row)
            trace = line(
                *_against_angle(source, curve.values),
                curve.label,
                curve.stroke,
                meta=f"baseline {curve.name}" if is_baseline else curve.name,
                yaxis=row_axis(rows.index(row)),
                legendgroup=curve.name,
                showlegend=not is_baseline,
                hovertemplate=f"%{{y:.4~g}} {curve.unit}",
            )
            traces.append(faint(trace, f"{curve.label}, baseline") if is_baseline else trace)

    add_traces(result, is_baseline=False)
    if baseline:
        add_traces(baseline, is_baseline=True)
    return stacked(traces, [f"{title}<br>{unit}" for title, unit in rows], result.phases)


def _peak_bars(result: Result, pairs: list[Pair], name: str) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": [_peak_force(result, pair) for pair in pairs],
        "y": [pair.label for pair in pairs],
    }


def _judged_peak_bars(result: Result, pairs: list[Pair], limit: float) -> Spec:
    """The bars with their peaks written on them. Those over the limit say so, and are red."""
    texts = []
    colours = []
    for pair in pairs:
        is_over = _peak_force(result, pair) > limit
        text = _describe_peak(result, pair)
        texts.append(f"{text}, over the limit" if is_over else text)
        colours.append(PALETTE[1] if is_over else PALETTE[0])
    written = {"text": texts, "hoverinfo": "y+text", "cliponaxis": False, "constraintext": "none"}
    return {**_peak_bars(result, pairs, "Now"), **written, "marker": {"color": colours}}


def peaks(result: Result, baseline: Result | None) -> go.Figure:
    """Draw a bar for the peak force in each joint, the greatest first, against the limit."""
    pairs = _by_falling_peak(result)
    limit = float(result.settings["force_limit_n"])
    present = _judged_peak_bars(result, pairs, limit)
    traces = [present]
    if baseline:
        present |= {"offset": -0.4, "width": 0.68}  # leaves room for a thin bar below it
        thin = {"marker": {"color": GREY}, "opacity": 0.6, "offset": 0.3, "width": 0.16}
        traces.append({**_peak_bars(baseline, pairs, "Baseline"), **thin})
    shapes = []
    annotations = []
    if limit <= MAX_LIMIT_RATIO * max(present["x"]):
        upright = {"type": "line", "x0": limit, "x1": limit, "y0": 0, "y1": 1, "yref": "paper"}
        shapes.append({**upright, "line": {"color": GREY, "dash": "dash"}})
        above = {"x": limit, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
        annotations.append({**above, "text": "Limit"})
    row_px = 30 if baseline else 26
    return chart(
        traces,
        height=row_px * len(pairs) + 110,
        xaxis=axis("Force, N", rangemode="tozero"),
        yaxis=axis("", autorange="reversed", showgrid=False, dtick=1),
        shapes=shapes,
        annotations=annotations,
        showlegend=baseline is not None,
    )


def _polar_curve(result: Result, pair: Pair) -> Spec:
    """The closed curve that the tip of a bearing's force describes in a turn."""
    with quiet():
        force = pair.force(forces(sampled(result.run).state))
    angle_deg, force = _against_angle(result, force)
    closed = np.append(force, force[0])
    colour = PALETTE[loads_of(result.machine).pairs.index(pair) % len(PALETTE)]
    return {
        "mode": "lines",
        "r": np.abs(closed),
        "theta": np.angle(closed, deg=True) % 360,
        "customdata": np.append(angle_deg, 360),
        "meta": SHAFT_ANGLES,
        "name": pair.label,
        "line": {"color": colour, "width": 2},
        "hovertemplate": "%{r:.4~g} N towards %{theta:.0f}<br>Shaft at %{customdata:.1f}°",
    }


def _polar_traces(result: Result, baseline: Result | None, pair: Pair) -> Iterator[Spec]:
    """The baseline's curve, the present one, and a diamond on its peak."""
    if baseline:
        yield faint(_polar_curve(baseline, pair), f"{pair.label}, baseline")
    curve = _polar_curve(result, pair)
    yield curve
    peak = curve["r"].argmax()
    yield {
        "mode": "markers",
        "r": [curve["r"][peak]],
        "theta": [curve["theta"][peak]],
        "cliponaxis": False,
        "marker": {"symbol": "diamond", "size": 9, "color": curve["line"]["color"]},
        "hoverinfo": "skip",
    }


def _polar_subplot(x_domain: list[float], y_domain: list[float]) -> Spec:
    grid = {"gridcolor": GRID, "linecolor": GREY}
    return {
        "domain": {"x": x_domain, "y": y_domain},
        "bgcolor": "rgba(0,0,0,0)",
        "radialaxis": {**grid, "rangemode": "tozero", "nticks": 3, "tickangle": 0},
        "angularaxis": {**grid, "showticklabels": False, "ticks": "", "dtick": 45},
    }


def bearings(result: Result, baseline: Result | None) -> go.Figure:
    """Draw a polar load diagram for each bearing that carries a load, or for all if none does."""
    every_bearing = [pair for pair in loads_of(result.machine).pairs if pair.polar]
    pairs = [pair for pair in every_bearing if _peak_force(result, pair)] or every_bearing
    columns = min(len(pairs), MAX_POLARS_ACROSS)
    rows = math.ceil(len(pairs) / columns)
    traces = []
    titles = []
    subplots = {}
    for index, pair in enumerate(pairs):
        name = numbered("polar", index)
        for trace in _polar_traces(result, baseline, pair):
            traces.append({"type": "scatterpolar", "subplot": name, **trace})
        # Each has a cell of the grid, with a margin all round and its title at the top.
        row, column = divmod(index, columns)
        top = 1 - row / rows
        subplots[name] = _polar_subplot(
            x_domain=[(column + 0.05) / columns, (column + 0.95) / columns],
            y_domain=[top - 0.95 / rows, top - 0.18 / rows],
        )
        place = {"x": (column + 0.5) / columns, "y": top, "xref": "paper", "yref": "paper"}
        text = f"<b>{pair.label}</b><br>{_describe_peak(result, pair)}"
        titles.append(
            {**place, "text": text, "showarrow": False, "xanchor": "center", "yanchor": "top"}
        )
    return chart(
        traces,
        height=rows * POLAR_PX,
        annotations=titles,
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        **subplots,
    )
