"""What readings can show: how small an error of each adjustment, and which errors look alike."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior, linearise, marginal_likelihood
from kinematics.inference.hypothesis import Hypothesis, Mounting
from kinematics.inference.observations import observe
from kinematics.inference.trials import Moves, Trials, trials_of
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Value

PLANNED_DEG = np.arange(36) * 10.0  # the angles at which a fitter is asked to read a dial
# An error of this many standard deviations is named nine times in ten, on simulated machines.
DETECTION_SIGMAS = 5.0
# Two faults can be told apart if they differ by this many standard deviations.
DISTINCTION_SIGMAS = 3.0
# An adjustment is unseen if only an error beyond this share of its usual range would show.
UNSEEN_SHARE = 0.3
# An ordinary fault is the usual range over this, much as `priors.FAULT` has it.
ORDINARY_FAULTS_IN_RANGE = 10


class Detectability(NamedTuple):
    """What some readings can show of the adjustments that move any part of the machine."""

    names: list[str]  # all the adjustments that move a part, whether or not they are off
    information: Array  # (names, names): the inverse of the covariance of their moves
    smallest_detectable: dict[str, float]  # the error of each, for those that can show at all

    @property
    def unseen(self) -> list[str]:
        """The adjustments about which the readings say little or nothing."""
        return [name for name in self.names if name not in self.smallest_detectable]

    def sigmas(self, moves: Moves) -> float:
        """Say how clearly these moves stand out from the errors: their Mahalanobis distance."""
        vector = np.array([moves.get(name, 0.0) for name in self.names])
        return float(np.sqrt(max(vector @ self.information @ vector, 0)))


def detectability_of(model: ErrorModel, posterior: Posterior) -> Detectability:
    """Work out what the readings would show, with the errors as large as the posterior has them."""
    trials = model.trials
    names = [name for name in trials.moving(trials.machine.channels) if name in trials.adjustments]
    # An adjustment that does not shape these readings gets a column of zeros.
    selection = np.array(model.names)[:, None] == np.array(names)
    jacobian = posterior.linearisation.jacobian @ selection * model.current[:, None]
    information = posterior.information(jacobian)
    smallest = {}
    for name, precision in zip(names, np.diag(information), strict=True):
        if precision > (DETECTION_SIGMAS / UNSEEN_SHARE / trials.span(name)) ** 2:
            smallest[name] = max(DETECTION_SIGMAS / np.sqrt(precision), model.smallest_move(name))
    return Detectability(names, information, smallest)


def detectability_by_channel(
    machine: Machine, settings: Mapping[str, Value], built_mm: float | None = None
) -> dict[Channel, Detectability]:
    """Work out, before measuring, what a dial gauge on each channel would show if read every 10°.

    `built_mm` is the standard deviation of the machine's lengths, if it is known.
    """
    return _planned_detectability(trials_of(machine, settings), built_mm)


@lru_cache(maxsize=8)
def _planned_detectability(trials: Trials, built_mm: float | None) -> dict[Channel, Detectability]:
    """The errors keep their usual sizes here, so the values of the readings do not matter."""
    sound = Hypothesis((), (Mounting(shift_deg=0, direction=1, sign=1),))
    by_channel = {}
    for channel in trials.machine.channels:
        blank = Readings(channel.name, PLANNED_DEG, np.zeros_like(PLANNED_DEG), built_mm=built_mm)
        model = ErrorModel(trials, [observe(trials.machine, blank)])
        posterior = marginal_likelihood(model, linearise(model, sound), std_updates=0)
        by_channel[channel] = detectability_of(model, posterior)
    return by_channel


def distinguishing_channel(
    by_channel: Mapping[Channel, Detectability],
    first: Moves,
    second: Moves,
    already_read: Sequence[Channel],
) -> Channel | None:
    """Find the further channel in which two faults differ most, if they clearly do in any."""
    difference = {name: first.get(name, 0) - second.get(name, 0) for name in (*first, *second)}
    sigmas = {
        channel: detectability.sigmas(difference)
        for channel, detectability in by_channel.items()
        if channel not in already_read
    }
    clear = [channel for channel in sigmas if sigmas[channel] > DISTINCTION_SIGMAS]
    return max(clear, key=sigmas.__getitem__, default=None)


def rank_channels(machine: Machine, by_channel: Mapping[Channel, Detectability]) -> list[Channel]:
    """Sort the channels, best first, by how many adjustments each shows and how finely."""

    def worth(channel: Channel) -> float:
        # An adjustment that only just shows counts log 2, and each halving of its error as much.
        return sum(
            np.log(2 * UNSEEN_SHARE * _usual_span(machine, name) / smallest)
            for name, smallest in by_channel[channel].smallest_detectable.items()
        )

    return sorted(by_channel, key=worth, reverse=True)


def confounded_pairs(machine: Machine, detectability: Detectability) -> list[tuple[Moves, Moves]]:
    """List each ordinary fault that a move of another adjustment can mimic, with that move."""
    names, information, smallest = detectability
    pairs: list[tuple[Moves, Moves]] = []
    for first, second in combinations(smallest, 2):
        row, column = names.index(first), names.index(second)
        fault = max(_usual_span(machine, first) / ORDINARY_FAULTS_IN_RANGE, smallest[first])
        mimic = fault * information[row, column] / information[column, column]  # least squares
        if detectability.sigmas({first: fault, second: -mimic}) < DISTINCTION_SIGMAS:
            pairs.append(({first: fault}, {second: mimic}))
    return pairs


def _usual_span(machine: Machine, name: str) -> float:
    setting = machine.settings[name]
    assert isinstance(setting, Number)
    return float(np.ptp(setting.usual))
