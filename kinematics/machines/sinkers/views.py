"""Which crank do I move? The dwell, each crank's part in it, the links and the structure."""

import numpy as np
import plotly.graph_objects as go

from kinematics.machines.sinkers.drive import CRANKS
from kinematics.machines.sinkers.dwell import floor
from kinematics.machines.sinkers.structure import as_driven, joints_of
from kinematics.machines.sinkers.structure_views import explore, formula_diagram, verdict
from kinematics.model.result import Result
from kinematics.plots.cycle import stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import row_line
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

CRANK_DASHES = ("dash", "dashdot", "dot")
# A smaller gain than this is not worth a fitter's time.
LEAST_GAIN_MM = 1e-4


def dwell_close_up(result: Result, baseline: Result | None) -> go.Figure:
    def curve(of: Result, name: str, stroke: Spec | str) -> Spec:
        height = of.cycle["sinker_mm"] - floor(of.run).item()
        return line(of.cycle["angle_deg"], height, name, stroke, hovertemplate="%{y:.3f} mm")

    values = result.run.values
    band, half = values.dwell_band_mm, values.dwell_window_deg / 2
    top = max(2.5 * band, 1.5 * result.run.number("dwell_ripple_mm").item())
    traces = [curve(result, "Sinker", colours(result.machine)["sinker"])]
    if baseline:
        traces.append(curve(baseline, "Baseline", FAINT))
    edges = np.array([180 - half, 180 - half, np.nan, 180 + half, 180 + half])
    window = {"color": GREY, "width": 1, "dash": "dash"}
    traces += [
        line(edges, [0, top, 0, 0, top], "Ripple window", window, hoverinfo="skip"),
        line(
            [0, 360, 360, 0], [0, 0, band, band], "Dwell band", {"width": 0},
            fill="toself", fillcolor=f"{PALETTE[2]}2a", hoverinfo="skip",
        ),
    ]  # fmt: skip
    return chart(
        traces,
        340,
        xaxis=angle_axis(dtick=60),
        yaxis=axis("Above the lowest, mm", range=[-0.05 * top, top]),
        hovermode="x unified",
    )


def _move(result: Result, name: str, value: float) -> str:
    setting = result.machine.setting(name)
    return f"{setting.label} to {with_unit(exact(value), setting.unit)}"


def trial_bars(result: Result, baseline: Result | None) -> go.Figure:
    trials = result.tables["trials"]
    change = trials["dwell_ripple_mm"].to_numpy() - result.run.number("dwell_ripple_mm")
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": change,
        "y": [
            _move(result, *move) for move in zip(trials["setting"], trials["value"], strict=True)
        ],
        "marker": {"color": [PALETTE[2] if each < 0 else GREY for each in change]},
        "customdata": trials[["dwell_ripple_mm", "dwell_deg", "sinker_stroke_mm"]].to_numpy(),
        "hovertemplate": "Ripple %{customdata[0]:.3f} mm<br>Dwell %{customdata[1]:.1f}°<br>"
        "Stroke %{customdata[2]:.3f} mm<extra></extra>",
    }
    return chart(
        [bars],
        340,
        xaxis=axis("Change of ripple, mm", zeroline=True),
        yaxis={"autorange": "reversed", "automargin": True, "dtick": 1},
    )


def dwell_answer(result: Result) -> str:
    start, end = (shown(result.figure(f"dwell_{edge}_deg"), "°") for edge in ("start", "end"))
    dwell = f"The sinker dwells from {start} to {end}."
    if result.run.number("dwell_deg").item() > 360 - 1e-6:
        dwell = "The sinker never leaves the dwell band."
    ripple = result.run.number("dwell_ripple_mm").item()
    trials = result.tables["trials"]
    better = trials[trials["dwell_ripple_mm"] < ripple - LEAST_GAIN_MM]
    if better.empty:
        return f"{dwell} No trial move of one crank flattens it; Tune can move several at once."
    best = better.sort_values("dwell_ripple_mm").iloc[0]
    return (
        f"{dwell} The best trial move is {_move(result, best['setting'], best['value'])}. It takes "
        f"the ripple from {shown(ripple, 'mm')} to {shown(best['dwell_ripple_mm'], 'mm')}, with a "
        f"dwell of {shown(best['dwell_deg'], '°')} and a stroke of "
        f"{shown(best['sinker_stroke_mm'], 'mm')}."
    )


def _row(result: Result, values: object, name: str, stroke: Spec, row: int, unit: str) -> Spec:
    """A curve of a stacked chart. Its legend entry belongs to the last row."""
    angle, last = result.cycle["angle_deg"], unit.endswith("²")
    return row_line(angle, np.asarray(values), name, stroke, unit, row, showlegend=last)


def contributions(result: Result, baseline: Result | None) -> go.Figure:
    table = result.tables["contributions"]
    whole = {"color": colours(result.machine)["sinker"], "width": 3}
    traces = []
    for row, (ending, unit) in enumerate({"m_s": "m/s", "m_s2": "m/s²"}.items()):
        traces.append(_row(result, result.cycle[f"sinker_{ending}"], "Sinker", whole, row, unit))
        for crank, dash in zip(CRANKS, CRANK_DASHES, strict=True):
            stroke = {"color": PALETTE[crank], "width": 2, "dash": dash}
            part = table[f"crank_{crank}_{ending}"]
            traces.append(_row(result, part, f"Crank {crank}", stroke, row, unit))
    thin = {"color": GREY, "width": 1.5}
    traces.append(_row(result, table["cross_m_s2"], "Cross term", thin, 1, "m/s²"))
    return stacked(traces, ["Velocity<br>m/s", "Acceleration<br>m/s²"], result.phases)


def _shares(result: Result, rate: str) -> dict[str, float]:
    """In per cent. Empty if the sinker stands still."""
    names = {f"Crank {crank}": f"crank_{crank}_{rate}_percent" for crank in CRANKS}
    names |= {"Cross term": "cross_acceleration_percent"} if rate == "acceleration" else {}
    found = {label: result.figure(name) for label, name in names.items()}
    return {label: share for label, share in found.items() if share is not None}


def share_bars(result: Result, baseline: Result | None) -> go.Figure:
    traces = []
    for rate, colour, hatch in (("velocity", PALETTE[5], ""), ("acceleration", PALETTE[4], "/")):
        shares = _shares(result, rate)
        traces.append(
            {
                "type": "bar", "x": list(shares), "y": list(shares.values()),
                "name": rate.capitalize(), "marker": {"color": colour, "pattern": {"shape": hatch}},
                "texttemplate": "%{y:.0f}", "textposition": "outside", "cliponaxis": False,
                "hovertemplate": "%{y:.1f} %",
            }
        )  # fmt: skip
    return chart(traces, 300, yaxis=axis("Share, %"))


def harmonic_bars(result: Result, baseline: Result | None) -> go.Figure:
    def bars(of: Result, name: str, colour: str) -> Spec:
        table = of.tables["harmonics"]
        return {
            "type": "bar", "name": name, "marker": {"color": colour},
            "x": table["harmonic"].to_numpy(), "y": table["amplitude_mm"].to_numpy(),
            "customdata": table[["frequency_hz", "amplitude_m_s2"]].to_numpy(),
            "texttemplate": "%{y:.2f}", "textposition": "outside", "cliponaxis": False,
            "hovertemplate": "%{y:.4f} mm, %{customdata[1]:.1f} m/s² at %{customdata[0]:.1f} Hz",
        }  # fmt: skip

    traces = [bars(result, "Now", colours(result.machine)["sinker"])]
    if baseline:
        traces.append(bars(baseline, "Baseline", GREY))
    return chart(
        traces, 300, xaxis={"title": {"text": "Waves in a turn"}, "dtick": 1, "automargin": True},
        yaxis=axis("Amplitude, mm"),
    )  # fmt: skip


def cranks_answer(result: Result) -> str:
    velocity, acceleration = (_shares(result, rate) for rate in ("velocity", "acceleration"))
    if not velocity or not acceleration:
        return "The sinker stands still. Give a crank some throw."
    first, second, third = (f"{round(share)} %" for share in velocity.values())
    most = max(acceleration, key=acceleration.__getitem__)
    return (
        f"The three cranks give {first}, {second} and {third} of the sinker's velocity. {most} "
        f"gives most of its acceleration, {round(acceleration[most])} %. The velocities add up "
        f"exactly; the accelerations miss by up to "
        f"{shown(result.figure('cross_peak_m_s2'), 'm/s²')}, the cross term."
    )


def link_motion(result: Result, baseline: Result | None) -> go.Figure:
    table = result.tables["links"]
    numbers = [int(name.split("_")[1]) for name in table.filter(regex=r"link_\d+_deg").columns]
    traces = []
    # The last link carries the sinker, and wears its colour.
    for index, number in enumerate(n for n in reversed(numbers) if n not in CRANKS):
        dash = ("solid", *CRANK_DASHES)[index % 4]
        stroke = {"color": PALETTE[index % len(PALETTE)], "width": 2, "dash": dash}
        angle, spin, rate = (table[f"link_{number}_{end}"] for end in ("deg", "rad_s", "rad_s2"))
        rows = {"°": angle - angle.mean(), "rad/s": spin, "rad/s²": rate}
        traces += [
            _row(result, values, f"Link {number}", stroke, row, unit)
            for row, (unit, values) in enumerate(rows.items())
        ]
    titles = ["Angle from<br>its mean, °", "Velocity<br>rad/s", "Acceleration<br>rad/s²"]
    return stacked(traces[::-1], titles, result.phases)


VIEWS = [
    View(
        "Dwell",
        [
            Chart("Close-up", dwell_close_up, "It dwells while it stays in the band.", True),
            Chart("Trial moves", trial_bars, "A bar to the left flattens the dwell.", True),
        ],
        tables=["trials"],
        answer=dwell_answer,
    ),
    View(
        "Cranks",
        [
            Chart(
                "Each crank by itself", contributions,
                "What the sinker gets from one crank while the other two are held.",
            ),
            Chart("Shares", share_bars, "Over the whole turn. They add up to 100 %.", True),
            Chart("Harmonics", harmonic_bars, "Crank 2 gives mainly the second, and so on.", True),
        ],
        tables=["contributions", "harmonics"],
        answer=cranks_answer,
    ),
    View(
        "Links",
        [
            Chart(
                "Links 4 to 11", link_motion,
                "The table also holds the cranks.",
                hint="Double-click a name to see that link alone.",
            )
        ],
        tables=["links"],
        purpose="How every rod and rocker swings, for tracing a fault back from the sinker.",
    ),
    View(
        "Structure",
        [
            Chart(
                "Structure formula",
                lambda result, baseline: formula_diagram(as_driven(joints_of(result))),
                "With all three cranks driving. The frame is link 0.",
            )
        ],
        tables=["structure", "leading_links"],
        answer=lambda result: verdict(as_driven(joints_of(result))),
        explore=explore,
        purpose="Which links hold each other in place and so must be worked out together (Assur "
        "groups). No setting depends on it.",
    ),
]  # fmt: skip
