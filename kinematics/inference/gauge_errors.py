"""The errors that come with one gauge: of its angles, of its values, and its noise.

To allow for a further error, give it a `TermKind` and a prior, and enter it in `GaugePredictor`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.inference import priors
from kinematics.inference.hypothesis import Hypothesis, Key, TermKind
from kinematics.inference.observations import Observations
from kinematics.inference.play_lag import PlayLag, curve_at, play_lag
from kinematics.inference.priors import ErrorPrior
from kinematics.readers.rows.speed import MIN_TURNS

# How many harmonics of the turn each smooth error has. A log has the points to show more of them.
DIAL_HARMONICS = 8
SENSOR_HARMONICS = 12
RIPPLE_HARMONICS = 3
BEND_DEGREE = 5  # of the polynomial that a sensor's non-linearity follows
# The lag is a share of the play, so it is worked out for some play even if none is found.
MIN_PLAY = 0.02


class Term(NamedTuple):
    """One error: `basis` times unknown weights, each of which has the same `prior`.

    The basis is (points, weights). A noise has no weights, and its basis is (points,): the factor
    by which its variance counts at each point.
    """

    prior: ErrorPrior
    basis: Array


class Prediction(NamedTuple):
    """The readings that a hypothesis predicts, and the errors that can change them."""

    value: Array  # (points,), with the hypothesis's weights applied
    terms: dict[Key, Term]  # all but those of the settings, which need the Jacobian
    noises: dict[Key, Term]
    shaft_deg: Array  # (points,): where the shaft truly stood


class GaugePredictor:
    """Predicts the readings of the gauge `index`, one error after another.

    `curve` is the channel at each whole degree. With `align`, the gauge's angles count from a zero
    of their own, so it shares no error of the handwheel's scale with other gauges.
    """

    def __init__(
        self, gauge: Observations, index: int, curve: Array, hypothesis: Hypothesis, align: bool
    ) -> None:
        self.gauge = gauge
        self.index = index
        self.hypothesis = hypothesis
        self.align = align
        self.mounting = hypothesis.mountings[index]
        self.curve = self.mounting.sign * curve
        self.lap = self.mounting.sign * gauge.lap_deg
        self.stroke = np.ptp(curve)
        # 0 for a dial. But a jam's NaN must pass on, into the priors, to rule the hypothesis out.
        self.sensor_range = self.stroke * float(gauge.logged)
        self.wheel_owner = index if align else 0
        self.nominal_deg = self.mounting.direction * gauge.angle_deg + self.mounting.shift_deg
        self.terms: dict[Key, Term] = {}

    def predict(self) -> Prediction:
        """Give the predicted readings, and the terms and noises at this gauge's points."""
        index = self.index
        angle_terms = dict(self._angle_terms())
        angle_error = sum(self._amount(key, term.basis) for key, term in angle_terms.items())
        shaft_deg = self.nominal_deg + angle_error
        before, position, after = (
            curve_at(self.curve, shaft_deg + step, self.lap) for step in (-1, 0, 1)
        )

        # An error of the angle changes the reading by the slope of the curve.
        gain = 1 + self.hypothesis.weight(TermKind.GAIN, index)
        slope = gain * ((after - before) / 2)
        for key, term in angle_terms.items():
            self.terms[key] = Term(term.prior, term.basis * slope[:, None])

        play = max(self.hypothesis.weight(TermKind.PLAY, index, absent=priors.PLAY.mean), MIN_PLAY)
        lag = play_lag(
            self.curve, shaft_deg, self.mounting.direction * self.gauge.turning, play, self.lap
        )
        value = self._with_zero_and_gain(position)
        value = self._with_play(value, lag, play)
        value = self._with_smooth_errors(value, position)

        slope_squared = ((after - position) ** 2 + (position - before) ** 2) / 2
        return Prediction(value, self.terms, self._noises(slope_squared, lag, play), shaft_deg)

    def _amount(self, key: Key, basis: Array) -> Array:
        """What a term comes to at each point, with the weights of the hypothesis."""
        return np.asarray(basis @ self.hypothesis.weights.get(key, np.zeros(basis.shape[1])))

    def _enter(self, key: Key, prior: ErrorPrior, basis: Array) -> Array:
        """Enter a term, and give what it comes to."""
        basis = basis.reshape(len(self.gauge.value), -1)
        self.terms[key] = Term(prior, basis)
        return self._amount(key, basis)

    def _angle_terms(self) -> Iterator[tuple[Key, Term]]:
        """The errors of the shaft angle. Their bases are in degrees."""
        angle = self.gauge.angle_deg
        constant = np.ones((len(angle), 1))
        own_mark = priors.UNKNOWN_MARK_DEG if self.align else priors.OWN_MARK_DEG
        yield (TermKind.MARK,), Term(priors.MARK_DEG, constant)
        yield (TermKind.SHIFT, self.index), Term(own_mark, constant)
        if not self.gauge.logged:
            yield (TermKind.SCALE, self.wheel_owner), Term(priors.SCALE_DEG, _harmonics(angle, 1))
            return
        ripple = _harmonics(angle, RIPPLE_HARMONICS)
        yield (TermKind.RIPPLE, self.index), Term(priors.RIPPLE_DEG, ripple)
        # `observe` has already taken the drift out of a longer log.
        if np.ptp(self.gauge.row_deg) < 360 * MIN_TURNS:
            travelled = (angle - angle.min())[:, None]
            yield (TermKind.SPEED, self.index), Term(priors.SPEED_SHARE, travelled)

    def _with_zero_and_gain(self, position: Array) -> Array:
        centred = position - position.mean()
        gain_prior = priors.SENSOR_GAIN if self.gauge.logged else priors.TILT
        zero = self._enter((TermKind.ZERO, self.index), priors.GAUGE_ZERO, np.ones(len(position)))
        gain_error = self._enter((TermKind.GAIN, self.index), gain_prior, centred)
        return np.asarray(centred + zero + gain_error)

    def _with_play(self, value: Array, lag: PlayLag, play: float) -> Array:
        """Add what the play does to the readings.

        With s for `waiting_share`, that is:

            −play/2 · ((1 − s)·at_once + s·waiting) + play/4 · settling·resting.

        The truth lies between the two forms of play, so the term PLAY_FORM has two weights to fit:
        form = 2·s − 1, and settling, which is how far the part settles back in a dwell.

        The unknowns multiply each other, and `waiting` depends on the play. Each basis is therefore
        a derivative, and what that adds beyond the formula is taken off again:

            by play      −((1 − s)·at_once + s·waiting_rate) / 2, without the resting term
            by form      play/4 · (at_once − waiting)
            by settling  play/4 · resting
        """
        play_key = TermKind.PLAY, self.index
        form_key = TermKind.PLAY_FORM, self.index
        waiting_share = 0.5 + self.hypothesis.weight(*form_key) / 2

        rate = lag.waiting_rate
        by_play = -((1 - waiting_share) * lag.at_once + waiting_share * rate) / 2
        value = value + self._enter(play_key, priors.PLAY, by_play)
        value += waiting_share * (rate - lag.waiting) * play / 2

        by_form = np.column_stack([lag.at_once - lag.waiting, lag.resting]) * play / 4
        counted_already = by_form[:, 0] * (2 * waiting_share - 1)
        value += self._enter(form_key, priors.PLAY_FORM, by_form) - counted_already
        return value

    def _with_smooth_errors(self, value: Array, position: Array) -> Array:
        """Add waves over the turn, and for a sensor a bend over its range."""
        logged = self.gauge.logged
        waves = _harmonics(self.nominal_deg, SENSOR_HARMONICS if logged else DIAL_HARMONICS)
        pattern_key = TermKind.PATTERN, self.gauge.channel.name, self.wheel_owner, logged
        value = value + self._enter(pattern_key, priors.pattern_prior(self.sensor_range), waves)
        if logged and self.stroke != 0 and not self.lap:  # an encoder has no ends to its range
            within_stroke = 2 * (position - self.curve.min()) / self.stroke - 1
            # The first two Legendre polynomials are the zero and the gain.
            bends = np.polynomial.legendre.legvander(within_stroke, BEND_DEGREE)[:, 2:]
            value += self._enter((TermKind.BEND, self.index), priors.bend_prior(self.stroke), bends)
        return value

    def _noises(self, slope_squared: Array, lag: PlayLag, play: float) -> dict[Key, Term]:
        """The gauge's own noise, that of the angle on steep flanks, and the play at reversals."""
        of_gauge = priors.gauge_noise_prior(self.sensor_range, self.gauge.rounding_std)
        of_angle = priors.LOGGER_NOISE_DEG if self.gauge.logged else priors.HANDWHEEL_NOISE_DEG
        return {
            (TermKind.GAUGE_NOISE, self.index): Term(of_gauge, np.ones(len(slope_squared))),
            (TermKind.HANDWHEEL_NOISE, self.index): Term(of_angle, slope_squared),
            (TermKind.REVERSAL_NOISE, self.index): Term(ErrorPrior(play / 2), 1 - lag.at_once**2),
        }


def _harmonics(angle_deg: Array, count: int) -> Array:
    """A Fourier basis, (points, 2·count), in which shorter waves are smaller."""
    orders = np.arange(1, count + 1)
    phases = angle_deg[:, None] * DEGREE * orders
    return np.hstack([np.cos(phases) / orders, np.sin(phases) / orders])
