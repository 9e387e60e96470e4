"""A hypothesis about a machine: which settings are off, and how each gauge was mounted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.trials import Moves


class TermKind(StrEnum):
    """The ways in which a reading can differ from the model's curve. `priors.py` has the sizes."""

    # Of the machine's settings.
    MOVE = "move"  # how far a setting is off; the one kind that a fitter can put right
    BUILT = "built"  # the small error with which every dimension was made
    MODEL = "model"  # how far the model's dimensions are from those of a machine that is right
    BEFORE = "before"  # how far the adjustments were off when the reference was read
    MOVE_ERROR = "move error"  # how far a fitter's move differed from what was meant
    BLUNDER = "blunder"  # a move that was not made, went the wrong way, or did not hold
    # Of the shaft angle.
    MARK = "mark"  # the handwheel's zero mark, which all gauges share
    SHIFT = "shift"  # one gauge's own error of that zero
    SCALE = "scale"  # a handwheel's scale that is off centre
    RIPPLE = "ripple"  # a logged shaft's speed, which varies within the turn
    SPEED = "speed"  # a wrong mean speed of a short log
    # Of the value that is read.
    ZERO = "zero"  # the gauge's zero
    GAIN = "gain"  # a tilted dial, or a sensor's calibration
    PLAY = "play"  # the dead band at the gauge
    PLAY_FORM = "play's form"  # how the play is crossed
    PATTERN = "pattern"  # smooth waves over the turn, for whatever the model lacks
    BEND = "bend"  # a sensor that is not linear
    # Noises, which are drawn afresh at every point and so have no weights.
    GAUGE_NOISE = "gauge"
    HANDWHEEL_NOISE = "handwheel"  # the shaft is not set exactly to the angle
    REVERSAL_NOISE = "reversal"  # near a reversal, the play may lie on either side
    KINK_NOISE = "kink"  # near a kink of the curve, where its derivatives mislead
    SPOT_NOISE = "spot"  # of one value that was read by hand
    ROUGH_NOISE = "rough"  # added for a first, rough fit of a log


# A term's key is its kind, and then whose it is: a setting's name or a gauge's index, if any.
Key = tuple[object, ...]
BUILT: Key = (TermKind.BUILT,)
MODEL: Key = (TermKind.MODEL,)
BEFORE: Key = (TermKind.BEFORE,)


class Mounting(NamedTuple):
    """How a gauge's readings relate to the model.

    A reading at `angle` is `sign` times the curve at the shaft angle `direction`·angle +
    `shift_deg`. Both `direction` and `sign` are 1 or -1.
    """

    shift_deg: float
    direction: int
    sign: int


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """Which settings are off and how each gauge was mounted, with the weights of the terms.

    With no `names`, it says that the machine is sound. Weights that it lacks count as zero.
    """

    names: tuple[str, ...]  # the settings that it takes to be off
    mountings: tuple[Mounting, ...]  # one for each gauge
    weights: Mapping[Key, Array] = field(default_factory=dict)

    def weight(self, *key: object, absent: float = 0.0) -> float:
        """Give the weight of a term that has only one, or `absent` if it is not fitted yet."""
        return float(self.weights[key][0]) if key in self.weights else absent

    @property
    def moves(self) -> dict[str, float]:
        """How far each of the named settings is off, in its own unit."""
        return {name: self.weight(TermKind.MOVE, name) for name in self.names}


def move_weights(moves: Moves) -> dict[Key, Array]:
    """Write moves as the weights of their terms."""
    return {(TermKind.MOVE, name): np.array([move]) for name, move in moves.items()}
