"""How a machine declares a view: one answer that it gives, which pages and reports both show."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

import plotly.graph_objects as go

from kinematics.arrays import Numbers
from kinematics.model.result import Result
from kinematics.model.scene import Scene


class Screen(Protocol):
    """What a page offers to a view that asks its user something.

    Each call puts one thing on the page. A `key` need only be unique within the view.
    """

    def side_by_side(self) -> AbstractContextManager[object]:
        """Put what is shown within the `with` block in one row."""

    def pick(
        self,
        key: str,
        label: str,
        options: Mapping[int, str],
        first: int,
        captions: Sequence[str] | None = None,
    ) -> int:
        """Let the user pick one of `options`, and give its number. It is `first` until they do."""

    def heading(self, text: str) -> None:
        """Show a heading."""

    def say(self, text: str) -> None:
        """Show a paragraph."""

    def note(self, text: str) -> None:
        """Show a remark in small print."""

    def chart(self, key: str, figure: go.Figure, title: str) -> None:
        """Show a Plotly figure."""

    def play(self, key: str, scene: Scene, palette: dict[str, str]) -> None:
        """Show a drawing that the user can play. `palette` gives the colour of each part."""

    def rows(self, name: str, columns: Mapping[str, Numbers], title: str) -> None:
        """Show columns that the view has made as a table."""

    def table(self, name: str) -> None:
        """Show one of the machine's tables."""


@dataclass(frozen=True)
class Chart:
    """A chart of a view, with its title and a `note` on how to read it.

    `draw` gets the result, and the baseline's if one is pinned. `narrow` charts stand in pairs.
    """

    title: str
    draw: Callable[[Result, Result | None], go.Figure]
    note: str = ""
    narrow: bool = False
    hint: str = ""  # what can be done with it on the page; a report leaves this out


@dataclass(frozen=True)
class View:
    """One question about a machine, with the charts, figures and tables that answer it.

    `figures` and `tables` are names of the machine's. `answer` gets the result, and says the
    finding in a sentence or two.

    >>> from kinematics import analyse
    >>> view = View("Stroke", figures=["eye_stroke_mm"], answer=lambda result: result.machine.name)
    >>> view.answer(analyse("winder"))
    'winder'
    """

    title: str
    charts: Sequence[Chart] = ()
    figures: Sequence[str] = ()
    tables: Sequence[str] = ()
    answer: Callable[[Result], str] = lambda result: ""
    # A specialist's view stands under Details, and opens with this sentence on what it is for.
    purpose: str = ""
    # Takes the place of all the above on the page, where the user can be asked.
    explore: Callable[[Result, Screen], None] | None = None
    # Its answer and its chart follow a dragged slider. It must have one chart and no figures.
    follows_drag: bool = False
