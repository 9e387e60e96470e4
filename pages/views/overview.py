"""The overview: every machine, in the state in which this user left it."""

from collections.abc import Mapping
from functools import cache

import streamlit as st

from kinematics import __version__
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.scene import scene_of
from kinematics.plots.drawing import draw
from kinematics.units import shown
from pages.views import checks
from pages.views.bench import bench_of
from pages.views.text import badge


@cache
def _thumbnail(machine: Machine) -> str:
    return draw(scene_of(Result(machine, {}).run), 240, width=210, lettered=False)


def show(pages: Mapping[Machine, st.Page]) -> None:
    st.title("Cyclogram", anchor=False)
    st.markdown("Pick a machine, set it as yours is set, and read its cycle.")
    with st.container(horizontal=True, key="cards"):
        for machine, page in pages.items():
            with st.container(border=True, key=f"card-{machine.name}", gap=None):
                st.page_link(page, label=f"**{machine.title}**", icon=":material/arrow_forward:")
                with st.container(horizontal=True, wrap=False, gap="xsmall"):
                    st.image(_thumbnail(machine), width=210, alt=f"Drawing: {machine.title}")
                    with st.container(gap="xsmall", width="stretch"):
                        _card(machine)
    st.caption(
        f"Version {__version__}. The presets are illustrative unless they say otherwise, and none "
        "has been checked against a real machine: type in your own dimensions first."
    )


def _card(machine: Machine) -> None:
    st.caption(machine.purpose)
    result = bench_of(machine).outcome
    if isinstance(result, str):
        st.markdown(badge(Status.FAIL, "Cannot turn at these settings"))
        return
    figures = map(machine.figure, machine.headline[:2])
    lines = [
        f"{each.label}  \n**{shown(result.figure(each.name), each.unit)}**" for each in figures
    ]
    st.markdown("  \n".join(lines))
    checks.summary(result)
