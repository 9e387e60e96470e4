"""The Loads view, the same for every machine that declares its loads."""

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
from kinematics.plots.style import GREY, GRID, PALETTE, Spec, axis, chart, faint, line, row_axis
from kinematics.units import exact, shown, unit_of

HEADLINE = ("max_speed_rpm", "peak_force_n", "peak_torque_nm", "rms_torque_nm")
MAX_CURVES = 5
DASHES = ("solid", "dash", "dashdot", "longdash")
POLAR_PX = 270


class Plotted(NamedTuple):
    name: str
    label: str
    row: str
    values: Numbers
    stroke: Spec


def loads_view(loads: Loads) -> View:
    some = "The most loaded joints; the table holds them all."
    polar = Chart(
        "Bearing loads", bearings,
        "The force on each bearing in N, drawn in its direction. The bearing wears on the "
        "side where the curve lies. The diamond marks the peak, with its shaft angle.",
    )  # fmt: skip
    return View(
        "Loads",
        purpose="The force in each joint and the torque at the shaft: what wears first, and how "
        "fast the machine may run.",
        answer=answer,
        figures=[*HEADLINE, *loads.headline],
        charts=[
            Chart(
                "Loads over the cycle", over_the_cycle,
                some * (len(loads.pairs) > MAX_CURVES),
                hint="Type a force or a moment under Outside loads, and it is drawn here too.",
            ),
            Chart("Peak force in each joint", peaks),
            *[polar] * any(pair.polar for pair in loads.pairs),
        ],
        tables=[table.name for table in loads.tables],
    )  # fmt: skip


def _peak_text(result: Result, pair: Pair) -> str:
    peak, at = (result.figure(f"{pair.name}_peak_{ending}") for ending in ("n", "at_deg"))
    return f"{shown(peak, 'N')} at {shown(at, '°')}"


def answer(result: Result) -> str:
    if reasons := dict.fromkeys(result.run.mechanism.unbalanced.values()):
        missing = "The forces there and in the joints before them are left out; the torque holds."
        return " ".join([*reasons, missing])
    pair, rpm = most_loaded(result.run), result.figure("max_speed_rpm")
    limit = f"the limit of {exact(result.settings['force_limit_n'])} N"
    if rpm is None:
        speed = f"No speed up to 100,000 rpm takes a joint past {limit}."
    elif rpm == 0:
        speed = f"Slowing down does not bring every joint within {limit}."
    else:
        speed = f"The highest speed that keeps every joint within {limit} is {shown(rpm, 'rpm')}."
    own = loads_of(result.machine).finding(result)
    return f"Most loaded: {pair.label}, {_peak_text(result, pair)}. {speed} {own}".strip()


def _ranked(result: Result) -> list[Pair]:
    def peak(pair: Pair) -> float:
        return float(f"{result.figure(f'{pair.name}_peak_n') or 0:.9g}")

    return sorted(loads_of(result.machine).pairs, key=peak, reverse=True)


def _stroke(index: int) -> Spec:
    """By the order of declaration, so that a curve keeps its look as the sliders move."""
    round_, colour = divmod(index, len(PALETTE))
    return {"color": PALETTE[colour], "dash": DASHES[(colour + round_) % len(DASHES)], "width": 2}


def _distinct(result: Result) -> list[list[Pair]]:
    """The most loaded pairs. Those whose curves would hide each other are drawn as one."""
    curves, alike = magnitudes(sampled(result.run).state), list[list[Pair]]()
    for pair in _ranked(result):
        if alike and np.allclose(curves[pair.name], curves[alike[-1][0].name], 1e-7, 1e-9):
            alike[-1].append(pair)
        else:
            alike.append([pair])
    return alike[:MAX_CURVES]


def _plotted(result: Result, alike: list[list[Pair]]) -> Iterator[Plotted]:
    loads, state = loads_of(result.machine), sampled(result.run).state
    for pairs in alike:
        name, label = pairs[0].name, " = ".join(pair.label for pair in pairs[:3])
        stroke = _stroke(loads.pairs.index(pairs[0]))
        label += " = …" * (len(pairs) > 3)
        yield Plotted(f"{name}_n", label, "Joint force", magnitudes(state)[name], stroke)
    torque = {"color": GREY, "width": 2}
    yield Plotted("drive_torque_nm", "Drive torque", "Drive torque", drive_torque(state), torque)
    for index, (name, label, read, _) in enumerate(loads.readings):
        row = "Force" if unit_of(name) == "N" else "Moment"
        yield Plotted(name, label, row, read(state), _stroke(len(loads.pairs) + index))
    for name, values in loads.typed_at(state).items():
        row = "Typed force" if unit_of(name) == "N" else "Typed moment"
        index = len(loads.pairs) + len(loads.readings) + list(loads.formulas).index(name)
        yield Plotted(name, loads.formulas[name].label, row, values, _stroke(index))


def _along(result: Result, values: Numbers) -> tuple[Array, Array]:
    """The survey's samples lie on both sides of every jump, which so stands upright."""
    survey = sampled(result.run).samples
    return survey.angle[0] / DEGREE, survey.spread(values)[0]


def over_the_cycle(result: Result, baseline: Result | None) -> go.Figure:
    alike, rows, traces = _distinct(result), list[str](), []
    for of, of_baseline in ((result, False), *([(baseline, True)] if baseline else [])):
        with quiet():
            plotted = list(_plotted(of, alike))
        for name, label, row, values, stroke in plotted:
            if (title := f"{row}<br>{unit_of(name)}") not in rows:
                rows.append(title)
            trace = line(
                *_along(of, values),
                label,
                stroke,
                meta=f"baseline {name}" if of_baseline else name,
                yaxis=row_axis(rows.index(title)),
                legendgroup=name,
                showlegend=not of_baseline,
                hovertemplate=f"%{{y:.4~g}} {unit_of(name)}",
            )
            traces.append(faint(trace, f"{label}, baseline") if of_baseline else trace)
    return stacked(traces, rows, result.phases)


def peaks(result: Result, baseline: Result | None) -> go.Figure:
    pairs, limit = _ranked(result), float(result.settings["force_limit_n"])

    def sizes(of: Result) -> list[float]:
        return [of.figure(f"{pair.name}_peak_n") or 0 for pair in pairs]

    labels, now = [pair.label for pair in pairs], sizes(result)
    over = [size > limit for size in now]
    texts = [
        _peak_text(result, pair) + ", over the limit" * high
        for pair, high in zip(pairs, over, strict=True)
    ]
    bars = {"type": "bar", "orientation": "h", "y": labels}
    written = {"text": texts, "hoverinfo": "y+text", "cliponaxis": False, "constraintext": "none"}
    colours = {"color": [PALETTE[high] for high in over]}
    traces = [{**bars, **written, "x": now, "name": "Now", "marker": colours}]
    if baseline:
        thin = {"marker": {"color": GREY}, "opacity": 0.6, "offset": 0.3, "width": 0.16}
        traces[0] |= {"offset": -0.4, "width": 0.68}
        traces.append({**bars, **thin, "x": sizes(baseline), "name": "Baseline"})
    # A limit far beyond the peaks would only squash the bars.
    rule = {"type": "line", "x0": limit, "x1": limit, "y0": 0, "y1": 1, "yref": "paper"}
    note = {"x": limit, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
    near = limit <= 3 * max(now)
    return chart(
        traces,
        (30 if baseline else 26) * len(pairs) + 110,
        xaxis=axis("Force, N", rangemode="tozero"),
        yaxis=axis("", autorange="reversed", showgrid=False, dtick=1),
        shapes=[{**rule, "line": {"color": GREY, "dash": "dash"}}] * near,
        annotations=[{**note, "text": "Limit"}] * near,
        showlegend=baseline is not None,
    )


def _polar_traces(result: Result, pair: Pair, of_baseline: bool) -> list[Spec]:
    angle, force = _along(result, pair.force(forces(sampled(result.run).state)))
    angle, force = np.append(angle, 360), np.append(force, force[0])
    size, direction = np.abs(force), np.angle(force, deg=True) % 360
    colour = PALETTE[loads_of(result.machine).pairs.index(pair) % len(PALETTE)]
    trace = {
        "mode": "lines",
        "r": size,
        "theta": direction,
        "customdata": angle,
        "name": pair.label,
        "line": {"color": colour, "width": 2},
        "hovertemplate": "%{r:.4~g} N towards %{theta:.0f}<br>Shaft at %{customdata:.1f}°",
    }
    if of_baseline:
        return [faint(trace, f"{pair.label}, baseline")]
    top, mark = size.argmax(), {"symbol": "diamond", "size": 9, "color": colour}
    place = {"r": [size[top]], "theta": [direction[top]], "cliponaxis": False}
    return [trace, {"mode": "markers", **place, "marker": mark, "hoverinfo": "skip"}]


def bearings(result: Result, baseline: Result | None) -> go.Figure:
    pairs = [pair for pair in loads_of(result.machine).pairs if pair.polar]
    pairs = [pair for pair in pairs if result.figure(f"{pair.name}_peak_n")] or pairs
    across = min(len(pairs), 3)
    down = -(-len(pairs) // across)
    traces, titles, dials = [], [], {}
    for index, pair in enumerate(pairs):
        name, (row, column) = f"polar{index + 1 if index else ''}", divmod(index, across)
        with quiet():
            drawn = _polar_traces(baseline, pair, True) if baseline else []
            drawn += _polar_traces(result, pair, False)
        traces += [{"type": "scatterpolar", "subplot": name, **each} for each in drawn]
        top, grid = 1 - row / down, {"gridcolor": GRID, "linecolor": GREY}
        dials[name] = {
            "domain": {
                "x": [(column + 0.05) / across, (column + 0.95) / across],
                "y": [top - 0.95 / down, top - 0.18 / down],
            },
            "bgcolor": "rgba(0,0,0,0)",
            "radialaxis": {**grid, "rangemode": "tozero", "nticks": 3, "tickangle": 0},
            "angularaxis": {**grid, "showticklabels": False, "ticks": "", "dtick": 45},
        }
        place = {"x": (column + 0.5) / across, "y": top, "xref": "paper", "yref": "paper"}
        text = f"<b>{pair.label}</b><br>{_peak_text(result, pair)}"
        titles.append(
            {**place, "text": text, "showarrow": False, "xanchor": "center", "yanchor": "top"}
        )
    margin = dict.fromkeys("lrtb", 10)
    return chart(
        traces, down * POLAR_PX, annotations=titles, showlegend=False, margin=margin, **dials
    )
