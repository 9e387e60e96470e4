"""Made-up readings of a real machine with one adjustment off, for trying the diagnosis."""

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.detectability import (
    ORDINARY_FAULTS_IN_RANGE,
    PLANNED_DEG,
    detectability_by_channel,
)
from kinematics.inference.trials import Moves, Trials, trials_of
from kinematics.measuring.diagnosis import DiagnosisVerdict, diagnose
from kinematics.model.channels import Channel
from kinematics.model.readings import MADE_UP_SOURCE, Readings
from kinematics.model.result import Result

SOURCE = MADE_UP_SOURCE
SEED = 6  # any would do; it is fixed so that everyone sees the same example

# Errors of the sizes that `inference/priors.py` calls usual, in mm or degrees.
BUILT_STD_MM = 0.05
MARK_DEG = 0.7
HANDWHEEL_STD_DEG = 0.6
CAREFUL_HANDWHEEL_STD_DEG = 0.3
NOISE_STD = 0.01
HALF_PLAY = 0.05
GAIN = 0.99  # of a dial that is tilted by 8°
MISREAD_BY = 0.5
MISREAD_AT_DEG = 200


def example_readings(result: Result, channel: Channel, sound: bool = False) -> Readings:
    """Make up readings with built errors, play, a rough handwheel, a tilt and one misread value.

    A `sound` machine is exactly as `result` has it, and is read with more care. A job's later
    examples start from its estimate, which holds the built errors of the first one already.
    """
    trials = trials_of(result.machine, result.settings)
    random = np.random.default_rng(SEED)
    lengths = [name for name in trials.moving([channel]) if trials.number(name).unit == "mm"]
    built = {name: random.normal(0, BUILT_STD_MM) for name in lengths}
    handwheel_std = CAREFUL_HANDWHEEL_STD_DEG if sound else HANDWHEEL_STD_DEG
    shaft_deg = PLANNED_DEG + MARK_DEG + random.normal(0, handwheel_std, len(PLANNED_DEG))
    noise = random.normal(0, NOISE_STD, len(PLANNED_DEG))

    variants: list[Moves] = [{}]  # it turns even if the built errors jam
    if not sound:
        noise[PLANNED_DEG == MISREAD_AT_DEG] += MISREAD_BY
        variants = [*(built | fault for fault in _plain_faults(trials, channel)), built, {}]

    examples = []
    for moves in filter(trials.can_turn, variants):
        position = trials.curves([channel], [moves], shaft_deg)[channel][0]
        just_before = trials.curves([channel], [moves], shaft_deg - 1)[channel][0]
        value = _dial_value(position, just_before) + noise
        readings = Readings(channel.name, PLANNED_DEG, value.round(2), SOURCE)
        if sound or (np.ptp(position) and _names_a_screw(result, readings)):
            return readings
        examples.append(readings)
    return examples[0]


def _plain_faults(trials: Trials, channel: Channel) -> list[dict[str, float]]:
    """Faults that the channel shows well, the plainest first: all upwards, then all downwards."""
    by_channel = detectability_by_channel(trials.machine, trials.settings)
    smallest = by_channel[channel].smallest_detectable
    names = sorted(smallest, key=lambda name: smallest[name] / trials.span(name))
    sizes = {
        name: max(trials.span(name) / ORDINARY_FAULTS_IN_RANGE, 2 * smallest[name])
        for name in names
    }
    return [{name: sign * size} for sign in (1, -1) for name, size in sizes.items()]


def _dial_value(position: Array, just_before: Array) -> Array:
    """What a tilted dial shows of a part with play, zeroed near its lowest position."""
    direction = np.sign((position - just_before).round(9))
    return np.asarray(GAIN * (position - position.min() - HALF_PLAY * direction))


def _names_a_screw(result: Result, readings: Readings) -> bool:
    """Two adjustments may have one and the same effect, which makes a poor first lesson."""
    return diagnose(result.machine, result.settings, readings).verdict is DiagnosisVerdict.ADJUST
