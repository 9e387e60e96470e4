"""The explanations that a diagnosis lists beside its verdict, each with what it leaves over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.errors import listed
from kinematics.inference.error_model import FINE_DEG, ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.hypothesis import TermKind
from kinematics.inference.observations import Observations
from kinematics.inference.play_lag import curve_at
from kinematics.inference.ranking import AS_GOOD, RankedHypotheses
from kinematics.measuring.estimates import Estimate, estimates_of
from kinematics.measuring.fit_result import Fit


@dataclass(frozen=True)
class Candidate:
    """One adjustment or two that might be off, with the rest as they are set."""

    estimates: list[Estimate]
    rms: float  # of the first gauge's residuals, with no error fitted but the gauge's zero
    tied: bool  # the readings cannot tell it from the best of its kind

    @property
    def finding(self) -> str:
        """What would be off, in words, with no full stop."""
        return listed(estimate.guess for estimate in self.estimates)


def rank_candidates(ranking: RankedHypotheses, size: int, fit: Fit) -> list[Candidate]:
    """List each `size` adjustments: first those tied with the best, and then the rest by `rms`.

    The candidate that `fit` states has the fit's values, so that no setting is shown with two.
    """
    adjustments = set(ranking.model.adjustments)
    best_by_names: dict[frozenset[str], Posterior] = {}
    for posterior in ranking.ranked:
        names = frozenset(posterior.hypothesis.names)
        if len(names) == size and names <= adjustments:
            best_by_names.setdefault(names, posterior)
    if not best_by_names:
        return []

    posteriors = list(best_by_names.values())
    candidates = make_candidates(ranking.model, posteriors, posteriors[0].score - AS_GOOD)
    for index, names in enumerate(best_by_names):
        if names == frozenset(fit.estimates):
            candidates[index] = replace(
                candidates[index], estimates=list(fit.estimates.values()), rms=fit.comparison.rms
            )
    return sorted(candidates, key=lambda candidate: 0 if candidate.tied else candidate.rms)


def make_candidates(
    model: ErrorModel, posteriors: Sequence[Posterior], tied_score: float = -np.inf
) -> list[Candidate]:
    """Make a candidate of each posterior. It counts as tied from `tied_score` up."""
    gauge = model.gauges[0]
    variants = [{}, *(posterior.hypothesis.moves for posterior in posteriors)]
    as_set, *curves = model.trials.curves([gauge.channel], variants, FINE_DEG)[gauge.channel]
    scatter = _scatter_within_points(gauge)
    candidates = []
    for posterior, curve in zip(posteriors, curves, strict=True):
        jams = not np.isfinite(curve).all()
        residual = _plain_residual(model, posterior, as_set if jams else curve)
        rms = float(np.sqrt(residual.var() + scatter))
        tied = posterior.score >= tied_score
        candidates.append(Candidate(estimates_of(model, posterior), rms, tied))
    return candidates


def _plain_residual(model: ErrorModel, posterior: Posterior, curve: Array) -> Array:
    """The first gauge's used points less a curve, with no allowance for any error."""
    gauge = model.gauges[0]
    shift, direction, sign = posterior.hypothesis.mountings[0]
    shaft_deg = direction * gauge.angle_deg + shift
    if model.align:
        shaft_deg = shaft_deg + posterior.hypothesis.weight(TermKind.SHIFT, 0)
    residual = sign * gauge.value - curve_at(curve, shaft_deg, gauge.lap_deg)
    return np.asarray(residual[posterior.used[model.slices[0]]])


def _scatter_within_points(gauge: Observations) -> float:
    """The variance of a log's rows about the points that they were averaged into."""
    if not gauge.logged:
        return 0.0
    from_point = gauge.row_value - gauge.value[gauge.row_point]
    if gauge.lap_deg:
        from_point = half_turn(from_point)
    return float(np.mean(from_point[gauge.row_point >= 0] ** 2))
