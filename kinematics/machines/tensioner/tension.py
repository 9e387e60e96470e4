"""The tension over one cycle: its columns, figures, checks and tables."""

import math
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.formula import search
from kinematics.jet import Jet
from kinematics.machines.tensioner.combs import Combs, ThreadPassage
from kinematics.machines.tensioner.settings import RULES, SETTINGS, TENSION_IN
from kinematics.model.channels import Column
from kinematics.model.checks import Check, Status, fail_above, warn_below
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.machine import Part, Phase, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID, CycleSamples, Extreme

# The user's formula may change within a degree, so it is tried at these shares of every degree.
WITHIN_A_DEGREE = np.linspace(0, 1, 18)
# A degree keeps those samples if the input strays from a straight line by more than this share
# of its range. Both numbers were chosen by trial.
MAX_OFF_CHORD = 5e-4
NEGLIGIBLE_CN = 1e-9  # a smaller tension is only rounding
PEAK_TIE = 1e-10  # samples within this share of the greatest are equal, and the first counts

# The table `transfer` has about this many rows, or up to 2.5 times as many, in round steps.
TRANSFER_ROWS = 100
MIN_TRANSFER_END_CN = 1.0  # so that a slack input has a table too

METHOD = """\
**Tension.** With ρ the finger's radius plus half the thread's diameter, the rows of centres are
c = 2ρ − h apart at the depth h, and each span slopes by γ = asin(2ρ ÷ √(pitch² + c²)) −
atan(c ÷ pitch). The thread turns by γ on an end finger and by 2γ on the others. A thread of bending
stiffness B that arrives with the tension T wraps 2·acos(1 − B ÷ (2·T·ρ²)) less than it turns.
Along a wrap dT/dθ = μ·T·(T ÷ (ρ·10 cN/mm))ⁿ⁻¹, which at the friction index n = 1 is Euler's law.

**The spring comb.** The thread pushes on each moving finger with (T before + T after)·sin γ. Once
the sum exceeds the preload, the comb leaves its stop and settles where the spring balances it.
The comb's inertia and the thread's stretch are left out, so the comb follows at once: a real one
lags behind a quick change, and steadies it less.
"""


@once
def incoming(state: State) -> Array:
    """Give the incoming tension from the user's formula: cN, (variants or 1, angles)."""
    return TENSION_IN.evaluate(state)


@once
def passage(state: State) -> ThreadPassage:
    """Give the outgoing tension, the push and the comb's depth at the state's angles."""
    return Combs.of(state.values).settled(incoming(state))


COLUMNS = (
    Column("tension_in_cn", "Incoming tension", incoming, unit="cN", shown=True),
    Column(
        "tension_out_cn",
        "Outgoing tension",
        lambda state: passage(state).tension,
        unit="cN",
        shown=True,
    ),
    Column("depth_mm", "Comb depth", lambda state: passage(state).depth, unit="mm", shown=True),
)


@once
def opening_tension(run: Run) -> Numbers:
    """Give the incoming tension at which the comb leaves its stop, in cN. NaN if none lifts it."""
    return Combs.of(run.values).opening_tension()


def breaks(run: Run) -> list[Array]:
    """Give the angles where the input jumps, and the kinks where the comb leaves or meets its stop.

    Each is in radians, (variants, 1).
    """
    jumps = TENSION_IN.breaks(run)
    if not jumps:
        return []

    def above_opening(angle: Array) -> Numbers:
        return incoming(run.at(angle)) - opening_tension(run)

    searched_angles = search.sample_angles(search.join_angles(*jumps))
    kinks = search.find_crossings(above_opening, searched_angles)
    return [*jumps, *(column[:, None] for column in kinks.T)]


def _rough_angles(run: Run) -> Array:
    """Closely spaced angles within each degree where the input is far from straight: (1, n)."""
    angles = GRID.T + WITHIN_A_DEGREE * DEGREE  # (360, shares)
    tension = incoming(run.at(angles.reshape(1, -1)))
    tension = tension + np.zeros(angles.size)  # a steady input has just one value
    tension = tension.reshape(-1, *angles.shape)  # (variants, 360, shares)
    at_start, at_end = tension[..., :1], tension[..., -1:]
    chord = at_start + (at_end - at_start) * WITHIN_A_DEGREE
    allowed = MAX_OFF_CHORD * np.ptp(tension, axis=(1, 2), keepdims=True) + NEGLIGIBLE_CN
    is_rough = (np.abs(tension - chord) > allowed).any(axis=(0, 2))
    return np.asarray(angles[is_rough, 1:-1].reshape(1, -1))  # whole degrees are sampled anyway


@once
def tension_samples(run: Run) -> tuple[CycleSamples, State]:
    """Give the angles from which the tension's figures come, and the state at those angles.

    They are the run's own samples, with more where the input is rough and at its two extremes.
    The output depends on the input alone, so these samples serve for it too.
    """
    samples = run.samples.adding(_rough_angles(run))
    tension = incoming(run.at(samples.angle))
    extremes = np.column_stack([samples.lowest(tension).angle, samples.highest(tension).angle])
    samples = samples.adding(extremes)
    return samples, run.at(samples.angle)


class TensionSpread(NamedTuple):
    """The lowest, mean and highest of a tension over the cycle: cN, (variants,)."""

    lowest: Array
    mean: Array
    highest: Extreme

    @classmethod
    def of(cls, samples: CycleSamples, values: Numbers) -> "TensionSpread":
        """Sum up a tension that is given at the angles of `samples`."""
        # No parabolas here: between the samples of a very rough input they overshoot.
        values = samples.spread(values)
        peak = values.max(axis=1, keepdims=True)
        at_peak = values >= peak * (1 - PEAK_TIE)
        first_angle = np.where(at_peak, samples.angle, np.inf).min(axis=1)
        return cls(values.min(axis=1), samples.mean(values), Extreme(peak[:, 0], first_angle))

    @property
    def ripple(self) -> Numbers:
        """The range in per cent of the mean. A thread that is slack throughout has none."""
        percent = 100 * (self.highest.value - self.lowest) / self.mean
        return np.where(self.mean > NEGLIGIBLE_CN, percent, 0)


@once
def spread_in(run: Run) -> TensionSpread:
    """Sum up the incoming tension over the cycle."""
    samples, state = tension_samples(run)
    return TensionSpread.of(samples, incoming(state))


@once
def spread_out(run: Run) -> TensionSpread:
    """Sum up the outgoing tension over the cycle."""
    samples, state = tension_samples(run)
    return TensionSpread.of(samples, passage(state).tension)


def stop_push(run: Run) -> Numbers:
    """Give the push of the greatest input on a spring comb at its stop, in cN. NaN if fixed."""
    if run.values.comb != "spring":
        return np.nan
    combs = Combs.of(run.values)
    greatest_input = spread_in(run).highest.value[:, None]
    return combs.passage(greatest_input, combs.depth).push


def lift(run: Run) -> Numbers:
    """Give how far the moving comb lifts from its stop at most, in mm."""
    samples, state = tension_samples(run)
    return samples.spread(run.values.depth_mm - passage(state).depth).max(axis=1)


def allowed_tension(run: Run) -> Numbers:
    """Give the greatest tension that the thread may bear, in cN."""
    return run.values.strength_cn * run.values.strength_fail_percent / 100


def phases(run: Run) -> list[Phase]:
    """Name the spans of the cycle in which the comb is off its stop."""
    samples, state = tension_samples(run)
    above_opening = Jet(incoming(state) - opening_tension(run))
    return [Phase("Comb lifted", *span) for span in samples.spans(above_opening).degrees()]


def _round_steps(end: float) -> Array:
    """Even steps of 1, 2 or 5 times a power of ten, from the first step to `end` or just past."""
    power_of_ten = 10.0 ** math.floor(math.log10(end / TRANSFER_ROWS))
    max_step = end / (TRANSFER_ROWS - 1)
    round_steps = [factor * power_of_ten for factor in (1, 2, 5)]
    step = max(step for step in round_steps if step <= max_step)
    return np.round(np.arange(1, math.ceil(end / step) + 1) * step, 9)  # 0.3, not 0.3000…04


def transfer(result: Result) -> dict[str, Numbers]:
    """Make the table of outgoing against incoming tension, up to twice the greatest input."""
    greatest_input = float(spread_in(result.run).highest.value[0])
    tension = _round_steps(max(2 * greatest_input, MIN_TRANSFER_END_CN))
    settled = Combs.of(result.run.values).settled(tension)
    depth = settled.depth + np.zeros_like(tension)  # a comb that never lifts has just one
    return {"tension_in_cn": tension, "tension_out_cn": settled.tension, "depth_mm": depth}


def fingers(result: Result) -> dict[str, Numbers]:
    """Make the table of the wrap and the tension at each finger, at the greatest input."""
    combs = Combs.of(result.run.values)
    greatest_input = spread_in(result.run).highest.value
    passed = list(combs.follow_thread(greatest_input, combs.settled(greatest_input).depth))
    return {
        "finger": np.arange(len(passed)) + 1,
        "wrap_deg": np.hstack([finger.wrap for finger in passed]) / DEGREE,
        "tension_cn": np.hstack([finger.tension for finger in passed]),
    }


RIPPLE_HELP = (
    "The ripple is the highest tension minus the lowest, as a percentage of the mean tension. "
    "Less is steadier."
)

PART = Part(
    settings=SETTINGS,
    rules=RULES,
    vetoes=[TENSION_IN.veto()],
    figures=[
        Figure("mean_out_cn", "Mean tension out", lambda run: spread_out(run).mean, unit="cN"),
        *extreme_figures(
            "peak_out_cn",
            "peak_out_at_deg",
            "Peak tension out",
            lambda run: spread_out(run).highest,
            unit="cN",
        ),
        Figure(
            "lowest_out_cn", "Lowest tension out", lambda run: spread_out(run).lowest, unit="cN"
        ),
        Figure(
            "ripple_out_percent",
            "Ripple out",
            lambda run: spread_out(run).ripple,
            unit="%",
            help=RIPPLE_HELP,
        ),
        Figure("mean_in_cn", "Mean tension in", lambda run: spread_in(run).mean, unit="cN"),
        Figure(
            "peak_in_cn", "Peak tension in", lambda run: spread_in(run).highest.value, unit="cN"
        ),
        Figure("lowest_in_cn", "Lowest tension in", lambda run: spread_in(run).lowest, unit="cN"),
        Figure(
            "ripple_in_percent",
            "Ripple in",
            lambda run: spread_in(run).ripple,
            unit="%",
            help=RIPPLE_HELP,
        ),
        Figure(
            "opening_in_cn",
            "Comb lifts above",
            opening_tension,
            unit="cN",
            help="Above this incoming tension, a comb on a spring lifts off its stop.",
        ),
        Figure(
            "comb_lift_mm",
            "Greatest comb lift",
            lift,
            unit="mm",
            help="The comb lifts this far off its stop.",
        ),
        Figure(
            "stop_push_cn",
            "Push at the stop",
            stop_push,
            unit="cN",
            help="The thread would push the comb this hard at the highest incoming tension, "
            "if the comb stayed on its stop.",
        ),
        Figure(
            "allowed_out_cn",
            "Allowed tension",
            allowed_tension,
            unit="cN",
            help="This is the highest tension that the check allows. It is a part of the "
            "thread's breaking strength.",
        ),
    ],
    checks=[
        Check(
            "thread_strength",
            "Peak tension",
            "peak_out_cn",
            (fail_above("allowed_out_cn"),),
            advice="The thread may break. Reduce the spring preload or the comb depth.",
        ),
        Check(
            "comb_lifts",
            "Push on the comb",
            "stop_push_cn",
            (warn_below("spring_cn", strict=True),),
            advice="The comb never leaves its stop, so it does not steady the tension. Reduce "
            "the spring preload, or increase the comb depth.",
            missing=(Status.PASS, "The comb is fixed, so it cannot lift and steady the tension."),
        ),
    ],
    tables=[
        Table("transfer", "Outgoing against incoming tension", transfer),
        Table(
            "fingers",
            "Tension after each finger, at the highest incoming tension",
            fingers,
            quantities=[
                Quantity("finger", "Finger"),
                Quantity("wrap_deg", "Wrap", "°"),
                Quantity("tension_cn", "Tension", "cN"),
            ],
        ),
    ],
    method=METHOD,
)
