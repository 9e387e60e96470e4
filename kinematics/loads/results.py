"""What follows from a machine's declared loads: the table, the figures and the checks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.loads.declaration import Loads, Pair, drive_torque, forces, loads_of, sampled
from kinematics.loads.speed import greatest, speed_within_limit
from kinematics.model.checks import Check, Verdict, warn_above
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.machine import Table, machine_of
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State, quiet
from kinematics.model.samples import Extreme
from kinematics.model.settings import limit

ADVICE = "Slow the shaft down, make the moving parts lighter, or reduce the outside loads."
METHOD = """\
**Forces.** Each link carries its weight (9.80665 m/s² towards −y), its inertia −m·a and −J·ε at a
steady shaft speed, and the outside loads. The groups are balanced from the last to the first, which
gives the force in every joint. The drive torque is what the motor gives, positive along the
rotation. The links are rigid, and the joints have no friction and no play.

A force is a static part plus a part that grows with the square of the speed, which gives the
highest speed within the force limit. Where a formula uses the time or a speed, that speed is
searched for instead, from the set speed to the nearest one at which the limit is reached."""
ILLUSTRATIVE = (
    "The standard masses and limits are illustrative: they are only examples. Type those of your "
    "machine."
)


def loads_part(loads: Loads) -> Loads:
    """Make the part that a machine lists: all that it declared, and all that follows."""
    part = unjudged(loads)
    limits = (
        limit(
            "force_limit_n", "Force in a joint: warn above", loads.force_limit_n, (0.001, 1e9), "N"
        ),
        limit(
            "torque_limit_nm", "Drive torque: warn above", loads.torque_limit_nm, (0, 1e9), "N·m"
        ),
    )
    return replace(
        part,
        settings=[*part.settings, *limits],
        checks=[*_force_checks(loads), TORQUE_CHECK, *loads.checks],
        method=f"{part.method} {ILLUSTRATIVE}",
    )


def unjudged(loads: Loads) -> Loads:
    """Make the same part with no limits and no checks.

    The machine must have a setting `force_limit_n` of its own.
    """
    formulas = loads.formulas.values()
    peaks = [figure for pair in loads.pairs for figure in _pair_figures(pair)]
    return replace(
        loads,
        settings=[*loads.settings, *formulas],
        vetoes=[*loads.vetoes, *(formula.veto(loads.variables_at) for formula in formulas)],
        figures=[*FIGURES, *loads.figures, *peaks],
        tables=[Table("loads", "Loads", _table, quantities=_quantities(loads)), *loads.tables],
        method=f"{METHOD}\n\n{loads.method}",
    )


@once
def magnitudes(state: State) -> dict[str, Numbers]:
    """Give the size of the force in each pair, in N, by its name."""
    reactions = forces(state)
    return {
        pair.name: greatest(abs(read(reactions)) for read in pair.reads)
        for pair in loads_of(machine_of(state.run)).pairs
    }


def columns_at(state: State) -> dict[str, Numbers]:
    """Give the columns of the table `loads` after the angle."""
    readings = loads_of(machine_of(state.run)).readings
    return {
        "drive_torque_nm": drive_torque(state),
        **{f"{name}_n": values for name, values in magnitudes(state).items()},
        **{reading.name: reading.read(state) for reading in readings},
    }


def _quantities(loads: Loads) -> list[Quantity]:
    return [
        Quantity("drive_torque_nm", "Drive torque", "N·m"),
        *(Quantity(f"{pair.name}_n", pair.label, "N") for pair in loads.pairs),
        *(reading.quantity for reading in loads.readings),
    ]


def _table(result: Result) -> dict[str, Array]:
    angle = result.cycle["angle_deg"]
    zeros = np.zeros(len(angle))
    columns = columns_at(result.cycle.state)
    return {
        "angle_deg": angle,
        **{name: zeros + np.ravel(values) for name, values in columns.items()},
    }


def peak_of(read: Callable[[State], Numbers], run: Run) -> Extreme:
    """Find the greatest value of a curve that is never negative."""
    samples, state = sampled(run)
    values = read(state)
    if np.ndim(values) and np.shape(values)[1] > 1:
        return samples.highest(values)
    return Extreme(run.by_variant(values), np.zeros(run.variants))


def _pair_figures(pair: Pair) -> list[Figure]:
    find = partial(peak_of, lambda state: magnitudes(state)[pair.name])
    names = f"{pair.name}_peak_n", f"{pair.name}_peak_at_deg"
    return extreme_figures(*names, f"{pair.label} peak", find, unit="N")


def _mean_torque(run: Run, power: int) -> Array:
    """The mean over the turn of the drive torque, raised to a power."""
    samples, state = sampled(run)
    return samples.mean(drive_torque(state) ** power)


FIGURES = (
    *extreme_figures(
        "peak_force_n",
        "peak_force_at_deg",
        "Greatest force",
        partial(peak_of, lambda state: greatest(magnitudes(state).values())),
        unit="N",
        help="This is the force in the pin, slide or contact that carries the most.",
    ),
    *extreme_figures(
        "peak_torque_nm",
        "peak_torque_at_deg",
        "Peak torque",
        partial(peak_of, lambda state: abs(drive_torque(state))),
        unit="N·m",
        help="This is the greatest torque at the main shaft, whether it drives or brakes.",
    ),
    Figure(
        "rms_torque_nm",
        "RMS torque",
        lambda run: np.sqrt(_mean_torque(run, 2)),
        unit="N·m",
        help="This is the effective torque over a turn (root mean square). It decides how hot "
        "the motor gets.",
    ),
    Figure(
        "max_speed_rpm",
        "Speed at the force limit",
        speed_within_limit,
        unit="rpm",
        help="Up to this shaft speed, the force in every joint stays within the limit. It is "
        "0 if the force is too high at any speed. No value is shown if the force is "
        "still within the limit at 100,000 rpm.",
    ),
)


def most_loaded(run: Run) -> Pair:
    """Find the pair with the greatest force, for a run of one variant. Of equals, the first."""
    with quiet():
        peaks = [np.max(values) for values in magnitudes(sampled(run).state).values()]
    alike = np.array(peaks) >= max(peaks) * (1 - 1e-9)
    return loads_of(machine_of(run)).pairs[int(alike.argmax())]


@dataclass(frozen=True)
class WorstPairCheck(Check):
    """Holds every pair to the limit, and names the one that is worst off."""

    def verdict(self, run: Run) -> Verdict:
        """Give the outcome, under the name of the most loaded pair."""
        named = f"{most_loaded(run).label}: the greatest force"
        return Check.verdict(replace(self, label=named), run)


def _force_checks(loads: Loads) -> list[Check]:
    bounds = (warn_above("force_limit_n"),)
    advice = f"{ADVICE} The Loads view gives the highest speed within the limit."
    if not loads.check_each:
        return [
            WorstPairCheck("force", "Force in the joints", "peak_force_n", bounds, advice=advice)
        ]
    return [
        Check(f"{name}_force", f"{label} force", f"{name}_peak_n", bounds, advice=advice)
        for name, label, *_ in loads.pairs
    ]


TORQUE_CHECK = Check(
    "torque", "Peak torque", "peak_torque_nm", (warn_above("torque_limit_nm"),), advice=ADVICE
)
