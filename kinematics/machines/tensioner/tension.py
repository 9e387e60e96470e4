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

WITHIN_A_DEGREE = np.linspace(0, 1, 18)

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
    return TENSION_IN.evaluate(state)


@once
def passage(state: State) -> ThreadPassage:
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
def opening(run: Run) -> Numbers:
    return Combs.of(run.values).opening_tension()


def breaks(run: Run) -> list[Array]:
    """The jumps of the input, and the kinks where the comb leaves and meets its stop."""
    jumps = TENSION_IN.breaks(run)
    if not jumps:
        return []

    def excess(angle: Array) -> Numbers:
        return incoming(run.at(angle)) - opening(run)

    kinks = search.crossings(excess, search.samples(search.joined(*jumps)))
    return [*jumps, *kinks.T[..., None]]


@once
def surveyed(run: Run) -> tuple[CycleSamples, State]:
    """The run's survey, with more samples where the input is far from straight, and its extremes.

    The output depends on the input alone, so its extremes are among these samples too.
    """
    fine = GRID.T + WITHIN_A_DEGREE * DEGREE
    value = incoming(run.at(fine.reshape(1, -1))) + np.zeros(fine.size)
    value = value.reshape(-1, *fine.shape)
    chord = value[..., :1] + (value[..., -1:] - value[..., :1]) * WITHIN_A_DEGREE
    allowed = 5e-4 * np.ptp(value, axis=(1, 2), keepdims=True) + 1e-9
    rough = (np.abs(value - chord) > allowed).any(axis=(0, 2))
    survey = run.samples.adding(fine[rough, 1:-1].reshape(1, -1))
    value = incoming(run.at(survey.angle))
    extremes = survey.lowest(value).angle, survey.highest(value).angle
    survey = survey.adding(np.column_stack(extremes))
    return survey, run.at(survey.angle)


class TensionSpread(NamedTuple):
    lowest: Array
    mean: Array
    highest: Extreme

    @classmethod
    def of(cls, survey: CycleSamples, values: Numbers) -> "TensionSpread":
        # No parabolas here: between the samples of a very rough input they overshoot.
        values = survey.spread(values)
        top = values.max(axis=1, keepdims=True)
        first = np.where(values >= top * (1 - 1e-10), survey.angle, np.inf).min(axis=1)
        return cls(values.min(axis=1), survey.mean(values), Extreme(top[:, 0], first))

    @property
    def ripple(self) -> Numbers:
        """A thread that is slack throughout has none."""
        return np.where(self.mean > 1e-9, 100 * (self.highest.value - self.lowest) / self.mean, 0)


@once
def spread_in(run: Run) -> TensionSpread:
    survey, state = surveyed(run)
    return TensionSpread.of(survey, incoming(state))


@once
def spread_out(run: Run) -> TensionSpread:
    survey, state = surveyed(run)
    return TensionSpread.of(survey, passage(state).tension)


def stop_push(run: Run) -> Numbers:
    if run.values.comb != "spring":
        return np.nan
    combs = Combs.of(run.values)
    return combs.passage(spread_in(run).highest.value[:, None], combs.depth).push


def lift(run: Run) -> Numbers:
    survey, state = surveyed(run)
    return survey.spread(run.values.depth_mm - passage(state).depth).max(axis=1)


def phases(run: Run) -> list[Phase]:
    survey, state = surveyed(run)
    spans = survey.spans(Jet(incoming(state) - opening(run))).degrees()
    return [Phase("Comb lifted", *span) for span in spans]


def transfer(result: Result) -> dict[str, Numbers]:
    """In round steps, up to twice the greatest input."""
    top = 2 * max(float(spread_in(result.run).highest.value[0]), 0.5)
    power = 10.0 ** math.floor(math.log10(top / 100))
    step = max(each * power for each in (1, 2, 5) if each * power <= top / 99)
    tension = np.round(np.arange(1, math.ceil(top / step) + 1) * step, 9)
    settled = Combs.of(result.run.values).settled(tension)
    depth = settled.depth + 0 * tension
    return {"tension_in_cn": tension, "tension_out_cn": settled.tension, "depth_mm": depth}


def fingers(result: Result) -> dict[str, Numbers]:
    combs, tension = Combs.of(result.run.values), spread_in(result.run).highest.value
    wraps, tensions, _ = zip(*combs.along(tension, combs.settled(tension).depth), strict=True)
    return {
        "finger": np.arange(len(wraps)) + 1,
        "wrap_deg": np.hstack(wraps) / DEGREE,
        "tension_cn": np.hstack(tensions),
    }


RIPPLE = "The range of the tension, over its mean."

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
            help=RIPPLE,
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
            help=RIPPLE,
        ),
        Figure(
            "opening_in_cn",
            "Comb lifts above",
            opening,
            unit="cN",
            help="The incoming tension at which a spring comb leaves its stop.",
        ),
        Figure("comb_lift_mm", "Greatest comb lift", lift, unit="mm", help="From its stop."),
        Figure(
            "stop_push_cn",
            "Push at the stop",
            stop_push,
            unit="cN",
            help="What the greatest input would push a spring comb with, were it held at its stop.",
        ),
        Figure(
            "allowed_out_cn",
            "Allowed tension",
            lambda run: run.values.strength_cn * run.values.strength_fail_percent / 100,
            unit="cN",
            help="The allowed share of the thread's breaking strength.",
        ),
    ],
    checks=[
        Check(
            "thread_strength",
            "Peak tension",
            "peak_out_cn",
            (fail_above("allowed_out_cn"),),
            advice="The thread may break. Slacken the spring or mesh the combs less deeply.",
        ),
        Check(
            "comb_lifts",
            "Push on the comb",
            "stop_push_cn",
            (warn_below("spring_cn", strict=True),),
            advice="The comb never leaves its stop, so it steadies nothing. Lower the spring "
            "preload, or mesh the combs more deeply.",
            missing=(Status.PASS, "a fixed comb has no spring to lift."),
        ),
    ],
    tables=[
        Table("transfer", "Outgoing against incoming tension", transfer),
        Table(
            "fingers",
            "Tension after each finger, at the greatest input",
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
