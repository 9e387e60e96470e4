"""The address holds the page: a preset, the settings that differ, the baseline and the view."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.presets import STANDARD, preset_named
from kinematics.units import NUMBER, exact
from pages.views.bench import Bench, Settings
from pages.views.shelf import DRAFTS, READINGS
from pages.views.tabs import FIRST, Tabs

Query = dict[str, str]
OWN_WORDS = ("preset", "baseline", "view", "readings", "draft")
WAS = "was."  # marks a setting of the baseline
MOST_FAULTS = 8


def _query(bench: Bench, tabs: Tabs) -> Query:
    start = bench.preset_settings

    def changed(settings: Settings, mark: str = "") -> Query:
        return {mark + name: exact(v) for name, v in settings.items() if v != start[name]}

    query = {} if bench.preset == STANDARD else {"preset": bench.preset}
    query |= changed(bench.settings)
    if bench.baseline:
        query |= {"baseline": bench.baseline.label, **changed(bench.baseline.settings, WAS)}
    if bench.readings:
        query["readings"] = READINGS.put(bench.machine.name, bench.readings)
    if bench.draft:
        query["draft"] = DRAFTS.put(bench.machine.name, bench.draft)
    return query if tabs.view == FIRST else {**query, "view": tabs.view}


def _as_written(text: str) -> float | str:
    """In an address a point is always the decimal mark, where a typed 1.425 may mean 1425."""
    return float(text) if NUMBER.fullmatch(text) and exact(float(text)) == text else text


def _follow(bench: Bench, query: Query, tabs: Tabs) -> None:
    faults = []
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

    readings = READINGS.get(bench.machine.name, query["readings"]) if "readings" in query else None
    if readings is None and "readings" in query:
        faults.append("Its readings are no longer on the server: only a saved setup keeps them.")
    bench.apply(now, preset, readings)
    bench.draft = DRAFTS.get(bench.machine.name, query.get("draft", "")) or bench.draft
    if any(word == "baseline" or word.startswith(WAS) for word in query):
        bench.pin(query.get("baseline", "As found")[:200], was)
    try:
        tabs.open(query.get("view", FIRST))
    except InputError as error:
        faults.append(str(error))
    bench.link_faults = faults[:MOST_FAULTS]


def follow(bench: Bench, tabs: Tabs) -> None:
    """Takes up an address that this page did not write itself."""
    query = st.query_params.to_dict()
    if query and query not in bench.links:
        _follow(bench, query, tabs)
        bench.links.append(query)


def write(bench: Bench, tabs: Tabs) -> None:
    """A faulty link stays in the address until the next change, so that a reload names it again."""
    query = _query(bench, tabs)
    if not bench.link_faults and query != st.query_params.to_dict():
        st.query_params.from_dict(query)
        bench.links.append(query)
