"""Whether a hypothesis explains the readings at all. The best of several may still be wrong."""

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.hypothesis import TermKind

# The limits in this file were chosen by trial on simulated machines.
# The score that unusually large errors may cost. Each gauge brings further errors of its own.
MAX_PRIOR_CONFLICT = 10.0
PRIOR_CONFLICT_PER_GAUGE = 3
# A gauge's noise is ordinary up to the user's tolerance, or this much in mm or degrees, or this
# share of a sensor's range.
ORDINARY_NOISE = 0.05
ORDINARY_SENSOR_SHARE = 0.005
# More noise may be a loose gauge, if it has no pattern and stays below this share of the signal.
MAX_NOISE_SHARE = 0.15
# Residuals have a pattern if neighbours correlate by this many standard errors, each 1/√points.
PATTERN_SIGMAS = 2.2


def explains_readings(model: ErrorModel, posterior: Posterior) -> bool:
    """Say whether a hypothesis needs only credible errors, leaves only noise, and can turn."""
    if not np.isfinite(posterior.score):
        return False
    if posterior.prior_conflict > MAX_PRIOR_CONFLICT + PRIOR_CONFLICT_PER_GAUGE * len(model.gauges):
        return False
    if not all(_leaves_only_noise(model, posterior, index) for index in range(len(model.gauges))):
        return False
    return model.trials.can_turn(posterior.hypothesis.moves)


def _leaves_only_noise(model: ErrorModel, posterior: Posterior, index: int) -> bool:
    """Whether one gauge's residuals are small, or else moderate and without a pattern."""
    gauge, points = model.gauges[index], model.slices[index]
    used = posterior.used[points]
    noise = posterior.stds[TermKind.GAUGE_NOISE, index]
    sensor_range = np.ptp(gauge.value[used]) if gauge.logged else 0.0
    ordinary = max(gauge.readings.tolerance, ORDINARY_NOISE, ORDINARY_SENSOR_SHARE * sensor_range)
    if noise <= ordinary:
        return True
    if noise > MAX_NOISE_SHARE * gauge.value[used].std():
        return False
    standardised = (posterior.residual / np.sqrt(posterior.variance))[points][used]
    return not _has_pattern(standardised[np.argsort(gauge.angle_deg[used] % 360)])


def _has_pattern(residual: Array) -> bool:
    """Test residuals, in the order of their angles, for autocorrelation at a lag of one."""
    standard_error = np.sqrt(len(residual)) * np.mean(residual**2)
    return bool(residual[1:] @ residual[:-1] > PATTERN_SIGMAS * standard_error)
