"""A table's columns as a person reads them. Files keep the names that programs rely on."""

import math

import numpy as np

from kinematics.arrays import Array
from kinematics.loads.declaration import find_loads
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.units import UNITS

RATES = {"m/s": "velocity", "m/s²": "acceleration", "rad/s": "velocity", "rad/s²": "acceleration"}
DIGITS = 5


def column_title(machine: Machine, name: str) -> str:
    """
    >>> from kinematics import analyse
    >>> [column_title(analyse("winder").machine, it) for it in ("eye_m_s2", "pin_b_n", "lay_deg")]
    ['Eye acceleration (m/s²)', 'Pin B (N)', 'Lay (°)']
    """
    ending = next((ending for ending in UNITS if name.endswith(ending)), "")
    unit, stem, loads = UNITS.get(ending, ""), name.removesuffix(ending), find_loads(machine)
    known = {"angle_deg": "Shaft angle"} | {n: it.label for n, it in machine.figures.items()}
    if loads:
        known |= {f"{pair.name}_n": pair.label for pair in loads.pairs}
        known |= {each.name: each.label for each in loads.readings}
    source = machine.sources.get(name)
    label = source.label if source else known.get(name, stem.replace("_", " ").capitalize())
    if unit in RATES and (isinstance(source, Channel) or not (source or name in known)):
        label += f" {RATES[unit]}"
    return f"{label} ({unit})" if unit else label


def decimals(values: Array) -> int:
    """Enough for five digits of the largest value, and none that are all zero.

    >>> decimals(np.array([152.93117, 1e-10])), decimals(np.array([0.5, 359.5]))
    (2, 1)
    """
    finite = values[np.isfinite(values)]
    largest = np.abs(finite).max(initial=0)
    most = min(max(DIGITS - 1 - math.floor(math.log10(largest)), 0), 7) if largest else 0
    return next(it for it in range(most + 1) if (finite.round(it) == finite.round(most)).all())
