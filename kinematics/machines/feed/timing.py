"""The needle against the dogs: the fabric must stand still while the needle is in it."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.machines.feed.fabric import pressed
from kinematics.machines.feed.feeding import bottom_grip, top_grip
from kinematics.model.checks import Check, Status, fail_below, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase, Table
from kinematics.model.memo import once
from kinematics.model.phases import phase_columns
from kinematics.model.quantity import Quantity
from kinematics.model.run import Run
from kinematics.model.samples import Spans
from kinematics.model.settings import limit

BOTTOM_UP, TOP_DOWN = "Bottom dog up", "Top dog down"
FOOT_LIFTED, NEEDLE_IN = "Foot lifted", "Needle in fabric"


@once
def needle_in(run: Run) -> Spans:
    return run.samples.spans(
        pressed(run.sampled_state) - run.sampled_state.channel("needle")
    ).longest()


def pauses(run: Run) -> Spans:
    """The spans in which neither dog feeds: from a release to the next grip."""
    grips = Spans(*map(np.hstack, zip(bottom_grip(run), top_grip(run), strict=True)))
    released = grips.end
    wait = np.fmin.reduce((grips.start[:, None] - released[..., None]) % TURN, axis=-1)
    start = np.where(grips.holds(released + 1e-9), np.nan, released)
    return Spans(start, start + wait)


@once
def needle_gaps(run: Run) -> tuple[Array, Array]:
    """The angles from the feed's end to the needle's entry, and from its exit to the next feed.

    They belong to the pause that the least shift of the needle would fit it into.
    """
    needle, pause = needle_in(run), pauses(run)
    spare = ((pause.end - pause.start) - (needle.end - needle.start)) / 2
    late = ((needle.start + needle.end - pause.start - pause.end) / 2 + np.pi) % TURN - np.pi
    # A pause too short for the needle counts only if there is no other.
    merit = np.nan_to_num(spare - np.abs(late) - 2 * TURN * (spare < 0), nan=-np.inf)
    best = np.arange(run.variants), merit.argmax(axis=1)
    return (spare + late)[best], (spare - late)[best]


def needle_margin(run: Run) -> Array:
    margin = np.minimum(*needle_gaps(run))
    feeds = bottom_grip(run).total + top_grip(run).total > 0
    needle = needle_in(run)
    # With no pause at all, the fabric is fed for as long as the needle is in it.
    overlap = np.where(feeds, np.ravel(needle.start - needle.end), np.nan)
    return np.where(np.isnan(margin), overlap, margin) / DEGREE


def events(run: Run) -> list[Phase]:
    """The top dog carries the foot's load for as long as it is down."""
    named = {
        BOTTOM_UP: bottom_grip(run),
        TOP_DOWN: top_grip(run),
        FOOT_LIFTED: top_grip(run),
        NEEDLE_IN: needle_in(run),
    }
    return [Phase(label, *span) for label, spans in named.items() for span in spans.degrees()]


def phases(run: Run) -> list[Phase]:
    return [phase for phase in events(run) if phase.label != FOOT_LIFTED]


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
            help="The least angle between either dog's feeding and the needle's point being in "
            "the fabric. On overlap, minus the shift that would clear it.",
        ),
        Figure(
            "needle_entry_margin_deg",
            "Margin at needle entry",
            lambda run: needle_gaps(run)[0] / DEGREE,
            unit="°",
            help="From the last dog letting go to the needle's point entering the fabric.",
        ),
        Figure(
            "needle_exit_margin_deg",
            "Margin at needle exit",
            lambda run: needle_gaps(run)[1] / DEGREE,
            unit="°",
            help="From the needle's point leaving the fabric to the first dog gripping.",
        ),
    ],
    checks=[
        Check(
            "needle_margin",
            "Needle margin",
            "needle_margin_deg",
            (warn_below("needle_margin_warn_deg"), fail_below("needle_margin_fail_deg")),
            advice="Feeding with the needle in the fabric bends it. Move Needle phase until the "
            "margins at entry and exit are equal. If both are short, lower the bottom dog, or "
            "bring the two lift phases together.",
            missing=(
                Status.FAIL,
                "The needle never enters the fabric, or neither dog grips. Look at the needle's "
                "greatest height and at Bottom dog raise.",
            ),
        )
    ],
    tables=[
        Table(
            "timing",
            "Timing",
            lambda result: phase_columns(events(result.run)),
            quantities=[
                Quantity("phase", "Phase"),
                Quantity("start_deg", "Start", "°"),
                Quantity("end_deg", "End", "°"),
                Quantity("length_deg", "Length", "°"),
            ],
        )
    ],
    method="**Needle.** With θ = φ − 90° + needle phase, crank r and rod l, its point is at "
    "y = top + r·(cos θ − 1) + l − √(l² − r²·sin²θ). It counts as in the fabric while y is below "
    "the fabric's thickness. The margin is the smaller of the two gaps between that span and the "
    "dogs' feeding.",
)
