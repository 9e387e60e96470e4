"""A ready-made job: a search that is often wanted on a machine, declared as data."""

from typing import NamedTuple


class ReadyMadeJob(NamedTuple):
    """A search that a machine offers by name.

    It changes the settings `free` to make the figure `goal` least, or greatest, while the figures
    `held` keep their targets.
    """

    name: str
    title: str
    goal: str
    held: tuple[str, ...]
    free: tuple[str, ...]
    maximise: bool = False
