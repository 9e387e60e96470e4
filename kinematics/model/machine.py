"""The declaration of a machine: its settings, mechanism, channels, figures, checks and tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kinematics.arrays import Numbers
from kinematics.errors import unknown_name
from kinematics.linkage import Linkage
from kinematics.model.channels import Channel, Column
from kinematics.model.checks import Check
from kinematics.model.figures import Figure
from kinematics.model.jobs import Job
from kinematics.model.settings import Role, Setting, Value, Values

if TYPE_CHECKING:
    from kinematics.model.result import Result
    from kinematics.model.run import Run
    from kinematics.model.scene import Scene


class Phase(NamedTuple):
    """A named span of the turn. One that passes 360° ends beyond it."""

    label: str
    start_deg: float
    end_deg: float


@dataclass(frozen=True)
class Table:
    """`columns` gives the columns by name. `formats` writes other files than CSV, by extension."""

    name: str
    label: str
    columns: Callable[[Result], Mapping[str, Numbers]]
    formats: Mapping[str, Callable[[Result], bytes]] = field(default_factory=dict)


@dataclass(frozen=True)
class Rule:
    """Settings that cannot work together. `explain` gets those of one member."""

    broken: Callable[[Values], Numbers]
    explain: Callable[[Values], str]


@dataclass(frozen=True, kw_only=True)
class Part:
    """What one subject adds to a machine, such as its motion, its bobbin or its loads."""

    settings: Sequence[Setting] = ()
    rules: Sequence[Rule] = ()
    # Refusals that need the motion. Each gives a sentence for every member that it refuses.
    vetoes: Sequence[Callable[[Run], Mapping[int, str]]] = ()
    figures: Sequence[Figure] = ()
    checks: Sequence[Check] = ()
    tables: Sequence[Table] = ()
    method: str = ""  # Markdown for "How this is calculated": equations and assumptions


@dataclass(frozen=True, eq=False)
class Machine:
    name: str
    title: str
    _: KW_ONLY
    purpose: str
    provenance: str  # which of its numbers are published and which illustrative
    illustrative: bool = True  # false where the standard values are the plant's own
    parts: Sequence[Part]
    headline: Sequence[str]  # the figures at the top of its page
    linkage: Callable[[Values], Linkage] | None = None
    channels: Sequence[Channel] = ()
    columns: Sequence[Column] = ()
    # The angles where the motion is not smooth: numbers or columns, padded with NaN.
    breaks: Callable[[Run], Sequence[Numbers]] | None = None
    # The settings that follow from others at present, each with its value. A given one is ignored.
    tied: Callable[[Mapping[str, Numbers]], dict[str, Numbers]] = lambda settings: {}
    phases: Callable[[Run], Sequence[Phase]] = lambda run: ()
    # Adds to the drawing of the linkage what is not a link: cams, fabric, traced paths.
    scenery: Callable[[Scene], None] = lambda scene: None
    jobs: Sequence[Job] = ()
    question: str = ""  # the title of the page's tab that holds its own views
    # The module with its `VIEWS`. It loads Plotly, so it is imported only when they are shown.
    views: str = ""
    # Gives this machine again in a worker process. It must pickle, which a machine does not.
    load: Callable[[], Machine] | None = None
    file: str = ""  # the text of the machine file that it was made from, if it is a plant's own
    revision: int = 0  # of that file, if it is a stored one
    from_file: Callable[[str, int], Machine] | None = None  # makes another revision of it

    @cached_property
    def settings(self) -> dict[str, Setting]:
        return {each.name: each for part in self.parts for each in part.settings}

    @cached_property
    def groups(self) -> dict[Role, dict[str, list[Setting]]]:
        """Adjustments, then built dimensions, then limits, each by the title of their group."""
        roles: dict[Role, dict[str, list[Setting]]] = {role: {} for role in Role}
        for setting in self.settings.values():
            roles[setting.role].setdefault(setting.group, []).append(setting)
        return roles

    @cached_property
    def defaults(self) -> dict[str, Value]:
        return {name: setting.parse(setting.default) for name, setting in self.settings.items()}

    @cached_property
    def rules(self) -> list[Rule]:
        return [each for part in self.parts for each in part.rules]

    @cached_property
    def vetoes(self) -> list[Callable[[Run], Mapping[int, str]]]:
        return [each for part in self.parts for each in part.vetoes]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        sources: list[Part | Channel] = [*self.parts, *self.channels]
        return {each.name: each for source in sources for each in source.figures}

    @cached_property
    def checks(self) -> dict[str, Check]:
        return {each.name: each for part in self.parts for each in part.checks}

    @cached_property
    def tables(self) -> dict[str, Table]:
        cycle = Table("cycle", "Cycle", lambda result: result.cycle)
        return {"cycle": cycle} | {each.name: each for part in self.parts for each in part.tables}

    @cached_property
    def sources(self) -> dict[str, Channel | Column]:
        """What fills each column of the cycle, after the angle and the time."""
        sources: list[Channel | Column] = [*self.channels, *self.columns]
        return {name: source for source in sources for name in source.names}

    def setting(self, name: str) -> Setting:
        if name not in self.settings:
            raise unknown_name(f"{self.name} setting", name, self.settings)
        return self.settings[name]

    def figure(self, name: str) -> Figure:
        if name not in self.figures:
            raise unknown_name(f"{self.name} figure", name, self.figures)
        return self.figures[name]

    def channel(self, name: str) -> Channel:
        channels = {channel.name: channel for channel in self.channels}
        if name not in channels:
            raise unknown_name(f"{self.name} channel", name, channels)
        return channels[name]

    def parse(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Every setting, with the given ones checked and the rest at their defaults."""
        own = {name: self.setting(name).parse(raw) for name, raw in given.items()}
        return self.tie(self.defaults | own)

    def tie(self, settings: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """Brings the settings that follow from others into line."""
        return {**settings, **self.tied(settings)}

    def changes(self, settings: Mapping[str, Value]) -> dict[str, Value]:
        """The settings that differ from their defaults."""
        return {name: value for name, value in settings.items() if value != self.defaults[name]}
