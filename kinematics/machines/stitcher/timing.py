"""The former against the driver: it must guide the staple for as long as that is driven."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers
from kinematics.machines.stitcher import driver
from kinematics.machines.stitcher.former import busy_deg
from kinematics.model.checks import Check, fail_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase, Table
from kinematics.model.phases import phase_columns
from kinematics.model.quantity import Quantity
from kinematics.model.rules import Rule
from kinematics.model.run import Run, State
from kinematics.model.senses import LONG
from kinematics.model.settings import LARGEST_MM, Number, Values, grouped, limit

DOWN, HOLD, UP, REST = "Former down", "Hold", "Former up", "Wire feed"
PUSH, DWELL = "Push", "Dwell"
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
            "Wire feed needs",
            default=40,
            usual=(0, 90),
            step=1,
            limits=(0, 360),
            unit="°",
            help="The former must rest at the top for this long.",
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
    return driver.angle_at(values, 2 * values.crank_mm - values.leg_mm) / DEGREE


def dwell_end_deg(values: Values) -> Numbers:
    return 180 + values.arc_deg / 2


def hold_start_deg(values: Values) -> Numbers:
    """When the former arrives, in the turn that puts its hold nearest to the driver's work."""
    start = values.former_start_deg + values.down_deg
    apart = start + values.hold_deg / 2 - (push_start_deg(values) + dwell_end_deg(values)) / 2
    return start - 360 * np.round(apart / 360)


def allowed_lead_mm(values: Values) -> Numbers:
    """With this lead over the former, the driver touches the staple that the former carries."""
    return 2 * values.crank_mm - values.leg_mm - values.former_mm


def descending(state: State) -> Array:
    since = (state.angle - state.values.former_start_deg * DEGREE) % TURN
    return np.asarray(since <= state.values.down_deg * DEGREE)


def clearance(run: Run) -> Array:
    at = run.sampled_state
    lead = at.channel("driver").value - at.channel("former").value
    return run.samples.lowest(allowed_lead_mm(run.values) - lead, descending(at)).value


def push_speed(run: Run) -> Numbers:
    touch = np.atleast_2d(push_start_deg(run.values) * DEGREE)
    return driver.travel(run.values, touch).first * run.omega / 1000


def phases(run: Run) -> list[Phase]:
    values = run.values
    lengths = [0, values.down_deg, values.hold_deg, values.up_deg, 360 - busy_deg(values)]
    ends = values.former_start_deg + np.cumsum(lengths)
    bottom = 180 - values.arc_deg / 2
    return [
        *map(Phase, (DOWN, HOLD, UP, REST), ends, ends[1:]),
        Phase(PUSH, float(push_start_deg(values)), bottom),
        Phase(DWELL, bottom, dwell_end_deg(values)),
    ]


PART = Part(
    settings=SETTINGS,
    rules=[
        Rule(
            lambda values: values.leg_mm > 2 * values.crank_mm,
            lambda values: (
                f"The staple's leg of {values.leg_mm:g} mm is longer than the driver's stroke of "
                f"{2 * values.crank_mm:g} mm. Shorten Staple leg (leg_mm), or lengthen Driver "
                "crank (crank_mm)."
            ),
        )
    ],
    figures=[
        Figure(
            "timing_margin_deg",
            "Least timing margin",
            lambda run: np.min([run.number(name) for name in ANGLE_MARGINS], axis=0),
            unit="°",
            help="The least of the margins before the push, after the dwell and for the wire feed.",
        ),
        Figure(
            "down_margin_deg",
            "Margin before the push",
            lambda run: push_start_deg(run.values) - hold_start_deg(run.values),
            unit="°",
            help="From the former reaching the stack to the driver touching the staple.",
        ),
        Figure(
            "hold_margin_deg",
            "Margin after the dwell",
            lambda run: (
                hold_start_deg(run.values) + run.values.hold_deg - dwell_end_deg(run.values)
            ),
            unit="°",
            help="From the end of the driver's dwell to the former leaving the stack.",
        ),
        Figure(
            "clearance_mm",
            "Driver's clearance",
            clearance,
            unit="mm",
            help="The least gap between the driver and the staple while the former descends.",
        ),
        Figure(
            "wire_margin_deg",
            "Wire feed margin",
            lambda run: 360 - busy_deg(run.values) - run.values.wire_feed_deg,
            unit="°",
            help="The former's top rest, less what the wire feed needs.",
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
            "earlier, or shorten Down.",
        ),
        Check(
            "former_hold",
            "Margin after the dwell",
            "hold_margin_deg",
            (fail_below("hold_margin_fail_deg"),),
            advice="The former must stay down until the staple is clinched. Lengthen Hold, start "
            "the former later, or shorten Slot arc.",
        ),
        Check(
            "clearance",
            "Driver's clearance",
            "clearance_mm",
            (fail_below("clearance_fail_mm"),),
            advice="The driver must not catch up with the staple on the way down. Lengthen Driver "
            "crank, shorten Former stroke, or bring Former starts down nearer to 0°.",
        ),
        Check(
            "wire_feed",
            "Wire feed margin",
            "wire_margin_deg",
            (fail_below("wire_margin_fail_deg"),),
            advice="The top rest is too short to feed the wire. Shorten Up, Hold or Down.",
        ),
    ],
    tables=[
        Table(
            "timing",
            "Timing",
            lambda result: phase_columns(result.phases),
            quantities=[
                Quantity("phase", "Phase"),
                Quantity("start_deg", "Start", "°"),
                Quantity("end_deg", "End", "°"),
                Quantity("length_deg", "Length", "°"),
            ],
        )
    ],
    method="**Timing.** The driver pushes from where its travel is 2·l − leg. The former must be "
    "down by then, and stay until the dwell ends at 180° + α/2. While the former descends, "
    "driver − former must stay below 2·l − leg − S, or the driver pushes the staple out early: "
    "what is left of that is the clearance. The top rest must cover the wire feed.",
)
