"""The [[masses]] and [[forces]] of a machine file. With either, it has the Loads view."""

import cmath
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from kinematics.arrays import DEGREE, Numbers
from kinematics.errors import InputError
from kinematics.formula.parser import parse
from kinematics.linkage import FRAME
from kinematics.linkage.masses import Mass
from kinematics.loads.declaration import Loads, Pair, Typed, Variable, bearing, mass, pin, slide
from kinematics.loads.results import unjudged
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANY_ANGLE, FileSection, capital, slug
from kinematics.machine_file.settings import FORCE_LIMIT, FORCES
from kinematics.model.channels import Channel
from kinematics.model.formulas import SHAFT, Formula
from kinematics.model.machine import machine_of
from kinematics.model.run import Run, State
from kinematics.model.settings import Number, Role

GROUP = "Masses"
# The Loads view needs some force to find the highest speed for. It is no check.
USUAL_FORCE_N = 1000.0
METHOD = """\
The masses and outside forces are those of the machine file, and a link without a mass weighs
nothing. A mass with no centre is spread like a uniform bar or plate between the link's points.
Gears and cams bring their torque to the main shaft without loss, and their own forces are not in
the bearings."""


def loads_of(file: FileSection, works: MechanismBuilder, standard: Run) -> Loads | None:
    masses = [_mass(entry, works) for entry in file.each("masses")]
    variables = _variables(machine_of(standard).channels)
    typed = [_typed(entry, works, variables) for entry in file.each("forces")]
    if not masses and not typed:
        return None
    if standard.mechanism.plan.redundant or standard.mechanism.change_points:
        raise InputError(
            "The linkage passes a change point or has a link more than it needs, so its forces "
            "depend on how the parts bend. Remove [[masses]] and [[forces]]."
        )
    help = "The Loads view finds the highest speed within it."
    limit = Number(
        FORCE_LIMIT, "Force in a joint: at most", USUAL_FORCE_N, FORCES, 0.1, FORCES,
        help=f"{help} It is no check, as the machine file sets no limit on peak_force_n.",
        role=Role.LIMIT, group="Loads",
    )  # fmt: skip
    works.dials.settings[FORCE_LIMIT] = limit
    return unjudged(
        Loads(
            pairs=list(_pairs(works)),
            masses=lambda run: [each(run) for each in masses],
            typed=typed,
            variables=variables,
            force_limit_n=USUAL_FORCE_N,
            torque_limit_nm=0,
            method=METHOD,
        )
    )


def _pairs(works: MechanismBuilder) -> Iterator[Pair]:
    layout, dials = works.layout, works.dials

    def name(stem: str) -> str:
        return dials.claim(stem, "_peak_n").removesuffix("_peak_n")

    for point, links in layout.holders.items():
        stem = dials.slugs[point]
        if len(links) > 1 and FRAME in links:
            yield bearing(name(f"bearing_{stem}"), f"Bearing {point}", point)
        if len(links) > 2:
            for link in (link for link in links if link != FRAME):
                yield pin(name(f"pin_{stem}_{slug(link)}"), f"Pin {point} in {link}", point, link)
        elif len(links) == 2 and FRAME not in links:
            yield pin(name(f"pin_{stem}"), f"Pin {point}", point, links[0])
    for point, runner, on, _ in layout.guides:
        label = f"Guide of {point}" + f" on {on}" * (on != FRAME)
        yield slide(name(f"guide_{dials.slugs[point]}"), label, runner)


def _moving_point(entry: FileSection, works: MechanismBuilder) -> tuple[str, str]:
    """The link and the point that an entry names. The link may be left out."""
    layout = works.layout
    point = layout.point(entry)
    link = layout.moving_link(entry) if "link" in entry else layout.carrier(point)
    if link == FRAME or point not in layout.links[link]:
        raise entry.fault(f"{point} is not a moving point of '{link}'. Name one that is.")
    return link, point


def _mass(entry: FileSection, works: MechanismBuilder) -> Callable[[Run], Mass]:
    entry.only("label", "link", "point", "centre", "kg", "kg_m2")
    if "point" in entry:
        entry.one_of("point", "centre")
        link, point = _moving_point(entry, works)
        stem, label = works.dials.slugs[point], entry.label(f"Mass at {point}")
    else:
        link, point = works.layout.moving_link(entry), ""
        stem, label = slug(link), entry.label(f"{capital(link)}, mass")
    centre = works.seen_from(link, entry.place("centre")) if "centre" in entry else None
    kg = works.dials.add(mass(f"{stem}_kg", label, entry.number("kg", (0, 10_000))), GROUP)
    inertia = ""
    if "kg_m2" in entry:
        given = entry.number("kg_m2", limits := (0, 1e6))
        setting = Number(
            f"{stem}_kg_m2", f"{label}: moment of inertia", given, (0, 3 * given + 1e-6), 0.001,
            limits, help="About its own centre.",
        )  # fmt: skip
        inertia = works.dials.add(setting, GROUP)

    def placed(run: Run) -> Mass:
        points = run.mechanism.links[link].points
        corners = [points[name] for name in ([point] if point else works.layout.links[link])]
        corners, count = (corners, len(corners)) if centre is None else ([centre], 1)
        middle = sum(corners) / count + 0j
        # Exact for a uniform bar, and for a uniform triangle.
        spread: Numbers = sum(abs(each - middle) ** 2 for each in corners) / (count * (count + 1))
        kg_m2 = run.settings[inertia] if inertia else run.settings[kg] * spread / 1e6
        return Mass(link, run.settings[kg], middle, kg_m2)

    return placed


def _variables(channels: Sequence[Channel]) -> dict[str, Variable]:
    def position(channel: Channel, at: State) -> Numbers:
        return at.channel(channel).value / (DEGREE if channel.angular else 1)

    def speed(channel: Channel, at: State) -> Numbers:
        return at.channel(channel).first * at.run.omega / (1 if channel.angular else 1000)

    variables = {}
    for each in (channel for channel in channels if _is_free(channel.name)):
        place, rate = ("°", "rad/s") if each.angular else ("mm", "m/s")
        variables[each.name] = Variable(f"its position, {place}", partial(position, each))
        variables.setdefault(
            f"{each.name}_v", Variable(f"its speed, {rate}", partial(speed, each), rate=True)
        )
    return variables


def _is_free(name: str) -> bool:
    """Whether a formula would read this name as a variable of its own."""
    try:
        return name not in SHAFT and parse(name, (name,)).names == {name}
    except InputError:
        return False


def _typed(entry: FileSection, works: MechanismBuilder, variables: dict[str, Variable]) -> Typed:
    key = entry.one_of("force_n", "moment_nm")
    if key == "force_n":
        entry.only("label", "point", "link", "along_deg", key)
        link, point = _moving_point(entry, works)
        along_deg = entry.number("along_deg", ANY_ANGLE)
        name = works.dials.claim(f"{works.dials.slugs[point]}_force", "_n")
        label = entry.label(f"Force at {point}, towards {along_deg:g}°")
        typed = Typed(name, label, link, point, cmath.rect(1, along_deg * DEGREE))
    else:
        entry.only("label", "link", key)
        link = works.layout.moving_link(entry)
        name = works.dials.claim(f"{slug(link)}_moment", "_nm")
        typed = Typed(name, entry.label(f"Moment on {link}, anticlockwise"), link)
    formula = Formula(name, typed.label, variables=dict.fromkeys(variables, ""))
    try:
        return typed._replace(default=formula.parse(entry.table[key]))
    except InputError as error:
        raise entry.fault(error) from error
