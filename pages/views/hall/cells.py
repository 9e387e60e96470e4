"""The cells and words that the hall's list, a machine's history and the overview share."""

from collections.abc import Sequence

from kinematics.job.reasons import amount
from kinematics.job.visit import COLOURS, JobState
from kinematics.model.checks import Status
from kinematics.record.hall import STATE_NAMES, HallRow
from kinematics.record.visit_summary import VisitSummary
from pages.widgets.link_table import TableCell
from pages.widgets.text import badge


def state_cell(state: JobState | None) -> TableCell:
    """Give a state in its colour. One that is not known has none."""
    return TableCell(STATE_NAMES[state], status=COLOURS[state] if state else None)


def play_cell(summary: VisitSummary | None) -> TableCell:
    """Give the greatest play of a visit, and the part that has it."""
    greatest = summary.greatest_play() if summary else None
    if greatest is None:
        return TableCell("")
    unbroken = amount(greatest.play, greatest.unit).replace(" ", "\N{NO-BREAK SPACE}")
    return TableCell(unbroken, greatest.label)


def counted(count: int, one: str, many: str) -> str:
    """Put a count before the words that suit it.

    >>> counted(1, "needs", "need"), counted(3, "needs", "need")
    ('1 needs', '3 need')
    """
    return f"{count} {one if count == 1 else many}"


def attention_line(rows: Sequence[HallRow]) -> str:
    """Give the Markdown that says how many machines need attention, and why."""
    states = [row.state for row in rows]
    counts = [
        (states.count(JobState.NEEDS_ADJUSTING), Status.FAIL, "to adjust"),
        (states.count(JobState.PARTLY_CHECKED), Status.WARN, "partly checked"),
        (sum(row.is_overdue for row in rows), Status.WARN, "overdue"),
        (states.count(None), None, "not worked out yet"),
        (states.count(JobState.NOT_MEASURED), None, "not measured"),
        (states.count(JobState.GOOD), Status.PASS, "good"),
    ]
    badges = [badge(status, f"{count} {words}") for count, status, words in counts if count]
    machines = counted(len(rows), "machine", "machines")
    in_need = sum(row.needs_attention for row in rows)
    if not in_need and None in states:
        return " ".join([f"**The hall has {machines}.**", *badges])
    if not in_need:
        return " ".join(
            [f"**The hall has {machines}, and none is known to need attention.**", *badges]
        )
    needs = "needs" if in_need == 1 else "need"
    return " ".join([f"**{in_need} of {machines} {needs} attention.**", *badges])
