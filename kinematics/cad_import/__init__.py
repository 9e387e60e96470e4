"""From a DXF drawing to points and links."""
