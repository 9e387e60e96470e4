"""Forms of a declaration that release 1.1.0 used, and that users' programs may still have."""

from importlib import import_module
from typing import Any


def views_in_module(name: str) -> list[Any]:
    """Give the `VIEWS` of the module that a machine names in `views=`. No name gives none."""
    return list(import_module(name).VIEWS) if name else []
