"""The sinkers of a warp-knitting machine, which hold the fabric down while the needles rise.

`drive` is the linkage, and `dwell` judges how still it holds the sinker. `trials` and
`contributions` show what each crank does to that, and `structure` finds the Assur groups.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.sinkers import (
    contributions,
    drive,
    dwell,
    jobs,
    loads,
    spot_readings,
    structure,
    trials,
)
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    from kinematics.machines.sinkers.views import VIEWS  # it loads Plotly

    return VIEWS


MACHINE = Machine(
    "sinkers",
    "Warp-knit sinkers",
    purpose="Three geared cranks move the sinkers together, so that they dwell (stand almost "
    "still) for much of the turn.",
    provenance="The layout of the links comes from a published design. All dimensions are "
    "illustrative: they are only examples.",
    parts=[drive.PART, dwell.PART, trials.PART, contributions.PART, structure.PART, loads.PART],
    headline=["dwell_deg", "dwell_ripple_mm", "sinker_stroke_mm", "sinker_peak_m_s2"],
    linkage=drive.linkage,
    channels=drive.CHANNELS,
    phases=dwell.phases,
    scenery=drive.scenery,
    jobs=jobs.JOBS,
    spot_readings=spot_readings.SPOT_READINGS,
    question="Dwell",
    views=_views,
    load=partial(machine_named, "sinkers"),
)
