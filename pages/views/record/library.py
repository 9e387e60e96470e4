"""The setups that everyone has saved: browse, search, restore, pin, compare and archive."""

from functools import partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.store import RevisionSummary, SetupStore
from pages.session.machine import Baseline
from pages.session.setups import OTHER_REVISION, SetupsState
from pages.views.record.differences import show_comparison
from pages.views.record.notices import show_notice
from pages.views.record.saving import show_reprint
from pages.views.record.unsaved import guarded_button
from pages.views.record.visits import show_found_and_left, show_verdicts, summary_of
from pages.widgets.controls import show_password_box
from pages.widgets.text import plain

MAX_LISTED = 50  # the search finds the others
MAX_WITHOUT_SCROLLING = 6  # about as many fit `LIST_HEIGHT`
LIST_HEIGHT = 330


def show(setups_state: SetupsState) -> None:
    """Show the list of saved setups, the chosen revision, and its comparison with another."""
    st.subheader("Saved setups", anchor=False)
    words, with_archived = _ask_what_to_list(setups_state)
    show_notice(setups_state, "library")
    store = SetupStore()
    try:
        setups = store.search(setups_state.session.machine.name, words, with_archived)
        if not setups:
            st.caption(
                "No saved setup matches." if words else "No setup is saved for this machine yet."
            )
            return
        with st.container(horizontal=True, gap="medium"):
            name = _choose_setup(setups_state, setups)
            with st.container():
                chosen = _choose_revision(setups_state, store, name, "Revision")
                _show_note_and_buttons(setups_state, chosen)
    except InputError as error:
        st.error(plain(str(error)), icon=":material/block:")
        return
    try:
        _compare(setups_state, store, chosen)
    except InputError as error:
        st.caption(plain(str(error)))


def _ask_what_to_list(setups_state: SetupsState) -> tuple[str, bool]:
    """The words to search for, and whether archived setups are wanted too."""
    with st.container(horizontal=True, vertical_alignment="center"):
        words = st.text_input(
            "Search saved setups",
            type="search",
            placeholder="Search names, people and notes",
            key=setups_state.key("search"),
            label_visibility="collapsed",
            width=300,
        )
        with_archived = st.checkbox("Show archived", key=setups_state.key("archived"))
        # Any click runs the page again, and so shows what others have saved since.
        st.button("Refresh", type="tertiary", icon=":material/refresh:")
    return words, with_archived


def _choose_setup(setups_state: SetupsState, setups: list[RevisionSummary]) -> str:
    """Let the user choose among setups, each given by its newest revision. Give the name."""
    by_name = {newest.name: newest for newest in setups[:MAX_LISTED]}
    key = setups_state.key("chosen")
    # Held by name, so that the choice stays put when someone else's save reorders the list.
    if st.session_state.get(key) not in by_name:
        st.session_state[key] = setups[0].name
    scrolls = len(by_name) > MAX_WITHOUT_SCROLLING
    with st.container(height=LIST_HEIGHT if scrolls else "content", width=320, border=False):
        name = st.radio(
            "Saved setup",
            by_name,
            format_func=plain,
            captions=[_caption(newest) for newest in by_name.values()],
            key=key,
            persist_state="session",
            label_visibility="collapsed",
        )
        if len(setups) > MAX_LISTED:
            st.caption(f"These are the last {MAX_LISTED} of {len(setups)}. Search for the rest.")
    return name


def _caption(saved: RevisionSummary) -> str:
    archived = "Archived. " if saved.archived else ""
    return plain(f"{archived}Revision {saved.revision}, {saved.stamp}")


def _choose_revision(
    setups_state: SetupsState, store: SetupStore, name: str, label: str
) -> RevisionSummary:
    revisions = store.revisions(setups_state.session.machine.name, name)
    by_number = {saved.revision: saved for saved in revisions}
    number = st.selectbox(
        label,
        by_number,
        format_func=lambda number: f"{number}: {by_number[number].stamp}",
        # A user's own save shows the new revision. Another's must not move the choice.
        key=setups_state.key(label, name, setups_state.save_count),
    )
    return by_number[number]


def _show_note_and_buttons(setups_state: SetupsState, saved: RevisionSummary) -> None:
    if saved.note:
        st.text(saved.note)
    with st.container(horizontal=True, gap="xsmall"):
        restore = partial(setups_state.restore, saved)
        key = setups_state.key("restore")
        guarded_button(setups_state.session, "Restore", restore, key, type="primary")
        st.button("Use as baseline", on_click=setups_state.pin, args=(saved,))
        show_reprint(setups_state.session.newest, saved, setups_state.key("reprint"))
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        show_password_box("Password to archive", setups_state.password_key("library"), width=220)
        st.button(
            "Bring back from the archive" if saved.archived else "Archive this setup",
            # With a key of its own, the second half of a double click cannot reach the next setup.
            key=setups_state.key("archive", saved.name, saved.archived),
            on_click=setups_state.toggle_archived,
            args=(saved,),
        )


def _compare(setups_state: SetupsState, store: SetupStore, chosen: RevisionSummary) -> None:
    """Compare a revision with another that the user picks, or else with the present work."""
    session = setups_state.session

    def load(saved: RevisionSummary) -> Baseline:
        refusal = f"{saved.label}: {OTHER_REVISION}"
        return Baseline(saved.label, setups_state.settings_of(saved, refusal))

    with st.container(horizontal=True):
        name = st.selectbox(
            "Compare it with",
            [newest.name for newest in store.search(session.machine.name, archived=True)],
            index=None,
            placeholder="The present work",
            key=setups_state.key("other"),
        )
        other = _choose_revision(setups_state, store, name, "Its revision") if name else None
    if other == chosen:
        st.caption("That is the same revision. Choose another.")
        return
    titles = chosen.label, other.label if other else "Now"
    visits = summary_of(chosen), summary_of(other) if other else setups_state.summary_to_compare()
    show_verdicts(*visits, titles)
    try:
        second = load(other) if other else Baseline("Now", session.settings)
        show_comparison(session.machine, load(chosen), second)
    except InputError as error:  # the visits can be compared even where the settings cannot
        st.caption(plain(str(error)))
    show_found_and_left(*visits, titles)
