"""The feed's linkage and its channels.

Four chains move the dogs: advance and lift, for the bottom dog and for the top dog. A slider-crank
moves the needle. The origin is the needle hole in the top of the plate, and fabric moves towards
+x. The linkage has two structures in one turn.

While the top dog clears the fabric, the foot stands on it and the top lift is a slotted four-bar.
Otherwise the dog stands on it, and the same links are a three-leash group that lifts the foot.
`linkage` solves the first structure all round the turn. From that it finds where the top dog must
stop on the fabric, and solves the second.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.jet import Jet, larger, smaller, where
from kinematics.linkage import FRAME, Crank, Link, Linkage, Motion, Push, Slide, bar
from kinematics.machines.feed.fabric import extra_give, resting_thickness, thinning_per_lift
from kinematics.machines.feed.settings import PIVOTS
from kinematics.model.channels import Channel, along
from kinematics.model.run import Run
from kinematics.model.samples import GRID, zeros
from kinematics.model.settings import Values, position

# Taken off a dog's tilt. A dog that never tilts would else cross zero at every rounding error.
TILT_ROUNDING_MM = 1e-11


def _teeth(
    letter: str, middle: Numbers, ahead: complex, pitch: Numbers, extra: Numbers
) -> dict[str, Numbers]:
    """A dog's three teeth in its link's own frame. The front one is `extra` further `ahead`."""
    distances = -pitch, 0.0, pitch + extra
    return {
        f"{letter}{number}": middle + ahead * distance
        for number, distance in enumerate(distances, start=1)
    }


def _frame(values: Values) -> Link:
    """The fixed pivots, the pivot C that the stitch regulator sets, and the presser bar's guide."""
    regulator_arm = values.regulator_arm_mm * unit((90 + values.regulator_deg) * DEGREE)
    points = {name: position(values, name.lower()) for name in PIVOTS}
    points["C"] = position(values, "regulator") + regulator_arm
    points["presser"] = values.presser_x_mm
    return Link(FRAME, points)


def _bottom_links(values: Values) -> list[Link]:
    """The advance and the lift, which both start at the bottom shaft and meet in the feed bar."""
    advance_eccentric = values.advance_throw_mm * unit(values.advance_phase_deg * DEGREE)
    lift_eccentric = values.lift_throw_mm * unit((values.lift_phase_deg - 90) * DEGREE)
    # The rock shaft's x axis is D→O2.
    rock_arms = {"D": -values.o2_d_mm, "F": 1j * values.o2_f_mm, "F1": -values.top_arm_mm}
    middle_tooth = position(values, "dog") + 1j * values.dog_raise_mm
    teeth = _teeth("V", middle_tooth, 1, values.dog_pitch_mm, values.dog_pitch_extra_mm)
    return [
        Link("bottom shaft", {"O1": 0.0, "A": advance_eccentric, "P": lift_eccentric}),
        bar("rod AB", "A", "B", values.ab_mm),
        bar("link CB", "C", "B", values.cb_mm),
        bar("link BD", "B", "D", values.bd_mm),
        Link("rock shaft", {"O2": 0.0, **rock_arms}),
        bar("rod PQ", "P", "Q", values.pq_mm),
        Link("lift shaft", {"O3": 0.0, "Q": values.o3_q_mm, "S": 1j * values.o3_s_mm}),
        bar("link SR", "S", "R", values.sr_mm),
        Link("feed bar", {"F": 0.0, "R": -values.fr_mm, **teeth}),
    ]


def _top_links(values: Values) -> list[Link]:
    """The top advance from the rock shaft and the top lift, which meet in the top dog's bar."""
    # The rod is reset whenever the arm is moved, so that the top dog stays over the needle hole.
    rod_length = np.hypot(values.top_rod_x_mm + values.top_arm_mm, values.top_rod_y_mm)
    teeth = _teeth("T", values.top_bar_mm, 1j, values.top_pitch_mm, values.top_pitch_extra_mm)
    return [
        bar("rod F1G", "F1", "G", rod_length),
        Link("top rocker", {"O4": 0.0, "G": values.o4_g_mm, "J": values.top_guide_offset_mm}),
        bar("top shaft", "O5", "W", values.top_lift_throw_mm),
        bar("rod WN", "W", "N", values.wn_mm),
        Link("lift rocker", {"O6": 0.0, "N": values.o6_n_mm, "M": -values.o6_m_mm}),
        bar("rod ML", "M", "L", values.ml_mm),
        bar("link KL", "K", "L", values.kl_mm),
        bar("presser bar", "sole", "K", values.presser_mm),
        Link("block", {"H": 0.0}),
        Link("top bar", {"H": 0.0, **teeth}),
    ]


def _needle_links(values: Values) -> list[Link]:
    """A slider-crank. Its bar has the length that puts the point at its set greatest height."""
    highest_pin = values.o7_y_mm + values.needle_crank_mm - values.needle_rod_mm
    bar_length = highest_pin - values.needle_top_mm
    return [
        bar("needle crank", "O7", "U", values.needle_crank_mm),
        bar("needle rod", "U", "Z", values.needle_rod_mm),
        bar("needle bar", "Z", "tip", -bar_length),
    ]


def highest_bottom_tooth(motion: Motion) -> Jet:
    """The height of the bottom dog's highest tooth above the plate, in mm."""
    return larger(motion.point("V1").y, motion.point("V3").y)


def fabric_underside(motion: Motion) -> Jet:
    """The height of the fabric's lower face in mm: on the bottom dog, or else on the plate."""
    return larger(highest_bottom_tooth(motion), Jet(0.0))


def fabric_top_face(motion: Motion, values: Values) -> Jet:
    """The height of the fabric's top face in mm, while the foot stands on it."""
    # Of the bottom dog's rise, soft fabric passes only a share on to the foot.
    share_passed_on = Jet(1 / (1 + thinning_per_lift(values)))
    return fabric_underside(motion) * share_passed_on + Jet(resting_thickness(values))


def clearance(foot_down: Motion, values: Values) -> Jet:
    """How far the top dog clears the fabric with the foot down, in mm.

    Where this is below zero, the top dog stands on the fabric and lifts the foot.
    """
    lowest_tooth = smaller(foot_down.point("T1").y, foot_down.point("T3").y)
    return lowest_tooth - fabric_top_face(foot_down, values)


def foot_down(motion: Motion) -> Motion:
    """The same moment in the structure in which the foot stands on the fabric."""
    return motion.before or motion


def _top_bar_travel(motion: Motion, values: Values) -> Jet:
    """The travel that the top bar has with the foot down, cut short where it meets the fabric."""
    with_foot_down = foot_down(motion)
    gap = clearance(with_foot_down, values)
    free_travel = with_foot_down.travel("top bar")
    overreach = gap  # negative where the teeth would go below the fabric's top face
    if np.any(thinning_per_lift(values)):
        overreach = gap + extra_give(with_foot_down, values, gap)
    stopped_travel = free_travel - overreach / with_foot_down.direction("top bar").y
    return where(gap.value < 0, stopped_travel, free_travel)


def linkage(values: Values) -> Linkage:
    """Build the structure in which the top bar is driven, with the other one as its `before`."""
    foot_on_fabric = Push(
        "presser bar", partial(fabric_top_face, values=values), needs=("feed bar",)
    )
    dog_on_fabric = Push("top bar", partial(_top_bar_travel, values=values), needs=("feed bar",))
    cranks = [
        Crank("bottom shaft"),
        Crank("top shaft", values.top_lift_phase_deg - 90),
        Crank("needle crank", values.needle_phase_deg),
    ]
    on_foot = Linkage(
        links=[_frame(values), *_bottom_links(values), *_top_links(values), *_needle_links(values)],
        slides=[
            Slide("presser bar", on=FRAME, through="presser", angle_deg=90),
            Slide("block", on="link KL", through="K", angle_deg=values.slot_angle_deg),
            Slide("top bar", on="top rocker", through="J", angle_deg=-values.top_guide_angle_deg),
            Slide("needle bar", on=FRAME, through="O7", angle_deg=90, side=-1),
        ],
        drivers=[*cranks, foot_on_fabric],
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
    return replace(on_foot, drivers=[*cranks, dog_on_fabric], before=on_foot)


def breaks(run: Run) -> list[Array]:
    """Find where the fabric, or the load, passes from one tooth or one part to another.

    The angles are in radians, as one array of (variants, n) that is padded with NaN.
    """

    def zero_at_hand_overs(angle: Array) -> list[Jet]:
        # The search for jams has often solved the whole degrees already.
        state = run.turn(GRID.size) if angle is GRID else run.at(angle)
        motion = foot_down(state.motion)
        back_tooth = motion.point("V1").y
        front_tooth = motion.point("V3").y
        bottom_tilt = back_tooth - front_tooth - TILT_ROUNDING_MM
        top_tilt = motion.point("T1").y - motion.point("T3").y - TILT_ROUNDING_MM
        return [back_tooth, front_tooth, bottom_tilt, top_tilt, clearance(motion, run.values)]

    return [zeros(zero_at_hand_overs, run.variants)]


CHANNELS = (
    Channel(
        "bottom_x",
        "Bottom dog along",
        lambda state: state.motion.point("V2").x,
        links=("feed bar",),
        gauge_place=along("feed bar", "V2", 1),
    ),
    Channel(
        "top_x",
        "Top dog along",
        lambda state: state.motion.point("T2").x,
        links=("top bar",),
        gauge_place=along("top bar", "T2", 1),
    ),
    Channel(
        "bottom_y",
        "Bottom dog level",
        lambda state: state.motion.point("V2").y,
        like="bottom_x",
        gauge_place=along("feed bar", "V2", 1j),
    ),
    Channel(
        "top_y",
        "Top dog level",
        lambda state: state.motion.point("T2").y,
        like="top_x",
        gauge_place=along("top bar", "T2", 1j),
    ),
    Channel(
        "foot",
        "Foot",
        lambda state: state.motion.travel("presser bar"),
        shown=False,
        links=("presser bar",),
        gauge_place=along("presser bar", "sole", 1j),
    ),
    Channel(
        "needle",
        "Needle",
        lambda state: state.motion.point("tip").y,
        shown=False,
        links=("needle bar",),
        gauge_place=along("needle bar", "tip", 1j),
    ),
)
