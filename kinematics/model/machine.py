"""The declaration of a machine: its settings, mechanism, channels, figures, checks and tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, cast

from kinematics.arrays import Numbers
from kinematics.errors import unknown_name
from kinematics.linkage import Linkage
from kinematics.model.channels import Channel, Column
from kinematics.model.checks import Check
from kinematics.model.figures import Figure
from kinematics.model.jobs import ReadyMadeJob
from kinematics.model.quantity import SHAFT_ANGLE, Quantity, undeclared
from kinematics.model.rules import Rule
from kinematics.model.run import Run, quiet
from kinematics.model.scene import FRAMES, Scene
from kinematics.model.settings import Role, Setting, Value, Values
from kinematics.model.spot_readings import SpotReading

TIME = Column("time_s", "Time", lambda state: state.angle / state.run.omega, unit="s")


class Phase(NamedTuple):
    """A named span of the turn. One that passes 360° ends beyond it."""

    label: str
    start_deg: float
    end_deg: float


@dataclass(frozen=True)
class Table:
    """A table that the user can read and download.

    `columns` takes a `Result`, and gives the columns by name. `formats` writes other files than
    CSV, by their extension. `quantities` states the label and the unit of each column, except
    for those that the cycle or a figure has already.
    """

    name: str
    label: str
    columns: Callable[[Any], Mapping[str, Numbers]]
    formats: Mapping[str, Callable[[Any], bytes]] = field(default_factory=dict)
    quantities: Sequence[Quantity] = ()


@dataclass(frozen=True, kw_only=True)
class Part:
    """What one subject adds to a machine, such as its motion, its bobbin or its loads."""

    settings: Sequence[Setting] = ()
    rules: Sequence[Rule] = ()
    # Refusals that need the motion. Each gives a sentence for every variant that it refuses.
    vetoes: Sequence[Callable[[Run], Mapping[int, str]]] = ()
    figures: Sequence[Figure] = ()
    checks: Sequence[Check] = ()
    tables: Sequence[Table] = ()
    method: str = ""  # Markdown for "How this is calculated": equations and assumptions


@dataclass(frozen=True, eq=False)
class Machine:
    """A type of machine. Its page, its commands and its studies all follow from this.

    "Adding a machine" in docs/architecture.md has a whole example.
    """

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
    jobs: Sequence[ReadyMadeJob] = ()
    # The channels that must follow their curves for it to be good. With none, those that are shown.
    working_parts: Sequence[str] = ()
    # The figures that a fitter can read by hand, and how. Any adjustment can be read too.
    spot_readings: Sequence[SpotReading] = ()
    question: str = ""  # the title of the page's tab that holds its own views
    # Gives its own views. They load Plotly, so it is called only when they are shown.
    # The name of a module that has `VIEWS` does the same.
    views: Callable[[], Sequence[Any]] | str = ""
    # Gives this machine again in a worker process. It must pickle, which a machine does not.
    load: Callable[[], Machine] | None = None
    file: str = ""  # the text of the machine file that it was made from, if it is a plant's own
    revision: int = 0  # of that file, if it is a stored one
    from_file: Callable[[str, int], Machine] | None = None  # makes another revision of it

    @cached_property
    def settings(self) -> dict[str, Setting]:
        """The settings of all its parts, by name."""
        return {setting.name: setting for part in self.parts for setting in part.settings}

    @cached_property
    def groups(self) -> dict[Role, dict[str, list[Setting]]]:
        """Adjustments, then built dimensions, then limits, each by the title of their group."""
        roles: dict[Role, dict[str, list[Setting]]] = {role: {} for role in Role}
        for setting in self.settings.values():
            roles[setting.role].setdefault(setting.group, []).append(setting)
        return roles

    @cached_property
    def defaults(self) -> dict[str, Value]:
        """The standard value of each setting."""
        return {name: setting.parse(setting.default) for name, setting in self.settings.items()}

    @cached_property
    def rules(self) -> list[Rule]:
        """The refusals of all its parts that need only the settings."""
        return [rule for part in self.parts for rule in part.rules]

    @cached_property
    def vetoes(self) -> list[Callable[[Run], Mapping[int, str]]]:
        """The refusals of all its parts that need the motion."""
        return [veto for part in self.parts for veto in part.vetoes]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The figures of its parts and then of its channels, by name."""
        owners: list[Part | Channel] = [*self.parts, *self.channels]
        return {figure.name: figure for owner in owners for figure in owner.figures}

    @cached_property
    def checks(self) -> dict[str, Check]:
        """The checks of all its parts, by name."""
        return {check.name: check for part in self.parts for check in part.checks}

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The cycle and then the tables of its parts, by name."""
        cycle = Table("cycle", "Cycle", lambda result: result.cycle)
        tables = [cycle, *(table for part in self.parts for table in part.tables)]
        return {table.name: table for table in tables}

    @cached_property
    def sources(self) -> dict[str, Channel | Column]:
        """What fills each column of the cycle, after the angle and the time."""
        sources: list[Channel | Column] = [*self.channels, *self.columns]
        return {name: source for source in sources for name in source.names}

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The label and the unit of each column that its tables may have, by name."""
        declared = [SHAFT_ANGLE]
        for figure in self.figures.values():
            declared.append(Quantity(figure.name, figure.label, figure.unit))
        for table in self.tables.values():
            declared += table.quantities
        for source in (TIME, *self.sources.values()):
            declared += source.quantities
        return {quantity.name: quantity for quantity in declared}

    @cached_property
    def parts_to_gauge(self) -> list[Channel]:
        """The channels of its working parts."""
        if self.working_parts:
            return [self.channel(name) for name in self.working_parts]
        return [channel for channel in self.channels if channel.shown] or list(self.channels)

    def quantity(self, name: str) -> Quantity:
        """Find the label and the unit of a column of any of its tables."""
        return self.quantities.get(name) or undeclared(name)

    def setting(self, name: str) -> Setting:
        """Find a setting, or raise an `InputError` that offers the nearest name."""
        if name not in self.settings:
            raise unknown_name(f"{self.name} setting", name, self.settings)
        return self.settings[name]

    def figure(self, name: str) -> Figure:
        """Find a figure, or raise an `InputError` that offers the nearest name."""
        if name not in self.figures:
            raise unknown_name(f"{self.name} figure", name, self.figures)
        return self.figures[name]

    def channel(self, name: str) -> Channel:
        """Find a channel, or raise an `InputError` that offers the nearest name."""
        channels = {channel.name: channel for channel in self.channels}
        if name not in channels:
            raise unknown_name(f"{self.name} channel", name, channels)
        return channels[name]

    def parse(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Give every setting, with the given ones checked and the rest at their defaults."""
        checked = {name: self.setting(name).parse(raw) for name, raw in given.items()}
        return self.tie(self.defaults | checked)

    def tie(self, settings: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """Bring the settings that follow from others into line."""
        return {**settings, **self.tied(settings)}

    def changes(self, settings: Mapping[str, Value]) -> dict[str, Value]:
        """Give the settings that differ from their defaults."""
        return {name: value for name, value in settings.items() if value != self.defaults[name]}


def machine_of(run: Run) -> Machine:
    """Give the whole declaration of a run's machine. The run itself knows only a part of it."""
    return cast(Machine, run.machine)


def scene_of(run: Run, colours: dict[str, str] | None = None, frames: int = FRAMES) -> Scene:
    """Make the drawing of a run of one variant: the linkage, and the machine's own scenery.

    `colours` maps links to the channel whose colour they wear, if not as the channels declare.
    A drawing that is to move must have the usual number of `frames`.
    """
    machine = machine_of(run)
    if colours is None:
        sources = machine.sources.values()
        colours = {link: source.name for source in sources for link in source.links}
    scene = Scene(run, colours, frames=frames)
    with quiet():
        if machine.linkage:
            scene.add_linkage()
        machine.scenery(scene)
    return scene
