"""The setups that everyone has saved: browse, search, restore, pin, compare and archive."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.store import RevisionSummary, Store
from pages.session.machine import Baseline
from pages.session.setups import OTHER_REVISION, SetupsState, password_box
from pages.views.record.differences import show_comparison
from pages.widgets.text import plain

MAX_LISTED, MAX_UNSCROLLED = 50, 6
PRESENT = "The present settings"


def show(desk: SetupsState) -> None:
    st.subheader("Saved setups", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        words = st.text_input(
            "Search saved setups",
            type="search",
            placeholder="Search names, people and notes",
            key=desk.key("search"),
            label_visibility="collapsed",
            width=300,
        )
        archived = st.checkbox("Show archived", key=desk.key("archived"))
        # Any click runs the page again, and so shows what others have saved since.
        st.button("Refresh", type="tertiary", icon=":material/refresh:")
    desk.show_notice("library")
    store = Store()
    try:
        entries = store.search(desk.bench.machine.name, words, archived)
        if not entries:
            st.caption("No saved setup matches." if words else "There is none for this machine.")
            return
        with st.container(horizontal=True, gap="medium"):
            name = _choose_setup(desk, entries)
            with st.container():
                entry = _revision(desk, store, name)
    except InputError as error:
        st.error(plain(str(error)), icon=":material/block:")
        return
    try:
        _compare(desk, store, entry)
    except InputError as error:
        st.caption(plain(str(error)))


def _choose_setup(desk: SetupsState, entries: list[RevisionSummary]) -> str:
    listed = {entry.name: entry for entry in entries[:MAX_LISTED]}
    key = desk.key("chosen")
    # Held by name, so that the choice stays put when someone else's save reorders the list.
    if st.session_state.get(key) not in listed:
        st.session_state[key] = entries[0].name
    long = len(listed) > MAX_UNSCROLLED
    with st.container(height=330 if long else "content", width=320, border=False):
        name = st.radio(
            "Saved setup",
            listed,
            format_func=plain,
            captions=[
                plain(f"{'Archived. ' * it.archived}Revision {it.revision}, {it.stamp}")
                for it in listed.values()
            ],
            key=key,
            persist_state="session",
            label_visibility="collapsed",
        )
        if len(entries) > MAX_LISTED:
            st.caption(f"These are the last {MAX_LISTED} of {len(entries)}. Search for the rest.")
    return name


def _choose_revision(desk: SetupsState, store: Store, name: str, label: str) -> RevisionSummary:
    entries = {it.revision: it for it in store.revisions(desk.bench.machine.name, name)}
    number = st.selectbox(
        label,
        entries,
        format_func=lambda number: f"{number}: {entries[number].stamp}",
        # A user's own save shows the new revision. Another's must not move the choice.
        key=desk.key(label, name, desk.saves),
    )
    return entries[number]


def _revision(desk: SetupsState, store: Store, name: str) -> RevisionSummary:
    entry = _choose_revision(desk, store, name, "Revision")
    if entry.note:
        st.text(entry.note)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Restore", type="primary", on_click=desk.restore, args=(entry,))
        st.button("Use as baseline", on_click=desk.pin, args=(entry,))
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        password_box(desk, "library", "Password to archive")
        label = "Bring back from the archive" if entry.archived else "Archive this setup"
        # With a key of its own, the second half of a double click cannot reach the next setup.
        key = desk.key("archive", entry.name, entry.archived)
        st.button(label, key=key, on_click=desk.archive, args=(entry,))
    return entry


def _compare(desk: SetupsState, store: Store, entry: RevisionSummary) -> None:
    machine = desk.bench.machine

    def saved(entry: RevisionSummary, label: str) -> Baseline:
        setup = store.load(machine, entry.name, entry.revision, with_readings=False)
        if setup.made_on is not machine:
            raise InputError(f"{entry.label}: {OTHER_REVISION}")
        return Baseline(label, setup.settings)

    with st.container(horizontal=True):
        name = st.selectbox(
            "Compare it with",
            [each.name for each in store.search(machine.name, archived=True)],
            index=None,
            placeholder=PRESENT,
            key=desk.key("other"),
        )
        other = _choose_revision(desk, store, name, "Its revision") if name else None
    if other is None:
        first, second = saved(entry, entry.label), Baseline("Now", desk.bench.settings)
    elif other == entry:
        st.caption("That is the same revision. Choose another.")
        return
    else:
        first, second = saved(entry, entry.label), saved(other, other.label)
    show_comparison(machine, first, second)
