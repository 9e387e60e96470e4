"""From a DXF drawing to points and links.

`dxf.py` reads the file's lines and texts, `border.py` finds the lines of a sheet's border, and
`links.py` makes pins and links of the rest.
"""
