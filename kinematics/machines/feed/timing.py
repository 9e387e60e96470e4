"""The needle against the dogs: the fabric must stand still while the needle is in it."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.machines.feed.fabric import pressed_thickness
from kinematics.machines.feed.feeding import bottom_grip, top_grip
from kinematics.model.checks import Check, Status, fail_below, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase, Table
from kinematics.model.memo import once
from kinematics.model.phases import PHASE_QUANTITIES, phase_columns
from kinematics.model.run import Run
from kinematics.model.samples import Spans
from kinematics.model.settings import limit

# The labels of the phases.
BOTTOM_UP = "Bottom dog up"
TOP_DOWN = "Top dog down"
FOOT_LIFTED = "Foot lifted"
NEEDLE_IN = "Needle in fabric"

# In radians. A grip holds its own end, so the other dog's grip is looked for just after that.
AFTER_RELEASE = 1e-9


@once
def needle_in(run: Run) -> Spans:
    """The longest span in which the needle's point is in the fabric, for each variant."""
    depth = pressed_thickness(run.sampled_state) - run.sampled_state.channel("needle")
    return run.samples.spans(depth).longest()


def pauses(run: Run) -> Spans:
    """The spans in which neither dog feeds: from a release to the next grip."""
    bottom = bottom_grip(run)
    top = top_grip(run)
    grips = Spans(np.hstack([bottom.start, top.start]), np.hstack([bottom.end, top.end]))
    releases = grips.end
    to_every_grip = (grips.start[:, None] - releases[..., None]) % TURN
    to_next_grip = np.fmin.reduce(to_every_grip, axis=-1)
    other_dog_holds = grips.holds(releases + AFTER_RELEASE)
    start = np.where(other_dog_holds, np.nan, releases)
    return Spans(start, start + to_next_grip)


@once
def needle_gaps(run: Run) -> tuple[Array, Array]:
    """The angles from the feed's end to the needle's entry, and from its exit to the next feed.

    They belong to the pause that the least shift of the needle would fit it into. Both are in
    radians, as (variants,), and are negative where needle and feed overlap.
    """
    needle = needle_in(run)
    pause = pauses(run)
    # With the needle centred in a pause, `spare` is left on each side. It is off centre by `late`.
    spare = ((pause.end - pause.start) - (needle.end - needle.start)) / 2
    between_middles = (needle.start + needle.end - pause.start - pause.end) / 2
    late = (between_middles + np.pi) % TURN - np.pi
    # A pause too short for the needle counts only if there is no other.
    penalty = np.where(spare < 0, 2 * TURN, 0)
    merit = np.nan_to_num(spare - np.abs(late) - penalty, nan=-np.inf)
    best_pause = np.arange(run.variants), merit.argmax(axis=1)
    return (spare + late)[best_pause], (spare - late)[best_pause]


def needle_margin(run: Run) -> Array:
    """The smaller of the two `needle_gaps`, in degrees. NaN if there is nothing to time."""
    margin = np.minimum(*needle_gaps(run))
    a_dog_grips = bottom_grip(run).total + top_grip(run).total > 0
    needle = needle_in(run)
    # With no pause at all, the fabric is fed for as long as the needle is in it.
    without_pause = np.where(a_dog_grips, np.ravel(needle.start - needle.end), np.nan)
    return np.where(np.isnan(margin), without_pause, margin) / DEGREE


def _needle_depth(run: Run) -> Array:
    return -run.samples.lowest(run.sampled_state.channel("needle").value).value


def _entry_margin(run: Run) -> Array:
    entry_gap, _ = needle_gaps(run)
    return entry_gap / DEGREE


def _exit_margin(run: Run) -> Array:
    _, exit_gap = needle_gaps(run)
    return exit_gap / DEGREE


def phases_of(label: str, spans: Spans) -> list[Phase]:
    """Turn the spans of one variant into phases with this label."""
    return [Phase(label, start_deg, end_deg) for start_deg, end_deg in spans.degrees()]


def events(run: Run) -> list[Phase]:
    """The rows of the table `timing`. The foot is lifted for as long as the top dog is down."""
    return [
        *phases_of(BOTTOM_UP, bottom_grip(run)),
        *phases_of(TOP_DOWN, top_grip(run)),
        *phases_of(FOOT_LIFTED, top_grip(run)),
        *phases_of(NEEDLE_IN, needle_in(run)),
    ]


def phases(run: Run) -> list[Phase]:
    """The bands of the cycle diagram. The foot's would only repeat the top dog's."""
    return [
        *phases_of(BOTTOM_UP, bottom_grip(run)),
        *phases_of(TOP_DOWN, top_grip(run)),
        *phases_of(NEEDLE_IN, needle_in(run)),
    ]


PART = Part(
    settings=[
        limit(
            "needle_margin_warn_deg",
            "Needle margin: warn below",
            default=5,
            limits=(-180, 180),
            unit="°",
        ),
        limit(
            "needle_margin_fail_deg",
            "Needle margin: fail below",
            default=0,
            limits=(-180, 180),
            unit="°",
        ),
    ],
    figures=[
        Figure(
            "needle_margin_deg",
            "Needle margin",
            needle_margin,
            unit="°",
            help="The dogs must not feed while the needle is in the fabric. This is the shaft "
            "angle to spare between the two. Below zero, they overlap by this angle.",
        ),
        Figure(
            "needle_depth_mm",
            "Needle depth",
            _needle_depth,
            unit="mm",
            help="This is how far the needle's point is below the needle plate, at bottom dead "
            "centre.",
        ),
        Figure(
            "needle_entry_deg",
            "Needle enters at",
            lambda run: needle_in(run).start / DEGREE,
            unit="°",
            help="At this angle, the needle's point touches the fabric.",
            place=True,
        ),
        Figure(
            "needle_entry_margin_deg",
            "Margin at needle entry",
            _entry_margin,
            unit="°",
            help="The shaft turns this far after the last dog lets go, until the needle enters "
            "the fabric.",
        ),
        Figure(
            "needle_exit_margin_deg",
            "Margin at needle exit",
            _exit_margin,
            unit="°",
            help="The shaft turns this far after the needle leaves the fabric, until the first "
            "dog grips.",
        ),
    ],
    checks=[
        Check(
            "needle_margin",
            "Needle margin",
            "needle_margin_deg",
            (warn_below("needle_margin_warn_deg"), fail_below("needle_margin_fail_deg")),
            advice='The needle bends if the dogs feed while it is in the fabric. Change "Needle '
            'phase" until the margins at entry and exit are equal. If both are small, '
            "lower the bottom dog, or bring the two lift phases closer together.",
            missing=(
                Status.FAIL,
                'The needle never enters the fabric, or neither dog grips. Check "Needle bar '
                'height" and "Bottom dog raise".',
            ),
        )
    ],
    tables=[
        Table(
            "timing",
            "Timing",
            lambda result: phase_columns(events(result.run)),
            quantities=PHASE_QUANTITIES,
        )
    ],
    method="**Needle.** With θ = φ − 90° + needle phase, crank r and rod l, its point is at "
    "y = top + r·(cos θ − 1) + l − √(l² − r²·sin²θ). It counts as in the fabric while y is below "
    "the fabric's thickness. The margin is the smaller of the two gaps between that span and the "
    "dogs' feeding.",
)
