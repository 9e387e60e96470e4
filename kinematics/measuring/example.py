"""Made-up readings of a real machine with one adjustment off, for trying the diagnosis."""

import numpy as np

from kinematics.inference.detectability import PLANNED_DEG, detectability_by_channel
from kinematics.inference.trials import trials_of
from kinematics.measuring.diagnosis import DiagnosisVerdict, diagnose
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.model.result import Result

SOURCE = "a made-up example"


def example_readings(result: Result, channel: Channel, sound: bool = False) -> Readings:
    """With built errors, play, a rough handwheel, a tilted gauge and one misread value.

    A `sound` machine has no adjustment off, and is read with more care.
    """
    trials, random = trials_of(result.machine, result.settings), np.random.default_rng(6)
    lengths = [name for name in trials.moving([channel]) if trials.number(name).unit == "mm"]
    built = {name: random.normal(0, 0.05) for name in lengths}
    shows = detectability_by_channel(result.machine, result.settings)[channel].shows
    faults = [
        built | {name: way * max(trials.span(name) / 10, 2 * shows[name])}
        for way in (1, -1)
        for name in sorted(shows, key=lambda name: shows[name] / trials.span(name))
    ]
    shaft = PLANNED_DEG + 0.7 + random.normal(0, 0.3 if sound else 0.6, len(PLANNED_DEG))
    noise = random.normal(0, 0.01, len(PLANNED_DEG)) + 0.5 * (PLANNED_DEG == 200) * (not sound)
    examples = []
    for moves in filter(trials.turns, [*faults * (not sound), built, {}]):
        now, before = (trials.curves([channel], [moves], shaft - it)[channel][0] for it in (0, 1))
        value = 0.99 * (now - now.min() - 0.05 * np.sign((now - before).round(9))) + noise
        examples.append(Readings(channel.name, PLANNED_DEG, value.round(2), SOURCE))
        if sound:
            break
        # Two adjustments may have one and the same effect, which makes a poor first lesson.
        if (
            np.ptp(now)
            and diagnose(result.machine, result.settings, examples[-1]).verdict
            is DiagnosisVerdict.ADJUST
        ):
            return examples[-1]
    return examples[0]
