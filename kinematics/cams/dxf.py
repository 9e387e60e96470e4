"""Cam profiles as a DXF drawing."""

from collections.abc import Mapping
from io import StringIO

import numpy as np

from kinematics.arrays import Array

# The layout, in greatest radii of the profiles.
WARNING_Y = 1.05
VIEW_SIZE = 2.4
TEXT_HEIGHTS_IN_RADIUS = 25


def profiles_dxf(profiles: Mapping[str, Array], warning: str = "") -> bytes:
    """Write a DXF file that has each profile as a closed polyline, on a layer of its name.

    A profile is a flat array of complex points in mm. A `warning` is written above the drawing.
    """
    # Slow to import, and only this needs it.
    from ezdxf import units, zoom
    from ezdxf.filemanagement import new

    drawing = new("R2010", units=units.MM)
    space = drawing.modelspace()
    for colour, (name, points) in enumerate(profiles.items(), start=1):
        drawing.layers.add(name, color=colour)
        corners = np.column_stack([points.real, points.imag]).tolist()
        space.add_lwpolyline(corners, format="xy", close=True, dxfattribs={"layer": name})
    radius = max(float(np.abs(points).max()) for points in profiles.values())
    if warning:
        drawing.layers.add("warning")
        attributes = {"layer": "warning", "insert": (-radius, WARNING_Y * radius)}
        space.add_text(warning, height=radius / TEXT_HEIGHTS_IN_RADIUS, dxfattribs=attributes)
    zoom.center(space, (0, 0), (VIEW_SIZE * radius, VIEW_SIZE * radius))
    text = StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())
