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

MAX_NUMBER_LENGTH = 40


def figure_titles(machine: Machine) -> dict[str, str]:
    """Give the title of every figure: the headline ones first, and places in the turn last."""
    others = sorted(machine.figures, key=lambda name: machine.figures[name].place)
    return {name: title_of(machine.figures[name]) for name in [*machine.headline, *others]}


def pick_figure(session: MachineSession, study: str) -> str:
    """Let the user pick a figure, and give its name. Each `study` keeps its own choice."""
    titles = figure_titles(session.machine)
    return st.selectbox(
        "Figure",
        list(titles),
        format_func=titles.__getitem__,
        key=session.key(study, "figure"),
        persist_state="session",
        width=280,
    )


def pick_several(
    label: str,
    options: Mapping[str, Setting | Figure],
    key: str,
    make_default: Callable[[], list[str]],
    max_selections: int | None = None,
    on_change: Callable[[], None] | None = None,
) -> list[str]:
    """Let the user pick settings or figures, and give their names.

    `make_default` gives those that are picked at first. It may be slow, and is called only once.
    """
    if key not in st.session_state:
        st.session_state[key] = make_default()
    return st.multiselect(
        label,
        list(options),
        format_func=lambda name: options[name].label,
        key=key,
        on_change=on_change,
        max_selections=max_selections,
        select_all=False,
        wrap=True,
        width=335,  # three fields fill a laptop's row, and wrap on a tablet
        persist_state="session",
    )


def ask_number(
    label: str, key: str, default: str = "", width: int | Literal["stretch"] = 200
) -> str:
    """Give a number as the user types it. An empty box shows, and stands for, the `default`."""
    return ask_text(label, key, default, width) or default


def ask_text(label: str, key: str, placeholder: str, width: int | Literal["stretch"]) -> str:
    """Give the text in a box for a number, which is "" while the box shows its `placeholder`."""
    typed = st.text_input(
        as_label(label),
        key=key,
        placeholder=placeholder,
        max_chars=MAX_NUMBER_LENGTH,
        autocomplete="off",
        persist_state="session",
        width=width,
    )
    return typed.strip()


def row(width: int) -> DeltaGenerator:
    """Make a container for boxes that belong together, and so shrink rather than wrap."""
    return st.container(horizontal=True, wrap=False, vertical_alignment="bottom", width=width)
