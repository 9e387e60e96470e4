"""The fabric, which gives by its compliance times the presser spring's force at each angle."""

import numpy as np

from kinematics.arrays import DEGREE, Numbers, unit
from kinematics.jet import Jet, where
from kinematics.linkage import Motion
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID
from kinematics.model.settings import Values

CLOSED_MM = 1e-11
MAX_STEPS = 20


def thinning(values: Values) -> Numbers:
    """How much thinner the fabric gets for each millimetre that the foot rises."""
    return values.fabric_give_mm_n * values.spring_n_mm


def thickness(values: Values) -> Numbers:
    """The fabric at rest on the plate, where its give and the presser spring are in balance."""
    return (values.fabric_mm - values.fabric_give_mm_n * values.preload_n) / (1 + thinning(values))


def pressed(state: State) -> Jet:
    """Its thickness at each angle."""
    resting = Jet(thickness(state.values))
    return resting - (state.channel("foot") - resting) * Jet(thinning(state.values))


def crushed(run: Run) -> dict[int, str]:
    """Refuses fabric that the spring would thin to nothing with the foot at its highest."""
    if not np.any(thinning(run.values)):
        return {}
    least = run.by_variant(pressed(run.turn(GRID.size)).value.min(axis=1))
    whole = run.number("fabric_mm")
    return {
        variant: too_thin(whole[variant] - least[variant], whole[variant])
        for variant in np.flatnonzero(least < 0).tolist()
    }


def too_thin(give_mm: float, fabric_mm: float) -> str:
    return (
        f"The spring would thin the fabric by {give_mm:.4g} mm, and it is only {fabric_mm:g} mm "
        "thick. Lower Fabric's give (fabric_give_mm_n) or Spring preload (preload_n)."
    )


def _cross(first: Jet, second: Jet) -> Jet:
    return first.x * second.y - first.y * second.x


def _top_bar_travel(values: Values, k: Jet, m: Jet, guide: Jet, down: Jet) -> Jet:
    """Where the slot crosses the top bar's line, with the presser bar's pin at `k`."""
    span = m - k
    reciprocal = (span.x * span.x + span.y * span.y) ** -1
    along = reciprocal * ((values.kl_mm**2 - values.ml_mm**2) / 2) + 0.5
    across = (reciprocal * values.kl_mm**2 - along * along) ** 0.5
    slot = span * (along + across * 1j) * unit(values.slot_angle_deg * DEGREE)
    return _cross(k - guide, slot) / _cross(down, slot)


def sinking(foot_down: Motion, values: Values, clearance: Jet) -> Jet:
    """How much further the fabric gives where the top dog lifts the foot.

    That lift loads the spring, which thins the fabric, which lessens the lift. Newton's method
    finds the balance, and two more of its steps make the two rates exact.
    """
    k, m, guide = map(foot_down.point, ("K", "M", "J"))
    down, start = foot_down.direction("top bar"), foot_down.travel("top bar")
    thins = Jet(thinning(values))
    moving = k, m, guide, down, start, clearance
    still = tuple(Jet(each.value) for each in moving)

    def gap(lift: Jet, parts: tuple[Jet, ...]) -> Jet:
        k, m, guide, down, start, clearance = parts
        travel = _top_bar_travel(values, k + lift * 1j, m, guide, down)
        return clearance + (travel - start) * down.y + lift * thins

    standing, height = clearance.value < 0, 0.0 * clearance.value
    for _ in range(MAX_STEPS):
        miss, slope, _ = gap(Jet(height, 1.0), still).parts
        if not (standing & (np.abs(miss) > CLOSED_MM)).any():
            break
        height = height - standing * miss / slope
    lift = Jet(height)
    for _ in range(2):
        lift -= gap(lift, moving) / slope
    # With no balance the links cannot close, and the search for jams takes NaN for that.
    sunk = where(np.abs(miss) < 1e3 * CLOSED_MM, lift * thins, Jet(np.nan))
    return where(thins.value > 0, sunk, Jet(0.0))  # rigid fabric in a batch needs no balance
