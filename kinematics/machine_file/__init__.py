"""A plant's own machine, from a machine file. The file is data, and is never executed.

A file is read in these steps:

1. `content.py` turns its bytes into plain data.
2. `heading.py` and `layout.py` read the heading, and the mechanism as it is drawn.
3. `builder.py`, with `shapes.py` and `lifts.py`, declares a setting for each dimension, and builds
   the linkage from the settings.
4. `gearing.py` connects the drivers that follow a channel.
5. `channels.py`, `events.py`, `figures.py`, `limits.py`, `loads.py` and `soundness.py` add what
   is shown and checked.

`machine.py` runs the steps. `schema.py` says which sections and keys a file may have, and
`entries.py` reads one value at a time.
"""

from kinematics.machine_file.content import content_of, text_of
from kinematics.machine_file.machine import machine_from, pose_of, read_machine, templates

__all__ = ["content_of", "machine_from", "pose_of", "read_machine", "templates", "text_of"]
