"""The feed's loads: the presser spring against the inertia of the foot and the top dog."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.jet import Jet
from kinematics.linkage.forces import Contact, ContactRule, Forces, force_at
from kinematics.linkage.masses import Mass, steel_bar
from kinematics.loads.declaration import (
    Applied,
    Loads,
    Pair,
    Reading,
    Typed,
    Variable,
    bearing,
    forces,
    mass,
    pin,
    sampled,
    section,
    slide,
)
from kinematics.loads.results import loads_part, peak_of
from kinematics.loads.speed import speed_in_contact
from kinematics.machines.feed.chains import fabric_underside
from kinematics.machines.feed.fabric import (
    explain_too_thin,
    pressed_thickness,
    refuse_crushed,
    resting_thickness,
)
from kinematics.machines.feed.feeding import bottom_bite, top_bite
from kinematics.machines.feed.settings import PIVOTS
from kinematics.model.checks import Check, fail_below
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.result import Result
from kinematics.model.rules import Rule
from kinematics.model.run import Run, State
from kinematics.model.samples import Extreme
from kinematics.model.settings import Number, Role, Values, grouped, limit
from kinematics.units import shown

# A part is off the fabric once its gap is wider than the rounding of the calculation.
APART_MM = 1e-11

SETTINGS = (
    *grouped(
        "Presser spring",
        Number(
            "preload_n",
            "Spring preload",
            default=60,
            usual=(10, 120),
            step=1,
            limits=(0, 1e5),
            unit="N",
            help="This is the spring's force with the foot on the bare needle plate. More force "
            "keeps the grip at a higher speed.",
        ),
        Number(
            "spring_n_mm",
            "Spring rate",
            default=2,
            usual=(0, 8),
            step=0.1,
            limits=(0, 1e5),
            unit="N/mm",
            help="The spring gains this force for each millimetre that the foot rises.",
        ),
        Number(
            "fabric_give_mm_n",
            "Fabric's give",
            default=0,
            usual=(0, 0.015),
            step=0.0005,
            limits=(0, 100),
            unit="mm/N",
            help="Each newton of the spring presses the fabric thinner by this much. If it is not "
            '0, type the unpressed thickness in "Fabric thickness".',
        ),
    ),
    *grouped(
        "Masses",
        mass("foot_kg", "Foot with the presser bar", 0.07),
        mass(
            "top_dog_kg", "Top dog with its bar", 0.04, "The whole mass is taken to be at tooth T2."
        ),
        mass(
            "bottom_dog_kg",
            "Bottom dog with its bar",
            0.05,
            "The whole mass is taken to be at tooth V2.",
        ),
        replace(mass("needle_bar_kg", "Needle bar with the needle", 0), usual=(0, 0.1)),
        replace(
            section(0),
            usual=(0, 80),
            label="Section of rods and arms",
            help="The rods and arms, and the needle's rod, are taken as steel bars with this "
            "cross-section.",
        ),
        role=Role.BUILT,
    ),
    limit(
        "contact_fail_n", "Force on the fabric: fail below", default=0, limits=(0, 1e5), unit="N"
    ),
)

# The links with two pins, and the names of those pins.
RODS = {
    "rod AB": ("A", "B"),
    "link CB": ("C", "B"),
    "link BD": ("B", "D"),
    "rod PQ": ("P", "Q"),
    "link SR": ("S", "R"),
    "rod F1G": ("F1", "G"),
    "rod WN": ("W", "N"),
    "rod ML": ("M", "L"),
}
# Each of these is a bar from its first point to each of the others.
ARMS = {
    "rock shaft": ("O2", "D", "F", "F1"),
    "lift shaft": ("O3", "Q", "S"),
    "top rocker": ("O4", "G"),
    "lift rocker": ("O6", "N", "M"),
    "link KL": ("K", "L"),
    "needle rod": ("U", "Z"),
}


def _rod_pins(link: str, first: str, last: str) -> Pair:
    """Declare the force in a rod: the greater of its two pins', which differ if it has mass."""
    pair = pin(link.lower().replace(" ", "_"), f"Pins {first} and {last}", last, link)
    return pair._replace(twin=lambda reactions: reactions.pin(first, link))


def _rod_and_arm_masses(run: Run) -> list[Mass]:
    section_mm2 = run.values.section_mm2
    if not np.any(section_mm2):
        return []
    bars = []
    for name, (start, *ends) in (RODS | ARMS).items():
        link = run.mechanism.links[name]
        bars += [steel_bar(link, start, end, section_mm2) for end in ends]
    return bars


def masses(run: Run) -> list[Mass]:
    """Give the rods and arms as steel bars, and the needle bar, foot and dogs as point masses."""
    values = run.values
    links = run.mechanism.links
    return [
        *_rod_and_arm_masses(run),
        Mass("needle bar", values.needle_bar_kg),
        Mass("presser bar", values.foot_kg),
        Mass("top bar", values.top_dog_kg, links["top bar"].points["T2"]),
        Mass("feed bar", values.bottom_dog_kg, links["feed bar"].points["V2"]),
    ]


def spring_force(state: State) -> Numbers:
    """The presser spring's force in N, at each angle."""
    return state.values.preload_n + state.values.spring_n_mm * state.channel("foot").value


def spring(state: State) -> list[Applied]:
    """The presser spring as a load, which pushes the presser bar down at K."""
    return [("presser bar", force_at(state.motion.position("K"), -1j * spring_force(state)))]


def contacts(state: State) -> dict[str, ContactRule]:
    """Say how the foot and the top dog stand on the fabric.

    The fabric passes an upright force to the highest bottom tooth, or else to the plate.
    """
    motion = state.motion
    v1, v3, t1, t3 = map(motion.position, ("V1", "V3", "T1", "T3"))
    bottom_tooth = np.where(v1.imag >= v3.imag, v1, v3)
    top_tooth = np.where(t1.imag <= t3.imag, t1, t3)
    share_on_dog = np.where(bottom_bite(state).value > 0, 1.0, 0.0)

    def standing_at(place: Numbers) -> ContactRule:
        return lambda effort: Contact(place, 1j, "feed bar", bottom_tooth, share_on_dog)

    return {"presser bar": standing_at(motion.position("sole")), "top bar": standing_at(top_tooth)}


def force_on_fabric(reactions: Forces) -> Numbers:
    """The force on the fabric in N, from whichever of the foot and the top dog stands on it."""
    return sum(reactions.contacts.values(), 0j).imag


def least_force_on_fabric(run: Run) -> Extreme:
    """The least force on the fabric in a turn, in N, and its angle."""
    samples, state = sampled(run)
    return samples.lowest(force_on_fabric(forces(state)))


def _landing_figures(
    name: str, label: str, bite: Callable[[State], Jet], help: str
) -> list[Figure]:
    """Declare the speed at which a part meets the fabric, and the angle at which it does.

    That is the closing speed just before `bite` rises to zero. It is a break in the motion, so
    there is a sample there.
    """

    def fastest_landing(run: Run) -> Extreme:
        closing = bite(run.sampled_state)
        apart = run.samples.spread(closing.value < -APART_MM)
        about_to_land: Array = apart & ~np.roll(apart, -1, axis=1)
        speed_m_s = closing.first * run.omega / 1000
        return run.samples.highest(speed_m_s, about_to_land)

    return extreme_figures(
        f"{name}_landing_m_s", f"{name}_landing_at_deg", label, fastest_landing, help, unit="m/s"
    )


def foot_bite(state: State) -> Jet:
    """Minus the foot's height above the fabric, in mm. It is zero while the foot is down."""
    return fabric_underside(state.motion) + pressed_thickness(state) - state.channel("foot")


def finding(result: Result) -> str:
    """Say up to which speed the spring keeps the grip."""
    rpm = result.figure("grip_lost_rpm")
    if rpm is None:
        return "The spring keeps the grip at any speed."
    if rpm == 0:
        return "The spring does not keep the grip at any speed."
    sentence = f"The grip is lost above {shown(rpm, 'rpm')}, where the spring is too weak."
    least_force = result.figure("min_contact_n")
    if least_force is not None and least_force < 0:
        return (
            f"{sentence} It is lost at this speed, so the real motion and forces differ from "
            "those shown here."
        )
    return sentence


def _explain_preload_too_high(values: Values) -> str:
    return explain_too_thin(values.fabric_give_mm_n * values.preload_n, values.fabric_mm)


def _foot_is_down(state: State) -> Array:
    return np.asarray(top_bite(state).value <= 0)


PART = loads_part(
    Loads(
        settings=SETTINGS,
        rules=[Rule(lambda values: resting_thickness(values) < 0, _explain_preload_too_high)],
        vetoes=[refuse_crushed],
        pairs=[
            *(_rod_pins(rod, *ends) for rod, ends in RODS.items()),
            pin("pin_f", "Pin F", "F", "feed bar"),
            pin("pin_h", "Pin H and its slot", "H", "block"),
            pin("pin_k", "Pin K", "K", "link KL"),
            slide("presser_guide", "Presser bar's guide", "presser bar"),
            slide("top_bar_guide", "Top bar's guide", "top bar"),
            *(bearing(f"bearing_{pivot.lower()}", f"Bearing {pivot}", pivot) for pivot in PIVOTS),
            _rod_pins("needle rod", "U", "Z"),
            slide("needle_guide", "Needle bar's guide", "needle bar"),
        ],
        masses=masses,
        applied=spring,
        contacts=contacts,
        in_before=_foot_is_down,
        typed=[
            Typed("bottom_force_n", "Force on the bottom dog, along the feed", "feed bar", "V2", 1),
            Typed("top_force_n", "Force on the top dog, along the feed", "top bar", "T2", 1),
            Typed("foot_force_n", "Force on the foot, upwards", "presser bar", "sole", 1j),
            Typed("moment_nm", "Moment on the rock shaft, anticlockwise", "rock shaft"),
        ],
        variables={"foot": Variable("its height, mm", lambda state: state.channel("foot").value)},
        readings=[
            Reading("spring_n", "Presser spring", spring_force, unit="N"),
            Reading(
                "contact_n",
                "Force on the fabric",
                lambda state: force_on_fabric(forces(state)),
                unit="N",
            ),
        ],
        figures=[
            Figure(
                "grip_lost_rpm",
                "Grip is lost above",
                lambda run: speed_in_contact(run, force_on_fabric),
                unit="rpm",
                help="Above this shaft speed, the presser spring cannot hold the foot or the top "
                "dog on the fabric.",
            ),
            *extreme_figures(
                "spring_peak_n",
                "spring_peak_at_deg",
                "Spring's peak",
                partial(peak_of, spring_force),
                unit="N",
            ),
            *extreme_figures(
                "min_contact_n",
                "min_contact_at_deg",
                "Least force on the fabric",
                least_force_on_fabric,
                unit="N",
                help="Below zero, the foot or the top dog leaves the fabric.",
            ),
            *_landing_figures(
                "top_dog", "Top dog lands", top_bite, "It hits the fabric at this speed."
            ),
            *_landing_figures("foot", "Foot lands", foot_bite, "It hits the fabric at this speed."),
            *_landing_figures(
                "bottom_dog",
                "Bottom dog strikes",
                bottom_bite,
                "It rises through the needle plate at this speed.",
            ),
        ],
        checks=[
            Check(
                "contact",
                "Least force on the fabric",
                "min_contact_n",
                (fail_below("contact_fail_n"),),
                advice="The foot or the top dog bounces, so the stitch length is uneven. Increase "
                '"Spring preload", or run the machine more slowly.',
            )
        ],
        headline=[
            "grip_lost_rpm",
            "min_contact_n",
            "top_dog_landing_m_s",
            "foot_landing_m_s",
            "bottom_dog_landing_m_s",
        ],
        finding=finding,
        force_limit_n=500,
        torque_limit_nm=2,
        method="The foot, the dogs and the needle bar are point masses, and the rods and arms are "
        "uniform steel bars. Eccentrics and the needle's crank count as balanced. A rod's force is "
        "the greater of those at its two pins. The spring presses with preload + rate × the sole's "
        "height. The foot or the top dog, whichever is down, passes an upright force through the "
        "fabric to the highest bottom tooth or to the plate, and the grip is lost where that "
        "force falls to zero. Each landing is a blow, given by its speed and not in the forces. "
        "The fabric is thinned by its give times the spring's force at each angle. That leaves "
        "out inertia, so the motion holds at any speed, and the top lift's leverage between the "
        "spring and the top dog.",
    )
)
