"""The latex thread winder, which wraps stretched latex with yarn and winds it on a bobbin.

The modules follow the thread. `covering` makes it, `traverse` is the linkage that guides it,
`laying` finds where it lands, `pile` shares it across the width, and `bobbin` gives the result.
"""

from collections.abc import Sequence
from functools import partial

from kinematics.machines import machine_named
from kinematics.machines.winder import (
    bobbin,
    covering,
    jobs,
    laying,
    loads,
    spot_readings,
    traverse,
)
from kinematics.model.machine import Machine


def _views() -> Sequence[object]:
    from kinematics.machines.winder.views import VIEWS  # it loads Plotly

    return VIEWS


MACHINE = Machine(
    "winder",
    "Latex thread winder",
    purpose="A traverse with two eyes lays covered latex thread on a bobbin.",
    provenance="The standard dimensions of the traverse come from a published design. All other "
    "values are illustrative: they were not measured on a real machine.",
    parts=[traverse.PART, laying.PART, bobbin.PART, covering.PART, loads.PART],
    headline=[
        "package_width_mm",
        "package_diameter_mm",
        "edge_ratio",
        "winding_angle_deg",
        "eye_stroke_mm",
    ],
    linkage=traverse.linkage,
    channels=traverse.CHANNELS,
    phases=traverse.phases,
    scenery=traverse.scenery,
    jobs=jobs.JOBS,
    spot_readings=spot_readings.SPOT_READINGS,
    question="Bobbin",
    views=_views,
    load=partial(machine_named, "winder"),
)
