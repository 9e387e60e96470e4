"""From a DXF drawing to points and links.

Reading: `tags.py` mends the file's text, `document.py` loads it and tells of repairs, `curves.py`
follows each entity, and `dxf.py` gathers them into a `Drawing`. For that, `outlines.py` chains
closed outlines, and `plates.py` finds the holes in them.

Making a `Sketch`: `links.py` takes the links from the drawing's lines, less the sheet's border
(`border.py`). `plate_links.py` takes them from the plates that the user picks and joins
(`parts.py`, `assembly.py`).
"""
