"""What a reading is: the model's curve, and every error that a real machine and gauge add to it.

    reading = zero + sign·(1 + gain)·curve(angle + mark + scale; settings + built errors + moves)
              − play/2·(direction of the last motion) + smooth patterns + noise

Each error is a `Term`: a known basis times unknown weights. This file has the terms of the
settings, and joins the gauges. `gauge_errors.py` has each gauge's terms, and `priors.py` the sizes.
"""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.inference import priors
from kinematics.inference.gauge_errors import GaugePredictor, Prediction, Term
from kinematics.inference.hypothesis import BEFORE, BUILT, Hypothesis, Key, TermKind, move_weights
from kinematics.inference.observations import Observations
from kinematics.inference.priors import ErrorPrior
from kinematics.inference.trials import Moves, Trials
from kinematics.model.settings import Number

FINE_DEG = np.arange(360.0)  # the angles between which a curve is interpolated
DIFFERENCE_STEP = 1e-5  # for the Jacobian, as a share of a setting's usual range
# The making tolerance, in standard deviations of the built errors. A user states ± three. The
# default deviation is wide already, so two of it are enough.
STATED_TOLERANCE_SIGMAS = 3
DEFAULT_TOLERANCE_SIGMAS = 2


class ErrorModel:
    """A machine, the observations of its gauges, and the errors that lie between the two.

    With `align`, the zero and the direction of each gauge's angles are unknown. With `unbiased`,
    a setting may be anywhere and no error leans one way, which suits stating a value. Without it,
    the priors say what is usual, which suits comparing hypotheses.

    The points of all gauges, references included, stand end to end in arrays of shape (points,).
    """

    def __init__(
        self,
        trials: Trials,
        gauges: Sequence[Observations],
        align: bool = False,
        unbiased: bool = False,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        self.trials = trials
        self.gauges = gauges
        self.align = align
        self.unbiased = unbiased
        self.channels = list(dict.fromkeys(gauge.channel for gauge in gauges))
        self.has_reference = any(gauge.is_reference for gauge in gauges)

        # By point.
        counts = [len(gauge.value) for gauge in gauges]
        ends = np.cumsum(counts)
        self.slices = [slice(end - count, end) for count, end in zip(counts, ends, strict=True)]
        self.value = _joined([gauge.value - np.median(gauge.value) for gauge in gauges], float)
        self.stopped = _joined([gauge.stopped for gauge in gauges], int)
        self.suspect = _joined([gauge.suspect for gauge in gauges], bool)
        self.current = np.repeat([not gauge.is_reference for gauge in gauges], counts)

        # By setting. Unless others are given, `names` has all that shape the readings, whether or
        # not they are off: the adjustments and the built dimensions.
        self.names = trials.shaping(self.channels) if names is None else list(names)
        self.adjustments = [name for name in self.names if name in trials.adjustments]
        self.spans = np.array([trials.span(name) for name in self.names])
        self._adjustment_spans = self.spans * [name in self.adjustments for name in self.names]

        built_stds = [gauge.readings.built_mm for gauge in gauges]
        stated = [std for std in built_stds if std is not None]
        self.built_prior = priors.stated_built_prior(max(stated)) if stated else priors.BUILT_MM
        self.built_scale = np.array(
            [_built_scale(trials.number(name), bool(stated)) for name in self.names]
        )
        sigmas = STATED_TOLERANCE_SIGMAS if stated else DEFAULT_TOLERANCE_SIGMAS
        self._tolerance_mm = self.built_prior.usual_std * sigmas

    def smallest_move(self, name: str) -> float:
        """Give the smallest move worth making: beyond the making tolerance, and enough to set.

        Against a reference the built errors cancel, so there the tolerance does not count.
        """
        half_step = self.trials.number(name).step / 2
        if self.has_reference:
            return float(half_step)
        tolerance = self.built_scale[self.names.index(name)] * self._tolerance_mm
        return float(max(tolerance, half_step))

    def total_moves(self, hypothesis: Hypothesis) -> Moves:
        """Give how far each adjustment stands from its setting, the reference's share included."""
        at_reference = self._adjustment_spans * hypothesis.weights.get(BEFORE, 0.0)
        moves = hypothesis.moves
        return {
            name: before + moves.get(name, 0.0)
            for name, before in zip(self.names, at_reference, strict=True)
        }

    def with_free(self, hypothesis: Hypothesis, names: tuple[str, ...]) -> Hypothesis:
        """Restate a hypothesis with these settings counted as off, and others as badly made."""
        weights = dict(hypothesis.weights)
        if self.has_reference:
            deviations: Moves = hypothesis.moves
        else:
            deviations = self._deviations(hypothesis, at_reference=False)
            built = np.array([deviations[name] * (name not in names) for name in self.names])
            # A setting that has no built error gets the weight 0.
            weights[BUILT] = built / np.where(self.built_scale, self.built_scale, np.inf)
        weights |= move_weights({name: deviations.get(name, 0.0) for name in names})
        return Hypothesis(names, hypothesis.mountings, weights)

    def predict(self, hypothesis: Hypothesis) -> Prediction:
        """Work out the readings under a hypothesis, with the true model. NaN where it jams."""
        count = len(self.value)
        whole = Prediction(np.zeros(count), {}, {}, np.zeros(count))
        for at_reference, indices in self._visits():
            deviations = self._deviations(hypothesis, at_reference)
            curves = self.trials.curves(self.channels, [deviations], FINE_DEG)
            for index in indices:
                gauge = self.gauges[index]
                curve = curves[gauge.channel][0]
                predictor = GaugePredictor(gauge, index, curve, hypothesis, self.align)
                of_gauge = predictor.predict()
                points = self.slices[index]
                self._insert(of_gauge, points, whole)
                if gauge.channel.angular and predictor.stroke > 180:
                    whole.value[points] = in_same_turns(of_gauge.value, self.value[points])
        return whole

    def jacobian(self, hypothesis: Hypothesis, prediction: Prediction) -> Array:
        """Give the derivatives of the predicted readings by each of `names`: (points, names).

        They are forward differences. Each gauge's mean is taken off, as its zero hides that.
        """
        jacobian = np.zeros((len(self.value), len(self.names)))
        for at_reference, indices in self._visits():
            of_visit = self.current != at_reference
            angles, inverse = np.unique(prediction.shaft_deg[of_visit] % 360, return_inverse=True)
            angle_index = np.zeros(len(self.value), dtype=int)
            angle_index[of_visit] = inverse
            variants, steps = self._nudged(self._deviations(hypothesis, at_reference))
            curves = self.trials.curves(self.channels, variants, angles)
            for index in indices:
                points = self.slices[index]
                values = curves[self.gauges[index].channel][:, angle_index[points]].T
                slopes = np.nan_to_num(values[:, 1:] - values[:, :1]) / steps
                sign = hypothesis.mountings[index].sign
                gain = sign * (1 + hypothesis.weight(TermKind.GAIN, index))
                jacobian[points] = gain * (slopes - slopes.mean(axis=0))
        return jacobian

    def setting_terms(self, hypothesis: Hypothesis, jacobian: Array) -> dict[Key, Term]:
        """Give the terms of the settings: built errors, a reference's errors, and the moves."""
        terms = {BUILT: Term(self.built_prior, jacobian * self._built_scale_under(hypothesis))}
        if self.has_reference:
            terms[BEFORE] = Term(priors.OFF_AT_REFERENCE, jacobian * self._adjustment_spans)
        for name in hypothesis.names:
            column = jacobian[:, self.names.index(name)] * self.current
            terms[TermKind.MOVE, name] = Term(self._move_prior(name), column[:, None])
        return terms

    def _move_prior(self, name: str) -> ErrorPrior:
        """The prior of a setting's move, in the setting's own unit."""
        if self.unbiased:
            prior = priors.ANYWHERE
        elif self.trials.number(name).timing:
            prior = priors.SLIP
        else:
            prior = priors.FAULT
        return prior._replace(usual_std=prior.usual_std * self.trials.span(name))

    def _built_scale_under(self, hypothesis: Hypothesis) -> Array:
        """A move includes the setting's built error, unless a reference has that error too."""
        separate = [self.has_reference or name not in hypothesis.names for name in self.names]
        return np.asarray(self.built_scale * separate)

    def _deviations(self, hypothesis: Hypothesis, at_reference: bool) -> Moves:
        """How far each setting truly is from its value, for whatever cause, at one visit."""
        errors = self._built_scale_under(hypothesis) * hypothesis.weights.get(BUILT, 0.0)
        errors = errors + self._adjustment_spans * hypothesis.weights.get(BEFORE, 0.0)
        moves = {} if at_reference else hypothesis.moves
        return {
            name: error + moves.get(name, 0.0)
            for name, error in zip(self.names, errors, strict=True)
        }

    def _visits(self) -> list[tuple[bool, list[int]]]:
        """The indices of the gauges that were read now, and then those of any reference."""
        visits: dict[bool, list[int]] = {}
        for index, gauge in enumerate(self.gauges):
            visits.setdefault(gauge.is_reference, []).append(index)
        return sorted(visits.items())

    def _nudged(self, deviations: Moves) -> tuple[list[Moves], Array]:
        """The variant at `deviations`, and then one for a small step of each setting; the steps."""
        trials = self.trials
        values = {name: trials.value(name, deviations[name]) for name in self.names}
        base = {name: value - trials.value(name) for name, value in values.items()}
        # Each step goes towards the middle of the usual range, and so never past a limit.
        middles = [np.mean(trials.number(name).usual) for name in self.names]
        towards_middle = np.where(np.less(list(values.values()), middles), 1, -1)
        steps = DIFFERENCE_STEP * self.spans * towards_middle
        variants: list[Moves] = [base]
        for name, step in zip(self.names, steps, strict=True):
            variants.append({**base, name: base[name] + step})
        return variants, steps

    def _insert(self, of_gauge: Prediction, points: slice, whole: Prediction) -> None:
        """Put one gauge's prediction at its points. Gauges share the terms that have one key."""
        count = len(self.value)
        whole.value[points] = of_gauge.value
        whole.shaft_deg[points] = of_gauge.shaft_deg
        for key, (prior, basis) in of_gauge.terms.items():
            if key not in whole.terms:
                prior = prior.centred() if self.unbiased else prior
                whole.terms[key] = Term(prior, np.zeros((count, basis.shape[1])))
            whole.terms[key].basis[points] = basis
        for key, (prior, factors) in of_gauge.noises.items():
            whole.noises[key] = Term(prior, np.zeros(count))
            whole.noises[key].basis[points] = factors


def _joined(arrays: Sequence[Array], dtype: type) -> Array:
    """The arrays end to end. There may be none, in a job without curves."""
    return np.concatenate([np.zeros(0, dtype), *arrays])


def _built_scale(setting: Number, tolerance_stated: bool) -> float:
    """A setting's built error, in its own unit, for each mm of the machine's built error."""
    scale = {"mm": 1.0, "°": priors.DEGREES_PER_MM}.get(setting.unit, 0.0)
    if not tolerance_stated and np.abs(setting.usual).max() <= priors.SMALL_MM:
        return scale * priors.SMALL_SHARE
    return scale


def in_same_turns(predicted_deg: Array, read_deg: Array) -> Array:
    """Add whole turns to the angles of a part that goes round, so that they follow the readings."""
    difference = read_deg - predicted_deg
    since_first = difference - difference[0]
    return np.asarray(predicted_deg + (since_first - half_turn(since_first)))
