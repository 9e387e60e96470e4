"""How differently the two dogs move while both hold the fabric."""

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.jet import Jet
from kinematics.machines.feed.feeding import bottom_bite, top_bite
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import State

# The difference and its two derivatives by shaft angle: the names of figures and columns alike.
NAMES = "mismatch_mm", "mismatch_mm_rad", "mismatch_mm_rad2"
UNITS = "mm", "mm/rad", "mm/rad²"


@once
def difference(state: State) -> Jet:
    return state.channel("top_x") - state.channel("bottom_x")


@once
def both_grip(state: State) -> Array:
    return np.asarray((bottom_bite(state).value > 0) & (top_bite(state).value > 0))


def _range(order: int, label: str, quantity: str) -> Figure:
    return Figure(
        NAMES[order],
        label,
        lambda run: run.samples.range(
            difference(run.sampled_state).parts[order], both_grip(run.sampled_state)
        ),
        unit=UNITS[order],
        help=f"The range of the top dog's {quantity} less the bottom dog's, while both grip.",
    )


def columns(result: Result) -> dict[str, Numbers]:
    rows = result.cycle.state
    return {
        "angle_deg": result.cycle["angle_deg"],
        **dict(zip(NAMES, map(np.ravel, difference(rows).parts), strict=True)),
        "both_grip": both_grip(rows).ravel().astype(int),
    }


PART = Part(
    figures=[
        _range(0, "Mismatch", "position"),
        _range(1, "Velocity mismatch", "travel per radian"),
        _range(2, "Acceleration mismatch", "acceleration by shaft angle"),
    ],
    tables=[
        Table(
            "mismatch",
            "Mismatch between the dogs",
            columns,
            quantities=[Quantity("both_grip", "Both grip")],
        )
    ],
    method="**Mismatch.** Δ = x of T2 − x of V2. Its figures are the ranges of Δ, dΔ/dφ and "
    "d²Δ/dφ² while both dogs grip, with the shaft angle φ in radians, so they hold at any speed. "
    "A constant Δ moves both plies alike.",
)
