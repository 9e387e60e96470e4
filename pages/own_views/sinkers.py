"""The sinkers' Structure view: the Assur groups for a chosen moving crank and leading link."""

import pandas as pd
import streamlit as st

from kinematics.errors import listed
from kinematics.linkage.structure import roman
from kinematics.machines.sinkers.drive import CRANKS
from kinematics.machines.sinkers.structure import (
    Joints,
    Structure,
    as_driven,
    choices,
    joints_of,
    simplest,
)
from kinematics.plots.machines import sinkers_structure as drawn
from pages.views import blocks, player
from pages.views.bench import Bench
from pages.views.charts import plot
from pages.views.text import plain

ALL = 0


def show_structure(bench: Bench) -> None:
    result = bench.result
    structure, advice = _chosen(bench, joints_of(result))
    st.markdown(plain(f"{drawn.verdict(structure)} {advice}"))
    plot(drawn.formula_diagram(structure), bench.key("formula"), structure.formula)
    scene = drawn.coloured_scene(result.run, structure)
    player.play(scene, bench.key("groups"), drawn.palette(structure))
    st.caption(
        "Each group wears the colour of its box, and the frame is link 0. A held crank counts as "
        "frame. Holding is a step of the analysis: the drawing still plays the real motion."
    )
    groups = pd.DataFrame(structure.columns)
    st.dataframe(groups, hide_index=True, alt="The Assur groups in solving order")
    blocks.csv_button(bench, "structure", lambda: groups, place="chosen")
    st.subheader("Every choice", anchor=False)
    blocks.table(bench, "leading_links", "structure")


def _chosen(bench: Bench, joints: Joints) -> tuple[Structure, str]:
    """The structure that the two pickers ask for, and how it compares with the others."""
    with st.container(horizontal=True, gap="large"):
        crank = st.radio(
            "Moving crank",
            [ALL, *CRANKS],
            format_func=lambda crank: "All three" if crank == ALL else f"Crank {crank}",
            horizontal=True,
            key=bench.key("moving-crank"),
            persist_state="session",
        )
        if crank == ALL:
            return as_driven(joints), "Pick one crank to see how holding the others simplifies it."
        options, best = choices(joints, crank), simplest(joints, crank)
        leader = st.radio(
            "Leading link",
            list(options),
            list(options).index(best[0]),
            format_func=lambda link: f"Link {link}",
            captions=[f"class {roman(each.assur_class)}" for each in options.values()],
            horizontal=True,
            key=bench.key("leading-link", crank),
            persist_state="session",
        )
    held = listed(str(other) for other in CRANKS if other != crank)
    leaders = listed(map(str, best), "or")
    return options[leader], f"With cranks {held} held, it is simplest when link {leaders} leads."
