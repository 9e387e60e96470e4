"""What readings can and cannot show, in words: before measuring, and as a diagnosis's caveat."""

import math
from collections.abc import Mapping, Sequence

from kinematics.errors import listed
from kinematics.inference.detectability import (
    Detectability,
    confounded_pairs,
    distinguishing_channel,
)
from kinematics.measuring.inputs import fittable_setting
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.settings import Number
from kinematics.units import with_unit


def smallest_error_text(setting: Number, size: float) -> str:
    """Write the smallest error that can show. It is rounded up, to two digits."""
    scale = 10 ** (1 - math.floor(math.log10(size)))
    rounded = math.ceil(size * scale - 1e-9) / scale  # floating point must not push 0.3 to 0.31
    return with_unit(f"{rounded:g}", setting.unit)


def describe_detectability(
    smallest_detectable: Mapping[Number, float], unseen: Sequence[Number], verb: str
) -> str:
    """Say which errors the readings show and which not. `verb` is such as "will show"."""
    sentences = []
    if smallest_detectable:
        sizes = listed(
            f'{smallest_error_text(setting, size)} for "{setting.label}"'
            for setting, size in smallest_detectable.items()
        )
        sentences.append(
            f"Small errors can stay hidden. The smallest error that the readings {verb} is {sizes}."
        )
    if unseen:
        subject = "They" if sentences else "The readings"
        labels = listed((setting.label for setting in unseen), "or")
        sentences.append(
            f"{subject} say little or nothing about {labels}, which may still be set wrongly."
        )
    return " ".join(sentences)


def describe_plan(
    machine: Machine, by_channel: Mapping[Channel, Detectability], channel: Channel
) -> list[str]:
    """Say, before measuring, what a gauge on this part can show and what it cannot tell apart."""
    detectability = by_channel[channel]
    smallest = {
        fittable_setting(machine, name): size
        for name, size in detectability.smallest_detectable.items()
    }
    unseen = [fittable_setting(machine, name) for name in detectability.unseen]
    paragraphs = [describe_detectability(smallest, unseen, "will show")]

    pairs_by_remedy: dict[Channel | None, list[str]] = {}
    for first, second in confounded_pairs(machine, detectability):
        further = distinguishing_channel(by_channel, first, second, [channel])
        pair = " from ".join(machine.settings[name].label for name in (*first, *second))
        pairs_by_remedy.setdefault(further, []).append(pair)
    for further, pairs in pairs_by_remedy.items():
        if further:
            remedy = f'To find out, read "{further.label}" as well.'
        else:
            remedy = "No gauge can show that, so check those settings on the machine itself."
        paragraphs.append(f"The readings cannot tell {listed(pairs, 'or')}. {remedy}")
    return paragraphs
