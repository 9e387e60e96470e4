"""Cam profiles as a DXF drawing."""

from collections.abc import Mapping
from io import StringIO

import numpy as np

from kinematics.arrays import Array


def profiles_dxf(profiles: Mapping[str, Array], warning: str = "") -> bytes:
    """Each profile as one closed polyline in millimetres, on a layer of its name."""
    # Slow to import, and only this needs it.
    from ezdxf import units, zoom
    from ezdxf.filemanagement import new

    drawing = new("R2010", units=units.MM)
    space = drawing.modelspace()
    for colour, (name, points) in enumerate(profiles.items(), start=1):
        drawing.layers.add(name, color=colour)
        corners = np.column_stack([points.real, points.imag]).tolist()
        space.add_lwpolyline(corners, format="xy", close=True, dxfattribs={"layer": name})
    reach = max(float(np.abs(points).max()) for points in profiles.values())
    if warning:
        drawing.layers.add("warning")
        place = {"layer": "warning", "insert": (-reach, 1.05 * reach)}
        space.add_text(warning, height=reach / 25, dxfattribs=place)
    zoom.center(space, (0, 0), (2.4 * reach, 2.4 * reach))
    text = StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())
