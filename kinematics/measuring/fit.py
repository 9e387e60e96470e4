"""The values of chosen settings that best explain a set of readings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.errors import InputError, listed
from kinematics.limits import MOST_FREE
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.estimates import Estimate, Precision, estimates, precision
from kinematics.measuring.evidence import Evidence
from kinematics.measuring.search import Scan, Scored, promising
from kinematics.measuring.trials import SHIFT, Trial, shaping_slopes
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value
from kinematics.units import shown

FEW = 3
# With fewer angles than this, a pattern cannot be told from noise.
FEWEST_FOR_PATTERN = 16
# An interval so many times wider for another setting's being free is worth a warning.
ENTANGLED = 7


@dataclass(frozen=True, eq=False)
class Fit:
    estimates: dict[str, Estimate]
    shift: Estimate | None  # the angle's zero, if it was fitted
    comparison: Comparison  # with the fitted settings, and the gauge as it was found mounted
    explained: bool
    unique: bool  # no quite other values fit as well
    warnings: list[str]

    @property
    def changes(self) -> dict[str, float]:
        """The values to put into the model, without digits that mean nothing."""
        more = min(len(self.estimates), 2)
        return {
            name: float(np.clip(round(each.value, each.decimals + more), *each.setting.limits))
            for name, each in self.estimates.items()
            if each.value != each.wanted
        }

    @property
    def trusted(self) -> bool:
        """Whether a screw may be turned on its word."""
        moved = [self.estimates[name] for name in self.changes]
        return self.explained and self.unique and all(each.known for each in moved)

    @property
    def finding(self) -> str:
        if not self.explained:
            return "These settings do not explain the readings. Turn no screw on this fit."
        return " ".join(each.advice for each in self.estimates.values())

    @property
    def mounting(self) -> str:
        return mounting_words(self.comparison.readings, self.shift)

    def summary(self) -> dict[str, Any]:
        readings = self.comparison.readings
        settings = {
            name: {"value": each.value, "low": each.low, "high": each.high}
            for name, each in self.estimates.items()
        }
        return {
            "settings": settings,
            "rms": self.comparison.rms,
            "warnings": self.warnings,
            "finding": self.finding,
            "explained": self.explained,
            "offset": self.comparison.zero,
            "shift_deg": readings.shift_deg,
            "direction": readings.direction,
            "sign": readings.sign,
            "readings": len(readings.value),
            "strays": int(self.comparison.stray.sum()),
        }


def mounting_words(readings: Readings, shift: Estimate | None = None) -> str:
    at = shown(readings.shift_deg, "°")
    if shift and shift.known:
        at = shift.within_reach(readings.shift_deg)
    return (
        f"the readings' 0° lies at {at} of the model, their angle counts "
        f"{'with' if readings.direction > 0 else 'against'} the shaft, and the gauge counts "
        f"{'as the model does' if readings.sign > 0 else 'the other way'}"
    )


def fit(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings,
    free: Sequence[str],
    align: bool = False,
) -> Fit:
    """The gauge's zero is always free. `align` frees the angle's zero, direction and sign too."""
    names = list(dict.fromkeys(machine.setting(name).name for name in free))
    if len(names) > MOST_FREE:
        raise InputError(f"At most {MOST_FREE} settings can be fitted at once, not {len(names)}.")
    evidence = Evidence(machine, settings, readings, align)
    scan = Scan(evidence.model, names)
    evidence.need_angles(len(names))
    starts = [*evidence.bases, *evidence.single_starts(scan)]
    if len(names) > FEW:
        # A start costs a run for each setting, so only the most promising ones are followed.
        starts = promising(evidence.model, starts, evidence.first_points, evidence.bases)
    explored = evidence.explore([evidence.freed(start, names) for start in starts])
    evidence.set_strays_aside(explored)
    return conclude(evidence, scan, evidence.refine(explored), names)


def conclude(evidence: Evidence, scan: Scan, ranked: Sequence[Scored], names: Sequence[str]) -> Fit:
    """The fit of the named settings, from the trials of a search."""
    model, points = evidence.model, evidence.points
    start = evidence.plainest(ranked, names)
    trial = _least_squares(evidence, start.trial)
    warnings = []
    if not model.turning([trial])[0]:
        trial = start.trial
        warnings.append("The fit stops short of values at which the machine could not turn.")
    ((miss, slopes),) = model.linearised([trial], points)
    exactness = precision(model, trial, points, miss, slopes, evidence.floor)
    found = {each.setting.name: each for each in estimates(model, trial, exactness.reach)}
    comparison = evidence.compare(trial)
    explained, misfit = _judge(comparison, exactness.patterned)
    explained &= not warnings
    doubt = evidence.compare(trial._replace(values={})).unit_doubt
    if doubt and not all(_is_usual(found[name]) for name in names):
        explained = False
    if explained and names and not any(_is_usual(found[name]) for name in names):
        warnings.append("The result lies outside the usual range. Check it by other means.")
    rival, unique = _rival(evidence, ranked, start, found)
    warnings = [
        doubt,
        misfit,
        *warnings,
        *_setting_warnings(found, exactness, scan),
        rival,
        comparison.stray_note,
        _coverage(points.angle_deg),
    ]
    shift = found.pop(SHIFT, None)
    return Fit(found, shift, comparison, explained, unique, list(filter(None, warnings)))


def _least_squares(evidence: Evidence, start: Trial) -> Trial:
    from scipy.optimize import least_squares  # slow to import

    model, points = evidence.model, evidence.points
    spans, values = model.spans(start), np.array(list(start.values.values()))

    @lru_cache(maxsize=2)
    def linearised(*at: float) -> tuple[Array, Array]:
        ((miss, slopes),) = model.linearised([start.moved(at)], points)
        centred = miss - np.average(miss, weights=points.counts)
        shaping = shaping_slopes(slopes * spans, points.counts) / spans
        return np.sqrt(points.counts) * centred, shaping

    # A setting that has no effect, or only that of the others, would wander. It stays put.
    slopes, moving = linearised(*values)[1], list[int]()
    for index in range(len(values)):
        columns = slopes[:, [*moving, index]]
        lengths = np.linalg.norm(columns, axis=0)
        if lengths[-1] and np.linalg.matrix_rank(columns / lengths, tol=2e-5) > len(moving):
            moving.append(index)
    if not moving:
        return start

    def whole(part: Array) -> Array:
        filled = values.copy()
        filled[moving] = part
        return filled

    def misses(part: Array) -> Array:
        return linearised(*whole(part))[0]

    def jacobian(part: Array) -> Array:
        return linearised(*whole(part))[1][:, moving]

    low, high = model.limits(start)
    solution = least_squares(
        misses,
        values[moving],
        jacobian,
        bounds=(low[moving], high[moving]),
        method="dogbox",
        x_scale=spans[moving],
        ftol=1e-6,
        max_nfev=25,
    )
    return start.moved(whole(solution.x))


def _is_usual(estimate: Estimate) -> bool:
    low, high = estimate.setting.usual
    return low <= estimate.value <= high or abs(estimate.value - estimate.wanted) < (high - low) / 5


def _judge(comparison: Comparison, patterned: bool) -> tuple[bool, str]:
    """Whether the fitted model explains the readings, and a warning about what it leaves."""
    left = shown(comparison.worst, comparison.unit)
    tolerance = comparison.readings.tolerance
    if comparison.within:
        slight = (
            f"The model does not fully explain the readings: a pattern of up to {left} remains, "
            "within the tolerance. The intervals are widened for it."
        )
        return True, slight if patterned and comparison.worst > tolerance / 3 else ""
    measured = (comparison.expected + comparison.residual)[~comparison.stray]
    few = len(comparison.differences) < FEWEST_FOR_PATTERN
    if patterned or few or comparison.rms > max(0.2 * measured.std(), tolerance):
        return False, (
            f"The model does not explain the readings: they still differ from it by up to {left}. "
            "Check the channel, the unit, the built dimensions and how the gauge was mounted."
        )
    return True, (
        f"The readings scatter about the fitted model by up to {left}, which is more than the "
        "tolerance, with no clear pattern. Look for play in the joints or a loose gauge."
    )


def _setting_warnings(
    found: Mapping[str, Estimate], exactness: Precision, scan: Scan
) -> Iterator[str]:
    channel = scan.model.channel
    mentions = [each.setting.mention.replace(f" ({SHIFT})", "") for each in found.values()]
    told: set[int] = set()
    for index, (name, each) in enumerate(found.items()):
        alike = exactness.likeness[index] * (np.arange(len(found)) != index)
        partners = [int(at) for at in np.flatnonzero(alike >= max(0.95 * alike.max(), 0.5))]
        entangled = exactness.inflation[index] > ENTANGLED and each.reach > each.setting.step
        if entangled and partners:
            if index not in told:
                told |= {index, *partners}
                both = listed(mentions[at] for at in sorted([index, *partners]))
                yield (
                    f"These readings cannot tell {both} apart: a change in one is made up for "
                    "by another. Fit fewer of them, or measure another channel."
                )
        elif name in scan.lifting and not each.known:
            yield (
                f"{mentions[index]} has no effect on the shape of {channel.name}. It only lifts "
                "the whole curve, which these readings cannot tell apart from the gauge's zero."
            )
        elif name != SHIFT and name not in scan.shaping and not each.known:
            yield f"{mentions[index]} has no effect on {channel.name}, so it is left as it is."
        elif not each.known:
            yield f"{mentions[index]} has too little effect on these readings to be found."
        elif min(abs(each.value - limit) for limit in each.setting.limits) < 1e-6:
            yield f"{mentions[index]} has stopped at its limit, {each.amount(each.value)}."


def _rival(
    evidence: Evidence, ranked: Sequence[Scored], best: Scored, found: Mapping[str, Estimate]
) -> tuple[str, bool]:
    """A warning if other values or another mounting fit as well, and whether no values do."""
    warning = ""
    for other in ranked:
        trial = other.trial
        if trial.names != best.trial.names or evidence.beats(best, other):
            continue
        differing = []
        for name in trial.names:
            each, value = found[name], trial.values[name]
            apart = value - each.value
            apart = float(half_turn(apart)) if each.setting.unit == "°" else apart
            low, high = each.setting.usual
            if abs(apart) > max(2 * each.reach, (high - low) / 100) and low <= value <= high:
                differing.append(f"{each.setting.label} is {each.amount(value)}")
        other_mounting = [mounting_words(evidence.mounted(trial))] * (trial[1:] != best.trial[1:])
        words = f"The readings fit just as well if {', and '.join(differing + other_mounting)}."
        if differing:
            return words, False
        warning = warning or words * len(other_mounting)
    return warning, True


def _coverage(angle_deg: Array) -> str:
    covered = 360 - np.diff(np.append(angle_deg, angle_deg[0] + 360)).max()
    if covered >= 170:
        return ""
    return (
        f"The readings cover only {covered:.0f}° of the turn. "
        "Check the angle's unit, or read a whole turn."
    )
