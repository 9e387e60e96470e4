"""The steps "Measure as found" and "Measure again"."""

import streamlit as st

from kinematics.errors import listed
from kinematics.inference.detectability import Detectability, best_first, outlooks
from kinematics.inference.trials import number_of
from kinematics.job.moves import story
from kinematics.measuring.verdict import least_error, of_outlook
from kinematics.model.channels import Channel
from kinematics.plots.sketch import gauge_sketch
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState, desk_of
from pages.views.commission import typed
from pages.views.commission.turns import turns_of
from pages.views.controls import hold
from pages.views.measure import intake
from pages.widgets import blocks
from pages.widgets.sketch import show_sketch
from pages.widgets.text import plain


def chosen_desk(bench: MachineSession) -> ReadingsState | None:
    """Unless the user has chosen a part, it is the one that was read last."""
    channels = {channel.name: channel for channel in bench.machine.channels}
    read = [name for stage in bench.job.every_stage() for name in reversed(stage.by_channel)]
    names = [name for name in (bench.draft.get("part"), *read[::-1], *channels) if name in channels]
    return desk_of(bench, channels[names[0]]) if names else None


def part_choice(bench: MachineSession, desk: ReadingsState) -> None:
    labels = {channel.name: channel.label for channel in bench.machine.channels}
    if len(labels) > 1:
        key = hold(bench.key("measure", "channel"), desk.channel.name)
        st.selectbox(
            "Measured part",
            labels,
            format_func=labels.__getitem__,
            key=key,
            on_change=lambda: bench.write({"part": st.session_state[key]}),
            width=220,
        )


def show(bench: MachineSession, desk: ReadingsState | None) -> None:
    _what_to_do(bench)
    if not desk:
        typed.show(bench)
        return
    each = outlooks(bench.machine, bench.settings)
    with st.container(key="beside"):
        with st.container():
            part_choice(bench, desk)
            by_hand = {"No gauge": lambda desk: typed.show(desk.bench)}
            intake.ways_in(desk, None if bench.readings else by_hand)
        with st.container():
            show_sketch(gauge_sketch(bench.result, desk.channel))
    advice = of_outlook(bench.machine, each, desk.channel)
    if (best := best_first(bench.machine, each)[0]) is not desk.channel:
        advice.append(f"Of all the parts, {best.label} shows the most.")
    st.caption(plain(" ".join(advice)))
    if len(each) > 1:
        blocks.fold("Which part to gauge", desk.key("plan"), lambda: _plan(desk, each))


def _what_to_do(bench: MachineSession) -> None:
    job, turns = bench.job, turns_of(bench)
    with st.container(horizontal=True, vertical_alignment="center"):
        if bench.readings:
            parts = listed(bench.machine.channel(name).label for name in bench.readings)
            words = f"This part is judged together with {parts}, so turn no screw in between."
            st.markdown(plain(words), width="stretch")
            st.button("Back to the finding", on_click=bench.write, args=({"part": ""},))
        elif len(job.stages) > 1:
            told = [f"{title}: {text}" for title, text in story(bench.account)][-1:]
            words = " ".join(told * bool(job.now.moves)) or "The machine has been changed."
            st.markdown(plain(f"{words} Now measure it again."), width="stretch")
            st.button("Back: nothing was changed", on_click=turns.uncorrected)
        else:
            words = (
                "Set the sliders to what the machine should be. Then read a gauge over one turn."
            )
            if job.reference:
                since = "These readings are searched for what has moved since the last visit."
                words = bench.account.reference_fault or since
            st.markdown(plain(words), width="stretch")
            if job.reference:
                st.button("Drop the reference", on_click=turns.drop_reference)


def _plan(desk: ReadingsState, each: dict[Channel, Detectability]) -> None:
    machine = desk.bench.machine
    numbers = [number_of(machine, name) for name in each[desk.channel].names]
    rows = {"Adjustment": [number.label for number in numbers]} | {
        channel.label: [
            least_error(it, own.shows[it.name]) if it.name in own.shows else "–" for it in numbers
        ]
        for channel, own in each.items()
    }
    st.caption("The smallest error that a dial gauge on each part shows. A dash: it hardly shows.")
    st.dataframe(rows, hide_index=True, height="content", alt="The smallest error each part shows")
