"""The settings of the tensioner, and the rules that refuse those that cannot go together."""

from dataclasses import replace

import numpy as np

from kinematics.arrays import Numbers
from kinematics.machines.tensioner.combs import Combs
from kinematics.model.formulas import Formula
from kinematics.model.rules import Rule
from kinematics.model.senses import Sense
from kinematics.model.settings import Choice, Number, Role, Values, grouped, length, limit, speed
from kinematics.units import exact, shown

TENSION_IN = Formula(
    "tension_in_cn",
    "Incoming tension",
    "10 + 3*sin(phi)",
    unit="cN",
    limits=(0, 1e6),
    help="Type the tension before the combs, or a formula such as 10 + 5*step(deg - 180). It may "
    "use deg (0 to 360), phi (radians) and t (seconds).",
)

SETTINGS = (
    *grouped(
        "Adjustments",
        Number(
            "spring_cn",
            "Spring preload",
            default=25,
            usual=(0, 80),
            step=0.5,
            limits=(0, 1e6),
            unit="cN",
            help="The thread must push this hard to lift the comb. More preload gives more "
            "tension.",
            sense=Sense("too tight", "too slack"),
        ),
        Number(
            "depth_mm",
            "Comb depth",
            default=4,
            usual=(0, 10),
            step=0.05,
            limits=(0, 1000),
            unit="mm",
            help="The combs reach this far into each other. At 0 they just touch a straight "
            "thread.",
            sense=Sense("too deep", "too shallow"),
        ),
        Choice("comb", "Moving comb", "spring", {"spring": "On a spring", "fixed": "Fixed"}),
        TENSION_IN,
        Number(
            "spring_cn_mm",
            "Spring rate",
            default=2,
            usual=(0, 20),
            step=0.1,
            limits=(0, 1e5),
            unit="cN/mm",
            help="The spring pushes this much harder for each millimetre that the comb lifts.",
            sense=Sense("too stiff", "too soft"),
        ),
        replace(
            speed(300, usual=(30, 1500), step=10),
            label="Cycles a minute",
            help="It matters only if the formula uses the time t.",
        ),
    ),
    *grouped(
        "Combs",
        Number(
            "fingers",
            "Fingers on both combs",
            default=7,
            usual=(3, 15),
            step=2,
            limits=(3, 99),
            unit="",
            whole=True,
            help="Count the fingers of both combs together. The number is odd, because the "
            "first and the last finger are both on the fixed comb.",
            sense=Sense("too many", "too few"),
        ),
        length(
            "pitch_mm",
            "Finger pitch",
            8,
            "This is the distance along the combs from one finger to the next, which is on "
            "the other comb.",
        ),
        length("finger_mm", "Finger radius", 1.5),
        role=Role.BUILT,
    ),
    *grouped(
        "Thread",
        Number(
            "thread_mm",
            "Thread diameter",
            default=0.2,
            usual=(0.05, 1),
            step=0.01,
            limits=(0, 100),
            unit="mm",
        ),
        Number(
            "strength_cn",
            "Breaking strength",
            default=300,
            usual=(50, 3000),
            step=10,
            limits=(0.01, 1e7),
            unit="cN",
        ),
        Number(
            "friction",
            "Friction coefficient",
            default=0.2,
            usual=(0.05, 0.5),
            step=0.01,
            limits=(0, 2),
            unit="",
        ),
        Number(
            "friction_index",
            "Friction index",
            default=1,
            usual=(0.6, 1),
            step=0.01,
            limits=(1e-6, 1),
            unit="",
            help="At 1, the friction grows in step with the tension (Euler's law). Below 1, "
            "it grows more slowly. Leave it at 1 if you do not know it.",
        ),
        Number(
            "bending_cn_mm2",
            "Bending stiffness",
            default=0,
            usual=(0, 5),
            step=0.05,
            limits=(0, 1e6),
            unit="cN·mm²",
            help="A stiff thread touches less of each finger. Type 0 for a thread that bends "
            "freely.",
        ),
        role=Role.BUILT,
    ),
    limit(
        "strength_fail_percent",
        "Peak tension: fail above, of the strength",
        default=30,
        limits=(0, 100),
        unit="%",
    ),
)

# Fixed combs lock the thread if they raise a usual tension to one far beyond any thread's strength.
USUAL_TENSION_CN = 10.0
LOCKED_CN = 1e9


def _mention(name: str) -> str:
    return next(setting.mention for setting in SETTINGS if setting.name == name)


def _has_even_fingers(values: Values) -> Numbers:
    return values.fingers % 2 == 0


def _explain_even_fingers(values: Values) -> str:
    return (
        f"{_mention('fingers')} must be odd, because the first and the last finger are both on "
        f"the fixed comb. Take {values.fingers - 1:g} or {values.fingers + 1:g}."
    )


def _fingers_overlap(values: Values) -> Numbers:
    """The fingers of one comb stand two pitches apart, and each is two radii wide."""
    return values.pitch_mm < values.finger_mm


def _explain_overlap(values: Values) -> str:
    return (
        f"The fingers of one comb overlap. Increase {_mention('pitch_mm')} to at least "
        f"{exact(values.finger_mm)} mm, or reduce {_mention('finger_mm')}."
    )


def _pinching_distance(values: Values) -> Numbers:
    """How far apart the centres of two fingers are when the thread just fits between them."""
    return 2 * Combs.of(values).radius


def _pinching_depth(values: Values) -> Numbers:
    """The depth at which neighbouring fingers close on the thread. Infinite if they never do."""
    distance = _pinching_distance(values)
    rows_apart = np.sqrt(np.maximum(distance**2 - values.pitch_mm**2, 0))
    return np.where(values.pitch_mm > distance, np.inf, distance - rows_apart)


def _pinches(values: Values) -> Numbers:
    return values.depth_mm >= _pinching_depth(values)


def _explain_pinch(values: Values) -> str:
    depth = shown(float(_pinching_depth(values)), "mm")
    pitch = shown(_pinching_distance(values), "mm")
    return (
        f"The fingers pinch the thread from a depth of {depth}. Reduce {_mention('depth_mm')}, "
        f"or increase {_mention('pitch_mm')} to more than {pitch}."
    )


def _locks(values: Values) -> Numbers:
    """Only a fixed comb can lock. A limp thread is the worst case, as it wraps most."""
    if values.comb != "fixed":
        return False
    limp = Combs.of(values)._replace(bending=0.0)
    return limp.passage(USUAL_TENSION_CN, limp.depth).tension > LOCKED_CN


def _explain_lock(values: Values) -> str:
    return (
        "The combs lock the thread: no thread could be pulled through them. Reduce "
        f"{_mention('depth_mm')}, {_mention('fingers')} or {_mention('friction')}."
    )


RULES = (
    Rule(_has_even_fingers, _explain_even_fingers),
    Rule(_fingers_overlap, _explain_overlap),
    Rule(_pinches, _explain_pinch),
    Rule(_locks, _explain_lock),
)
