"""The page's address, which mirrors the session so that a link or a reload brings the page back.

It holds the preset, the settings that differ from it, the baseline, the open view and the ticket
under which the job is autosaved:

    /winder?crank_mm=50&baseline=Pinned+settings&was.crank_mm=52&draft=TICKET&view=Checks

It may instead ask for the next visit to a saved machine, as `machine_links` says.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.record.presets import STANDARD, preset_named
from kinematics.units import NUMBER, exact
from pages.session import machine_links, next_visit
from pages.session.autosave import autosaver_of
from pages.session.machine import PINNED_LABEL, MachineSession
from pages.session.results import Settings

Query = dict[str, str]

FIRST_VIEW = "Motion"  # what an address opens that names no view
JOB_VIEW = "This job"
# Any other parameter is a setting. "readings" is what older links call the "draft".
RESERVED_PARAMETERS = ("preset", "baseline", "view", "readings", "draft")
BASELINE_PREFIX = "was."  # marks a setting of the baseline
# Anybody can write a link, so what the page repeats from one is bounded.
MAX_FAULTS = 8
MAX_LABEL_LENGTH = 200


def write(session: MachineSession, view: str) -> None:
    """Bring the address into line with the session and the title of the open view.

    A faulty link stays in the address until the next change, so that a reload names it again.
    """
    query = _query_of(session, view)
    if not session.link_faults and query != st.query_params.to_dict():
        st.query_params.from_dict(query)
        session.known_queries.append(query)


def _query_of(session: MachineSession, view: str) -> Query:
    preset = session.preset_settings

    def differences(settings: Settings, prefix: str = "") -> Query:
        return {
            prefix + name: exact(value) for name, value in settings.items() if value != preset[name]
        }

    query = {}
    if session.preset != STANDARD:
        query["preset"] = session.preset
    query |= differences(session.settings)
    if session.baseline:
        query["baseline"] = session.baseline.label
        query |= differences(session.baseline.settings, BASELINE_PREFIX)
    if ticket := autosaver_of(session).ticket:
        query["draft"] = ticket
    if view != FIRST_VIEW:
        query["view"] = view
    return query


def follow(session: MachineSession, open_view: Callable[[str], None]) -> None:
    """Take up an address that this page did not write itself.

    What cannot be used is passed over, and named in `session.link_faults`. `open_view` gets the
    title of the view, and raises an `InputError` if there is no such view.
    """
    query = st.query_params.to_dict()
    if not query or query in session.known_queries:
        return
    if machine_links.NEXT_VISIT in query:
        _follow_to_next_visit(session, query)
        open_view(JOB_VIEW)
        return
    faults: list[str] = []
    is_new_visit = not session.history

    with _noting_fault(faults):
        _resume_job(session, query)
    preset = _preset_in(session.machine, query, faults)
    settings, baseline_settings = _settings_in(session.machine, preset, query, faults)
    session.apply(settings, preset)
    if is_new_visit and autosaver_of(session).ticket:
        session.history.clear()  # or Undo would throw the whole job away
    if "baseline" in query or any(name.startswith(BASELINE_PREFIX) for name in query):
        label = query.get("baseline", PINNED_LABEL)
        session.pin(label[:MAX_LABEL_LENGTH], baseline_settings)
    with _noting_fault(faults):
        open_view(query.get("view", FIRST_VIEW))

    session.link_faults = faults[:MAX_FAULTS]
    session.known_queries.append(query)


def _follow_to_next_visit(session: MachineSession, query: Query) -> None:
    """A link that works does not become known, as it must work again for the visit after."""
    number = machine_links.number_in(query.get(machine_links.NUMBER, ""))
    session.link_faults = []
    try:
        next_visit.follow_link(session, query[machine_links.NEXT_VISIT], number)
    except InputError as error:
        session.link_faults = [str(error)]
        session.known_queries.append(query)


@contextmanager
def _noting_fault(faults: list[str], introduction: str = "") -> Iterator[None]:
    """Add the message of an `InputError` to `faults`, and go on after the block."""
    try:
        yield
    except InputError as error:
        faults.append(f"{introduction}{error}")


def _resume_job(session: MachineSession, query: Query) -> None:
    autosaver = autosaver_of(session)
    ticket = query.get("draft") or query.get("readings")
    draft = autosaver.find(ticket) if ticket else None
    if draft:
        autosaver.resume(draft)


def _preset_in(machine: Machine, query: Query, faults: list[str]) -> str:
    """The name of the preset, or of the standard one if the machine has no such preset."""
    name = query.get("preset", STANDARD)
    try:
        preset_named(machine, name)
    except InputError as error:
        faults.append(str(error))
        return STANDARD
    return name


def _settings_in(
    machine: Machine, preset: str, query: Query, faults: list[str]
) -> tuple[Settings, Settings]:
    """The present settings and those of the baseline. The preset fills in what is not given."""
    present = dict(preset_named(machine, preset).settings)
    baseline = dict(present)
    for parameter, text in query.items():
        if parameter in RESERVED_PARAMETERS:
            continue
        of_baseline = parameter.startswith(BASELINE_PREFIX)
        settings = baseline if of_baseline else present
        with _noting_fault(faults, "In the baseline: " if of_baseline else ""):
            setting = machine.setting(parameter.removeprefix(BASELINE_PREFIX))
            if len(set(st.query_params.get_all(parameter))) > 1:
                raise InputError(f"{setting.mention} has two values.")
            settings[setting.name] = setting.parse(_number_or_text(text))
    return present, baseline


def _number_or_text(text: str) -> float | str:
    """A number if the page could have written it so, and else the text.

    In an address a point is always the decimal mark, where a typed 1.425 may mean 1425.
    """
    if NUMBER.fullmatch(text) and exact(float(text)) == text:
        return float(text)
    return text
