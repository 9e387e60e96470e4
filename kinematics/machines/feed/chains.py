"""The feed's chains, in their two structures.

While the top dog clears the fabric, the foot stands on it and the top lift is a slotted four-bar.
Otherwise the dog stands on it, and the same links are a three-leash group that lifts the foot.
"""

from dataclasses import replace

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.jet import Jet, larger, smaller, where
from kinematics.linkage import FRAME, Crank, Link, Linkage, Motion, Push, Slide, bar
from kinematics.machines.feed.fabric import sinking, thickness, thinning
from kinematics.machines.feed.settings import PIVOTS
from kinematics.model.channels import Channel, along
from kinematics.model.run import Run
from kinematics.model.samples import zeros
from kinematics.model.settings import Values, position


def _teeth(
    letter: str, middle: Numbers, ahead: complex, pitch: Numbers, extra: Numbers
) -> dict[str, Numbers]:
    spaces = -pitch, 0.0, pitch + extra
    return {f"{letter}{k}": middle + ahead * space for k, space in enumerate(spaces, start=1)}


def _links(values: Values) -> list[Link]:
    regulator = values.regulator_arm_mm * unit((90 + values.regulator_deg) * DEGREE)
    frame = {name: position(values, name.lower()) for name in PIVOTS}
    frame |= {"C": position(values, "regulator") + regulator, "presser": values.presser_x_mm}
    advance = values.advance_throw_mm * unit(values.advance_phase_deg * DEGREE)
    lift = values.lift_throw_mm * unit((values.lift_phase_deg - 90) * DEGREE)
    # The rock shaft's x axis is D→O2.
    rock = {"D": -values.o2_d_mm, "F": 1j * values.o2_f_mm, "F1": -values.top_arm_mm}
    dog = position(values, "dog") + 1j * values.dog_raise_mm
    teeth = _teeth("V", dog, 1, values.dog_pitch_mm, values.dog_pitch_extra_mm)
    # The rod is reset whenever the arm is moved, so that the top dog stays over the needle hole.
    top_rod = np.hypot(values.top_rod_x_mm + values.top_arm_mm, values.top_rod_y_mm)
    top_teeth = _teeth("T", values.top_bar_mm, 1j, values.top_pitch_mm, values.top_pitch_extra_mm)
    return [
        Link(FRAME, frame),
        Link("bottom shaft", {"O1": 0.0, "A": advance, "P": lift}),
        bar("rod AB", "A", "B", values.ab_mm),
        bar("link CB", "C", "B", values.cb_mm),
        bar("link BD", "B", "D", values.bd_mm),
        Link("rock shaft", {"O2": 0.0, **rock}),
        bar("rod PQ", "P", "Q", values.pq_mm),
        Link("lift shaft", {"O3": 0.0, "Q": values.o3_q_mm, "S": 1j * values.o3_s_mm}),
        bar("link SR", "S", "R", values.sr_mm),
        Link("feed bar", {"F": 0.0, "R": -values.fr_mm, **teeth}),
        bar("rod F1G", "F1", "G", top_rod),
        Link("top rocker", {"O4": 0.0, "G": values.o4_g_mm, "J": values.top_guide_offset_mm}),
        bar("top shaft", "O5", "W", values.top_lift_throw_mm),
        bar("rod WN", "W", "N", values.wn_mm),
        Link("lift rocker", {"O6": 0.0, "N": values.o6_n_mm, "M": -values.o6_m_mm}),
        bar("rod ML", "M", "L", values.ml_mm),
        bar("link KL", "K", "L", values.kl_mm),
        bar("presser bar", "sole", "K", values.presser_mm),
        Link("block", {"H": 0.0}),
        Link("top bar", {"H": 0.0, **top_teeth}),
        bar("needle crank", "O7", "U", values.needle_crank_mm),
        bar("needle rod", "U", "Z", values.needle_rod_mm),
        bar("needle bar", "Z", "tip", -_needle_length(values)),
    ]


def _needle_length(values: Values) -> Numbers:
    highest = values.o7_y_mm + values.needle_crank_mm - values.needle_rod_mm
    return highest - values.needle_top_mm


def dog_top(motion: Motion) -> Jet:
    """The height of the bottom dog's highest tooth."""
    return larger(motion.point("V1").y, motion.point("V3").y)


def bed(motion: Motion) -> Jet:
    """The height of the fabric's lower face."""
    return larger(dog_top(motion), Jet(0.0))


def support(motion: Motion, values: Values) -> Jet:
    """The height of the fabric's top face while the foot stands on it."""
    return bed(motion) * Jet(1 / (1 + thinning(values))) + Jet(thickness(values))


def clearance(foot_down: Motion, values: Values) -> Jet:
    """How far the top dog clears the fabric with the foot down: below zero, it lifts the foot."""
    lowest = smaller(foot_down.point("T1").y, foot_down.point("T3").y)
    return lowest - support(foot_down, values)


def foot_down(motion: Motion) -> Motion:
    """The same moment in the structure in which the foot stands on the fabric."""
    return motion.before or motion


def linkage(values: Values) -> Linkage:
    def top_dog_stop(motion: Motion) -> Jet:
        free = foot_down(motion)
        gap, travel = clearance(free, values), free.travel("top bar")
        rise = gap + sinking(free, values, gap) if np.any(thinning(values)) else gap
        return where(gap.value < 0, travel - rise / free.direction("top bar").y, travel)

    cranks = [
        Crank("bottom shaft"),
        Crank("top shaft", values.top_lift_phase_deg - 90),
        Crank("needle crank", values.needle_phase_deg),
    ]
    on_foot = Linkage(
        links=_links(values),
        slides=[
            Slide("presser bar", on=FRAME, through="presser", angle_deg=90),
            Slide("block", on="link KL", through="K", angle_deg=values.slot_angle_deg),
            Slide("top bar", on="top rocker", through="J", angle_deg=-values.top_guide_angle_deg),
            Slide("needle bar", on=FRAME, through="O7", angle_deg=90, side=-1),
        ],
        drivers=[*cranks, Push("presser bar", lambda at: support(at, values), ("feed bar",))],
        left_of={
            "B": ("C", "A"),
            "D": ("B", "O2"),
            "Q": ("P", "O3"),
            "R": ("S", "F"),
            "G": ("O4", "F1"),
            "N": ("W", "O6"),
            "L": ("K", "M"),
        },
    )
    on_dog: list[Crank | Push] = [*cranks, Push("top bar", top_dog_stop, ("feed bar",))]
    return replace(on_foot, drivers=on_dog, before=on_foot)


def breaks(run: Run) -> list[Array]:
    """Where the fabric, or the load, passes from one tooth or one part to another."""

    def switches(angle: Array) -> list[Jet]:
        motion = foot_down(run.at(angle).motion)
        back, front = motion.point("V1").y, motion.point("V3").y
        tilt = motion.point("T1").y - motion.point("T3").y
        # A dog that never tilts would otherwise cross zero at every rounding error.
        return [back, front, back - front - 1e-11, tilt - 1e-11, clearance(motion, run.values)]

    return [zeros(switches, run.variants)]


CHANNELS = (
    Channel(
        "bottom_x",
        "Bottom dog along",
        lambda at: at.motion.point("V2").x,
        links=("feed bar",),
        gauge_place=along("feed bar", "V2", 1),
    ),
    Channel(
        "top_x",
        "Top dog along",
        lambda at: at.motion.point("T2").x,
        links=("top bar",),
        gauge_place=along("top bar", "T2", 1),
    ),
    Channel(
        "bottom_y",
        "Bottom dog level",
        lambda at: at.motion.point("V2").y,
        like="bottom_x",
        gauge_place=along("feed bar", "V2", 1j),
    ),
    Channel(
        "top_y",
        "Top dog level",
        lambda at: at.motion.point("T2").y,
        like="top_x",
        gauge_place=along("top bar", "T2", 1j),
    ),
    Channel(
        "foot",
        "Foot",
        lambda at: at.motion.travel("presser bar"),
        shown=False,
        links=("presser bar",),
        gauge_place=along("presser bar", "sole", 1j),
    ),
    Channel(
        "needle",
        "Needle",
        lambda at: at.motion.point("tip").y,
        shown=False,
        links=("needle bar",),
        gauge_place=along("needle bar", "tip", 1j),
    ),
)
