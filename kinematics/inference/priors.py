"""The usual size of every error of a real machine and gauge, before any reading is seen.

These are assumptions about workshop practice. They were checked by trial on simulated machines
(`benchmarks/measuring.py`), and not measured on real ones. Sizes are in the unit of the readings,
mm or degrees, unless the name or the comment says otherwise.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers


class ErrorPrior(NamedTuple):
    """The prior of one error: normal about `mean`, with a standard deviation that is uncertain.

    That deviation is `usual_std`, as surely as if it had been seen in `prior_count` earlier cases
    (a scaled inverse chi-squared prior). The readings may show another, up to `max_std`. So the
    error has the long tails of Student's t, and a small count makes them longer. The default count
    is so large that the deviation is fixed.
    """

    usual_std: float
    prior_count: float = 1e6
    max_std: float = np.inf
    mean: float = 0.0

    def centred(self) -> "ErrorPrior":
        """Give the prior with the same mean square that leans neither way."""
        return self._replace(usual_std=float(np.hypot(self.usual_std, self.mean)), mean=0.0)


# How the parts were made, if the user does not say. It spans a new machine and a worn one.
BUILT_MM = ErrorPrior(0.1, prior_count=3, max_std=0.22)
# A dimension of up to this size is made more closely: with this share of the error.
SMALL_MM = 10
SMALL_SHARE = 0.65
# An angle is made about as well as a length on an arm of 30 mm, where 1 mm is 2°.
DEGREES_PER_MM = 2.0


# The size of the model's own errors, as a multiple of what is said of them. A calibration's is
# known. A stated ± is an estimate, and what nobody has measured may be much better or worse.
CALIBRATED_MODEL = ErrorPrior(1)
MEASURED_MODEL = ErrorPrior(1, prior_count=20, max_std=2)
UNMEASURED_MODEL = ErrorPrior(1, prior_count=6, max_std=3)


def stated_built_prior(std_mm: float) -> ErrorPrior:
    """Give the prior of built errors whose size the user has stated. It is firm, and never zero."""
    return ErrorPrior(max(std_mm, 1e-4), prior_count=40)


# How far a setting is off, as a share of its usual range.
FAULT = ErrorPrior(0.09, prior_count=7)
SLIP = ErrorPrior(0.09, prior_count=2)  # a timing can slip by any angle, so its tails are longer
ANYWHERE = ErrorPrior(1, prior_count=2)  # so wide that it does not pull an estimate towards zero
OFF_AT_REFERENCE = ErrorPrior(0.02, prior_count=2)  # the machine was thought to be right then

# The shaft angle.
MARK_DEG = ErrorPrior(0.65, prior_count=12, max_std=1.3)
OWN_MARK_DEG = ErrorPrior(0.35, prior_count=6, max_std=1.0)
UNKNOWN_MARK_DEG = ErrorPrior(100)  # as good as free, for readings that are to be aligned
SCALE_DEG = ErrorPrior(0.12, prior_count=2, max_std=1)
RIPPLE_DEG = ErrorPrior(0.3, prior_count=2, max_std=4)
SPEED_SHARE = ErrorPrior(0.01, prior_count=3, max_std=0.03)

# The value that is read. The two gains are shares of the reading.
GAUGE_ZERO = ErrorPrior(1e4)  # as good as free
# A dial that is 5° to 10° off the line of motion reads short, by the cosine of that angle.
TILT = ErrorPrior(0.005, prior_count=5, max_std=0.015, mean=-0.007)
SENSOR_GAIN = ErrorPrior(0.02, prior_count=5, max_std=0.04)
PLAY = ErrorPrior(0.06, prior_count=2, max_std=1.5, mean=0.1)
KINK_NOISE = ErrorPrior(1)  # times the departure from a straight line that is worked out
PLAY_FORM = ErrorPrior(1)  # the two forms of play lie at -1 and 1

# How closely the shaft stands at the angle that is written down.
HANDWHEEL_NOISE_DEG = ErrorPrior(0.6, prior_count=2, max_std=1.6)
LOGGER_NOISE_DEG = ErrorPrior(0.15, prior_count=2, max_std=1.6)


def pattern_prior(sensor_range: float) -> ErrorPrior:
    """Give the prior of smooth waves in the readings. `sensor_range` is 0 for a dial gauge.

    A sensor's errors are smooth and grow with its range, so more rows do not lessen them.
    """
    usual_std = 0.006 + 0.001 * sensor_range
    return ErrorPrior(usual_std, prior_count=2, max_std=0.08 + 0.02 * sensor_range)


def bend_prior(sensor_range: float) -> ErrorPrior:
    """Give the prior of a sensor's non-linearity: usually 0.2 % of its range, and at most 3 %."""
    return ErrorPrior(0.002 * sensor_range, prior_count=2, max_std=0.03 * sensor_range)


def gauge_noise_prior(sensor_range: float, rounding_std: float) -> ErrorPrior:
    """Give the prior of a gauge's noise: a dial's division, more for a sensor, and rounding."""
    return ErrorPrior(np.hypot(0.01 + 3e-4 * sensor_range, rounding_std), prior_count=2)


# A move that is made by eye is off by this share of it. One that is made until a dial has moved is
# known from that dial, so its prior is wide.
BY_EYE_SHARE = 0.2
BY_GAUGE_SHARE = 0.5
MIN_MOVE_STD = 1e-4
DIAL_CHANGE_STD = 0.015  # of two readings of a dial


def move_error_prior(by: float, by_gauge: bool) -> ErrorPrior:
    """Give the prior of how far a move of size `by` differed from what was meant."""
    share = BY_GAUGE_SHARE if by_gauge else BY_EYE_SHARE
    return ErrorPrior(max(share * abs(by), MIN_MOVE_STD), prior_count=3)


def blunder_prior(by: float) -> ErrorPrior:
    """Give the prior of a move that went quite wrong, if it did. It is as large as the move."""
    return ErrorPrior(max(abs(by), MIN_MOVE_STD), prior_count=7)


def dial_change_std(change: Numbers, per_degree: Numbers) -> Numbers:
    """Give the error of a dial's change during a move: of reading it, its tilt, and the angle.

    `per_degree` is how much the change differs for each degree at which the shaft is held.
    """
    angle_std = np.hypot(MARK_DEG.usual_std, HANDWHEEL_NOISE_DEG.usual_std)
    squares = DIAL_CHANGE_STD**2 + (TILT.usual_std * change) ** 2 + (angle_std * per_degree) ** 2
    return np.sqrt(squares)


def spot_noise_prior(std: float) -> ErrorPrior:
    """Give the prior of one value's error. Its tails are long, as it may be misread."""
    return ErrorPrior(std, prior_count=5)
