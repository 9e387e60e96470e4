"""The check sheet of a job, the tolerances that it is judged by, and the curves behind it."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.check_sheet import LineState, SheetLine
from kinematics.job.curve_fits import curve_fits
from kinematics.job.plant_count import in_plant_count
from kinematics.job.requirements import LineKind
from kinematics.job.sheet_text import HEADS, move_notes, sheet_rows
from kinematics.model.readings import BUILT_MM
from kinematics.plots.job import curves_chart
from kinematics.units import exact
from pages.session.job_actions import curves_of, job_actions_of, stated_condition
from pages.session.machine import MachineSession
from pages.widgets.blocks import show_fold
from pages.widgets.charts import show_chart
from pages.widgets.controls import hold
from pages.widgets.text import as_label, plain, warning_line

UNKNOWN_CONDITION = "Not known"
SHEET_NOTE = (
    '"As found" is the value before your moves, and "As left" is the value now. Both are worked '
    'out again from all the readings, so "As found" can change a little with each new reading. '
    'The ± shows how exactly they are known, and "State" already allows for it. For a working '
    "part, they show how far it is from its target curve at the worst angle. A dash means that "
    "the readings do not show the value."
)
STDS_IN_A_TOLERANCE = 3  # a ± is three standard deviations
BOX_WIDTH = 170  # two stand side by side on a phone


def show(session: MachineSession, advice: Advice) -> None:
    """Show the sheet with the boxes for its tolerances, and a chart of each part that was read."""
    handwheel = session.visit.handwheel
    lines = [in_plant_count(session.machine, handwheel, line) for line in advice.sheet.lines]
    in_sight = [line for line in lines if not _is_folded(line)]
    checks = [line for line in lines if _is_folded(line)]
    st.subheader("Check sheet", anchor=False)
    if in_sight:
        st.html(_table(in_sight))
        for note in move_notes(advice.sheet):
            st.markdown(warning_line(note))
        st.caption(SHEET_NOTE)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for line in lines:
            if line.kind in (LineKind.PART, LineKind.FIGURE):
                _show_tolerance_box(session, line)
        if curves_of(session.visit):
            _show_condition_choice(session)
    if refusal := job_actions_of(session).pop_refusal("tolerances"):
        st.error(plain(f"{refusal} Nothing was changed."))
    if checks:
        title = "The machine's own checks"
        show_fold(title, session.key("sheet-checks"), lambda: st.html(_table(checks)))
    _show_curves(session, advice)


def _is_folded(line: SheetLine) -> bool:
    """A check that is out stays in sight, as a move may be asked for it."""
    return line.kind is LineKind.CHECK and line.state is not LineState.OUT


def _table(lines: Sequence[SheetLine]) -> str:
    """The HTML of a table whose rows `job.css` can fold in two on a phone."""
    rows = []
    for line, (what, *numbers, state) in zip(lines, sheet_rows(lines), strict=True):
        cells = [
            f'<td data-head="{escape(head)}">{escape(text)}</td>'
            for head, text in zip(HEADS[1:-1], numbers, strict=True)
        ]
        rows.append(
            f'<tr class="{line.state}"><th scope="row">{escape(what)}</th>{"".join(cells)}'
            f'<td class="state"><span>{escape(state)}</span></td></tr>'
        )
    heads = "".join(f'<th scope="col">{escape(head)}</th>' for head in HEADS)
    body = "".join(rows)
    return (
        f'<table class="check-sheet"><thead><tr>{heads}</tr></thead><tbody>{body}</tbody></table>'
    )


def _show_tolerance_box(session: MachineSession, line: SheetLine) -> None:
    key = hold(session.key("tolerance", line.name), exact(line.tolerance or 0.0))
    st.text_input(
        as_label(f"Tolerance: {line.label} (± {line.unit})"),
        key=key,
        on_change=lambda: job_actions_of(session).set_tolerance(line.name, st.session_state[key]),
        autocomplete="off",
        width=BOX_WIDTH,
    )


def _show_condition_choice(session: MachineSession) -> None:
    stated_std_mm = stated_condition(session.visit)
    labels = {None: UNKNOWN_CONDITION} | {std_mm: word.title() for word, std_mm in BUILT_MM.items()}
    if stated_std_mm:
        labels.setdefault(stated_std_mm, f"±{STDS_IN_A_TOLERANCE * stated_std_mm:.3g} mm")
    key = hold(session.key("condition"), labels[stated_std_mm])

    def take() -> None:
        chosen = st.session_state[key]  # one of the labels, or any typed text
        job_actions_of(session).set_condition("" if chosen in (None, UNKNOWN_CONDITION) else chosen)

    st.selectbox(
        "Condition",
        list(labels.values()),
        key=key,
        on_change=take,
        accept_new_options=True,
        help=(
            "Say how exact the lengths of the machine's parts are. Choose New for ±0.15 mm, or "
            "Worn for ±0.6 mm. You can also type their tolerance in mm."
        ),
        width=BOX_WIDTH,
    )


def _show_curves(session: MachineSession, advice: Advice) -> None:
    fits = curve_fits(advice.findings)
    for part in dict.fromkeys(fit.part for fit in fits):
        st.subheader(plain(f"Curves: {part.label}"), anchor=False)
        chart = curves_chart([fit for fit in fits if fit.part is part])
        show_chart(chart, session.key("curves", part.name), f"The curves of {part.label}")
