"""Keeps programs working that use the paths and names of an earlier release.

`table.py` lists what has moved or been renamed. `finder.py` gives the modules at their old paths,
and `aliases.py` gives the old names within a module.
"""

from kinematics.moved.finder import PREFIX, OldPaths, keep_old_paths
from kinematics.moved.table import MOVED, MOVED_PAGES, RENAMED

__all__ = ["MOVED", "MOVED_PAGES", "PREFIX", "RENAMED", "OldPaths", "keep_old_paths"]
