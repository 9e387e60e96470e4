"""Finds the explanations worth weighing: nothing off, one setting or two, with each mounting."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kinematics.errors import InputError
from kinematics.inference.error_model import ErrorModel, ErrorPrior, Hypothesis, Term
from kinematics.inference.evidence import (
    MAX_STEPS,
    Linearisation,
    Posterior,
    marginal_likelihood,
    settle,
    tangent,
)
from kinematics.inference.observations import points_of
from kinematics.inference.scan import far_starts, stop_ends
from kinematics.inference.trials import trials_of
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

# Before any reading: the chances that no adjustment is off, one, two, or else one built dimension.
NONE, ONE, TWO, PART = 0.5, 0.44, 0.05, 0.005
REVERSED, END_STOP = 0.15, 0.03
# An explanation this far behind the best, in score, cannot change the verdict.
HOPELESS = 6.0
CLEAR = 0.5  # the least chance of being sound at which a machine is called so
STEPS = (8, 6, 3, 2, 2, 1, 1)  # with the true model, for the best of each round
MAX_STRAIN = 10.0  # and 3 more for each gauge


class Fault(NamedTuple):
    """All the explanations in which the same settings are off by enough to matter."""

    names: tuple[str, ...]
    chance: float
    best: Posterior


class Found(NamedTuple):
    model: ErrorModel
    ranked: list[Posterior]  # best first; the scores now hold the chances above too

    @property
    def faults(self) -> list[Fault]:
        """The likeliest first. A sound machine comes first if it is clear, and otherwise last."""
        odds = np.exp(np.array([each.score for each in self.ranked]) - self.ranked[0].score)
        found: dict[frozenset[str], Fault] = {}
        for each, chance in zip(self.ranked, (odds / odds.sum()).tolist(), strict=True):
            names = tuple(
                n for n, move in each.told.moves.items() if abs(move) > self.model.least(n)
            )
            known = found.get(frozenset(names), Fault(names, 0.0, each))
            found[frozenset(names)] = known._replace(chance=known.chance + chance)
        sound = found.pop(frozenset())
        faults = sorted(found.values(), key=lambda it: -it.chance)
        return [sound, *faults] if sound.chance >= CLEAR else [*faults, sound]


def model_of(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    align: bool,
) -> ErrorModel:
    sets = [readings] if isinstance(readings, Readings) else list(readings)
    if not sets or not all(len(each.value) for each in sets):
        raise InputError("There are no readings to compare.")
    gauges = [points_of(machine, each) for each in sets]
    for each in sets:
        if each.reference:
            gauges.append(points_of(machine, replace(each.reference, channel=each.channel), True))
    return ErrorModel(trials_of(machine, settings), gauges, align)


@np.errstate(all="ignore")  # NaN is how a trial that jams drops out
def explain(model: ErrorModel, free: Sequence[str] | None = None) -> Found:
    """Weighs the `free` settings together, or without them every likely fault."""

    def search(of: ErrorModel, deep: bool) -> Found:
        return _faults(of, deep) if free is None else _chosen(of, free)

    names = _adjustments(model) if free is None else [n for n in free if n in model.names]
    gauges = [gauge.stopping(stop_ends(model, gauge, names)) for gauge in model.gauges]
    if not any(gauge.stopped.any() for gauge in gauges):
        return search(model, True)
    # A flat run may be a dwell or an end stop, so the readings are weighed with it and without.
    stopping = ErrorModel(model.trials, gauges, model.align)
    without, at_stop = search(stopping, False).ranked[0], stopping.stopped != 0
    # Play, too, leaves a flat run at each reversal.
    play = max(without.told.weight("play", index) for index in range(len(gauges)))
    if (-without.miss * stopping.stopped - 3 * without.doubt)[at_stop].max() < max(play, 0.05):
        return search(model, True)
    # At a stop, every reading but the first is as sure as the gauge.
    noise = min(size for key, size in without.sizes.items() if key[0] == "gauge")
    sure = math.log(END_STOP / np.ptp(model.value)) - (at_stop.sum() - 1) * math.log(4.13 * noise)
    dwells = search(model, False).ranked[0].score > without.score + sure
    return search(model if dwells else stopping, True)


def explained(model: ErrorModel, scored: Posterior) -> bool:
    """Whether the errors that it needs are credible, and leave only noise."""
    if scored.strain > MAX_STRAIN + 3 * len(model.gauges) or not np.isfinite(scored.score):
        return False
    for index, (gauge, rows) in enumerate(zip(model.gauges, model.rows, strict=True)):
        used, noise = scored.used[rows], scored.sizes["gauge", index]
        left = (scored.miss / np.sqrt(scored.variance))[rows][used]
        left = left[np.argsort(gauge.angle_deg[used] % 360)]
        patterned = left[1:] @ left[:-1] > 2.2 * np.sqrt(len(left)) * np.mean(left**2)
        rough = max(
            gauge.readings.tolerance, 0.05, 0.005 * np.ptp(gauge.value[used]) * gauge.logged
        )
        if noise > max(rough, 0.15 * gauge.value[used].std()) or (noise > rough and patterned):
            return False
    return model.trials.turns(scored.told.moves)


def _adjustments(model: ErrorModel) -> list[str]:
    return [name for name in model.names if name in model.trials.adjustments]


def _tangents(model: ErrorModel, starts: Iterable[Hypothesis]) -> list[Linearisation]:
    """Of those that do not jam."""
    expected = ((told, model.expect(told)) for told in starts)
    return [tangent(model, told, it) for told, it in expected if np.isfinite(it.value).all()]


def _roughly(model: ErrorModel, near: Linearisation) -> Linearisation:
    """A start from fits that take a log for noisy. Its exact rows would else stick at a kink of
    the curve, if the machine's lies a few degrees from the model's."""
    for share in (0.03, 0.02, 0.01, 0.005):
        noise = Term(ErrorPrior(share * np.ptp(model.value)), np.ones(len(model.value)))
        expected = near.expected._replace(noises={**near.expected.noises, ("rough",): noise})
        told = marginal_likelihood(model, near._replace(expected=expected), sizings=0).told
        near = next(iter(_tangents(model, [told])), near)
    return near


class _Ranking:
    """Keeps the best of each explanation, and settles only those that could matter."""

    def __init__(self, model: ErrorModel, prior: Callable[[tuple[str, ...]], float]) -> None:
        self.model, self.prior, self.kept = model, prior, dict[object, Posterior]()

    @property
    def ranked(self) -> list[Posterior]:
        return sorted(self.kept.values(), key=lambda each: -each.score)

    def _chance(self, told: Hypothesis) -> float:
        odd = sum(
            (found.sign != gauge.readings.sign) + (found.direction != gauge.readings.direction)
            for found, gauge in zip(told.mountings, self.model.gauges, strict=True)
        )
        return math.log(self.prior(told.names) * REVERSED**odd)

    def offer(self, offered: Iterable[Posterior], steps: Sequence[int] = STEPS) -> None:
        budget = iter(steps)
        ordered = sorted(offered, key=lambda each: -each.score - self._chance(each.told))
        for each in ordered:
            chance, sound = self._chance(each.told), not each.told.names
            key = frozenset(each.told.names), tuple(it[1:] for it in each.told.mountings)
            known = self.kept[key].score - chance if key in self.kept else -np.inf
            best = (self.ranked[0].score if self.kept else -np.inf) - chance
            # A tangent can misjudge badly: the first and a sound machine get every chance.
            bar = best - HOPELESS * (4 if sound or each is ordered[0] else 1)
            if each.score <= known + 1:
                continue
            if each.score > bar and (most := STEPS[0] if sound else next(budget, 0)):
                each = settle(self.model, each, bar, most)
            else:
                each = replace(each, score=min(each.score, best - HOPELESS / 2))
            if each.score > known or key not in self.kept:
                self.kept[key] = replace(each, score=each.score + chance)


def _faults(model: ErrorModel, deep: bool) -> Found:
    names = _adjustments(model)
    parts = [name for name in model.names if name not in names]

    def prior(off: tuple[str, ...]) -> float:
        if set(off) - set(names):
            return PART / len(parts) / (20 if model.referred else 1)  # parts seldom change
        return (NONE, ONE, TWO)[len(off)] / math.comb(len(names), len(off))

    ranking = _Ranking(model, prior)
    starts = _tangents(model, far_starts(model, names))
    if all(gauge.logged for gauge in model.gauges):
        starts = [_roughly(model, near) for near in starts]
    plain = [near for near in starts if not near.at.names]
    singles = [marginal_likelihood(model, near, (name,)) for near in plain for name in names]
    ranking.offer(
        [*(marginal_likelihood(model, near) for near in starts), *singles],
        STEPS if deep else STEPS[:2],
    )
    if not deep:
        return Found(model, ranking.ranked)
    # Where contacts switch, one explanation may reach a fit that its rivals missed.
    for near in _tangents(model, [model.freeing(ranking.ranked[0].told, ())]):
        alone = [(), *((name,) for name in names)]
        ranking.offer((marginal_likelihood(model, near, off) for off in alone), STEPS[2:])
    best = ranking.ranked[0]
    if best.told.names or best.strain > 3 or not explained(model, best):
        leads = [each for each in ranking.ranked if each.told.names][:2]
        seconds = [
            marginal_likelihood(model, lead.near, (*lead.told.names, name))
            for lead in leads
            for name in names
            if name not in lead.told.names
        ]
        far = [told for lead in leads for told in far_starts(model, names, lead.told.moves)]
        pairs = _tangents(model, [told for told in far if len(told.names) == 2][:4])
        ranking.offer((marginal_likelihood(model, near) for near in pairs), STEPS[1:3])
        ranking.offer(
            [
                *seconds,
                *(marginal_likelihood(model, plain[0], it) for it in combinations(names, 2)),
            ],
            STEPS[:5],
        )
        ranking.offer((marginal_likelihood(model, plain[0], (part,)) for part in parts), STEPS[1:4])
    return Found(model, ranking.ranked)


def _chosen(model: ErrorModel, free: Sequence[str]) -> Found:
    """Each start ends in an answer of its own, as quite other values may fit as well."""
    names, ranked = tuple(name for name in free if name in model.names), []
    starts = far_starts(model, names)
    starts = [it for it in starts if not it.names] + [it for it in starts if it.names][:4]
    for near in _tangents(model, starts):
        ranking = _Ranking(model, lambda off: 1.0)
        ranking.offer([marginal_likelihood(model, near, names)], [MAX_STEPS])
        ranked += ranking.ranked
    return Found(model, sorted(ranked, key=lambda each: -each.score))
