"""What a visit's steps show of the machine: many draws of it, as found and as it stands now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.fault_sets import draw_weights
from kinematics.inference.hypothesis import BUILT, MODEL, Key
from kinematics.inference.job_fit import JobFit, fit_job
from kinematics.inference.job_model import ModelErrors
from kinematics.inference.trials import Moves, trials_of
from kinematics.job.evidence import VisitEvidence, evidence_of
from kinematics.job.model_errors import stated_errors
from kinematics.job.requirements import Evaluation, Requirement, Requirements, requirements_of
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Visit
from kinematics.model.checks import Status, Verdict
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Value

DRAWS = 300  # a probability of 0.1 is then known to ±0.017
SEED = 0  # the same job must always get the same advice
MAX_SET_ASIDE = 2
WRONG_BY_MM = 0.6  # three times the deviation of a worn machine's lengths


class MachineDraws:
    """Draws of the machine at one time. `deviations` is (draws, names): actual less should-be."""

    def __init__(self, requirements: Requirements, names: Sequence[str], deviations: Array) -> None:
        self.requirements = requirements
        self.names = names
        self.deviations = deviations

    def of(self, name: str) -> Array:
        """Give the draws of one setting's deviation."""
        return self.deviations[:, self.names.index(name)]

    @cached_property
    def mean(self) -> Moves:
        """The mean deviation of each setting."""
        return dict(zip(self.names, self.deviations.mean(axis=0).tolist(), strict=True))

    @cached_property
    def evaluation(self) -> Evaluation:
        """Every draw against the requirements, worked out with the true model."""
        variants = [dict(zip(self.names, row, strict=True)) for row in self.deviations.tolist()]
        return self.requirements.evaluate(variants)

    def probability_beyond(self, requirement: Requirement, use: float = 1.0) -> float:
        """Give the probability that the machine uses more than so much of a requirement."""
        return float(np.mean(self.evaluation.use(requirement) > use))


class _Fitted(NamedTuple):
    fit: JobFit
    evidence: VisitEvidence
    set_aside: tuple[int, ...]


class Findings:
    """One fit of all the steps of a visit, against the `settings` that the machine should have.

    `model_errors` replace those that the visit states. The draws `found` and `now` leave the
    model's errors out, as a machine that is right has them too. Those `as_read` have them in.
    """

    def __init__(
        self,
        machine: Machine,
        settings: Mapping[str, Value],
        visit: Visit,
        model_errors: ModelErrors | None = None,
    ) -> None:
        self.machine = machine
        self.visit = visit
        self.trials = trials_of(machine, settings)
        self.requirements = requirements_of(self.trials, visit.tolerances)
        self.model_errors = model_errors or stated_errors(self.trials, visit)
        self.zero_checked = ZeroStep() in visit.steps
        # `set_aside` has the indices of curves that fit nothing, and were read again.
        self.fit, self.evidence, self.set_aside = self._fit_what_agrees()

        random = np.random.default_rng(SEED)
        model = self.fit.model
        weights = draw_weights(self.fit.posterior, self.fit.prior_off, DRAWS, random)
        own = {key: weight for key, weight in weights.items() if key != MODEL}
        self.now = self._draws(own, model.last_stage)
        self.found = self._draws(own, 0) if model.last_stage else self.now
        self.as_read = self._draws(weights, model.last_stage) if MODEL in weights else self.now
        self.built_errors = self._draws({BUILT: weights[BUILT]}, 0)

    def _draws(self, weights: dict[Key, Array], stage: int) -> MachineDraws:
        model = self.fit.model
        return MachineDraws(self.requirements, model.names, model.deviations(weights, stage))

    @cached_property
    def adjustments(self) -> dict[str, float]:
        """The adjustments that matter, or were read or moved, each with its tolerance."""
        tolerances = dict(self.requirements.adjustment_tolerances)
        for step in self.taken:
            name = subject_of(step)
            is_screw = name in self.trials.adjustments or isinstance(step, MoveStep)
            if is_screw and not isinstance(step, CurveStep) and name not in tolerances:
                tolerances[name] = self.trials.number(name).step
        return {name: tolerances[name] for name in self.trials.settings if name in tolerances}

    @cached_property
    def tripped_checks(self) -> list[Verdict]:
        """The checks that the machine does not pass even as it should be.

        A warning that its master has too does not count, as that machine runs well.
        """
        tripped = self.requirements.tripped_by_settings
        if not (tripped and (master := self.visit.master)):
            return tripped
        of_master = replace(self.visit, should_be=None).target_settings(
            self.machine, master.settings
        )
        checks = Result(self.machine, of_master).checks
        warnings = {verdict.name for verdict in checks if verdict.status is Status.WARN}
        return [
            verdict
            for verdict in tripped
            if verdict.status is Status.FAIL or verdict.name not in warnings
        ]

    @property
    def taken(self) -> list[JobStep]:
        """The steps that were not skipped."""
        return [step for step in self.visit.steps if not step.skipped]

    def _fit(self, set_aside: tuple[int, ...]) -> _Fitted:
        evidence = evidence_of(self.machine, self.visit, set_aside)
        read = [value.name for value in evidence.evidence.values]
        free = [name for name in self.trials.settings if name in self.adjustments or name in read]
        with_model = evidence.evidence._replace(model_errors=self.model_errors)
        fit = fit_job(self.trials, with_model, free, self.zero_checked)
        return _Fitted(fit, evidence, set_aside)

    def _fit_what_agrees(self) -> _Fitted:
        """Fit all steps. If that fails, try without a curve that was read again later."""
        whole = fitted = self._fit(())
        for _ in range(MAX_SET_ASIDE):
            if fitted.fit.explained or (worst := self._worst_repeated_curve(fitted)) is None:
                break
            fitted = self._fit((*fitted.set_aside, worst))
        return fitted if fitted.fit.explained else whole

    def _worst_repeated_curve(self, fitted: _Fitted) -> int | None:
        """The step of the curve that fits worst, if the same part has another curve."""
        steps = fitted.evidence.curve_steps
        if not steps:
            return None
        worst = max(range(len(steps)), key=fitted.fit.misfit)
        channels = [gauge.channel for gauge in fitted.fit.model.gauges[: len(steps)]]
        return steps[worst] if channels.count(channels[worst]) > 1 else None

    def readings_since(self, index: int) -> list[CurveStep | SpotStep]:
        """List the curves and spot readings that count as checks, from a step on.

        A curve from before the zero was checked is fitted too, but counts for none. With its zero
        and its direction unknown, a mirrored machine may suit it as well.
        """
        first_sure = self.visit.steps.index(ZeroStep()) if self.zero_checked else 0
        curves = [number for number in self.evidence.curve_steps if number >= first_sure]
        counted = sorted([*curves, *self.evidence.value_steps])
        steps = [self.visit.steps[number] for number in counted if number >= index]
        return [step for step in steps if isinstance(step, CurveStep | SpotStep)]

    def is_beyond_making(self, name: str, tolerance_mm: float) -> bool:
        """Say whether a setting is further off than on a machine that is made to a tolerance."""
        model = self.fit.model
        tolerance = tolerance_mm * model.built_scale[model.names.index(name)]
        return bool(abs(np.median(self.now.of(name))) > tolerance)

    @cached_property
    def wrong_dimensions(self) -> tuple[str, ...]:
        """The built dimensions that were measured and are wrong, or else those that may be."""
        model = self.fit.model
        measured = [value.name for value in model.evidence.values if value.name in model.names]
        wrong = [
            name
            for name in dict.fromkeys(measured)
            if name not in self.trials.adjustments and self.is_beyond_making(name, WRONG_BY_MM)
        ]
        return tuple(wrong) or self.fit.wrong_parts

    @cached_property
    def shown(self) -> set[str]:
        """The adjustments on which any reading has had a bearing."""
        subjects = map(subject_of, self.readings_since(0))
        return set().union(*map(self.requirements.shown_by, subjects))

    @cached_property
    def unconfirmed(self) -> set[str]:
        """The settings that were moved, and that no reading since has had a bearing on."""
        unconfirmed = set()
        for index, step in enumerate(self.visit.steps):
            if isinstance(step, MoveStep) and not step.skipped:
                later = [
                    self.requirements.shown_by(subject_of(s)) for s in self.readings_since(index)
                ]
                if not any(step.setting in shown for shown in later):
                    unconfirmed.add(step.setting)
        return unconfirmed

    def was_read(self, requirement: Requirement) -> bool:
        """Say whether a part or a figure was itself read, at any time."""
        return any(subject_of(step) == requirement.name for step in self.readings_since(0))

    def is_covered(self, requirement: Requirement) -> bool:
        """Say whether a requirement was read, or else every adjustment that bears on it was.

        For a check, any reading covers the adjustments that tell on it. A part needs spot readings,
        as another part's curve says nothing of the links that only this part has. And figures
        stand in for its curve only if the fitter will not read that.
        """
        if self.was_read(requirement):
            return True
        steps = self.readings_since(0)
        if not requirement.bound:
            spots = [step for step in steps if isinstance(step, SpotStep)]
            by_figures = len(spots) == len(steps) or self.was_skipped(CurveStep(requirement.name))
            steps = [step for step in spots if by_figures or step.name in self.machine.settings]
        shown = set().union(*(self.requirements.shown_by(subject_of(step)) for step in steps))
        needed = self.requirements.bearing[requirement] & set(self.adjustments)
        return bool(steps) and needed <= shown and bool(needed or requirement.bound)

    def was_skipped(self, step: CurveStep | SpotStep) -> bool:
        """Say whether the fitter has declined a reading, and has not taken it since."""
        same = [other for other in self.visit.steps if _is_same_reading(other, step)]
        return bool(same) and same[-1].skipped

    def repeats_of(self, step: CurveStep | SpotStep) -> int:
        """Count how often a reading was taken since the last move or check of the zero."""
        count = 0
        for other in self.taken:
            if isinstance(other, MoveStep | ZeroStep):
                count = 0
            elif _is_same_reading(other, step):
                count += 1
        return count


def _is_same_reading(first: JobStep, second: JobStep) -> bool:
    return type(first) is type(second) and subject_of(first) == subject_of(second)


def subject_of(step: JobStep) -> str:
    """Give the name of the channel, figure or setting that a step is about."""
    match step:
        case CurveStep():
            return step.channel
        case SpotStep():
            return step.name
        case MoveStep():
            return step.setting
    return ""
