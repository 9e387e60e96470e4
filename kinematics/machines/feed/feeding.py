"""When each dog grips, and how far it moves the fabric."""

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.jet import Jet
from kinematics.machines.feed.chains import clearance, foot_down, highest_bottom_tooth
from kinematics.model.checks import Check, fail_above, fail_below, warn_above, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part
from kinematics.model.memo import once
from kinematics.model.run import Run, State
from kinematics.model.samples import Spans
from kinematics.model.settings import limit

# Below this the stitch is zero for any practical purpose, and a ratio to it means nothing.
NO_STITCH_MM = 0.01


@once
def bottom_bite(state: State) -> Jet:
    """How far the bottom dog stands above the plate, in mm. It grips while this is above zero."""
    return highest_bottom_tooth(state.motion)


@once
def top_bite(state: State) -> Jet:
    """How far the top dog would enter the fabric if the foot stayed down, in mm.

    It grips while this is above zero.
    """
    return -clearance(foot_down(state.motion), state.values)


@once
def bottom_grip(run: Run) -> Spans:
    """The spans of the turn in which the bottom dog grips."""
    return run.samples.spans(bottom_bite(run.sampled_state))


@once
def top_grip(run: Run) -> Spans:
    """The spans of the turn in which the top dog grips."""
    return run.samples.spans(top_bite(run.sampled_state))


def travel(run: Run, channel: str, grip: Spans) -> Array:
    """The signed travel of a channel within the spans of a grip: mm, (variants,)."""
    along = run.sampled_state.channel(channel)
    moved = run.samples.at(along, grip.end) - run.samples.at(along, grip.start)
    return np.asarray(np.nansum(moved, axis=1))


def feed_ratio(run: Run) -> Array:
    """Top feed over stitch length, as (variants,). NaN where the stitch is zero."""
    stitch = run.number("stitch_length_mm")
    return np.where(np.abs(stitch) < NO_STITCH_MM, np.nan, run.number("top_feed_mm") / stitch)


def _dog_height(run: Run) -> Array:
    return run.samples.highest(bottom_bite(run.sampled_state).value).value


def _foot_lift(run: Run) -> Array:
    return run.samples.highest(run.sampled_state.channel("foot").value).value


def _grip_check(dog: str, grips_too_little: str, grips_too_long: str) -> Check:
    """Declare the check that a dog both grips and lets go, with the advice for each fault."""
    bounds = (
        fail_below("grip_least_deg", grips_too_little, strict=True),
        fail_above("grip_most_deg", grips_too_long, strict=True),
    )
    return Check(f"{dog}_grip", f"{dog.capitalize()} dog's grip", f"{dog}_grip_deg", bounds)


PART = Part(
    settings=[
        limit(
            "dog_height_low_mm", "Dog height: warn below", default=0.7, limits=(0, 100), unit="mm"
        ),
        limit(
            "dog_height_high_mm", "Dog height: warn above", default=1.3, limits=(0, 100), unit="mm"
        ),
        limit(
            "grip_least_deg", "A dog's grip: fail at or below", default=0, limits=(0, 360), unit="°"
        ),
        limit(
            "grip_most_deg",
            "A dog's grip: fail at or above",
            default=360,
            limits=(0, 360),
            unit="°",
        ),
    ],
    figures=[
        Figure(
            "stitch_length_mm",
            "Stitch length",
            lambda run: travel(run, "bottom_x", bottom_grip(run)),
            unit="mm",
            help="This is how far the bottom dog moves while it is above the needle plate. Below "
            "zero, the machine sews in reverse.",
        ),
        Figure(
            "top_feed_mm",
            "Top feed",
            lambda run: travel(run, "top_x", top_grip(run)),
            unit="mm",
            help="This is how far the top dog moves while it is on the fabric.",
        ),
        Figure(
            "feed_ratio",
            "Feed ratio",
            feed_ratio,
            unit="",
            help="This is the top feed divided by the stitch length. Above 1, the top ply is "
            "gathered.",
        ),
        Figure(
            "dog_height_mm",
            "Dog height",
            _dog_height,
            unit="mm",
            help="This is how high the bottom dog's teeth rise above the needle plate.",
        ),
        Figure(
            "foot_lift_mm",
            "Foot lift",
            _foot_lift,
            unit="mm",
            help="This is how high the sole of the foot rises above the needle plate.",
        ),
        Figure(
            "bottom_grip_deg",
            "Bottom dog grips",
            lambda run: bottom_grip(run).total / DEGREE,
            unit="°",
        ),
        Figure("top_grip_deg", "Top dog grips", lambda run: top_grip(run).total / DEGREE, unit="°"),
    ],
    checks=[
        Check(
            "dog_height",
            "Dog height",
            "dog_height_mm",
            (
                warn_below(
                    "dog_height_low_mm",
                    'A low dog slips on the fabric. Increase "Bottom dog raise".',
                ),
                warn_above(
                    "dog_height_high_mm", 'A high dog marks the fabric. Reduce "Bottom dog raise".'
                ),
            ),
        ),
        _grip_check(
            "bottom",
            'The dog must rise above the needle plate to feed. Increase "Bottom dog raise".',
            "The dog must sink below the needle plate, or it drags the fabric back. Reduce "
            '"Bottom dog raise".',
        ),
        _grip_check(
            "top",
            "The dog must come down on the fabric to feed. Lengthen the top dog's bar H–T2.",
            "The dog must lift off the fabric, or it drags the top ply back. Shorten the top "
            "dog's bar H–T2.",
        ),
    ],
    method="**Feed.** The bottom dog grips while tooth V1 or V3 is above the plate, and the top "
    "dog while its lowest tooth stands on the fabric. Stitch length and top feed are the travels "
    "of the middle teeth V2 and T2 in those spans. Each ply is taken to follow its dog without "
    "slip or stretch, so a sewn stitch can be shorter.",
)
