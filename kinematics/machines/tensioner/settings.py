"""The settings of the tensioner, and those that cannot go together."""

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
    "tension_in_cn", "Incoming tension", "10 + 3*sin(phi)", limits=(0, 1e6),
    help="A number, or a formula over one cycle of phi (rad), deg (degrees) or t (s), such as "
    "10 + 5*step(deg - 180).",
)  # fmt: skip

SETTINGS = (
    *grouped(
        "Adjustments",
        Number(
            "spring_cn", "Spring preload", 25, (0, 80), 0.5, (0, 1e6),
            help="The push at which the comb leaves its stop. More raises the tension.",
            sense=Sense("too tight", "too slack"),
        ),
        Number(
            "depth_mm", "Comb depth", 4, (0, 10), 0.05, (0, 1000),
            help="How far the combs mesh at the stop. At 0 they just touch a straight thread.",
            sense=Sense("too deep", "too shallow"),
        ),
        Choice("comb", "Moving comb", "spring", {"spring": "On a spring", "fixed": "Fixed"}),
        TENSION_IN,
        Number(
            "spring_cn_mm", "Spring rate", 2, (0, 20), 0.1, (0, 1e5),
            help="How much harder the spring pushes for each millimetre that the comb lifts.",
            sense=Sense("too stiff", "too soft"),
        ),
        replace(
            speed(300, (30, 1500), 10), label="Cycles a minute",
            help="Of the incoming tension. It sets the time t, and nothing else.",
        ),
    ),
    *grouped(
        "Combs",
        Number(
            "fingers", "Fingers on both combs", 7, (3, 15), 2, (3, 99), whole=True,
            help="An odd number: the fixed comb has both end fingers.",
            sense=Sense("too many", "too few"),
        ),
        length("pitch_mm", "Finger pitch", 8, "From a finger to the next, on the other comb."),
        length("finger_mm", "Finger radius", 1.5),
        role=Role.BUILT,
    ),
    *grouped(
        "Thread",
        Number("thread_mm", "Thread diameter", 0.2, (0.05, 1), 0.01, (0, 100)),
        Number("strength_cn", "Breaking strength", 300, (50, 3000), 10, (0.01, 1e7)),
        Number("friction", "Friction coefficient", 0.2, (0.05, 0.5), 0.01, (0, 2)),
        Number(
            "friction_index", "Friction index", 1, (0.6, 1), 0.01, (1e-6, 1),
            help="1 is Euler's law. Below 1, friction grows more slowly than the tension.",
        ),
        Number(
            "bending_cn_mm2", "Bending stiffness", 0, (0, 5), 0.05, (0, 1e6),
            help="A stiff thread wraps less of each finger. 0 is a limp thread.",
        ),
        role=Role.BUILT,
    ),
    limit("strength_fail_percent", "Peak tension: fail above, of the strength", 30, (0, 100)),
)  # fmt: skip

LOCKED_CN = 1e9


def _deepest(values: Values) -> Numbers:
    """The depth at which neighbouring fingers close on the thread, if they stand so near."""
    across = 2 * Combs.of(values).radius
    closed = across - np.sqrt(np.maximum(across**2 - values.pitch_mm**2, 0))
    return np.where(values.pitch_mm > across, np.inf, closed)


def _locks(values: Values) -> Numbers:
    if values.comb != "fixed":
        return False
    limp = Combs.of(values)._replace(bending=0.0)
    return limp.passage(10.0, limp.depth).tension > LOCKED_CN


RULES = (
    Rule(
        lambda values: values.fingers % 2 == 0,
        lambda values: "Fingers on both combs (fingers) must be odd, as the fixed comb has both "
        f"end fingers: take {values.fingers - 1:g} or {values.fingers + 1:g}.",
    ),
    Rule(
        lambda values: values.pitch_mm < values.finger_mm,
        lambda values: "The fingers of one comb overlap. Raise Finger pitch (pitch_mm) to at least "
        f"{exact(values.finger_mm)} mm, or lower Finger radius (finger_mm).",
    ),
    Rule(
        lambda values: values.depth_mm >= _deepest(values),
        lambda values: "The fingers pinch the thread from a depth of "
        f"{shown(float(_deepest(values)), 'mm')}. Lower Comb depth (depth_mm), or raise Finger "
        f"pitch (pitch_mm) above {shown(2 * Combs.of(values).radius, 'mm')}.",
    ),
    Rule(
        _locks,
        lambda values: "The combs lock the thread: no thread could be pulled through them. Lower "
        "Comb depth (depth_mm), Fingers on both combs (fingers) or Friction coefficient "
        "(friction).",
    ),
)  # fmt: skip
