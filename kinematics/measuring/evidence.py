"""One set of readings made ready to fit: strays set aside, turns folded, rival trials ranked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kinematics.arrays import half_turn
from kinematics.errors import InputError
from kinematics.measuring.comparison import Comparison, compare_run
from kinematics.measuring.residuals import least_noise
from kinematics.measuring.search import SCAN_ANGLES, Scan, Scored, descend, mountings
from kinematics.measuring.trials import SHIFT, Model, Trial, mean_points, median_points
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Value

# A trial is as good as the best unless the readings prefer the best this surely.
TIE_CONFIDENCE = 0.99


class Evidence:
    def __init__(
        self, machine: Machine, settings: Mapping[str, Value], readings: Readings, align: bool
    ) -> None:
        Result(machine, settings)  # refuses settings that cannot turn
        self.model, self.readings, self.align = Model(machine, settings, readings), readings, align
        self.stray = np.zeros(len(readings.value), dtype=bool)
        if not len(self.stray) or np.ptp(readings.value) == 0:
            raise InputError(
                "The readings do not change over the turn. Check the gauge and its column."
            )
        self.floor = least_noise(readings.value)
        self.first_points = median_points(readings, self.model.channel)
        self.points = mean_points(readings, self.model.channel, ~self.stray)
        as_mounted = Trial({}, readings.direction, readings.sign)
        self.bases = mountings(self.model, self.first_points) if align else [as_mounted]

    @property
    def outsized(self) -> bool:
        """Whether the readings travel many times as far as the model, as with a wrong unit."""
        modelled = self.model.curves(self.bases[:1], SCAN_ANGLES)
        return bool(np.ptp(np.percentile(self.first_points.value, [10, 90])) > 4 * np.ptp(modelled))

    def spare_angles(self, settings: int) -> int:
        """How many more angles were read than there are unknowns."""
        return len(self.points.value) - settings - self.align - 1

    def need_angles(self, settings: int) -> None:
        if (missing := 2 - self.spare_angles(settings)) > 0:
            read = len(self.points.value)
            raise InputError(
                f"This fit needs readings at {read + missing} different angles at least, and "
                f"there are {read}. Read the gauge every 10° over a whole turn."
            )

    def single_starts(self, scan: Scan) -> list[Trial]:
        """Each setting alone, from its present value and from the best scanned one."""
        scanned = scan.starts(self.bases, self.first_points)
        present = [self.freed(base, [name]) for name in scanned for base in self.bases]
        return [*present, *(trial for trials in scanned.values() for trial in trials)]

    def freed(self, trial: Trial, names: Sequence[str]) -> Trial:
        """The trial with these settings free, in this order."""
        present = {name: self.model.present(name) for name in names}
        return trial._replace(values={**present, **trial.values})

    def explore(self, starts: Sequence[Trial]) -> list[Scored]:
        """A first descent, which strays do not sway."""
        return self._ranked(descend(self.model, starts, self.first_points, self.floor, robust=True))

    def set_strays_aside(self, explored: Sequence[Scored]) -> None:
        """Strays are judged against the simplest trial that is about as good as any."""
        good = [each for each in explored if each.cost <= 1.3 * explored[0].cost + self.floor]
        simplest = min(good, key=lambda each: len(each.trial.names)).trial
        self.stray = self.compare(simplest, fresh=True).stray
        if self.stray.any():
            self.points = mean_points(self.readings, self.model.channel, ~self.stray)

    def refine(self, explored: Sequence[Scored]) -> list[Scored]:
        """Least squares without the strays, best first. Every trial returned can turn."""
        least: dict[tuple[str, ...], float] = {}
        for trial, cost in explored:
            least.setdefault(trial.names, cost)
        starts = [t for t, cost in explored if cost <= 2 * least[t.names] + self.floor]
        ranked = self._ranked(descend(self.model, starts, self.points, self.floor))
        turning = self.model.turning([each.trial for each in ranked])
        kept = [each for each, turns in zip(ranked, turning, strict=True) if turns]
        names = {each.trial.names for each in kept}
        for trial, _ in ranked:
            if trial.names not in names:
                names.add(trial.names)
                kept.append(self.scored(self.short_of_jam(trial)))
        return self._ranked(kept)

    def short_of_jam(self, trial: Trial) -> Trial:
        """The last point on the way from the present settings to the trial's that can turn."""
        goal = np.array(list(trial.values.values()))
        start = np.array([self.model.present(name) for name in trial.values])
        start = np.where([name == SHIFT for name in trial.values], goal, start)
        way = [trial.moved(start + part * (goal - start)) for part in np.linspace(0, 1, 9)]
        return way[max(int(np.append(self.model.turning(way), False).argmin()) - 1, 0)]

    def scored(self, trial: Trial) -> Scored:
        (miss,), counts = self.model.misses([trial], self.points), self.points.counts
        return Scored(trial, float(counts @ (miss - np.average(miss, weights=counts)) ** 2))

    def _ranked(self, scored: Sequence[Scored]) -> list[Scored]:
        """Best first, without the descents that ended in one place, or nowhere."""
        found: dict[object, Scored] = {}
        for trial, cost in sorted(scored, key=lambda each: each.cost):
            place = np.round(np.array(list(trial.values.values())) / self.model.spans(trial), 3)
            if np.isfinite(cost):
                key = tuple(trial.values), tuple(place), trial.direction, trial.sign
                found.setdefault(key, Scored(trial, cost))
        return list(found.values())

    def variance(self, best: Scored) -> tuple[float, int]:
        """The noise that a trial leaves, and its degrees of freedom."""
        freedom = max(self.spare_angles(len(best.trial.names)), 1)
        return max(best.cost / freedom, self.floor**2), freedom

    def beats(self, best: Scored, other: Scored, confidence: float = TIE_CONFIDENCE) -> bool:
        """Fisher's test of whether the difference between the two could be noise."""
        from scipy.special import fdtri  # slow to import

        variance, freedom = self.variance(best)
        extra = max(len(best.trial.names) - len(other.trial.names), 1)
        return bool(other.cost - best.cost > extra * variance * fdtri(extra, freedom, confidence))

    def plainest(self, ranked: Sequence[Scored], names: Sequence[str]) -> Scored:
        """Of the best trials of these settings, the one that asks the least of belief."""
        own = [each for each in ranked if each.trial.names == tuple(names)]
        tied = [each for each in own if not self.beats(own[0], each)]

        def oddness(each: Scored) -> tuple[int, int, float]:
            trial = each.trial
            moved = [value - self.model.present(name) for name, value in trial.values.items()]
            distance = np.abs(np.array(moved) / self.model.spans(trial)).sum()
            return -trial.direction, -trial.sign, round(float(distance), 1)

        return min(tied, key=oddness)

    def mounted(self, trial: Trial) -> Readings:
        shift = float(half_turn(trial.values.get(SHIFT, self.readings.shift_deg)))
        return replace(self.readings, shift_deg=shift, direction=trial.direction, sign=trial.sign)

    def run(self, trial: Trial) -> Run:
        changes = {name: trial.values[name] for name in trial.names}
        return Run(self.model.machine, {**self.model.settings, **changes})

    def compare(self, trial: Trial, fresh: bool = False) -> Comparison:
        return compare_run(self.run(trial), self.mounted(trial), None if fresh else self.stray)
