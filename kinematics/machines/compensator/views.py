"""The compensator's own view, which says what torque its drive must give."""

from collections.abc import Iterator

import plotly.graph_objects as go

from kinematics.loads.declaration import drive_torque
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.plots.cycle import curves, stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline, row_line
from kinematics.plots.style import PALETTE, Spec
from kinematics.units import shown


def _torque_curve(result: Result) -> Iterator[Spec]:
    (curve,) = curves(result, lambda state: [drive_torque(state)])
    yield row_line(*curve, "Drive torque", PALETTE[0], "N·m", meta="drive_torque_nm")


def torque_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the torque at the crankshaft over a turn."""
    traces = over_baseline(_torque_curve, result, baseline)
    return stacked(traces, ["Drive torque<br>N·m"], result.phases)


def torque_answer(result: Result) -> str:
    """Say how large the torque gets, what heats the motor, and whether it is too much."""
    peak = shown(result.figure("peak_torque_nm"), "N·m")
    angle = shown(result.figure("peak_torque_at_deg"), "°")
    steady = shown(result.figure("rms_torque_nm"), "N·m")
    finding = (
        f"The drive torque reaches {peak} at {angle}. The motor gets as warm as it would with a "
        f"steady torque of {steady}, which is the RMS torque."
    )
    verdict = result.machine.checks["torque"].verdict(result.run)
    return finding if verdict.status is Status.PASS else f"{finding} {verdict.message}"


VIEWS = [
    View(
        "Drive torque",
        [
            Chart(
                "Torque at the crankshaft",
                torque_chart,
                "Above zero, the motor drives the lever. Below zero, the motor must brake it.",
                hint='The forces in the joints are under "Details", in "Loads".',
            )
        ],
        answer=torque_answer,
        follows_drag=True,
    )
]
