"""The step "Correct": what is off, shown on the drawing, and the ways on from there."""

from functools import partial

import streamlit as st

from kinematics.job.assessment import StageAssessment
from kinematics.job.changes import figure_cells
from kinematics.model.checks import Status
from kinematics.plots.sketch import move_sketch
from kinematics.record.commissioning import MEASURED
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.session.results import outcome_of
from pages.views.measure import finding, source_report
from pages.widgets.sketch import show_sketch
from pages.widgets.tables import show_text_table
from pages.widgets.text import STATUS_LOOKS, plain


def is_needed(session: MachineSession) -> bool:
    """Say whether the job's verdict is a warning or a failure."""
    return session.job_summary.verdict.status in (Status.WARN, Status.FAIL)


def show(session: MachineSession, readings_state: ReadingsState | None) -> None:
    """Show the verdict and the advised moves, beside a sketch of them if there is one."""
    assessment = session.job_summary.now
    actual_values = {
        name: float(session.settings[name]) - move for name, move in assessment.advised.items()
    }
    sketch = move_sketch(session.result, actual_values)
    with st.container(key="beside" if sketch else None):
        with st.container():
            show_verdict(session, readings_state)
            with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
                _show_buttons(session, readings_state, assessment)
            _show_effect_of_fault(session)
        if sketch:
            with st.container():
                show_sketch(sketch)
    if assessment.diagnosis:
        finding.show_remarks(assessment.diagnosis)


def show_verdict(session: MachineSession, readings_state: ReadingsState | None) -> None:
    """Show the job's verdict in a coloured box, and below it every reason for doubt."""
    summary = session.job_summary
    verdict = summary.verdict
    boxes = {Status.PASS: st.success, Status.WARN: st.warning, Status.FAIL: st.error, None: st.info}
    icon = f":material/{STATUS_LOOKS[verdict.status].icon}:"
    boxes[verdict.status](_with_bold_title(verdict.title, verdict.text), icon=icon)

    warnings = source_report.warnings_of(readings_state) if readings_state else []
    if diagnosis := summary.now.diagnosis:
        warnings += diagnosis.fit.warnings
    if summary.reference_note:
        warnings.append(summary.reference_note)
    finding.show_warnings(warnings)


def _with_bold_title(title: str, text: str) -> str:
    """The Markdown of a text behind its title, which is not repeated if the text opens with it."""
    rest = text.removeprefix(title) if text.startswith(title) else f". {text}"
    return f"**{title}**{plain(rest)}"


def _show_buttons(
    session: MachineSession, readings_state: ReadingsState | None, assessment: StageAssessment
) -> None:
    actions = job_actions_of(session)
    moves = assessment.advised
    if not moves:
        done = "I have changed the machine"
    elif len(moves) == 1:
        done = "I have made this move"
    else:
        done = "I have made these moves"
    # Readings that give no diagnosis call for better readings, and not for a move.
    readings_unusable = bool(assessment.readings and not assessment.diagnosis)
    st.button(
        f"{done}: measure again",
        type="secondary" if readings_unusable else "primary",
        on_click=actions.record_correction,
        args=(session.job, moves),
    )
    st.button("Sign it as it is", on_click=actions.sign, args=(session.job,))
    show_enter_again_button(session, readings_state, primary=readings_unusable)


def show_enter_again_button(
    session: MachineSession, readings_state: ReadingsState | None, primary: bool = False
) -> None:
    """Show the button that discards the last readings or typed settings.

    It is for a slip of the hand, and says so: readings after a move must not replace these.
    """
    if readings_state and readings_state.readings:
        label = "These readings are wrong: enter them again"
        discard = partial(readings_state.replace_readings, None)
    else:
        label = "These settings are wrong: type them again"
        discard = partial(session.apply, {}, job=session.job.amended(typed={}))
    st.button(
        label,
        type="primary" if primary else "tertiary",
        icon=":material/edit:",
        on_click=discard,
        help="Only if the machine has not been changed. Undo brings them back.",
    )


def _show_effect_of_fault(session: MachineSession) -> None:
    """The headline figures that the fault changes, if every setting of the machine is known."""
    machine = session.machine
    summary = session.job_summary
    condition = summary.left
    if not (condition and condition.complete and (summary.now.off or summary.now.typed_off)):
        return
    actual_settings = {name: condition.values[name] for name in session.settings}
    actual = outcome_of(machine, actual_settings)
    if isinstance(actual, str):
        return
    rows = []
    for figure in map(machine.figure, machine.headline):
        as_it_stands, should_be, _ = figure_cells(
            figure, actual.figure(figure.name), session.result.figure(figure.name)
        )
        if as_it_stands != should_be:
            rows.append((figure.label, as_it_stands, should_be))
    if rows:
        show_text_table(rows, ("Figure", "As it stands", "Should be"), "What the fault does")
    st.button(
        "Show it faintly in the diagrams",
        type="tertiary",
        icon=":material/push_pin:",
        on_click=session.pin,
        args=(MEASURED, actual_settings),
    )
