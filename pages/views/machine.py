"""The page of any machine."""

import logging
import time
from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.machines import machine_named
from kinematics.model.machine import Machine
from kinematics.plots.views import views_of
from kinematics.record.presets import preset_named
from pages.views import (
    blocks,
    checks,
    controls,
    diagram,
    link,
    measure,
    player,
    record,
    screen,
    tables,
    tune,
)
from pages.views.bench import Bench, bench_of
from pages.views.shell import ensure_navigation
from pages.views.text import plain

Show = Callable[[Bench], None]
# The browser is busy drawing new results for about this long. If the sidebar and the address
# arrived meanwhile, it would lay out the whole page for each of them before it drew the curves.
HEAD_START_S = 0.15


def machine_page(name: str, own_views: Mapping[str, Show] | None = None) -> None:
    """`own_views` are views with widgets of their own, by title. They replace declared ones."""
    ensure_navigation()
    bench = bench_of(machine_named(name))
    views = _views(bench.machine, own_views or {})
    link.follow(bench, list(views))
    changed = bench.settings != bench.last_working
    try:
        _results(bench, views)
    except InputError as error:
        st.error(plain(str(error)))
    except Exception:
        # Even a fault of our own must leave the sliders, and with them a way out.
        logging.getLogger(__name__).exception("The %s page failed at %s", name, bench.settings)
        st.exception(RuntimeError("Cyclogram failed to show this. Your settings are kept."))
    if changed:
        time.sleep(HEAD_START_S)
    with st.sidebar:
        controls.show(bench)
    link.write(bench, list(views))


def _views(machine: Machine, own_views: Mapping[str, Show]) -> dict[str, Show]:
    return {
        "Cycle": diagram.show,
        "Drawing": player.show,
        **{view.title: partial(screen.show, declared=view) for view in views_of(machine)},
        **own_views,
        "Checks": checks.show,
        "Tables": tables.show,
        **({"Measure": measure.show} if machine.channels else {}),
        "Tune": tune.show,
        "Record": record.show,
    }


def _results(bench: Bench, views: Mapping[str, Show]) -> None:
    machine, result = bench.machine, bench.outcome
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(machine.title, anchor=False, width="stretch")
        with st.container(horizontal=True, wrap=False, width="content"):
            blocks.csv_form_picker()
            if not isinstance(result, str):
                blocks.csv_button(bench, "cycle", result.cycle.to_frame, "Download CSV", "top")
    with st.container(gap="xsmall"):
        st.caption(plain(preset_named(machine, bench.preset).note))
        if bench.link_faults:
            faults = " ".join(bench.link_faults)
            st.error(plain(f"Part of this link was not used, so check the settings. {faults}"))
        if isinstance(result, str):
            st.error(plain(result), icon=":material/block:")
            st.button(
                "Back to the last working settings",
                type="primary",
                on_click=bench.apply,
                args=(bench.last_working,),
            )
        else:
            bench.last_working = bench.settings
            blocks.figures(bench, machine.headline)
            checks.summary(result)

    tabs = st.tabs(list(views), key=bench.key("view"), on_change="rerun")
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                # Saved setups stay within reach, as one way out of settings that cannot turn.
                if isinstance(result, str) and show is not record.show:
                    st.caption("There is nothing to show until the machine can turn.")
                else:
                    show(bench)
