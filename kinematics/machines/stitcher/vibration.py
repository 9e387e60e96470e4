"""The vibration that the former's moves leave in it, and the eight laws side by side."""

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.cams.laws import LAW_LABELS
from kinematics.cams.vibration import residual
from kinematics.machines.stitcher.former import law, periods
from kinematics.model.batch import Batch
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.settings import Values

# These fall on every knot of the laws, and so on the peaks that lie there.
SHARES = np.arange(401) / 400
# A law's vibration drops to nothing at some speeds, which no real machine holds exactly.
NEARBY = np.linspace(0.9, 1.1, 201)
COMPARED = (
    "former_peak_m_s",
    "former_peak_m_s2",
    "pressure_angle_deg",
    "down_vibration_mm",
    "up_vibration_mm",
)


def vibration_mm(values: Values, name: str, length_deg: Numbers, speed_rpm: Numbers) -> Array:
    """What one move by the named law leaves. A column, like the settings of a batch."""
    share = residual(law(values, name, length_deg), periods(values, length_deg, speed_rpm))
    return np.asarray(values.former_mm * share)


def worse_move_mm(values: Values, name: str, speeds_rpm: Array) -> Array:
    """For one variant with the named law both ways, the larger vibration at each speed."""
    moves = values.down_deg, values.up_deg
    return np.ravel(
        np.maximum(*(vibration_mm(values, name, m, speeds_rpm[:, None]) for m in moves))
    )


def law_curves(result: Result) -> dict[str, Numbers]:
    """The polydyne is that of the move down."""
    values = result.run.values
    curves = np.hstack([law(values, name, values.down_deg)(SHARES) for name in LAW_LABELS])
    return {
        "law": np.repeat(list(LAW_LABELS), len(SHARES)),
        "k": np.tile(SHARES, len(LAW_LABELS)),
        **dict(zip(("a", "b", "c", "jerk"), curves, strict=True)),
    }


def laws(result: Result) -> dict[str, Numbers]:
    """Each law on both of this head's moves."""
    values, names = result.run.values, list(LAW_LABELS)
    fine = np.linspace(0, 1, 4001)
    peaks = np.array([np.abs(law(values, name, values.down_deg)(fine)).max(1) for name in names])
    heads = Batch(result.machine, {**result.settings, "down_law": names, "up_law": names})
    speeds = values.speed_rpm * NEARBY
    return {
        "law": names,
        "peak_b": peaks[:, 1],
        "peak_c": peaks[:, 2],
        **heads.figures(COMPARED),
        "nearby_vibration_mm": [worse_move_mm(values, name, speeds).max() for name in names],
        "reason": [heads.faults.get(variant, "") for variant in range(len(names))],
    }


def _figure(move: str) -> Figure:
    return Figure(
        f"{move}_vibration_mm",
        f"Vibration after going {move}",
        lambda run: vibration_mm(
            run.values,
            getattr(run.values, f"{move}_law"),
            getattr(run.values, f"{move}_deg"),
            run.values.speed_rpm,
        ),
        unit="mm",
        help="The amplitude that this one move leaves in an undamped elastic former.",
    )


PART = Part(
    figures=[_figure("down"), _figure("up")],
    tables=[
        Table(
            "laws",
            "Laws compared",
            laws,
            quantities=[
                Quantity("law", "Law"),
                Quantity("peak_b", "Peak b"),
                Quantity("peak_c", "Peak c"),
                Quantity("nearby_vibration_mm", "Nearby vibration", "mm"),
                Quantity("reason", "Reason"),
            ],
        ),
        Table(
            "law_curves",
            "Law curves",
            law_curves,
            quantities=[
                Quantity("k", "Share of the move k"),
                Quantity("a", "Travel a"),
                Quantity("b", "Velocity b"),
                Quantity("c", "Acceleration c"),
                Quantity("jerk", "Jerk"),
            ],
        ),
    ],
    method="**Vibration.** The former is one undamped mass on a spring, of natural frequency f, at "
    "rest before each move. A move of duration T leaves the amplitude S·|∫ b(k)·exp(−2πi·f·T·k) "
    "dk|. A polydyne cam is y + ÿ ÷ (2π·f)² at its design speed, where y is the polynomial of "
    "degree 9 whose first four derivatives vanish at both ends. The former's curves and the timing "
    "show what the cam gives, without the vibration.",
)
