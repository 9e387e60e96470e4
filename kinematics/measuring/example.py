"""Made-up readings of a machine with one adjustment off, for trying the diagnosis."""

import numpy as np

from kinematics.measuring.diagnosis import diagnose, fittable
from kinematics.measuring.trials import Model, Trial
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Role

ANGLES = np.arange(36) * 10.0
NOISE = 0.01


def example_readings(result: Result, channel: Channel) -> Readings:
    """The first adjustment that clearly shows in the channel is off by a tenth of its range."""
    model = Model(result.machine, result.settings, Readings(channel.name, ANGLES, ANGLES))
    trials = [Trial({})]
    for number in map(model.number, fittable(result.machine, Role.ADJUSTMENT)):
        step = np.ptp(number.usual) / 10
        values = (model.present(number.name) + way * step for way in (1, -1))
        low, high = number.limits
        trials += [Trial({number.name: value}) for value in values if low <= value <= high]
    curves = model.curves(trials, ANGLES)
    clear = (np.ptp(curves - curves[0], axis=1) > 20 * NOISE) & model.turning(trials)
    noise = np.random.default_rng(6).normal(0, NOISE, len(ANGLES))
    examples = [
        Readings(channel.name, ANGLES, (curve + noise - curve.min()).round(2), "a made-up example")
        for curve in (curves[clear] if clear.any() else curves[:1])
    ]
    # Two adjustments may have one and the same effect, which makes a poor first lesson.
    plain = (
        each for each in examples if not diagnose(result.machine, result.settings, each).rivals
    )
    return next(plain, examples[0]) if clear.any() else examples[0]
