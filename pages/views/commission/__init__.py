"""The view that leads through a job: name, measure as found, correct, measure again, sign."""

from datetime import datetime

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.model.checks import Status
from kinematics.record.drafts import Draft
from pages.session.autosave import keeper_of
from pages.session.machine import MachineSession
from pages.views.commission import correcting, measuring, signing
from pages.views.commission.turns import SAVE_FIRST, turns_of
from pages.views.measure import finding, intake
from pages.views.record import saving
from pages.widgets import blocks
from pages.widgets.text import plain

STEPS = NAME, FOUND, CORRECT, AGAIN, SIGN = (
    "Name",
    "Measure as found",
    "Correct",
    "Measure again",
    "Sign",
)


def show(bench: MachineSession) -> None:
    job, turns = bench.job, turns_of(bench)
    _offer_earlier_work(bench)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        steps = st.container(width=540)
        with st.container(horizontal=True, wrap=False, gap="xsmall", width=390):
            saving.names(bench, labelled=False)
    with st.container():
        if refusal := turns.take_refusal():
            st.error(plain(refusal))
        _warn_of_sliders(bench)
        if desk := measuring.chosen_desk(bench):
            intake.trouble(desk)
    adding = bool(desk and job.now.readings and not desk.readings)
    if not job.now.known or adding:
        step = AGAIN if len(job.stages) > 1 else FOUND
    else:
        good = bench.account.ruling.status in (Status.PASS, None)
        step = SIGN if good or turns.signing is job else CORRECT
    steps.markdown(_where(bench, step))
    if step in (FOUND, AGAIN):
        measuring.show(bench, desk)
    elif step == CORRECT:
        correcting.show(bench, desk)
    else:
        signing.show(bench, desk)
    if desk and desk.readings:

        def readings() -> None:
            measuring.part_choice(bench, desk)
            finding.show(desk, bench.account.now)

        if step == CORRECT:
            readings()
        else:
            blocks.fold("The last readings, closely", bench.key("job", "closely"), readings)
    if job.begun:
        icon = ":material/add:"
        st.button("New job", type="tertiary", icon=icon, on_click=turns.new_job, help=SAVE_FIRST)


def _warn_of_sliders(bench: MachineSession) -> None:
    """Whoever slides the model onto the readings makes a faulty machine look right."""
    if slid := turns_of(bench).slid():
        labels = listed(bench.machine.settings[name].label for name in slid)
        with st.container(horizontal=True, vertical_alignment="center"):
            words = f"You have changed {labels} since the first readings. The sliders say what "
            words += "the machine should be, not what it is."
            st.markdown(f":orange[:material/warning:] {plain(words)}", width="stretch")
            st.button("Put the sliders back", on_click=bench.apply, args=(slid,))


def _where(bench: MachineSession, now: str) -> str:
    job = bench.job
    corrected = len(job.stages) > 1
    done = {
        NAME: bool(bench.draft.get("name")),
        FOUND: bool(bench.account.earlier) or (job.now.known and not corrected),
        CORRECT: corrected,
        AGAIN: corrected and job.now.known,
    }
    words = [
        f":blue-badge[**{number}. {step}**]"
        if step == now
        else f":gray[{':material/check:' if done.get(step) else f'{number}.'}&nbsp;{step}]"
        for number, step in enumerate(STEPS, 1)
    ]
    return " › ".join(words)


def _offer_earlier_work(bench: MachineSession) -> None:
    keeper = keeper_of(bench)

    def resume(draft: Draft) -> None:
        try:
            keeper.resume(draft)
        except InputError as error:
            turns_of(bench).refusal = str(error)

    with st.container(horizontal=True, vertical_alignment="center"):
        if draft := keeper.earlier():
            name = draft.content["texts"].get("name", "a job with no name")
            when = f"{datetime.fromtimestamp(draft.kept):%Y-%m-%d %H:%M}"
            st.markdown(plain(f"This browser last worked on {name}, at {when}."))
            st.button("Go on with it", on_click=resume, args=(draft,))
