"""The error model of a whole job: all its curves, spot readings and moves together.

A *stage* is the time between two moves. Stage 0 is the machine as found, and in stage k each
setting stands at

    should-be + model's error + built error + fault + (move + its error + any blunder, k times)

The model's error is that of the should-be values themselves. A machine that is right has it too,
so the readings show it, but it is no reason to turn a screw.

A spot reading, and the dial's change during a move, are one point each. They follow the curves'.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.inference import priors
from kinematics.inference.error_model import FINE_DEG, ErrorModel, in_same_turns
from kinematics.inference.gauge_errors import GaugePredictor, Prediction, Term
from kinematics.inference.hypothesis import BEFORE, BUILT, MODEL, Hypothesis, Key, TermKind
from kinematics.inference.observations import Observations
from kinematics.inference.priors import ErrorPrior
from kinematics.inference.slopes import Slopes, slopes_of
from kinematics.inference.trials import Moves, Trials
from kinematics.model.channels import Channel

REFERENCE_STAGE = -1  # an earlier visit, before the faults arose
# Derivatives take a turn for each setting, and are most of a fit's time. So they are kept until a
# setting has changed by this share of its usual range.
SLOPES_KEPT = 0.02
MISSING_SIGMAS = 10  # a figure that was read, but does not exist in the model, is this far off


class CurveEvidence(NamedTuple):
    """One gauge's points in a stage. If `aligned`, their angles may count from anywhere."""

    gauge: Observations
    stage: int
    aligned: bool = False


class ValueEvidence(NamedTuple):
    """A setting or a figure as it was read in a stage, with the usual deviation of that."""

    name: str
    value: float
    std: float
    stage: int


class DialChange(NamedTuple):
    """How far a channel moved during a move, with the shaft held at one angle."""

    channel: Channel
    shaft_deg: float
    change: float


class Correction(NamedTuple):
    """A move that the fitter meant to make. Correction k leads from stage k to stage k + 1."""

    setting: str
    by: float
    dial: DialChange | None = None


class ModelErrors(NamedTuple):
    """The prior of the model's errors: they are `root` times weights that each have `prior`."""

    names: Sequence[str]
    root: Array  # (names, weights), in each setting's unit
    prior: ErrorPrior

    def root_for(self, names: Sequence[str]) -> Array:
        """Give the rows of `root` for these settings. Any that it lacks has no error."""
        rows = dict(zip(self.names, self.root, strict=True))
        width = self.root.shape[1]
        picked = [rows.get(name, np.zeros(width)) for name in names]
        return np.reshape(picked, (len(names), width))


class JobEvidence(NamedTuple):
    """All that is known of one machine."""

    curves: Sequence[CurveEvidence] = ()
    values: Sequence[ValueEvidence] = ()
    corrections: Sequence[Correction] = ()
    model_errors: ModelErrors | None = None  # with none, the model is taken as exact


class JobModel(ErrorModel):
    """An `ErrorModel` whose points come from several stages. `names` are the uncertain settings.

    The `names` of a hypothesis are the settings that may have a fault.
    """

    def __init__(self, trials: Trials, evidence: JobEvidence, names: Sequence[str]) -> None:
        super().__init__(trials, [curve.gauge for curve in evidence.curves], names=names)
        self.evidence = evidence
        self.last_stage = len(evidence.corrections)
        self.dials = {
            stage: correction.dial
            for stage, correction in enumerate(evidence.corrections)
            if correction.dial
        }
        singles = [value.value for value in evidence.values]
        singles += [dial.change for dial in self.dials.values()]
        first_dial = len(self.value) + len(evidence.values)
        self.value_points = list(range(len(self.value), first_dial))
        self.dial_points = list(range(first_dial, first_dial + len(self.dials)))
        self.value = np.append(self.value, singles)
        self.stopped = np.append(self.stopped, np.zeros(len(singles), dtype=int))
        self.suspect = np.append(self.suspect, np.zeros(len(singles), dtype=bool))
        self._is_timing = np.array([trials.number(name).timing for name in names], dtype=bool)
        errors = evidence.model_errors
        self._model_root = errors.root_for(names) if errors else np.zeros((len(names), 0))
        self._kept_slopes: list[Slopes] = []

    def deviations(self, weights: dict[Key, Array], stage: int) -> Array:
        """Give how far each of `names` is from what it should be in a stage.

        Each weight is (width,) or (draws, width), and so the answer is (names,) or (draws, names).
        """
        total = self.built_scale * weights.get(BUILT, 0.0)
        total = total + self._adjustment_spans * weights.get(BEFORE, 0.0)
        if MODEL in weights:
            total = total + weights[MODEL] @ self._model_root.T
        if stage == REFERENCE_STAGE:
            return np.asarray(total)
        one_hot = dict(zip(self.names, np.eye(len(self.names)), strict=True))
        for name in self.names:
            if (TermKind.MOVE, name) in weights:
                total = total + one_hot[name] * weights[TermKind.MOVE, name]
        for index, correction in enumerate(self.evidence.corrections[:stage]):
            made = correction.by + weights.get((TermKind.MOVE_ERROR, index), 0.0)
            made = made + weights.get((TermKind.BLUNDER, index), 0.0)
            total = total + one_hot[correction.setting] * made
        # A timing is the same a turn later. All draws take one turn, so that they stay together.
        whole_turns = np.round(np.median(np.atleast_2d(total), axis=0) / 360)
        return np.asarray(total - 360 * whole_turns * self._is_timing)

    def moves_in(self, hypothesis: Hypothesis, stage: int) -> Moves:
        """Give the deviations of a stage by the names of the settings."""
        deviations = self.deviations(dict(hypothesis.weights), stage)
        return dict(zip(self.names, deviations.tolist(), strict=True))

    def predict(self, hypothesis: Hypothesis) -> Prediction:
        """Work out all the points under a hypothesis, with the true model. NaN where it jams."""
        count = len(self.value)
        whole = Prediction(np.zeros(count), {}, {}, np.zeros(count))
        stages = self._stages_with_curves()
        channels = self._channels()
        variants = [self.moves_in(hypothesis, stage) for stage in stages]
        variants += [self._as_the_dial_saw(hypothesis, stage) for stage in self.dials]
        curves = self.trials.curves(channels, variants, FINE_DEG)

        for index, (gauge, stage, aligned) in enumerate(self.evidence.curves):
            curve = curves[gauge.channel][stages.index(stage)]
            predictor = GaugePredictor(gauge, index, curve, hypothesis, aligned)
            part = predictor.predict()
            kinks = self._slopes_in(hypothesis, stage, np.inf).kinks(gauge.channel, part.shaft_deg)
            part.noises[TermKind.KINK_NOISE, index] = Term(priors.KINK_NOISE, kinks**2)
            points = self.slices[index]
            self._insert(part, points, whole)
            if gauge.channel.angular and predictor.stroke > 180:
                whole.value[points] = in_same_turns(part.value, self.value[points])

        whole.value[self.value_points] = self._predict_values(hypothesis)
        for point, value in zip(self.value_points, self.evidence.values, strict=True):
            self._add_noise(whole, point, value.std)

        for number, (stage, dial) in enumerate(self.dials.items()):
            point = self.dial_points[number]
            before, after = curves[dial.channel][[stages.index(stage), len(stages) + number]]
            beside = dial.shaft_deg + np.array([-1, 0, 1])
            early, change, late = np.interp(beside, FINE_DEG, after - before, period=360)
            whole.value[point] = (1 + priors.TILT.mean) * change
            self._add_noise(whole, point, priors.dial_change_std(dial.change, (late - early) / 2))
        return whole

    def jacobian(self, hypothesis: Hypothesis, prediction: Prediction) -> Array:
        """Give the derivatives of the points by the settings of each stage.

        The shape is (stages, points, names). The reference's stage comes last, so that its
        number, −1, is its index.
        """
        jacobian = np.zeros((self.last_stage + 2, len(self.value), len(self.names)))
        for index, (gauge, stage, _) in enumerate(self.evidence.curves):
            points = self.slices[index]
            slopes = self._slopes_in(hypothesis, stage).at(
                gauge.channel, prediction.shaft_deg[points]
            )
            gain = hypothesis.mountings[index].sign * (1 + hypothesis.weight(TermKind.GAIN, index))
            jacobian[stage, points] = gain * (slopes - slopes.mean(axis=0))
        for point, (name, _, _, stage) in zip(self.value_points, self.evidence.values, strict=True):
            if name in self.names:
                jacobian[stage, point, self.names.index(name)] = 1
            else:
                jacobian[stage, point] = self._slopes_in(hypothesis, stage).of_figures[name]
        for point, (stage, dial) in zip(self.dial_points, self.dials.items(), strict=True):
            held = np.array([dial.shaft_deg])
            jacobian[stage, point] = -self._slopes_in(hypothesis, stage).at(dial.channel, held)
            jacobian[stage + 1, point] = self._slopes_in(hypothesis, stage + 1).at(
                dial.channel, held
            )
        return jacobian

    def setting_terms(self, hypothesis: Hypothesis, jacobian: Array) -> dict[Key, Term]:
        """Give the terms of the settings: built errors, faults, and the error of each move."""
        always = jacobian.sum(axis=0)
        # Entry k is for a change that lasts from stage k to the end.
        from_stage = np.cumsum(jacobian[-2::-1], axis=0)[::-1]
        terms = {BUILT: Term(self.built_prior, always * self.built_scale)}
        if errors := self.evidence.model_errors:
            terms[MODEL] = Term(errors.prior, always @ self._model_root)
        if self.has_reference:
            terms[BEFORE] = Term(priors.OFF_AT_REFERENCE, always * self._adjustment_spans)
        for name in hypothesis.names:
            column = from_stage[0][:, [self.names.index(name)]]
            terms[TermKind.MOVE, name] = Term(self._move_prior(name), column)
        for index, correction in enumerate(self.evidence.corrections):
            column = from_stage[index + 1][:, [self.names.index(correction.setting)]]
            prior = priors.move_error_prior(correction.by, by_gauge=correction.dial is not None)
            terms[TermKind.MOVE_ERROR, index] = Term(prior, column)
            unseen = column.copy()
            if index in self.dials:
                unseen[self.dial_points[list(self.dials).index(index)]] = 0
            terms[TermKind.BLUNDER, index] = Term(priors.blunder_prior(correction.by), unseen)
        return terms

    def _as_the_dial_saw(self, hypothesis: Hypothesis, stage: int) -> Moves:
        """The machine at the end of a stage's move. A blunder is what the dial did not show."""
        moves = dict(self.moves_in(hypothesis, stage + 1))
        moves[self.evidence.corrections[stage].setting] -= hypothesis.weight(
            TermKind.BLUNDER, stage
        )
        return moves

    def _stages_with_curves(self) -> list[int]:
        """The stages in which a gauge was read, if only at the start of a move."""
        of_curves = {curve.stage for curve in self.evidence.curves}
        return sorted(of_curves | set(self.dials))

    def _channels(self) -> list[Channel]:
        of_dials = [dial.channel for dial in self.dials.values()]
        return list(dict.fromkeys([*self.channels, *of_dials]))

    def _add_noise(self, whole: Prediction, point: int, std: float) -> None:
        """Give a single point a noise of its own, which grows if it is at odds with the rest."""
        only_there = np.zeros(len(self.value))
        only_there[point] = 1
        whole.noises[TermKind.SPOT_NOISE, point] = Term(priors.spot_noise_prior(std), only_there)

    def _figures_read(self) -> list[str]:
        read = dict.fromkeys(value.name for value in self.evidence.values)
        return [name for name in read if name not in self.names]

    def _predict_values(self, hypothesis: Hypothesis) -> list[float]:
        """The spot readings. An angle is given in the same turn as it was read."""
        values = self.evidence.values
        stages = sorted({value.stage for value in values})
        variants = [self.moves_in(hypothesis, stage) for stage in stages]
        _, figures = self.trials.coarse_turns([], self._figures_read(), variants)
        predictions = []
        for name, as_read, std, stage in values:
            if name in figures:
                predicted = figures[name][stages.index(stage)]
                goes_round = self.trials.machine.figure(name).place
            else:
                predicted = self.trials.value(name, variants[stages.index(stage)][name])
                goes_round = self.trials.number(name).timing
            difference = np.nan_to_num(predicted - as_read, nan=MISSING_SIGMAS * std)
            predictions.append(as_read + float(half_turn(difference) if goes_round else difference))
        return predictions

    def _slopes_in(self, hypothesis: Hypothesis, stage: int, reach: float = SLOPES_KEPT) -> Slopes:
        """The derivatives of a stage: those of the nearest machine within `reach`, or new ones."""
        deviations = self.deviations(dict(hypothesis.weights), stage)

        def distance(slopes: Slopes) -> float:
            return float(np.max(np.abs(slopes.deviations - deviations) / self.spans, initial=0))

        nearest = min(self._kept_slopes, key=distance, default=None)
        if nearest and distance(nearest) < reach:
            return nearest
        figures = self._figures_read()
        nudged = self._nudged(self.moves_in(hypothesis, stage))
        slopes = slopes_of(self.trials, nudged, self.built_scale, self._channels(), figures)
        self._kept_slopes.append(slopes._replace(deviations=deviations))
        return self._kept_slopes[-1]
