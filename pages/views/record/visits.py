"""Two visits side by side: their verdicts, and what was found and left."""

import streamlit as st

from kinematics.job.check_sheet import SheetLine
from kinematics.job.reasons import amount
from kinematics.job.sheet_text import NOT_KNOWN, sheet_rows
from kinematics.job.visit import COLOURS, JobState
from kinematics.machines import saved_machine
from kinematics.record.real_machines import MachineRegister
from kinematics.record.store import RevisionSummary
from kinematics.record.visit_log import VisitLog
from kinematics.record.visit_summary import VisitSummary
from pages.widgets.tables import show_text_table
from pages.widgets.text import badge, plain

MODEL_ANGLES = "This table shows Cyclogram's shaft angles, not those of your handwheel."


def summary_of(saved: RevisionSummary) -> VisitSummary:
    """Give what the visit of a revision showed."""
    log = VisitLog()
    real = MachineRegister().named(saved.machine, saved.name)
    return log.work_out([log.revision(real, saved.revision)], saved_machine)[0]


def show_verdicts(first: VisitSummary, second: VisitSummary, titles: tuple[str, str]) -> None:
    """Show each visit's verdict and finding. If neither has readings, it shows nothing."""
    visits = first, second
    if all(visit.state is JobState.NOT_MEASURED for visit in visits):
        return
    for title, visit in zip(titles, visits, strict=True):
        verdict = badge(COLOURS[visit.state], plain(visit.title))
        st.markdown(f"**{plain(title)}** {verdict}  \n{plain(visit.finding)}")


def show_found_and_left(first: VisitSummary, second: VisitSummary, titles: tuple[str, str]) -> None:
    """Show a table of all that either visit found and left, if there is anything."""
    if rows := [*_line_rows(first, second), *_play_rows(first, second)]:
        heads = [f"{title}: {when}" for title in titles for when in ("found", "left")]
        show_text_table(rows, ("What", *heads), "Found and left at both visits")
    if rows and not (first.handwheel.is_standard and second.handwheel.is_standard):
        st.caption(MODEL_ANGLES)


def _line_rows(first: VisitSummary, second: VisitSummary) -> list[tuple[str, ...]]:
    """A row for each line of the check sheet that has a value at either visit."""
    labels = {
        (line.kind, line.name): line.label
        for line in (*first.lines, *second.lines)
        if line.found or line.left
    }
    return [
        (label, *_found_and_left(first.line(*key)), *_found_and_left(second.line(*key)))
        for key, label in labels.items()
    ]


def _found_and_left(line: SheetLine | None) -> tuple[str, str]:
    if line is None:
        return NOT_KNOWN, NOT_KNOWN
    *_, found, left, state = sheet_rows([line])[0]
    return found, f"{left} ({state.lower()})" if line.left else state


def _play_rows(first: VisitSummary, second: VisitSummary) -> list[tuple[str, ...]]:
    def cells(visit: VisitSummary, part: str) -> tuple[str, str]:
        texts = [amount(play.play, play.unit) for play in visit.plays if play.part == part]
        return NOT_KNOWN, texts[0] if texts else NOT_KNOWN

    labels = {play.part: play.label for play in (*first.plays, *second.plays)}
    return [
        (f"Play: {label}", *cells(first, part), *cells(second, part))
        for part, label in labels.items()
    ]
