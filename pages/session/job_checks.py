"""Which of a machine's checks the readings of a job have shown, and how those stand."""

from typing import NamedTuple

from kinematics.job.check_sheet import CheckSheet, LineState, SheetLine
from kinematics.job.requirements import LineKind
from kinematics.model.checks import Status, worst


class ShownCheck(NamedTuple):
    """A check on which the readings have decided."""

    line: SheetLine
    status: Status


def shown_checks(sheet: CheckSheet) -> list[ShownCheck]:
    """List the checks that the readings show to be met or not, the gravest first.

    One that the settings themselves do not pass is calculated, and so is not among them.
    """
    as_set = {check.name: check.status for check in sheet.requirements.result.checks}
    shown = [
        ShownCheck(line, _status_of(line, sheet))
        for line in sheet.lines
        if line.kind is LineKind.CHECK
        and line.state is not LineState.NOT_CHECKED
        and as_set[line.name] is Status.PASS
    ]
    return sorted(shown, key=lambda check: -check.status.rank)


def _status_of(line: SheetLine, sheet: CheckSheet) -> Status:
    """That of the gravest limit which the machine is beyond."""
    return worst(
        [
            required.bound.status
            for required, state in sheet.states.items()
            if required.bound and required.name == line.name and state is LineState.OUT
        ]
    )
