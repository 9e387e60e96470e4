"""The vibration that the former's moves leave in it, and the eight laws side by side."""

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.cams.laws import LAW_LABELS
from kinematics.cams.vibration import residual_vibration
from kinematics.machines.stitcher.former import law, periods
from kinematics.model.batch import Batch
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Values

# The shares k of a move at which laws are drawn and listed. They fall on every knot of the laws,
# and so on the peaks that lie there.
SHARES = np.arange(401) / 400
# The speeds at which a law is judged, as multiples of the set one. Its vibration drops to nothing
# at some speeds, which no real machine holds exactly.
NEARBY = np.linspace(0.9, 1.1, 201)
# The figures that the table `laws` gives for each law.
COMPARED = (
    "former_peak_m_s",
    "former_peak_m_s2",
    "pressure_angle_deg",
    "down_vibration_mm",
    "up_vibration_mm",
)


def vibration_mm(values: Values, name: str, length_deg: Numbers, speed_rpm: Numbers) -> Array:
    """The amplitude of the residual vibration after one move by the named law.

    It is a column, with a row for each variant or for each of a column of speeds.
    """
    share = residual_vibration(
        law(values, name, length_deg), periods(values, length_deg, speed_rpm)
    )
    return np.asarray(values.former_mm * share)


def worse_move_mm(values: Values, name: str, speeds_rpm: Array) -> Array:
    """The larger vibration of the two moves at each speed, for one variant with one law on both."""
    down = vibration_mm(values, name, values.down_deg, speeds_rpm[:, None])
    up = vibration_mm(values, name, values.up_deg, speeds_rpm[:, None])
    return np.ravel(np.maximum(down, up))


def law_curves(result: Result) -> dict[str, Numbers]:
    """Give the table `law_curves`, law after law. The polydyne is that of the move down."""
    values = result.run.values
    by_law = [law(values, name, values.down_deg)(SHARES) for name in LAW_LABELS]
    travel, velocity, acceleration, jerk = np.hstack(by_law)
    return {
        "law": np.repeat(list(LAW_LABELS), len(SHARES)),
        "k": np.tile(SHARES, len(LAW_LABELS)),
        "a": travel,
        "b": velocity,
        "c": acceleration,
        "jerk": jerk,
    }


def _peaks(values: Values, name: str) -> Array:
    """The greatest magnitudes of a law's travel and of its three derivatives."""
    derivatives = law(values, name, values.down_deg)(np.linspace(0, 1, 4001))
    return np.asarray(np.abs(derivatives).max(axis=1))


def laws(result: Result) -> dict[str, Numbers]:
    """Give the table `laws`: what this head would do with each law on both of its moves.

    `reason` says why a law cannot be cut, if it cannot.
    """
    values = result.run.values
    names = list(LAW_LABELS)
    peaks = np.array([_peaks(values, name) for name in names])
    batch = Batch(result.machine, {**result.settings, "down_law": names, "up_law": names})
    speeds = values.speed_rpm * NEARBY
    return {
        "law": names,
        "peak_b": peaks[:, 1],
        "peak_c": peaks[:, 2],
        **batch.figures(COMPARED),
        "nearby_vibration_mm": [worse_move_mm(values, name, speeds).max() for name in names],
        "reason": [batch.faults.get(variant, "") for variant in range(len(names))],
    }


def _vibration_figure(move: str) -> Figure:
    """Declare the vibration that the move "down" or "up" leaves at the set speed."""

    def vibration(run: Run) -> Array:
        law_name = run.settings[f"{move}_law"]
        length_deg = run.settings[f"{move}_deg"]
        return vibration_mm(run.values, law_name, length_deg, run.values.speed_rpm)

    return Figure(
        f"{move}_vibration_mm",
        f"Vibration after going {move}",
        vibration,
        unit="mm",
        help="How far the former swings each way after this move, if nothing damps it.",
    )


PART = Part(
    figures=[_vibration_figure("down"), _vibration_figure("up")],
    tables=[
        Table(
            "laws",
            "Laws compared",
            laws,
            quantities=[
                Quantity("law", "Law"),
                Quantity("peak_b", "Peak velocity factor"),
                Quantity("peak_c", "Peak acceleration factor"),
                Quantity("nearby_vibration_mm", "Worst vibration within 10 % of the speed", "mm"),
                Quantity("reason", "Why it cannot be cut"),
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
