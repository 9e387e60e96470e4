"""The inputs that the studies share. Each keeps its value while another view is open."""

from collections.abc import Callable, Mapping
from typing import Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.settings import Setting
from kinematics.tuning.sampling import title_of
from pages.session.machine import MachineSession
from pages.widgets.text import as_label


def figure_titles(machine: Machine) -> dict[str, str]:
    """Every figure: the headline ones first, and places in the turn last."""
    others = sorted(machine.figures, key=lambda name: machine.figures[name].place)
    return {name: title_of(machine.figures[name]) for name in [*machine.headline, *others]}


def pick_figure(bench: MachineSession, study: str) -> str:
    titles = figure_titles(bench.machine)
    return st.selectbox(
        "Figure",
        list(titles),
        format_func=titles.__getitem__,
        key=bench.key(study, "figure"),
        persist_state="session",
        width=280,
    )


def pick_several(
    label: str,
    options: Mapping[str, Setting | Figure],
    key: str,
    first: Callable[[], list[str]],
    most: int | None = None,
    on_change: Callable[[], None] | None = None,
) -> list[str]:
    """`first` gives those that are chosen until the user chooses."""
    if key not in st.session_state:
        st.session_state[key] = first()
    return st.multiselect(
        label,
        list(options),
        format_func=lambda name: options[name].label,
        key=key,
        on_change=on_change,
        max_selections=most,
        select_all=False,
        wrap=True,
        width=335,  # three fields fill a laptop's row, and wrap on a tablet
        persist_state="session",
    )


def box(label: str, key: str, unless_typed: str = "", width: int | Literal["stretch"] = 200) -> str:
    """A typed number. An empty box shows, and stands for, `unless_typed`."""
    typed = st.text_input(
        as_label(label),
        key=key,
        placeholder=unless_typed,
        max_chars=40,
        autocomplete="off",
        persist_state="session",
        width=width,
    )
    return typed.strip() or unless_typed


def row(width: int) -> DeltaGenerator:
    """Boxes that belong together, and shrink rather than wrap."""
    return st.container(horizontal=True, wrap=False, vertical_alignment="bottom", width=width)
