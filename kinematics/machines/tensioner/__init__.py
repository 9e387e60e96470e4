"""A comb thread tensioner: thread zigzags between two combs, and friction raises its tension.

It has no linkage, so its cycle is that of the incoming tension. `combs` has the mechanics for one
tension, and `tension` follows that through the cycle.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.tensioner import drawing, jobs, tension
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    from kinematics.machines.tensioner.views import VIEWS  # it loads Plotly

    return VIEWS


MACHINE = Machine(
    "tensioner",
    "Comb thread tensioner",
    purpose="Friction on two combs sets the thread's tension, and a spring steadies it.",
    provenance="The friction is calculated as in textbooks. All dimensions and other values are "
    "illustrative: they are only examples.",
    parts=[tension.PART],
    headline=["mean_out_cn", "ripple_out_percent", "ripple_in_percent", "peak_out_cn"],
    columns=tension.COLUMNS,
    breaks=tension.breaks,
    phases=tension.phases,
    scenery=drawing.scenery,
    jobs=jobs.JOBS,
    question="Tension",
    views=_views,
    load=partial(machine_named, "tensioner"),
)
