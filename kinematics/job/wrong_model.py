"""Whether the readings show that the model is wrong, and whether it is too rough to judge by.

The limits in this file were chosen by trial with `benchmarks/wrong_model.py` and `whole_job.py`.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.inference import priors
from kinematics.inference.evidence import marginal_likelihood
from kinematics.inference.hypothesis import BUILT
from kinematics.inference.job_model import JobModel, ModelErrors
from kinematics.job.findings import SEED, Findings, MachineDraws
from kinematics.job.model_errors import errors_of_measuring
from kinematics.job.requirements import LineKind
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.settings import Value

# The model is shown to be wrong if all three hold. The built errors are this many times their
# usual size; a rough model has these log odds against an exact one, where a feed that is built as
# drawn gives -4 or less; and the built errors alone leave a part so many tolerances off its curve.
MIN_BUILT_RATIO = 1.15
MIN_LOG_ODDS = -2.0
MIN_BUILT_USE = 1.5
# A model is too rough if its own errors alone put a part so many tolerances off its curve.
MAX_MODEL_USE = 1.0
DRAWS = 40  # for a median


def findings_of(machine: Machine, settings: Mapping[str, Value], visit: Visit) -> Findings:
    """Fit a visit. If nothing is said of its dimensions, they count as right until shown wrong."""
    findings = Findings(machine, settings, visit)
    if findings.model_errors or not _has_large_built_errors(findings):
        return findings
    rough = errors_of_measuring(findings.trials, visit.accuracy)
    if _log_odds_of(rough, findings) < MIN_LOG_ODDS or _use_by_built(findings) < MIN_BUILT_USE:
        return findings
    allowing = Findings(machine, settings, visit, rough)
    return allowing if allowing.fit.explained else findings


def is_shown_wrong(findings: Findings) -> bool:
    """Say whether the model's errors are allowed for only because the readings show them."""
    visit = findings.visit
    return findings.model_errors is not None and not (visit.master or visit.accuracy.is_stated)


def is_too_rough(findings: Findings) -> bool:
    """Say whether the dimensions are too rough to tell a machine that is right by its curves."""
    errors = findings.model_errors
    if errors is None or findings.visit.master:
        return False
    weights = np.random.default_rng(SEED).normal(size=(DRAWS, errors.root.shape[1]))
    use = _usual_use(findings, errors.names, weights @ errors.root.T)
    return is_shown_wrong(findings) or use > MAX_MODEL_USE


def _has_large_built_errors(findings: Findings) -> bool:
    if not findings.evidence.curve_steps:
        return False
    return findings.fit.posterior.stds[BUILT] > MIN_BUILT_RATIO * priors.BUILT_MM.usual_std


def _log_odds_of(errors: ModelErrors, findings: Findings) -> float:
    """How much better the readings suit a model with these errors, to first order."""
    exact = findings.fit.model
    allowing = JobModel(exact.trials, exact.evidence._replace(model_errors=errors), exact.names)
    linearisation = findings.fit.posterior.linearisation
    with_errors, without = (
        marginal_likelihood(model, linearisation) for model in (allowing, exact)
    )
    return with_errors.score - without.score


def _use_by_built(findings: Findings) -> float:
    """How far off its curves the machine would be if it had no fault at all."""
    built = findings.built_errors
    return _usual_use(findings, built.names, built.deviations[:DRAWS])


def _usual_use(findings: Findings, names: Sequence[str], deviations: Array) -> float:
    """The median, over some machines, of the worst working part's use of its tolerance."""
    requirements = findings.requirements
    evaluation = MachineDraws(requirements, names, deviations).evaluation
    uses = [evaluation.use(line) for line in requirements.all if line.kind is LineKind.PART]
    return float(np.median(np.max(uses, axis=0))) if uses else 0.0
