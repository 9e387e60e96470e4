"""The page of any machine."""

import logging
from collections.abc import Mapping

import streamlit as st

from kinematics.errors import InputError
from kinematics.machines import served_machine
from pages.session import address
from pages.session.autosave import keeper_of
from pages.session.machine import ONE_AT_A_TIME, bench_of
from pages.views import checks, controls, header
from pages.views.shell import ensure_navigation
from pages.views.tabs import Show, Tabs
from pages.widgets.text import plain


def machine_page(name: str, own_views: Mapping[str, Show] | None = None) -> None:
    """`own_views` are views with widgets of their own, by title. They replace declared ones."""
    ensure_navigation()
    bench = bench_of(served_machine(name))
    address.follow(bench, Tabs(bench, own_views or {}))
    tabs = Tabs(bench, own_views or {})  # the link may have brought another revision
    keeper, verdict = keeper_of(bench), None
    # Before anything slow, which a reload might cut short.
    keeper.keep()
    if keeper.ticket:
        address.write(bench, tabs)
    try:
        with ONE_AT_A_TIME:
            if not isinstance(bench.outcome, str):
                bench.last_working = bench.settings
            verdict = header.show(bench)
        tabs.show()
    except InputError as error:
        st.error(plain(str(error)))
    except Exception:
        # Even a fault of our own must leave the sliders, and with them a way out.
        logging.getLogger(__name__).exception("The %s page failed at %s", name, bench.settings)
        st.exception(RuntimeError("Cyclogram failed to show this. Your settings are kept."))
    with st.sidebar:
        controls.show(bench)
    keeper.keep()
    address.write(bench, tabs)
    if verdict:  # last, as judging readings takes far longer than the curves
        verdict.markdown(checks.job_badges(bench))
