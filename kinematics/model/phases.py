"""Named spans of the turn, as a table."""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Numbers
from kinematics.model.machine import Phase
from kinematics.model.quantity import Quantity

PHASE_QUANTITIES = (
    Quantity("phase", "Phase"),
    Quantity("start_deg", "Start", "°"),
    Quantity("end_deg", "End", "°"),
    Quantity("length_deg", "Length", "°"),
)


def phase_columns(phases: Sequence[Phase]) -> dict[str, Numbers]:
    """Give the columns of a table of phases. One that passes 360° ends at a smaller angle.

    >>> phase_columns([Phase("Hold", -20, 100)])["start_deg"].tolist()
    [340.0]
    """
    length = np.array([phase.end_deg - phase.start_deg for phase in phases], dtype=float)
    start = np.array([phase.start_deg for phase in phases], dtype=float) % 360
    end = start + length
    return {
        "phase": [phase.label for phase in phases],
        "start_deg": start,
        "end_deg": np.where(end > 360 + 1e-9, end - 360, end),
        "length_deg": length,
    }
