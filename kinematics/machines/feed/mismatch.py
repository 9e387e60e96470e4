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
from kinematics.model.run import Run, State

# The difference and its two derivatives by shaft angle: the names of figures and columns alike.
NAMES = "mismatch_mm", "mismatch_mm_rad", "mismatch_mm_rad2"
UNITS = "mm", "mm/rad", "mm/rad²"


@once
def difference(state: State) -> Jet:
    """The top dog's position along the feed less the bottom dog's, in mm."""
    return state.channel("top_x") - state.channel("bottom_x")


@once
def both_grip(state: State) -> Array:
    """Whether both dogs grip, for each variant and angle."""
    return np.asarray((bottom_bite(state).value > 0) & (top_bite(state).value > 0))


def _range_figure(order: int, label: str, quantity: str) -> Figure:
    """Declare the range of the difference (`order` 0), or of its first or second derivative."""

    def range_while_both_grip(run: Run) -> Array:
        state = run.sampled_state
        return run.samples.range(difference(state).parts[order], both_grip(state))

    return Figure(
        NAMES[order],
        label,
        range_while_both_grip,
        unit=UNITS[order],
        help=f"While both dogs grip, the difference in their {quantity} changes by this much.",
    )


def columns(result: Result) -> dict[str, Numbers]:
    """Give the table `mismatch`, with a row for each row of the cycle."""
    state = result.cycle.state
    table = {"angle_deg": result.cycle["angle_deg"]}
    for name, values in zip(NAMES, difference(state).parts, strict=True):
        table[name] = np.ravel(values)
    table["both_grip"] = both_grip(state).ravel().astype(int)
    return table


PART = Part(
    figures=[
        _range_figure(0, "Mismatch", "position"),
        _range_figure(1, "Velocity mismatch", "travel per radian"),
        _range_figure(2, "Acceleration mismatch", "acceleration by shaft angle"),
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
