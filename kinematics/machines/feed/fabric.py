"""The fabric as a linear spring under the presser spring.

It is thinned by its compliance (its "give") times the presser spring's force at each angle. That
force grows as the foot rises. With a compliance of zero the fabric is rigid.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, unit
from kinematics.jet import Jet, where
from kinematics.linkage import Motion
from kinematics.model.mentions import mention_of
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID
from kinematics.model.settings import Values

# Newton's method stops at this gap, which is near the rounding of lengths of some 100 mm.
CLOSED_MM = 1e-11
MAX_STEPS = 20  # it needs a few wherever there is a balance
# A gap that is still this wide after the last step shows that there is no balance.
MAX_GAP_MM = 1e3 * CLOSED_MM


def thinning_per_lift(values: Values) -> Numbers:
    """How much thinner the fabric gets for each millimetre that the foot rises."""
    return values.fabric_give_mm_n * values.spring_n_mm


def resting_thickness(values: Values) -> Numbers:
    """The fabric's thickness in mm on the plate, with its give and the spring in balance."""
    under_preload = values.fabric_mm - values.fabric_give_mm_n * values.preload_n
    return under_preload / (1 + thinning_per_lift(values))


def pressed_thickness(state: State) -> Jet:
    """The fabric's thickness in mm at each angle. It is thinner while the foot is lifted."""
    resting = Jet(resting_thickness(state.values))
    return resting - (state.channel("foot") - resting) * Jet(thinning_per_lift(state.values))


def refuse_crushed(run: Run) -> dict[int, str]:
    """Refuse each variant whose fabric the spring would thin to nothing as the foot rises."""
    if not np.any(thinning_per_lift(run.values)):
        return {}
    thinnest = run.by_variant(pressed_thickness(run.turn(GRID.size)).value.min(axis=1))
    unpressed = run.number("fabric_mm")
    return {
        variant: explain_too_thin(unpressed[variant] - thinnest[variant], unpressed[variant])
        for variant in np.flatnonzero(thinnest < 0).tolist()
    }


def explain_too_thin(give_mm: float, fabric_mm: float) -> str:
    """Say that the fabric would give by more than its thickness, and what to change."""
    give = mention_of("Fabric's give", "fabric_give_mm_n")
    preload = mention_of("Spring preload", "preload_n")
    return (
        f"The spring would thin the fabric by {give_mm:.4g} mm, and it is only {fabric_mm:g} mm "
        f"thick. Reduce {give} or {preload}."
    )


class _TopLift(NamedTuple):
    """The top lift as it would stand with the foot on the fabric."""

    pin_k: Jet  # on the presser bar
    pin_m: Jet  # on the lift rocker
    guide: Jet  # the point J on the top bar's line
    down: Jet  # the direction of that line
    travel: Jet  # of the top bar along it
    clearance: Jet  # of the top dog over the fabric


def _cross(first: Jet, second: Jet) -> Jet:
    return first.x * second.y - first.y * second.x


def _travel_with_foot_lifted(values: Values, top_lift: _TopLift, foot_lift: Jet) -> Jet:
    """Where the slot of link KL crosses the top bar's line, with the foot lifted by so much."""
    pin_k = top_lift.pin_k + foot_lift * 1j
    # L is where the circles about K and M cross: `along` and `across` K→M, as shares of K→M.
    k_to_m = top_lift.pin_m - pin_k
    inverse_square = (k_to_m.x * k_to_m.x + k_to_m.y * k_to_m.y) ** -1
    along = inverse_square * ((values.kl_mm**2 - values.ml_mm**2) / 2) + 0.5
    across = (inverse_square * values.kl_mm**2 - along * along) ** 0.5
    k_to_l = k_to_m * (along + across * 1j)
    slot = k_to_l * unit(values.slot_angle_deg * DEGREE)
    return _cross(pin_k - top_lift.guide, slot) / _cross(top_lift.down, slot)


def extra_give(foot_down: Motion, values: Values, clearance: Jet) -> Jet:
    """How much further the fabric gives where the top dog lifts the foot, in mm.

    That lift loads the spring, which thins the fabric, which lessens the lift. Newton's method
    finds the lift at which the top dog just touches the fabric. Two more of its steps, taken on
    jets, make the two rates exact. It is NaN where there is no such lift.
    """
    moving = _TopLift(
        pin_k=foot_down.point("K"),
        pin_m=foot_down.point("M"),
        guide=foot_down.point("J"),
        down=foot_down.direction("top bar"),
        travel=foot_down.travel("top bar"),
        clearance=clearance,
    )
    # With the shaft held still, a jet's first derivative is free to carry the slope by the lift.
    held_still = _TopLift(*(Jet(jet.value) for jet in moving))
    give_per_lift = Jet(thinning_per_lift(values))

    def gap_under_dog(foot_lift: Jet, top_lift: _TopLift) -> Jet:
        travel = _travel_with_foot_lifted(values, top_lift, foot_lift)
        dog_rise = (travel - top_lift.travel) * top_lift.down.y
        return top_lift.clearance + dog_rise + foot_lift * give_per_lift

    dog_stands = clearance.value < 0
    lift_mm = 0.0 * clearance.value
    for _ in range(MAX_STEPS):
        gap, slope, _ = gap_under_dog(Jet(lift_mm, 1.0), held_still).parts
        if not (dog_stands & (np.abs(gap) > CLOSED_MM)).any():
            break
        lift_mm = lift_mm - dog_stands * gap / slope
    foot_lift = Jet(lift_mm)
    for _ in range(2):
        foot_lift -= gap_under_dog(foot_lift, moving) / slope
    # With no balance the links cannot close, and the search for jams takes NaN for that.
    give = where(np.abs(gap) < MAX_GAP_MM, foot_lift * give_per_lift, Jet(np.nan))
    # Rigid fabric in a batch needs no balance.
    return where(give_per_lift.value > 0, give, Jet(0.0))
