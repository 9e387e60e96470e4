"""The address holds the page: a preset, the settings that differ, the baseline, the view
and the ticket of the job.
"""

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.presets import STANDARD, preset_named
from kinematics.units import NUMBER, exact
from pages.session.autosave import keeper_of
from pages.session.machine import PINNED, MachineSession, Settings
from pages.views.tabs import FIRST, Tabs

Query = dict[str, str]
OWN_WORDS = ("preset", "baseline", "view", "readings", "draft")
WAS = "was."  # marks a setting of the baseline
MAX_FAULTS = 8


def _query(bench: MachineSession, tabs: Tabs) -> Query:
    start = bench.preset_settings

    def changed(settings: Settings, mark: str = "") -> Query:
        return {mark + name: exact(v) for name, v in settings.items() if v != start[name]}

    query = {} if bench.preset == STANDARD else {"preset": bench.preset}
    query |= changed(bench.settings)
    if bench.baseline:
        query |= {"baseline": bench.baseline.label, **changed(bench.baseline.settings, WAS)}
    if ticket := keeper_of(bench).ticket:
        query["draft"] = ticket
    return query if tabs.view == FIRST else {**query, "view": tabs.view}


def _as_written(text: str) -> float | str:
    """In an address a point is always the decimal mark, where a typed 1.425 may mean 1425."""
    return float(text) if NUMBER.fullmatch(text) and exact(float(text)) == text else text


def _follow(bench: MachineSession, query: Query, tabs: Tabs) -> None:
    faults, keeper, reloaded = [], keeper_of(bench), not bench.history
    try:
        if (ticket := query.get("draft") or query.get("readings")) and (
            draft := keeper.find(ticket)
        ):
            keeper.resume(draft)
    except InputError as error:
        faults.append(str(error))
    preset = query.get("preset", STANDARD)
    try:
        preset_named(bench.machine, preset)
    except InputError as error:
        faults.append(str(error))
        preset = STANDARD
    now, was = (dict(preset_named(bench.machine, preset).settings) for _ in range(2))
    for word in (word for word in query if word not in OWN_WORDS):
        try:
            setting = bench.machine.setting(word.removeprefix(WAS))
            if len(set(st.query_params.get_all(word))) > 1:
                raise InputError(f"{setting.mention} has two values.")
            (was if word.startswith(WAS) else now)[setting.name] = setting.parse(
                _as_written(query[word])
            )
        except InputError as error:
            faults.append(f"{'In the baseline: ' * word.startswith(WAS)}{error}")

    bench.apply(now, preset)
    if reloaded and keeper.ticket:
        bench.history.clear()  # or Undo would throw the whole job away
    if any(word == "baseline" or word.startswith(WAS) for word in query):
        bench.pin(query.get("baseline", PINNED)[:200], was)
    try:
        tabs.open(query.get("view", FIRST))
    except InputError as error:
        faults.append(str(error))
    bench.link_faults = faults[:MAX_FAULTS]


def follow(bench: MachineSession, tabs: Tabs) -> None:
    """Takes up an address that this page did not write itself."""
    query = st.query_params.to_dict()
    if query and query not in bench.links:
        _follow(bench, query, tabs)
        bench.links.append(query)


def write(bench: MachineSession, tabs: Tabs) -> None:
    """A faulty link stays in the address until the next change, so that a reload names it again."""
    query = _query(bench, tabs)
    if not bench.link_faults and query != st.query_params.to_dict():
        st.query_params.from_dict(query)
        bench.links.append(query)
