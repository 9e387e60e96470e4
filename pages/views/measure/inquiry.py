"""What is asked of one machine's readings, and the answer, which is kept until either changes."""

from dataclasses import replace
from typing import Any

from kinematics.errors import InputError
from kinematics.measuring.diagnosis import Diagnosis, diagnose
from kinematics.measuring.fit import Fit, fit
from kinematics.model.readings import Readings
from kinematics.readers.options import AUTO
from pages.views.bench import Bench, in_session
from pages.views.measure.desk import Desk

Answer = Diagnosis | Fit | str


def awaits_new(readings: Readings) -> bool:
    """Whether these have been made the reference, and no new ones have come yet."""
    return readings.reference is not None and readings.reference.value is readings.value


class Inquiry:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.together = True
        self._aligning: tuple[object, bool] = None, False  # the rows, and the choice made for them
        self._asked: tuple[object, ...] = ()
        self._answer: Answer = ""

    def judged(self, desk: Desk) -> list[Readings]:
        """The desk's own readings first."""
        others = [it for it in self.bench.readings.values() if it is not desk.readings]
        own = [desk.readings, *others * self.together]
        return [each for each in own if each and not awaits_new(each)]

    def align(self, desk: Desk) -> bool:
        if any((each.shift_deg, each.direction) != (0, 1) for each in self.judged(desk)):
            return True
        if desk.readings and self._aligning[0] is desk.readings.value:
            return self._aligning[1]
        # Whoever does not know a log's speed does not know where in the turn it began.
        found = desk.understood
        return bool(found and found.rpm and desk.source and desk.source.options.rpm == AUTO)

    def set_align(self, desk: Desk, align: bool) -> None:
        self._aligning = desk.readings and desk.readings.value, align
        if not align:
            self._change(self.judged(desk), shift_deg=0.0, direction=1, sign=1)

    @property
    def built_mm(self) -> float | None:
        return next((it.built_mm for it in self.bench.readings.values() if it.built_mm), None)

    def set_built(self, built_mm: float | None) -> None:
        self._change(list(self.bench.readings.values()), built_mm=built_mm)

    def _change(self, which: list[Readings], **changes: Any) -> None:
        changed = {each.channel: replace(each, **changes) for each in which}
        self.bench.apply({}, readings=self.bench.readings | changed)

    def answer(self, desk: Desk, free: list[str] | None) -> Answer:
        """The diagnosis, or the fit of the `free` settings, or why there is neither."""
        bench, align, readings = self.bench, self.align(desk), self.judged(desk)
        if self._asked != (readings, bench.settings, free, align):
            try:
                if free is None:
                    self._answer = diagnose(bench.machine, bench.settings, readings, align)
                else:
                    self._answer = fit(bench.machine, bench.settings, readings, free, align)
            except InputError as error:
                self._answer = str(error)
            if align and (found := fit_of(self._answer)) and found.explained:
                # Setups and reports must show the readings mounted as the page does.
                readings = [each.readings for each in found.as_set]
                bench.readings = bench.readings | {each.channel: each for each in readings}
            self._asked = readings, bench.settings, free, align
        return self._answer


def fit_of(answer: Answer) -> Fit | None:
    if isinstance(answer, str):
        return None
    return answer.fit if isinstance(answer, Diagnosis) else answer


def inquiry_of(bench: Bench) -> Inquiry:
    return in_session(bench.key("measure", "inquiry"), lambda: Inquiry(bench))
