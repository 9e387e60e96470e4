"""A view is one answer that a machine gives. Pages and reports both show it from this."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

import plotly.graph_objects as go

from kinematics.arrays import Numbers
from kinematics.model.result import Result
from kinematics.model.scene import Scene


class Screen(Protocol):
    """What a page offers to a view that asks its user something. Keys need only be the view's."""

    def side_by_side(self) -> AbstractContextManager[object]: ...
    def pick(
        self,
        key: str,
        label: str,
        options: Mapping[int, str],
        first: int,
        captions: Sequence[str] | None = None,
    ) -> int: ...
    def heading(self, text: str) -> None: ...
    def say(self, text: str) -> None: ...
    def note(self, text: str) -> None: ...
    def chart(self, key: str, figure: go.Figure, title: str) -> None: ...
    def play(self, key: str, scene: Scene, palette: dict[str, str]) -> None: ...
    def rows(self, name: str, columns: Mapping[str, Numbers], title: str) -> None: ...
    def table(self, name: str) -> None: ...


@dataclass(frozen=True)
class Chart:
    """`draw` gets the result, and the baseline's if one is pinned. Narrow charts stand in pairs."""

    title: str
    draw: Callable[[Result, Result | None], go.Figure]
    note: str = ""
    narrow: bool = False
    hint: str = ""  # what can be done with it on the page; a report leaves this out


@dataclass(frozen=True)
class View:
    """`figures` and `tables` are names. `answer` says the finding in a sentence or two."""

    title: str
    charts: Sequence[Chart] = ()
    figures: Sequence[str] = ()
    tables: Sequence[str] = ()
    answer: Callable[[Result], str] = lambda result: ""
    # A specialist's view stands under Details, and opens with this sentence on what it is for.
    purpose: str = ""
    # Takes the place of all the above on the page, where the user can be asked.
    explore: Callable[[Result, Screen], None] | None = None
