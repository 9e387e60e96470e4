"""The overview: every machine, in the state in which this user left it."""

import logging
from collections.abc import Mapping
from functools import lru_cache

import streamlit as st

from kinematics import __version__
from kinematics.errors import CannotTurnError, InputError
from kinematics.machine_file import machine_from
from kinematics.model.checks import Status
from kinematics.model.machine import Machine, scene_of
from kinematics.model.result import Result
from kinematics.model.settings import Value
from kinematics.plots.drawing import draw
from kinematics.units import shown
from pages.session.machine import bench_of
from pages.session.stored_machines import Listed
from pages.views import checks
from pages.widgets.text import badge, plain

MAX_CARDS = 500  # that are remembered. They are text, and push nobody's results out of memory.


@lru_cache(maxsize=MAX_CARDS)
def thumbnail(machine: Machine, width: int = 210, height: int = 240, pose: int = 0) -> str:
    return draw(scene_of(Result(machine, {}).run), height, width=width, lettered=False, pose=pose)


def show(
    built_in: Mapping[Machine, st.Page],
    stored: Mapping[Listed, st.Page],
    editor: st.Page,
    fault: str,
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Cyclogram", anchor=False, width="stretch")
        st.page_link(editor, label="Enter a machine of your own", icon=":material/add:")
    st.markdown("Pick a machine, set it as yours should be, and read its cycle.")
    if fault:
        st.warning(plain(f"The plant's own machines may be missing here. {fault}"))
    with st.container(horizontal=True, key="cards"):
        for listed, page in stored.items():
            if not listed.archived:
                _stored_card(listed, page)
        for machine, page in built_in.items():
            with st.container(border=True, key=f"card-{machine.name}", gap=None):
                _link(page, machine.title)
                _card(machine)
    st.caption(
        f"Version {__version__}. The presets are illustrative unless they say otherwise, and none "
        "has been checked against a real machine: type in your own dimensions first."
    )


def _link(page: st.Page, title: str) -> None:
    st.page_link(page, label=f"**{plain(title)}**", icon=":material/arrow_forward:")


def _stored_card(listed: Listed, page: st.Page) -> None:
    with st.container(border=True, key=f"card-{listed.name}", gap=None):
        _link(page, listed.title)
        try:
            if isinstance(listed.stored, str):
                raise InputError(listed.stored)
            _card(machine_from(listed.stored.text, listed.stored.revision))
        except InputError as error:
            _closed(str(error))
        except Exception:  # even a fault of our own must spare the other cards
            logging.getLogger(__name__).exception("The card of %s failed", listed.name)
            _closed("Cyclogram failed to show it. The server's log says why.")


def _closed(why: str) -> None:
    st.markdown(badge(Status.FAIL, "Cannot be opened"))
    st.caption(plain(why))


def _card(machine: Machine) -> None:
    bench = bench_of(machine)
    figures, badges = _state(bench.machine, tuple(bench.settings.items()))
    if figures and bench.job.begun:
        badges = checks.job_badges(bench)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.image(thumbnail(machine), width=210, alt=f"Drawing: {machine.title}")
        with st.container(gap="xsmall", width="stretch"):
            st.caption(plain(machine.purpose))
            for text in filter(None, (figures, badges)):
                st.markdown(text)


@lru_cache(maxsize=MAX_CARDS)
def _state(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> tuple[str, str]:
    try:
        result = Result(machine, dict(settings))
    except CannotTurnError:
        return "", badge(Status.FAIL, "Cannot turn at these settings")
    lines = [
        f"{plain(each.label)}  \n**{shown(result.figure(each.name), each.unit)}**"
        for each in map(machine.figure, machine.headline[:2])
    ]
    return "  \n".join(lines), checks.badges_of(result)
