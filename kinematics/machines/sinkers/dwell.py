"""The dwell: how long and how still the sinker stands at its lowest position."""

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.model.checks import Check, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase
from kinematics.model.memo import once
from kinematics.model.run import Run, quiet
from kinematics.model.samples import Spans
from kinematics.model.settings import Number, Role, grouped, limit

SETTINGS = (
    *grouped(
        "Check limits",
        Number(
            "dwell_band_mm",
            "Dwell band",
            default=0.15,
            usual=(0.01, 1),
            step=0.01,
            limits=(0.0001, 100),
            unit="mm",
            help="The sinker counts as dwelling (standing still) while it is this close to "
            "its lowest position.",
        ),
        Number(
            "dwell_window_deg",
            "Ripple window",
            default=140,
            usual=(60, 220),
            step=1,
            limits=(1, 360),
            unit="°",
            help="The ripple is measured over this part of the turn. Its middle is at 180°.",
        ),
        role=Role.LIMIT,
    ),
    limit("dwell_warn_deg", "Dwell: warn below", default=120, limits=(0, 360), unit="°"),
)

METHOD = """\
**Dwell.** The dwell is the longest span in which the sinker stays within the dwell band of its
lowest position. It drops in a step when a ripple leaves the band, so tune on the ripple instead:
the sinker's range over the ripple window, which is centred on 180°."""


@once
def lowest_position(run: Run) -> Array:
    """Give the sinker's lowest position in a turn: mm, (variants, 1)."""
    with quiet():  # a chart calls this too, outside any figure
        return run.samples.lowest(run.sampled_state.channel("sinker").value).value[:, None]


@once
def dwell(run: Run) -> Spans:
    """Find the longest span of the turn in which the sinker stays within the dwell band."""
    band_top = lowest_position(run) + run.values.dwell_band_mm
    depth_in_band = band_top - run.sampled_state.channel("sinker")
    return run.samples.spans(depth_in_band).longest()


def ripple(run: Run) -> Array:
    """Give the sinker's range within the ripple window: mm, (variants,)."""
    samples = run.samples
    sinker = run.sampled_state.channel("sinker")
    half_window = run.values.dwell_window_deg * DEGREE / 2
    inside = np.abs(samples.angle - np.pi) <= half_window
    # The window's ends fall between samples, and an extreme may lie right there.
    at_ends = samples.at(sinker, np.pi + half_window * np.array([[-1, 1]]))
    highest = np.fmax(samples.highest(sinker.value, inside).value, at_ends.max(axis=1))
    lowest = np.fmin(samples.lowest(sinker.value, inside).value, at_ends.min(axis=1))
    return np.asarray(highest - lowest)


def phases(run: Run) -> list[Phase]:
    """Name the dwell for the cycle diagram."""
    return [Phase("Dwell", *span) for span in dwell(run).degrees()]


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "dwell_deg",
            "Dwell",
            lambda run: dwell(run).total / DEGREE,
            unit="°",
            help="For this much of the turn, the sinker stays in the dwell band without a "
            "break. The value drops suddenly when a small wave leaves the band.",
        ),
        Figure(
            "dwell_start_deg",
            "Dwell starts",
            lambda run: dwell(run).start / DEGREE,
            unit="°",
            place=True,
        ),
        Figure(
            "dwell_end_deg",
            "Dwell ends",
            lambda run: dwell(run).end / DEGREE % 360,
            unit="°",
            place=True,
        ),
        Figure(
            "dwell_ripple_mm",
            "Dwell ripple",
            ripple,
            unit="mm",
            help="The sinker still moves this far within the ripple window. Less is better. "
            "Tune for this figure, because it changes smoothly and the dwell does not.",
        ),
    ],
    checks=[
        Check(
            "dwell",
            "Dwell",
            "dwell_deg",
            (warn_below("dwell_warn_deg"),),
            advice="First make the dwell level with the phase of crank 2. Then make it flatter "
            "with crank 3. The chart “Trial moves” shows which way to turn them.",
        )
    ],
    method=METHOD,
)
