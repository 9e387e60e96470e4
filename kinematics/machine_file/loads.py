"""The [[masses]] and [[forces]] of a machine file. With either, it has the Loads view."""

import cmath
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers, cross, dot
from kinematics.errors import InputError
from kinematics.formula.parser import parse
from kinematics.linkage import FRAME
from kinematics.linkage.masses import Mass
from kinematics.loads.declaration import Loads, Pair, Typed, Variable, bearing, mass, pin, slide
from kinematics.loads.results import unjudged
from kinematics.machine_file import schema
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANY_ANGLE, FileSection
from kinematics.machine_file.names import as_label, slug
from kinematics.machine_file.settings import FORCE_LIMIT, FORCE_RANGE_N
from kinematics.machine_file.shapes import IN_LINE_HEIGHT
from kinematics.model.channels import Channel
from kinematics.model.formulas import SHAFT, Formula
from kinematics.model.machine import machine_of
from kinematics.model.run import Run, State
from kinematics.model.settings import Number, Role, Values

GROUP = "Masses"
# The Loads view needs some force to find the highest speed for. It is no check.
USUAL_FORCE_N = 1000.0
MASS_RANGE_KG = 0, 10_000
INERTIA_RANGE_KG_M2 = 0, 1e6
MM_PER_M = 1000
METHOD = """\
The masses and outside forces are those of the machine file, and a link without a mass weighs
nothing. A mass with no centre is spread like a uniform bar or plate between the link's outermost
points. Gears and cams pass their torque on without loss: to the main shaft, or to the channel that
they follow. Their own forces are not in the bearings."""


def loads_of(file: FileSection, builder: MechanismBuilder, standard: Run) -> Loads | None:
    """Read the [[masses]] and [[forces]], or give None if there are none.

    `standard` is a run of the machine with its channels.
    """
    masses = [_read_mass(row, builder) for row in file.rows("masses")]
    variables = _formula_variables(machine_of(standard).channels)
    forces = [_read_force(row, builder, variables) for row in file.rows("forces")]
    if not masses and not forces:
        return None
    if standard.mechanism.plan.redundant or standard.mechanism.change_points:
        raise InputError(
            "The linkage passes a change point or has a link more than it needs, so its forces "
            "depend on how the parts bend. Remove [[masses]] and [[forces]]."
        )
    builder.collector.settings[FORCE_LIMIT] = _force_limit_setting()
    loads = Loads(
        pairs=list(_joints(builder)),
        masses=lambda run: [mass_in(run) for mass_in in masses],
        typed=forces,
        variables=variables,
        force_limit_n=USUAL_FORCE_N,
        torque_limit_nm=0,
        method=METHOD,
    )
    return unjudged(loads)


def _force_limit_setting() -> Number:
    return Number(
        FORCE_LIMIT,
        "Force in a joint: at most",
        USUAL_FORCE_N,
        usual=FORCE_RANGE_N,
        step=0.1,
        limits=FORCE_RANGE_N,
        unit="N",
        help="The Loads view finds the highest speed at which the force stays within this limit. "
        "The force is not checked, because the machine file sets no limit on the greatest force.",
        role=Role.LIMIT,
        group="Loads",
    )


def _joints(builder: MechanismBuilder) -> Iterator[Pair]:
    """Every bearing, pin and guide. A pin through three links or more has a force in each."""
    slugs = builder.collector.slugs

    def claim(stem: str) -> str:
        return builder.collector.claim_stem(stem, "_peak_n")

    for point, links in builder.layout.holders.items():
        moving_links = [link for link in links if link != FRAME]
        if moving_links and FRAME in links:
            yield bearing(claim(f"bearing_{slugs[point]}"), f"Bearing {point}", point)
        if len(links) > 2:
            for link in moving_links:
                name = claim(f"pin_{slugs[point]}_{slug(link)}")
                yield pin(name, f"Pin {point} in {link}", point, link)
        elif len(moving_links) == 2:
            yield pin(claim(f"pin_{slugs[point]}"), f"Pin {point}", point, links[0])
    for guide in builder.layout.guides:
        yield slide(claim(f"guide_{slugs[guide.point]}"), guide.label, guide.runner)


def _read_link_and_point(row: FileSection, builder: MechanismBuilder) -> tuple[str, str]:
    """The link and the point that a row names. The link may be left out."""
    layout = builder.layout
    point = layout.point(row)
    link = layout.moving_link(row) if "link" in row else layout.carrier(point)
    if link == FRAME or point not in layout.links[link]:
        raise row.error(f"{point} is not a moving point of '{link}'. Name one that is.")
    return link, point


def _read_mass(row: FileSection, builder: MechanismBuilder) -> Callable[[Run], Mass]:
    """Declare the settings of a mass, and give a function that places it on its link."""
    row.allow_only(*schema.MASSES.allowed_keys())
    collector = builder.collector
    if "point" in row:
        row.one_of("point", "centre")
        link, point = _read_link_and_point(row, builder)
        spread_over: tuple[str, ...] = (point,)
        stem = collector.slugs[point]
        label = row.label(f"Mass at {point}")
    else:
        link = builder.layout.moving_link(row)
        spread_over = _corners_of(builder, link)
        stem = slug(link)
        label = row.label(f"{as_label(link)}, mass")
    given_centre = builder.local_place(link, row.place("centre")) if "centre" in row else None
    mass_name = collector.declare(mass(stem, label, row.number("kg", MASS_RANGE_KG)), GROUP)
    inertia_name = ""
    if "kg_m2" in row:
        inertia_name = collector.declare(_inertia_setting(row, stem, label), GROUP)

    def mass_in(run: Run) -> Mass:
        points = run.mechanism.links[link].points
        corners = [points[name] for name in spread_over] if given_centre is None else [given_centre]
        centre = sum(corners) / len(corners) + 0j
        kg = run.settings[mass_name]
        if inertia_name:
            return Mass(link, kg, centre, run.settings[inertia_name])
        return Mass(link, kg, centre, kg * _gyration_mm2(corners, centre) / MM_PER_M**2)

    return mass_in


def _corners_of(builder: MechanismBuilder, link: str) -> tuple[str, ...]:
    """The points between which a link's mass is spread: the corners of its convex hull.

    A point along a bar or within a plate only marks a place, and adds no metal.
    """
    places = builder.bodies[link].points(Values(**builder.collector.defaults))
    return tuple(point for point in builder.layout.links[link] if not _lies_within(point, places))


def _lies_within(point: str, places: Mapping[str, complex]) -> bool:
    """Whether a point lies between two of the others, or within a triangle of them."""
    arms = [place - places[point] for other, place in places.items() if other != point]
    for first, second in combinations(arms, 2):
        height = abs(cross(first, second)) / abs(second - first) ** 2
        if dot(first, second) < 0 and height < IN_LINE_HEIGHT:
            return True
    # Seen from within, the others leave no half of the view free.
    directions = np.sort(np.angle(arms))
    return len(arms) > 2 and bool(np.diff(directions, append=directions[0] + TURN).max() < np.pi)


def _gyration_mm2(corners: Sequence[Numbers], centre: Numbers) -> Numbers:
    """The square of the radius of gyration. It is exact for a uniform bar or triangle."""
    count = len(corners)
    return sum(abs(corner - centre) ** 2 for corner in corners) / (count * (count + 1))


def _inertia_setting(row: FileSection, stem: str, label: str) -> Number:
    inertia = row.number("kg_m2", INERTIA_RANGE_KG_M2)
    return Number(
        stem,
        f"{label}: moment of inertia",
        inertia,
        usual=(0, 3 * inertia + 1e-6),  # a slider needs some span, even for an inertia of 0
        step=0.001,
        limits=INERTIA_RANGE_KG_M2,
        unit="kg·m²",
        help="It is taken about the link's own centre of mass.",
    )


def _formula_variables(channels: Sequence[Channel]) -> dict[str, Variable]:
    """For each channel `x`, its position `x` and its speed `x_v`."""

    def position(channel: Channel, state: State) -> Numbers:
        return state.channel(channel).value / (DEGREE if channel.angular else 1)

    def speed(channel: Channel, state: State) -> Numbers:
        return state.channel(channel).first * state.run.omega / (1 if channel.angular else MM_PER_M)

    variables = {}
    for channel in channels:
        if not _can_be_variable(channel.name):
            continue
        position_unit, speed_unit, _ = channel.units
        variables[channel.name] = Variable(
            f"its position in {position_unit}", partial(position, channel)
        )
        # A channel that is itself named `x_v` goes before the speed of `x`.
        variables.setdefault(
            f"{channel.name}_v",
            Variable(f"its speed in {speed_unit}", partial(speed, channel), rate=True),
        )
    return variables


def _can_be_variable(name: str) -> bool:
    """Whether a formula would read this name as a variable of its own."""
    try:
        return name not in SHAFT and parse(name, (name,)).names == {name}
    except InputError:
        return False


def _read_force(
    row: FileSection, builder: MechanismBuilder, variables: dict[str, Variable]
) -> Typed:
    """A force at a point or a moment on a link, with its formula."""
    kind = row.one_of(*schema.FORCES.kind_keys)
    row.allow_only(*schema.FORCES.allowed_keys(kind))
    collector = builder.collector
    if kind == "force_n":
        link, point = _read_link_and_point(row, builder)
        along_deg = row.number("along_deg", ANY_ANGLE)
        name = collector.claim(f"{collector.slugs[point]}_force", "_n")
        label = row.label(f"Force at {point}, towards {along_deg:g}°")
        load = Typed(name, label, link, point, cmath.rect(1, along_deg * DEGREE))
    else:
        link = builder.layout.moving_link(row)
        name = collector.claim(f"{slug(link)}_moment", "_nm")
        load = Typed(name, row.label(f"Moment on {link}, anticlockwise"), link)
    formula = Formula(name, load.label, variables=dict.fromkeys(variables, ""), unit=load.unit)
    try:
        return load._replace(default=formula.parse(row.table[kind]))
    except InputError as error:
        raise row.error(error) from error
