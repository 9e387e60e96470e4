"""Each curve of a job as the fit understood it, and what there is to say about its readings."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import listed
from kinematics.inference.hypothesis import TermKind
from kinematics.inference.play_lag import curve_at
from kinematics.job.findings import Findings
from kinematics.job.reasons import label_of
from kinematics.model.channels import Channel
from kinematics.units import exact

WHOLE_DEGREES = np.arange(360.0)
MAX_ANGLES_NAMED = 4
ODD_SIGMAS = 3.5  # a spot reading this far from the fit is at odds with the other readings


class CurveFit(NamedTuple):
    """The points of one curve, counted as the model counts the part, to draw over its curve.

    The gauge's zero is chosen so that the points lie about the curve that the part should follow.
    """

    step: int  # the index in the visit's steps
    stage: int  # how many moves were made before it
    part: Channel
    # These are (points,).
    plant_deg: Array
    value: Array
    misread: Array  # left out, as it fits neither its neighbours nor the machine
    stopped: Array  # left out, as the gauge stood at the end of its travel
    should_be: Array  # the part's position at `WHOLE_DEGREES` of the plant's handwheel


class StepRemark(NamedTuple):
    """A sentence about one step, by its index."""

    step: int
    text: str


def curve_fits(findings: Findings) -> list[CurveFit]:
    """Give each curve that the fit has used, in the order of the steps."""
    model, posterior = findings.fit.model, findings.fit.posterior
    handwheel = findings.visit.handwheel
    fits = []
    for index, step in enumerate(findings.evidence.curve_steps):
        gauge, stage, aligned = model.evidence.curves[index]
        points = model.slices[index]
        mounting = posterior.hypothesis.mountings[index]
        shaft_deg = mounting.direction * gauge.angle_deg + mounting.shift_deg
        if aligned:
            shaft_deg = shaft_deg + posterior.hypothesis.weight(TermKind.SHIFT, index)
        curve = findings.trials.curves([gauge.channel], [{}], WHOLE_DEGREES)[gauge.channel][0]
        value = mounting.sign * gauge.value
        value = value - gauge.lap_deg * (shaft_deg // 360)  # all within the curve's one turn
        zero = np.mean(
            (value - curve_at(curve, shaft_deg % 360, gauge.lap_deg))[posterior.used[points]]
        )
        fits.append(
            CurveFit(
                step,
                stage,
                gauge.channel,
                plant_deg=handwheel.plant_angle(shaft_deg),
                value=value - zero,
                misread=posterior.outlier[points],
                stopped=gauge.stopped != 0,
                should_be=curve_at(curve, handwheel.shaft_angle(WHOLE_DEGREES), gauge.lap_deg),
            )
        )
    return fits


def remarks(findings: Findings) -> list[StepRemark]:
    """Say which readings were left out or doubted, and why, in the order of the steps."""
    text = (
        "This curve is not used, because no wrong adjustment can explain it. The other curve of "
        "this part is used instead."
    )
    set_aside = [StepRemark(step, text) for step in findings.set_aside]
    return sorted([*set_aside, *_of_curves(findings), *_of_spots(findings)])


def _of_curves(findings: Findings) -> Iterator[StepRemark]:
    model, posterior = findings.fit.model, findings.fit.posterior
    for index, step in enumerate(findings.evidence.curve_steps):
        gauge = model.gauges[index]
        misread = gauge.angle_deg[posterior.outlier[model.slices[index]]]
        if len(misread) and not gauge.logged:
            yield StepRemark(step, _say_misread(misread))
        if stopped := int(np.count_nonzero(gauge.stopped)):
            text = (
                f"The gauge reached the end of its travel, so {stopped} of the readings cannot be "
                "used."
            )
            yield StepRemark(step, text)
        if posterior.hypothesis.mountings[index].sign != gauge.readings.sign:
            yield StepRemark(
                step, "The gauge counts in the opposite direction to the diagram. That is fine."
            )


def _say_misread(angles_deg: Array) -> str:
    angles = [f"{exact(round(angle, 1))}°" for angle in angles_deg[:MAX_ANGLES_NAMED]]
    if len(angles) == 1:
        return (
            f"The reading at {angles[0]} seems to be misread, so it is not used. You need not "
            "read it again."
        )
    if more := len(angles_deg) - len(angles):
        angles.append(f"{more} more")
    return f"The readings at {listed(angles)} seem to be misread, so they are not used."


def _of_spots(findings: Findings) -> Iterator[StepRemark]:
    model = findings.fit.model
    residuals = findings.fit.posterior.residual[model.value_points]
    spots = zip(findings.evidence.value_steps, model.evidence.values, residuals, strict=True)
    for step, value, residual in spots:
        if abs(residual) > ODD_SIGMAS * value.std:
            label = label_of(findings.machine, value.name)
            text = f'This value of "{label}" does not agree with the other readings. Check it.'
            yield StepRemark(step, text)
