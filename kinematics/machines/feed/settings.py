"""The feed's adjustments and dimensions. The origin is the needle hole in the top of the plate."""

from kinematics.arrays import Numbers
from kinematics.model.machine import Part
from kinematics.model.mentions import mention_of
from kinematics.model.rules import Rule
from kinematics.model.senses import HIGH, LONG, THICK, Sense
from kinematics.model.settings import (
    LARGEST_MM,
    Number,
    Role,
    Setting,
    Values,
    grouped,
    length,
    offset,
    phase,
    point,
    speed,
)

# The standard place (x, y) of each pivot in the frame, in mm.
PIVOTS = {
    "O1": (-13, -62),
    "O2": (45, -42),
    "O3": (-60, -32),
    "O4": (0, 150),
    "O5": (-10, 180),
    "O6": (70, 140),
    "O7": (0, 230),
}


def _eccentric(name: str, label: str, default: float) -> Number:
    """Declare the throw of an eccentric. Unlike a length, it may be zero."""
    return Number(
        name,
        label,
        default=default,
        usual=(0, 2 * default),
        step=0.05,
        limits=(0, LARGEST_MM),
        unit="mm",
    )


def _clamped_bar(
    name: str, label: str, default: float, minimum: float, help: str, sense: Sense = HIGH
) -> Number:
    """Declare a bar that a fitter clamps at a height. `minimum` is its lower limit in mm."""
    usual = default - 5, default + 5
    return Number(
        name,
        label,
        default=default,
        usual=usual,
        step=0.05,
        limits=(minimum, LARGEST_MM),
        unit="mm",
        help=help,
        sense=sense,
    )


def _pitches(dog: str, tooth: str, pitch: float) -> tuple[Number, Number]:
    """Declare the two spaces between a dog's three teeth.

    The second is a difference, so that a dog with only the first given has even teeth.
    """
    back = f"{tooth}1–{tooth}2"
    front = f"{tooth}2–{tooth}3"
    extra = Number(
        f"{dog}_pitch_extra_mm",
        f"Teeth {front}, less {back}",
        default=0,
        usual=(-pitch / 2, pitch / 2),
        step=0.1,
        limits=(-LARGEST_MM, LARGEST_MM),
        unit="mm",
        help="This is the front gap between the teeth minus the back gap. Type 0 if the gaps are "
        "equal.",
        sense=LONG,
    )
    return length(f"{dog}_pitch_mm", f"Teeth {back}", pitch), extra


def _teeth_in_order(dog: str, tooth: str) -> Rule:
    """Declare the rule that a dog's front tooth lies ahead of its middle one."""

    def front_pitch(values: Values) -> Numbers:
        return getattr(values, f"{dog}_pitch_mm") + getattr(values, f"{dog}_pitch_extra_mm")

    def explain(values: Values) -> str:
        label = f"Teeth {tooth}2–{tooth}3, less {tooth}1–{tooth}2"
        return (
            f"Teeth {tooth}2 and {tooth}3 would be {front_pitch(values):g} mm apart, but the gap "
            f"must be more than zero. Increase {mention_of(label, f'{dog}_pitch_extra_mm')}."
        )

    return Rule(lambda values: front_pitch(values) <= 0, explain)


def _pivot_settings() -> tuple[Number, ...]:
    settings: list[Number] = []
    for name, (x, y) in PIVOTS.items():
        settings += point(name.lower(), name, x, y)
    return tuple(settings)


ADJUSTMENTS = (
    *grouped(
        "Stitch",
        Number(
            "regulator_deg",
            "Stitch regulator",
            default=18,
            usual=(-30, 30),
            step=0.5,
            limits=(-90, 90),
            unit="°",
            help="It sets the stitch length. Below zero, the machine sews in reverse.",
        ),
        Number(
            "top_arm_mm",
            "Top feed arm O2–F1",
            default=12,
            usual=(6, 24),
            step=0.1,
            limits=(0, LARGEST_MM),
            unit="mm",
            help="A longer arm feeds the top ply more.",
            sense=LONG,
        ),
        Number(
            "dog_raise_mm",
            "Bottom dog raise",
            default=0,
            usual=(-1, 1),
            step=0.05,
            limits=(-100, 100),
            unit="mm",
            help="It lifts the bottom dog on its bar.",
        ),
        Number(
            "fabric_mm",
            "Fabric thickness",
            default=1,
            usual=(0, 5),
            step=0.05,
            limits=(0, 100),
            unit="mm",
            help="Measure all plies, pressed by the foot.",
            sense=THICK,
        ),
        speed(default=3000, usual=(200, 6000), step=50),
    ),
    *grouped(
        "Timing",
        phase(
            "lift_phase_deg",
            "Bottom lift phase",
            default=0,
            reach=45,
            help="A larger angle lifts the bottom dog earlier.",
        ),
        phase(
            "top_lift_phase_deg",
            "Top lift phase",
            default=0,
            reach=45,
            help="A larger angle lowers the top dog earlier.",
        ),
        phase(
            "needle_phase_deg",
            "Needle phase",
            default=0,
            reach=45,
            help="A larger angle brings the needle down earlier.",
        ),
        phase(
            "advance_phase_deg",
            "Advance phase",
            default=180,
            reach=30,
            help="This is the angle of eccentric O1–A with the shaft at 0°. A larger angle feeds "
            "earlier.",
        ),
    ),
    *grouped(
        "Bar heights",
        _clamped_bar(
            "needle_top_mm",
            "Needle bar height",
            default=18,
            minimum=-LARGEST_MM,
            help="Measure from the needle plate to the needle's point, with the needle at its "
            "highest.",
        ),
        _clamped_bar(
            "presser_mm",
            "Presser bar K–sole",
            default=70,
            minimum=0.01,
            help="A longer bar raises the top dog.",
            sense=LONG,
        ),
        _clamped_bar(
            "top_bar_mm",
            "Top dog's bar H–T2",
            default=70,
            minimum=0.01,
            help="A longer bar lifts the foot more.",
            sense=LONG,
        ),
    ),
)

# The built dimensions, by the title of their group.
DIMENSIONS = {
    "Advance": (
        _eccentric("advance_throw_mm", "Eccentric O1–A", 3),
        *point("regulator", "Regulator axis", 27, -62),
        length("regulator_arm_mm", "Regulator arm, to C", 20),
        length("ab_mm", "Rod A–B", 40),
        length("cb_mm", "Link C–B", 20),
        length("bd_mm", "Link B–D", 20),
        length("o2_d_mm", "Rock shaft arm O2–D", 18),
        length("o2_f_mm", "Rock shaft arm O2–F", 30),
    ),
    "Bottom lift and dog": (
        _eccentric("lift_throw_mm", "Eccentric O1–P", 2.8),
        length("pq_mm", "Rod P–Q", 47),
        length("o3_q_mm", "Lift shaft arm O3–Q", 30),
        length("o3_s_mm", "Lift shaft arm O3–S", 20),
        length("sr_mm", "Link S–R", 20),
        length("fr_mm", "Feed bar F–R", 85),
        *point("dog", "Tooth V2 from F", -45, 12),
        *_pitches("dog", "V", 10),
    ),
    "Top advance and dog": (
        length("o4_g_mm", "Rocker O4–G", 60),
        offset(
            "top_rod_x_mm",
            "Rod F1–G, across, less the arm",
            15,
            "Measure the level distance from F1 to G, and subtract the top feed arm O2–F1.",
        ),
        length("top_rod_y_mm", "Rod F1–G, up", 192),
        offset(
            "top_guide_offset_mm",
            "Top bar's guide O4–J",
            0,
            "Measure from O4 along the rocker towards G, to where the line of the top dog's bar "
            "crosses it.",
        ),
        Number(
            "top_guide_angle_deg",
            "Top bar's guide, angle",
            default=90,
            usual=(75, 105),
            step=0.5,
            limits=(1, 179),
            unit="°",
            help="Measure clockwise from the rocker (O4 to G) to the bar (J to T2).",
        ),
        *_pitches("top", "T", 6),
    ),
    "Top lift and foot": (
        _eccentric("top_lift_throw_mm", "Eccentric O5–W", 2),
        length("wn_mm", "Rod W–N", 80),
        length("o6_n_mm", "Rocker arm O6–N", 40),
        length("o6_m_mm", "Rocker arm O6–M", 50),
        length("ml_mm", "Rod M–L", 50),
        length("kl_mm", "Slotted link K–L", 20),
        Number(
            "slot_angle_deg",
            "Slot angle",
            default=90,
            usual=(75, 105),
            step=0.5,
            limits=(0, 180),
            unit="°",
            help="Measure anticlockwise from the link (K to L) to the slot.",
        ),
        offset("presser_x_mm", "Presser bar, x", 20),
    ),
    "Needle": (
        length("needle_crank_mm", "Crank O7–U", 15.5),
        length("needle_rod_mm", "Rod U–Z", 48),
    ),
    "Pivots": _pivot_settings(),
}


def _built_settings() -> list[Setting]:
    settings: list[Setting] = []
    for group, dimensions in DIMENSIONS.items():
        settings += grouped(group, *dimensions, role=Role.BUILT)
    return settings


PART = Part(
    settings=[*ADJUSTMENTS, *_built_settings()],
    rules=[_teeth_in_order("dog", "V"), _teeth_in_order("top", "T")],
    method="**Links.** The links are taken as rigid and without play. All shafts turn steadily. "
    "The fabric's top face is its thickness above the plate or the bottom dog, whichever is "
    "higher. While the top dog clears it, the foot stands on it and the top lift is a slotted "
    "four-bar. Otherwise the top dog stands on it, and the same links form a three-leash group "
    "that lifts the foot. Rates are exact in both. Velocities jump at each hand-over, and peak "
    "acceleration leaves those jumps out.",
)
