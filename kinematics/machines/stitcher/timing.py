"""The former against the driver: it must guide the staple for as long as that is driven."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers
from kinematics.machines.stitcher import driver
from kinematics.machines.stitcher.former import busy_deg
from kinematics.model.checks import Check, fail_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase, Table
from kinematics.model.phases import PHASE_QUANTITIES, phase_columns
from kinematics.model.rules import Rule
from kinematics.model.run import Run, State
from kinematics.model.senses import LONG
from kinematics.model.settings import LARGEST_MM, Number, Values, grouped, limit

# The labels of the phases: four of the former, and two of the driver.
DOWN = "Former down"
HOLD = "Hold"
UP = "Former up"
REST = "Wire feed"
PUSH = "Push"
DWELL = "Dwell"

ANGLE_MARGINS = "down_margin_deg", "hold_margin_deg", "wire_margin_deg"

SETTINGS = (
    *grouped(
        "Staple and wire",
        Number(
            "leg_mm",
            "Staple leg",
            default=8,
            usual=(3, 16),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            help="The driver pushes the staple for this last part of its stroke.",
            sense=LONG,
        ),
        Number(
            "wire_feed_deg",
            "Angle for wire feed",
            default=40,
            usual=(0, 90),
            step=1,
            limits=(0, 360),
            unit="°",
            help="The former must rest at the top for this angle, while the wire is fed. "
            "“Wire feed margin” says how much longer the former rests.",
            sense=LONG,
        ),
    ),
    limit(
        "down_margin_fail_deg",
        "Margin before the push: fail below",
        default=0,
        limits=(-360, 360),
        unit="°",
    ),
    limit(
        "hold_margin_fail_deg",
        "Margin after the dwell: fail below",
        default=0,
        limits=(-360, 360),
        unit="°",
    ),
    limit(
        "clearance_fail_mm",
        "Driver's clearance: fail below",
        default=0,
        limits=(-LARGEST_MM, LARGEST_MM),
        unit="mm",
    ),
    limit(
        "wire_margin_fail_deg",
        "Wire feed margin: fail below",
        default=0,
        limits=(-360, 360),
        unit="°",
    ),
)


def push_start_deg(values: Values) -> Numbers:
    """The shaft angle at which the driver first touches the staple."""
    return driver.angle_at(values, 2 * values.crank_mm - values.leg_mm) / DEGREE


def dwell_end_deg(values: Values) -> Numbers:
    """The shaft angle at which the driver starts up again."""
    return 180 + values.arc_deg / 2


def hold_start_deg(values: Values) -> Numbers:
    """When the former arrives, in the turn that puts its hold nearest to the driver's work."""
    arrival = values.former_start_deg + values.down_deg
    middle_of_hold = arrival + values.hold_deg / 2
    middle_of_work = (push_start_deg(values) + dwell_end_deg(values)) / 2
    whole_turns_apart = np.round((middle_of_hold - middle_of_work) / 360)
    return arrival - 360 * whole_turns_apart


def allowed_lead_mm(values: Values) -> Numbers:
    """The driver's lead over the former at which it touches the staple that this carries."""
    return 2 * values.crank_mm - values.leg_mm - values.former_mm


def descending(state: State) -> Array:
    """Whether the former is on its way down, for each variant and angle."""
    since_start = (state.angle - state.values.former_start_deg * DEGREE) % TURN
    return np.asarray(since_start <= state.values.down_deg * DEGREE)


def clearance(run: Run) -> Array:
    """The least gap between driver and staple while the former descends: mm, (variants,)."""
    state = run.sampled_state
    lead = state.channel("driver").value - state.channel("former").value
    return run.samples.lowest(allowed_lead_mm(run.values) - lead, descending(state)).value


def push_speed(run: Run) -> Numbers:
    """The driver's speed in m/s as it first touches the staple."""
    touch = np.atleast_2d(push_start_deg(run.values) * DEGREE)
    return driver.travel(run.values, touch).first * run.omega / 1000


def former_phases(values: Values) -> list[Phase]:
    """The former's four phases, which fill the turn."""
    lengths = [0, values.down_deg, values.hold_deg, values.up_deg, 360 - busy_deg(values)]
    down, hold, up, rest, next_down = values.former_start_deg + np.cumsum(lengths)
    return [
        Phase(DOWN, down, hold),
        Phase(HOLD, hold, up),
        Phase(UP, up, rest),
        Phase(REST, rest, next_down),
    ]


def phases(run: Run) -> list[Phase]:
    """The former's phases, and then the driver's push and dwell."""
    values = run.values
    dwell_start = 180 - values.arc_deg / 2
    return [
        *former_phases(values),
        Phase(PUSH, float(push_start_deg(values)), dwell_start),
        Phase(DWELL, dwell_start, dwell_end_deg(values)),
    ]


def _down_margin(run: Run) -> Numbers:
    return push_start_deg(run.values) - hold_start_deg(run.values)


def _hold_margin(run: Run) -> Numbers:
    hold_end = hold_start_deg(run.values) + run.values.hold_deg
    return hold_end - dwell_end_deg(run.values)


def _wire_margin(run: Run) -> Numbers:
    rest_deg = 360 - busy_deg(run.values)
    return rest_deg - run.values.wire_feed_deg


def _least_margin(run: Run) -> Numbers:
    return np.min([run.number(name) for name in ANGLE_MARGINS], axis=0)


def _explain_leg_too_long(values: Values) -> str:
    return (
        f"The staple's leg of {values.leg_mm:g} mm is longer than the driver's stroke of "
        f"{2 * values.crank_mm:g} mm. Shorten the staple's leg, or lengthen the "
        "driver's crank."
    )


PART = Part(
    settings=SETTINGS,
    rules=[Rule(lambda values: values.leg_mm > 2 * values.crank_mm, _explain_leg_too_long)],
    figures=[
        Figure(
            "timing_margin_deg",
            "Least timing margin",
            _least_margin,
            unit="°",
            help="The smallest of three margins: before the push, after the dwell, and for the "
            "wire feed. Below zero, the head is out of time.",
        ),
        Figure(
            "down_margin_deg",
            "Margin before the push",
            _down_margin,
            unit="°",
            help="The former reaches the stack this long before the driver touches the staple.",
        ),
        Figure(
            "hold_margin_deg",
            "Margin after the dwell",
            _hold_margin,
            unit="°",
            help="The former leaves the stack this long after the driver starts up again.",
        ),
        Figure(
            "clearance_mm",
            "Driver's clearance",
            clearance,
            unit="mm",
            help="The smallest gap between the driver and the staple while the former goes down.",
        ),
        Figure(
            "wire_margin_deg",
            "Wire feed margin",
            _wire_margin,
            unit="°",
            help="The former rests at the top this much longer than the wire feed needs.",
        ),
        Figure(
            "push_start_deg",
            "Push starts",
            lambda run: push_start_deg(run.values),
            unit="°",
            place=True,
        ),
        Figure(
            "push_speed_m_s",
            "Push speed",
            push_speed,
            unit="m/s",
            help="The driver's speed as it first touches the staple.",
        ),
    ],
    checks=[
        Check(
            "former_down",
            "Margin before the push",
            "down_margin_deg",
            (fail_below("down_margin_fail_deg"),),
            advice="The former must be on the stack before the staple is pushed. Start the former "
            "earlier, or reduce “Down-stroke angle”.",
        ),
        Check(
            "former_hold",
            "Margin after the dwell",
            "hold_margin_deg",
            (fail_below("hold_margin_fail_deg"),),
            advice="The former must stay down until the staple is clinched. Increase the setting "
            "“Hold angle”, start the former later, or shorten the arc of the slot.",
        ),
        Check(
            "clearance",
            "Driver's clearance",
            "clearance_mm",
            (fail_below("clearance_fail_mm"),),
            advice="The driver must not catch up with the staple on the way down. Lengthen the "
            "driver's crank, shorten the former's stroke, or let the former start down at a shaft "
            "angle nearer to 0°.",
        ),
        Check(
            "wire_feed",
            "Wire feed margin",
            "wire_margin_deg",
            (fail_below("wire_margin_fail_deg"),),
            advice="The former does not rest at the top long enough for the wire to be fed. "
            "Reduce “Down-stroke angle”, “Hold angle” or “Up-stroke angle”.",
        ),
    ],
    tables=[
        Table(
            "timing",
            "Timing",
            lambda result: phase_columns(result.phases),
            quantities=PHASE_QUANTITIES,
        )
    ],
    method="**Timing.** The driver pushes from where its travel is 2·l − leg. The former must be "
    "down by then, and stay until the dwell ends at 180° + α/2. While the former descends, "
    "driver − former must stay below 2·l − leg − S, or the driver pushes the staple out early: "
    "what is left of that is the clearance. The top rest must cover the wire feed.",
)
