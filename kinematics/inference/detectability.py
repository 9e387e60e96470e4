"""What readings can show: how small an error of each adjustment, and which look alike."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel, Hypothesis, Mounting
from kinematics.inference.evidence import Posterior, marginal_likelihood, tangent
from kinematics.inference.observations import points_of
from kinematics.inference.trials import Moves, Trials, number_of, trials_of
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

ANGLES = np.arange(36) * 10.0
SHOWS = 5.0  # standard deviations: an error of this size is named nine times in ten
APART = 3.0
UNSEEN = 0.3  # of the usual range


class Detectability(NamedTuple):
    """Of the adjustments that move any part. `information` is the inverse of their covariance."""

    names: list[str]
    information: Array
    shows: dict[str, float]  # the least error, of those that can show at all

    @property
    def unseen(self) -> list[str]:
        return [name for name in self.names if name not in self.shows]

    def sigmas(self, moves: Moves) -> float:
        """How clearly these moves together stand out from the errors."""
        vector = np.array([moves.get(name, 0.0) for name in self.names])
        return float(np.sqrt(max(vector @ self.information @ vector, 0)))


def outlook(model: ErrorModel, scored: Posterior) -> Detectability:
    trials = model.trials
    names = [it for it in trials.moving(trials.machine.channels) if it in trials.adjustments]
    chosen = np.array(model.names)[:, None] == np.array(names)
    information = scored.information(scored.near.slopes @ chosen * model.now[:, None])
    shows = {
        name: max(SHOWS / np.sqrt(sharp), model.least(name))
        for name, sharp in zip(names, np.diag(information), strict=True)
        if sharp > (SHOWS / UNSEEN / trials.span(name)) ** 2
    }
    return Detectability(names, information, shows)


def outlooks(
    machine: Machine, settings: Mapping[str, Value], built_mm: float | None = None
) -> dict[Channel, Detectability]:
    """For each channel, of a dial gauge that is yet to be read every 10°."""
    return _outlooks(trials_of(machine, settings), built_mm)


@lru_cache(maxsize=8)
def _outlooks(trials: Trials, built_mm: float | None) -> dict[Channel, Detectability]:
    found = {}
    for channel in trials.machine.channels:
        blank = Readings(channel.name, ANGLES, 0 * ANGLES, built_mm=built_mm)
        model = ErrorModel(trials, [points_of(trials.machine, blank)])
        near = tangent(model, Hypothesis((), (Mounting(0, 1, 1),)))
        found[channel] = outlook(model, marginal_likelihood(model, near, sizings=0))
    return found


def telling(
    each: Mapping[Channel, Detectability], first: Moves, second: Moves, read: Sequence[Channel]
) -> Channel | None:
    """The further channel in which two explanations differ most, if they clearly do in any."""
    apart = {name: first.get(name, 0) - second.get(name, 0) for name in (*first, *second)}
    clear = {it: own.sigmas(apart) for it, own in each.items() if it not in read}
    return max((it for it in clear if clear[it] > APART), key=clear.__getitem__, default=None)


def best_first(machine: Machine, each: Mapping[Channel, Detectability]) -> list[Channel]:
    """By how many adjustments each shows, and how finely."""

    def worth(channel: Channel) -> float:
        shows = each[channel].shows.items()
        return sum(
            np.log(2 * UNSEEN * np.ptp(number_of(machine, name).usual) / least)
            for name, least in shows
        )

    return sorted(each, key=worth, reverse=True)


def alike(machine: Machine, own: Detectability) -> list[tuple[Moves, Moves]]:
    """Each two adjustments of which one can stand in for an ordinary fault of the other."""
    found: list[tuple[Moves, Moves]] = []
    for first, second in combinations(own.shows, 2):
        one, other = own.names.index(first), own.names.index(second)
        move = max(np.ptp(number_of(machine, first).usual) / 10, own.shows[first])
        mimic = move * own.information[one, other] / own.information[other, other]
        if own.sigmas({first: move, second: -mimic}) < APART:
            found.append(({first: move}, {second: mimic}))
    return found
