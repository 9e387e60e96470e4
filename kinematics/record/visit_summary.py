"""What one visit showed, as plain data. It is stored, so that no list has to diagnose anything."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.requirements import LineKind
from kinematics.job.visit import JobState
from kinematics.model.handwheel import Handwheel


class PartPlay(NamedTuple):
    """The play at the gauge of one part, in the part's unit."""

    part: str
    label: str
    unit: str
    play: Measured


class MeasuredCurve(NamedTuple):
    """A gauge's readings over a turn, by rising shaft angle, without those that were left out."""

    part: str
    label: str
    unit: str
    after_moves: bool  # false for the machine as found
    shaft_deg: list[float]
    value: list[float]  # counted as the model counts the part
    difference: list[float]  # from the curve that the part should follow


@dataclass(frozen=True)
class VisitSummary:
    """A visit's verdict, check sheet, play and curves. Its angles count as the model does.

    >>> summary = VisitSummary(JobState.GOOD, "The machine is good", "Nothing was out.")
    >>> summary_from_json(summary.state, summary.to_json()) == summary
    True
    """

    state: JobState
    title: str
    finding: str
    lines: tuple[SheetLine, ...] = ()
    moved: tuple[str, ...] = ()  # the adjustments that were turned
    plays: tuple[PartPlay, ...] = ()
    curves: tuple[MeasuredCurve, ...] = ()
    # How far the worst line was left from what it should be, as a multiple of its tolerance.
    severity: float = 0.0
    handwheel: Handwheel = Handwheel()  # noqa: RUF009, as a named tuple cannot change
    # Short hashes of what was read, which tell the revisions of one visit from the next visit.
    curve_keys: tuple[str, ...] = ()
    spot_keys: tuple[str, ...] = ()
    # These two are missing where the visit does not say. Its revision then stands in.
    measured_at: datetime | None = None
    measured_by: str = ""
    is_master: bool = False

    def line(self, kind: LineKind, name: str) -> SheetLine | None:
        """Give a line of the check sheet, or None if this visit has no such line."""
        return next((line for line in self.lines if (line.kind, line.name) == (kind, name)), None)

    def greatest_play(self, unit: str | None = None) -> PartPlay | None:
        """Give the greatest play of any part, or of those that move in a unit."""
        plays = [play for play in self.plays if unit in (None, play.unit)]
        return max(plays, key=lambda play: play.play.value, default=None)

    def to_json(self) -> str:
        """Write all but the state, which has a column of its own. This is part of database 4."""
        content = {
            "title": self.title,
            "finding": self.finding,
            "lines": [_line_cells(line) for line in self.lines],
            "moved": self.moved,
            "plays": self.plays,
            "curves": self.curves,
            "severity": self.severity,
            "handwheel": [self.handwheel.zero_deg, self.handwheel.direction],
            "curve_keys": self.curve_keys,
            "spot_keys": self.spot_keys,
            "measured_at": self.measured_at.isoformat() if self.measured_at else None,
            "measured_by": self.measured_by,
            "is_master": self.is_master,
        }
        return json.dumps(content, separators=(",", ":"))


NOTHING_READ = VisitSummary(JobState.NOT_MEASURED, "Not measured", "Nothing has been read.")


def summary_from_json(state: str, text: str) -> VisitSummary:
    """Read back what `VisitSummary.to_json` wrote."""
    content = json.loads(text)
    measured_at = content["measured_at"]
    return VisitSummary(
        JobState(state),
        content["title"],
        content["finding"],
        lines=tuple(map(_line_from, content["lines"])),
        moved=tuple(content["moved"]),
        plays=tuple(
            PartPlay(part, label, unit, Measured(*play))
            for part, label, unit, play in content["plays"]
        ),
        curves=tuple(MeasuredCurve(*cells) for cells in content["curves"]),
        severity=content["severity"],
        handwheel=Handwheel(*content["handwheel"]),
        curve_keys=tuple(content["curve_keys"]),
        spot_keys=tuple(content["spot_keys"]),
        measured_at=datetime.fromisoformat(measured_at) if measured_at else None,
        measured_by=content["measured_by"],
        is_master=content["is_master"],
    )


def _line_cells(line: SheetLine) -> list[object]:
    """The fields are named here, so that the stored order outlasts a change of `SheetLine`."""
    what = [line.kind, line.name, line.label, line.unit]
    return [*what, line.should_be, line.tolerance, line.found, line.left, line.state, line.limit]


def _line_from(cells: list[Any]) -> SheetLine:
    kind, name, label, unit, should_be, tolerance, found, left, state, limit = cells
    return SheetLine(
        LineKind(kind),
        name,
        label,
        unit,
        should_be=should_be,
        tolerance=tolerance,
        found=Measured(*found) if found else None,
        left=Measured(*left) if left else None,
        state=LineState(state),
        limit=limit,
    )
