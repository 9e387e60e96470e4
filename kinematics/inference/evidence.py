"""The one score of an explanation: the log of how likely the readings are if it holds.

All the errors are integrated out by Laplace's method, about the values that suit the readings
best. Their sizes follow by MacKay's rule, and strays by leaving each point out in turn.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import MOVE, ErrorModel, Expected, Hypothesis, Key

MAX_SIZINGS, MAX_STEPS = 14, 12
STRAY_SHARE, STRAY_SIZE = 0.02, 0.4
WILD = 12.0  # a miss of 3.5 standard deviations, squared
LONGEST_STEP = 0.3  # of a setting's usual range


class Linearisation(NamedTuple):
    """The model near one explanation. It serves for others that lie close by."""

    at: Hypothesis
    expected: Expected
    slopes: Array


def tangent(model: ErrorModel, at: Hypothesis, expected: Expected | None = None) -> Linearisation:
    expected = expected or model.expect(at)
    return Linearisation(at, expected, model.slopes(at, expected))


@dataclass(frozen=True, eq=False)
class Posterior:
    told: Hypothesis
    score: float
    near: Linearisation
    sizes: dict[Key, float]
    strain: float  # how far the errors had to go beyond their usual sizes, as a loss of score
    miss: Array  # the readings less what is expected
    variance: Array  # of each point's noise
    stray: Array
    used: Array
    shapes: Array
    columns: dict[Key, slice]
    covariance: Array  # of the weights
    prior: tuple[Array, Array]  # the mean and the size of each weight

    def cost(self, miss: Array, weights: Array, expected: Expected) -> float:
        """The loss of score at other weights, with the sizes and the strays as they are."""
        variance = sum(self.sizes[key] ** 2 * it.shapes for key, it in expected.noises.items())
        (mean, size), squares = self.prior, miss**2 / variance
        # One point at the edge of a dwell must not hold back a step that suits all the others.
        squares = np.minimum(squares, WILD) + WILD * np.log(np.maximum(squares / WILD, 1))
        cost = (squares + np.log(variance)) @ self.used + np.sum(((weights - mean) / size) ** 2)
        return float(np.nan_to_num(cost / 2, nan=np.inf))

    def spread(self, *keys: Key) -> float:
        """The standard deviation of a term with one weight, or of the sum of several."""
        at = [self.columns[key].start for key in keys]
        return float(np.sqrt(abs(self.covariance[np.ix_(at, at)].sum())))

    @property
    def doubt(self) -> Array:
        """The standard deviation of a further reading at each point."""
        known = ((self.shapes @ self.covariance) * self.shapes).sum(axis=1)
        return np.asarray(np.sqrt(self.variance + known))

    def information(self, slopes: Array) -> Array:
        """How well the readings would pin down further moves, in spite of all the errors."""
        weighted = slopes * (self.used / self.variance)[:, None]
        shared = self.shapes.T @ weighted
        return np.asarray(slopes.T @ weighted - shared.T @ self.covariance @ shared)


def marginal_likelihood(
    model: ErrorModel,
    near: Linearisation,
    names: tuple[str, ...] | None = None,
    sizings: int = MAX_SIZINGS,
) -> Posterior:
    """The best that the named settings and the errors can do, if the model is as straight as its
    tangent. With no `sizings` every error keeps its usual size."""
    told = near.at if names is None else model.freeing(near.at, names)
    near = near._replace(at=told)
    terms = {**near.expected.terms, **model.setting_terms(told, near.slopes)}
    noises = near.expected.noises
    widths = [term.shapes.shape[1] for term in terms.values()]
    starts, owner = np.cumsum([0, *widths]), np.repeat(np.arange(len(terms)), widths)
    columns = {key: slice(*starts[at : at + 2]) for at, key in enumerate(terms)}
    shapes = np.hstack([term.shapes for term in terms.values()])
    shares = np.array([term.shapes for term in noises.values()])
    usual, firmness, most, mean = np.array([it.size for it in (terms | noises).values()]).T
    mean = mean[owner]
    start = _flat(near.at, columns)
    wanted = model.value - near.expected.value + shapes @ (start - mean)
    size = usual.copy()
    for at, key in enumerate(terms):
        size[at] = np.hypot(size[at], near.at.weight(*key) if key[0] == MOVE else 0)

    stray = np.concatenate([gauge.suspect for gauge in model.gauges]) & (model.stopped == 0)
    for round_ in range(sizings + 1):
        used, variance = ~stray & (model.stopped == 0), size[len(terms) :] ** 2 @ shares
        precision, scaled = used / variance, shapes * size[owner]
        normal = scaled.T @ (scaled * precision[:, None]) + np.eye(len(owner))
        even = np.diag(normal) ** -0.5  # or the gauge's zero would drown the other terms
        inverse = np.linalg.inv(normal * even * even[:, None]) * even * even[:, None]
        unit_weights = inverse @ (scaled.T @ (precision * wanted))
        miss, known = wanted - scaled @ unit_weights, ((scaled @ inverse) * scaled).sum(axis=1)
        free = np.maximum(1 - known * precision, 1e-9)
        lone = miss / free
        lone_variance = np.where(used, variance / free, variance + known)
        as_stray = np.log(STRAY_SHARE / np.pi * STRAY_SIZE / (STRAY_SIZE**2 + lone**2))
        oddness = as_stray + (lone**2 / lone_variance + np.log(2 * np.pi * lone_variance)) / 2

        noisy = size[len(terms) :, None] ** 2 * shares
        squares = np.append(np.bincount(owner, unit_weights**2), noisy @ (precision * miss) ** 2)
        counts = np.append(np.bincount(owner, 1 - np.diag(inverse)), noisy @ (precision * free))
        resized = np.sqrt((firmness * usual**2 + size**2 * squares) / (firmness + counts))
        resized = np.minimum(resized, most)
        strays = _strays(model, stray, oddness) if round_ else stray
        settled = np.abs(resized / size - 1).max() < 0.03 and (strays == stray).all()
        if round_ == sizings or (settled and round_):
            break
        size, stray = resized, strays

    weights = mean + size[owner] * unit_weights
    cost = (precision @ miss**2 + unit_weights @ unit_weights) / 2
    unusual = firmness * (np.log(size / usual) + ((usual / size) ** 2 - 1) / 2)
    volume = np.linalg.slogdet(normal)[1] + np.log(2 * np.pi * variance[used]).sum()
    score = as_stray[stray].sum() - cost - volume / 2 - unusual.sum()
    errors = np.array([key[0] not in (MOVE, "gauge", "before", "play") for key in terms | noises])
    strain = (
        unusual * (size > usual) + np.maximum(squares - counts, 0) / 2 * (size == most)
    ) @ errors
    return Posterior(
        replace(told, weights={key: weights[own] for key, own in columns.items()}),
        float(np.nan_to_num(score, nan=-np.inf)), near,
        dict(zip(terms | noises, size, strict=True)), float(strain), miss, variance, stray, used,
        shapes, columns, inverse * size[owner] * size[owner, None], (mean, size[owner]),
    )  # fmt: skip


def _flat(told: Hypothesis, columns: dict[Key, slice]) -> Array:
    parts = [told.weights.get(key, np.zeros(own.stop - own.start)) for key, own in columns.items()]
    return np.concatenate(parts)


def _strays(model: ErrorModel, known: Array, oddness: Array) -> Array:
    """One more at a time, as a stray makes its neighbours look odd too."""
    stray = known & (oddness > 0)
    for gauge, rows in zip(model.gauges, model.rows, strict=True):
        odd = np.where(known[rows] | (gauge.stopped != 0), 0, oddness[rows])
        room = (len(odd) + 4) // 12 - stray[rows].sum()
        if room > 0 and odd.max() > 0 and not gauge.folded:
            stray[rows.start + odd.argmax()] = True
    return np.asarray(stray)


def settle(
    model: ErrorModel, scored: Posterior, hopeless: float = -np.inf, steps: int = MAX_STEPS
) -> Posterior:
    """Follows the true model from a tangent's answer, unless the score falls to `hopeless`."""
    best = None
    for _ in range(steps):
        here, goal = (_flat(told, scored.columns) for told in (scored.near.at, scored.told))
        miss = _zeroed(model, scored, model.value - scored.near.expected.value)
        before = scored.cost(miss, here, scored.near.expected)
        promised = scored.cost(scored.miss, goal, scored.near.expected)
        shares = [
            abs(move - scored.near.at.weight(MOVE, name)) / model.trials.span(name)
            for name, move in scored.told.moves.items()
        ]
        longest = max(shares, default=0)
        for part in np.array([1, 0.4, 0.1, 0]) / max(longest / LONGEST_STEP, 1):
            told = _within_limits(model, scored, here + part * (goal - here))
            expected = model.expect(told)
            miss = _zeroed(model, scored, model.value - expected.value)
            reached = scored.cost(miss, _flat(told, scored.columns), expected)
            if reached <= before + 0.5:
                break
        found = replace(scored, told=told, score=scored.score + promised - reached, miss=miss)
        stalled = best and found.score < best.score + 0.05 and reached > before - 1
        best = found if not best or found.score > best.score - 0.5 else best
        if not part or stalled or (abs(reached - promised) < 0.3 and longest < 0.02):
            break
        scored = marginal_likelihood(model, tangent(model, told, expected))
        if scored.score < hopeless:
            return scored
    assert best
    return best


def _zeroed(model: ErrorModel, scored: Posterior, miss: Array) -> Array:
    """Less each gauge's zero, which a step shifts by more than its tangent says."""
    weights = scored.used / scored.variance + 1e-12
    return np.concatenate(
        [miss[it] - np.average(miss[it], weights=weights[it]) for it in model.rows]
    )


def _within_limits(model: ErrorModel, scored: Posterior, weights: Array) -> Hypothesis:
    found = {key: weights[own] for key, own in scored.columns.items()}
    for name in scored.told.names:
        value = model.trials.value(name, found[MOVE, name][0])
        found[MOVE, name] = np.array([value - model.trials.value(name)])
    return replace(scored.told, weights=found)
