"""From what a visit says of its dimensions to the prior of the model's own errors."""

import numpy as np

from kinematics.inference import priors
from kinematics.inference.job_model import ModelErrors
from kinematics.inference.trials import Trials
from kinematics.job.dimensions import ROUGH_MM, SIGMAS, Accuracy, Master
from kinematics.job.visit import Visit
from kinematics.model.settings import Number

# A setting's error in its own unit, for each mm that the lengths are known to.
PER_MM = {"mm": 1.0, "°": priors.DEGREES_PER_MM}


def dimensions_of(trials: Trials) -> list[str]:
    """List the lengths and angles that have any effect on a part's motion, adjustments included."""
    moving = trials.moving(trials.machine.channels)
    return [name for name in moving if trials.number(name).unit in PER_MM]


def known_to(setting: Number, accuracy: Accuracy) -> float:
    """Give the ± to which a dimension is known, in its own unit. If none is stated, it is rough."""
    overall_mm = accuracy.overall_mm or ROUGH_MM
    return accuracy.by_dimension.get(setting.name, overall_mm * PER_MM[setting.unit])


def stated_errors(trials: Trials, visit: Visit) -> ModelErrors | None:
    """Give the errors of the visit's master, or else of its stated ±. None if it has neither."""
    if visit.master:
        return _errors_of_master(visit.master)
    return errors_of_measuring(trials, visit.accuracy) if visit.accuracy.is_stated else None


def errors_of_measuring(trials: Trials, accuracy: Accuracy) -> ModelErrors:
    """Give the errors of dimensions that were each measured by itself, or not at all."""
    names = dimensions_of(trials)
    stds = [known_to(trials.number(name), accuracy) / SIGMAS for name in names]
    prior = priors.MEASURED_MODEL if accuracy.overall_mm else priors.UNMEASURED_MODEL
    return ModelErrors(names, np.diag(stds), prior)


def _errors_of_master(master: Master) -> ModelErrors:
    count = len(master.dimensions)
    root = np.zeros((count, count))
    root[np.tril_indices(count)] = [number for row in master.uncertainty for number in row]
    return ModelErrors(list(master.dimensions), root, priors.CALIBRATED_MODEL)
