"""A commissioning job: what was found, moved and left, and its verdict."""
