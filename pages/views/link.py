"""The address holds the settings: a preset, and every setting that differs from it."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.presets import STANDARD, preset_named
from kinematics.units import exact
from pages.views.bench import Bench

MOST_FAULTS = 8


def _query(bench: Bench) -> dict[str, str]:
    start = bench.preset_settings
    changed = {name: exact(value) for name, value in bench.settings.items() if value != start[name]}
    return changed if bench.preset == STANDARD else {"preset": bench.preset, **changed}


def _follow(bench: Bench, query: dict[str, str]) -> None:
    faults = []
    preset = query.get("preset", STANDARD)
    try:
        settings = dict(preset_named(bench.machine, preset).settings)
    except InputError as error:
        faults.append(str(error))
        preset, settings = STANDARD, dict(preset_named(bench.machine, STANDARD).settings)
    for name in (name for name in query if name != "preset"):
        try:
            if len(set(st.query_params.get_all(name))) > 1:
                raise InputError(f"{bench.machine.setting(name).mention} has two values.")
            settings[name] = bench.machine.setting(name).parse(query[name])
        except InputError as error:
            faults.append(str(error))
    bench.apply(settings, preset)
    bench.link_faults = faults[:MOST_FAULTS]


def keep_in_step(bench: Bench) -> None:
    """Follows an address that this page did not write itself, and writes the present one."""
    query = st.query_params.to_dict()
    # The browser reports the address as it last saw it, which may be a few changes behind.
    written: list[dict[str, str]] = st.session_state.setdefault(bench.key("links"), [])
    if query and query not in written:
        _follow(bench, query)
        written.append(query)
    # A faulty link stays in the address until the next change, so that a reload names it again.
    if not bench.link_faults and (present := _query(bench)) != query:
        st.query_params.from_dict(present)
        written.append(present)
    del written[:-20]
