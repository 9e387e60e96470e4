"""What the job's dimensions rest on: choosing a master, making one, and measuring them."""

from functools import partial

import streamlit as st

from kinematics.bounds.allowance import JOB
from kinematics.bounds.watchdog import bounded
from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.job.changes import full_label
from kinematics.job.dimensions import UNITS
from kinematics.job.provenance import provenance_of, what_master_lacks
from kinematics.model.settings import Role
from kinematics.record.store import SetupStore, folded
from kinematics.reports.survey_sheet import survey_html
from kinematics.units import exact, with_unit
from pages.session import master_actions
from pages.session.job_actions import curves_of, job_actions_of
from pages.session.machine import MachineSession
from pages.session.results import outcome_of
from pages.widgets.blocks import show_fold
from pages.widgets.controls import hold, show_password_box
from pages.widgets.text import plain, warning_line

FOLD = "The master and the dimensions"
ABOUT_MASTER = (
    "A master is a machine of this type that runs well. Cyclogram corrects its dimensions from "
    "the master's readings. You can then set other machines of this type to run like the master."
)
BEFORE_MAKING = (
    "To make this machine the master, first read each working part and each height on it. Turn no "
    'screw. If a move is advised, choose the next reading under "Take another step".'
)
ABOUT_MEASURING = (
    "The survey sheet says which dimensions to measure first, and how exactly. Type what you "
    'measure into the boxes under "Built dimensions", below the sliders. Then enter here how '
    "exactly you measured."
)


def show(session: MachineSession) -> None:
    """Say what the dimensions rest on, above the fold in which that is changed."""
    st.caption(plain(provenance_of(session.machine, session.visit).sentence))
    show_fold(FOLD, session.key("dimensions"), partial(_show_form, session))


def _show_form(session: MachineSession) -> None:
    st.markdown("**The master**")
    st.caption(ABOUT_MASTER)
    _show_choice(session)
    _show_making(session)
    if refusal := job_actions_of(session).pop_refusal("master"):
        st.error(plain(refusal))
    st.markdown("**Measured dimensions**")
    st.caption(ABOUT_MEASURING)
    _show_survey_download(session)
    visit = session.visit
    if not visit.master or visit.is_master:  # a sister has the dimensions of its master
        _show_accuracy(session)


def _show_choice(session: MachineSession) -> None:
    """The saved machines of this type, of which any that runs well can serve."""
    master = session.visit.master
    try:
        names = sorted(
            (saved.name for saved in SetupStore().search(session.machine.name)), key=folded
        )
    except InputError as error:
        st.error(plain(str(error)))
        names = []
    if master and master.name not in names:
        names.append(master.name)
    key = hold(session.key("master"), master.name if master else None)

    def choose() -> None:
        if name := st.session_state[key]:
            master_actions.choose_master(session, name)
        else:
            master_actions.drop_master(session)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Set this machine from the master",
            names,
            index=None,
            key=key,
            on_change=choose,
            placeholder="Choose a machine that runs well" if names else "No machine is saved yet",
            disabled=not names,
            width=340,
        )
        if master:
            st.button("Use no master", on_click=master_actions.drop_master, args=(session,))
    if master and (lacks := what_master_lacks(session.machine, master)):
        st.markdown(warning_line(lacks))


def _show_making(session: MachineSession) -> None:
    if not curves_of(session.visit):
        st.caption(BEFORE_MAKING)
        return
    # The key changes with the steps, so that the tick never passes on to another machine.
    steps = session.visit.steps
    runs_well = st.checkbox(
        "This machine runs well as it stands now", key=session.key("runs-well", hash(steps))
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show_password_box("Password to save", master_actions.password_key(session), width=220)
        st.button(
            "Make this the master",
            icon=":material/verified:",
            disabled=not runs_well,
            on_click=master_actions.make_master,
            args=(session,),
            help="This corrects the dimensions from this job's readings, and saves the job.",
        )
    if session.visit.is_master and session.visit.master:
        st.success(plain(f'This machine is the master "{session.visit.master.name}".'))


def _show_survey_download(session: MachineSession) -> None:
    machine = session.machine
    st.download_button(
        "Download the survey sheet",
        partial(bounded, JOB, survey_html, machine, session.should_be, session.visit),
        file_name(machine.name, "survey", extension="html"),
        "text/html",
        on_click="ignore",
        icon=":material/print:",
        disabled=isinstance(outcome_of(machine, session.target), str),
    )


def _show_accuracy(session: MachineSession) -> None:
    machine, accuracy = session.machine, session.visit.accuracy
    built = {
        name: full_label(machine, setting)
        for name, setting in machine.settings.items()
        if setting.role is Role.BUILT and setting.unit in UNITS
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _show_box(session, None, "All were measured to ± (mm)", accuracy.overall_mm)
        name = st.selectbox(
            "One dimension",
            built,
            index=None,
            format_func=built.__getitem__,
            key=session.key("one-dimension"),
            placeholder="Choose one that has its own ±",
            width=300,
        )
        if name:
            label = f"It was measured to ± ({machine.settings[name].unit})"
            _show_box(session, name, label, accuracy.by_dimension.get(name))
    own = [
        f"{full_label(machine, machine.settings[name])}: "
        f"± {with_unit(exact(stated), machine.settings[name].unit)}."
        for name, stated in accuracy.by_dimension.items()
    ]
    if own:
        st.caption(plain(" ".join(own)))


def _show_box(session: MachineSession, name: str | None, label: str, stated: float | None) -> None:
    key = hold(session.key("accuracy", name or ""), "" if stated is None else exact(stated))
    st.text_input(
        label,
        key=key,
        max_chars=20,
        placeholder="Not measured" if name is None else "As all others",
        autocomplete="off",
        width=220,
        on_change=lambda: master_actions.state_accuracy(session, name, st.session_state[key]),
    )
