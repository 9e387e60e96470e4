"""Makes a master: the readings of a machine that runs well calibrate all dimensions together.

It is the fit of any job, with each dimension held only by how well it was measured. What the
machine is at the end of that job becomes what its sisters should be.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.inference.fault_sets import draw_weights
from kinematics.inference.job_fit import JobFit, polished
from kinematics.inference.trials import trials_of
from kinematics.job.dimensions import Master
from kinematics.job.findings import SEED, Findings, MachineDraws, subject_of
from kinematics.job.model_errors import dimensions_of, errors_of_measuring
from kinematics.job.reasons import label_of
from kinematics.job.requirements import Requirement
from kinematics.job.steps import CurveStep
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.settings import Value

DRAWS = 4000  # a standard deviation is then known to 1 %
DECIMALS = 4  # of a mm or a degree: far finer than any calibration
ADJUSTMENT_DECIMALS = 2  # these stand on the check sheet
MIN_STD = 0.001  # lets the covariance be factored, if a dimension is known exactly
# A part is to be read again while the calibration's standard deviation is above this share of its
# tolerance, which leaves a sister little room. After so many readings, more are no help.
MAX_DOUBT = 0.35
MAX_READINGS = 3
# The draws hold to first order only. So that doubt is worked out on draws shrunk to this share.
SHRINK = 0.05
DOUBT_DRAWS = 80

NO_CURVE = (
    "This job has no curve that can be used. Read each working part over one turn, and then make "
    "it the master."
)
WRONG_ZERO = (
    "The readings show that the handwheel's zero may be wrong. Check the zero, and read the "
    "curves again."
)


def calibrate(
    machine: Machine,
    settings: Mapping[str, Value],
    visit: Visit,
    name: str = "",
    revision: int = 1,
    date: str = "",
) -> Master:
    """Calibrate the model on a visit to a machine that runs well, or raise an `InputError`.

    `name`, `revision` and `date` say which visit that is. A master that it had does not count.
    """
    meant = machine.parse(visit.should_be or settings)
    prior = errors_of_measuring(trials_of(machine, meant), visit.accuracy)
    findings = Findings(machine, meant, replace(visit, master=None), prior)
    _check_readings(findings)
    fit = polished(findings.fit)
    _check_fit(findings, fit)

    names = dimensions_of(findings.trials)
    deviations = _draws_as_left(fit, names)
    lines = [required for required in findings.requirements.all if not required.bound]
    doubts = _doubts(findings, names, deviations)
    calibrated = findings.trials.moved(dict(zip(names, deviations.mean(axis=0), strict=True)))
    covariance = np.atleast_2d(np.cov(deviations.T)) + MIN_STD**2 * np.eye(len(names))
    root = np.linalg.cholesky(covariance).round(DECIMALS).tolist()
    return Master(
        name,
        revision,
        date,
        settings=meant,
        dimensions={
            dimension: _rounded(findings, dimension, calibrated[dimension]) for dimension in names
        },
        uncertainty=tuple(tuple(row[: index + 1]) for index, row in enumerate(root)),
        unread=tuple(line.name for line in lines if not findings.was_read(line)),
        to_read_again=tuple(
            line.name
            for line in lines
            if doubts[line] > MAX_DOUBT and 0 < _times_read(findings, line) < MAX_READINGS
        ),
    )


def _rounded(findings: Findings, name: str, value: Value) -> float:
    is_adjustment = name in findings.trials.adjustments
    return round(float(value), ADJUSTMENT_DECIMALS if is_adjustment else DECIMALS)


def _times_read(findings: Findings, line: Requirement) -> int:
    return sum(subject_of(step) == line.name for step in findings.readings_since(0))


def _doubts(findings: Findings, names: list[str], deviations: Array) -> dict[Requirement, float]:
    """For each requirement, the calibration's standard deviation as a share of its tolerance."""
    mean = deviations.mean(axis=0)
    shrunk = mean + SHRINK * (deviations[:DOUBT_DRAWS] - mean)
    errors = MachineDraws(findings.requirements, names, shrunk).evaluation.errors
    return {line: float(error.std(axis=0).max()) / SHRINK for line, error in errors.items()}


def _check_readings(findings: Findings) -> None:
    if not any(isinstance(step, CurveStep) for step in findings.readings_since(0)):
        raise InputError(NO_CURVE)
    if findings.fit.wrong_zero > 0.5:
        raise InputError(WRONG_ZERO)


def _check_fit(findings: Findings, fit: JobFit) -> None:
    """A curve that the model misses by more than its tolerance would mislead every sister."""
    tolerances = {line.name: line.tolerance for line in findings.requirements.all if not line.bound}
    curves = range(len(findings.evidence.curve_steps))
    missed = [
        index
        for index in curves
        if fit.pattern(index) > tolerances.get(fit.model.gauges[index].channel.name, np.inf)
    ]
    if missed or not fit.explained:
        worst = max(missed or curves, key=fit.misfit)
        label = label_of(findings.machine, fit.model.gauges[worst].channel.name)
        raise InputError(
            f'The curve of "{label}" is too different from the one that the settings give. Read '
            "that part again. If the curve is right, measure the dimensions more exactly."
        )


def _draws_as_left(fit: JobFit, names: list[str]) -> Array:
    """How far the machine is from the model after its last move, for any cause: (draws, names)."""
    weights = draw_weights(fit.posterior, fit.prior_off, DRAWS, np.random.default_rng(SEED))
    deviations = fit.model.deviations(weights, fit.model.last_stage)
    return deviations[:, [fit.model.names.index(name) for name in names]]
