"""When each dog grips, and how far it moves the fabric."""

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.machines.feed.chains import clearance, dog_top, foot_down
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase
from kinematics.model.memo import once
from kinematics.model.run import Run
from kinematics.model.survey import Spans

# Below this the stitch is zero for any practical purpose, and a ratio to it means nothing.
NO_STITCH_MM = 0.01


@once
def bottom_grip(run: Run) -> Spans:
    return run.survey.spans(dog_top(run.surveyed.motion))


@once
def top_grip(run: Run) -> Spans:
    return run.survey.spans(-clearance(foot_down(run.surveyed.motion), run.values))


def travel(run: Run, channel: str, grip: Spans) -> Array:
    along = run.surveyed.channel(channel)
    moved = run.survey.at(along, grip.end) - run.survey.at(along, grip.start)
    return np.asarray(np.nansum(moved, axis=1))


def feed_ratio(run: Run) -> Array:
    stitch = run.number("stitch_length_mm")
    return np.where(np.abs(stitch) < NO_STITCH_MM, np.nan, run.number("top_feed_mm") / stitch)


def phases(run: Run) -> list[Phase]:
    named = {"Bottom dog up": bottom_grip(run), "Top dog down": top_grip(run)}
    return [Phase(label, *span) for label, grip in named.items() for span in grip.degrees()]


PART = Part(
    figures=[
        Figure(
            "stitch_length_mm", "Stitch length",
            lambda run: travel(run, "bottom_x", bottom_grip(run)),
            help="The bottom dog's travel while it is above the plate. Negative is reverse.",
        ),
        Figure(
            "top_feed_mm", "Top feed", lambda run: travel(run, "top_x", top_grip(run)),
            help="The top dog's travel while it is down.",
        ),
        Figure("feed_ratio", "Feed ratio", feed_ratio, help="Top feed over stitch length."),
        Figure(
            "dog_height_mm", "Dog height",
            lambda run: run.survey.highest(dog_top(run.surveyed.motion).value).value,
            help="The greatest height of the bottom dog's teeth above the plate.",
        ),
        Figure(
            "foot_lift_mm", "Foot lift",
            lambda run: run.survey.highest(run.surveyed.channel("foot").value).value,
            help="The greatest height of the sole above the plate.",
        ),
        Figure("bottom_grip_deg", "Bottom dog grips", lambda run: bottom_grip(run).total / DEGREE),
        Figure("top_grip_deg", "Top dog grips", lambda run: top_grip(run).total / DEGREE),
    ]
)  # fmt: skip
