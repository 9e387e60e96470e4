"""The link "Help" at the top of every page, which leads to the topic on the open view."""

import streamlit as st

from kinematics.machines import NAMES
from pages.session.address import FIRST_VIEW, JOB_VIEW
from pages.views.manual.topics import FIRST_TOPIC, topic_address

# By the path of a page that has no views.
PAGE_TOPICS = {
    "": topic_address(FIRST_TOPIC),
    "hall": topic_address("hall"),
    "own-machine": topic_address("own-machine"),
}
# By the title of a view that machines share.
VIEW_TOPICS = {
    FIRST_VIEW: topic_address(FIRST_TOPIC, "a-machines-page"),
    "Checks": topic_address(FIRST_TOPIC, "checks"),
    JOB_VIEW: topic_address("walkthrough"),
    "Saved setups": topic_address("record"),
    "Tune": topic_address("tune"),
    "Drawing": topic_address(FIRST_TOPIC, "the-drawing"),
    "Loads": topic_address("loads"),
    "Tables": topic_address(FIRST_TOPIC, "tables-and-downloads"),
}


def help_address(page_path: str, view: str) -> str:
    """Give the address of the topic that explains a page, with that view open."""
    if page_path in PAGE_TOPICS:
        return PAGE_TOPICS[page_path]
    if view in VIEW_TOPICS:
        return VIEW_TOPICS[view]
    # Any other view is the machine's own.
    return topic_address(page_path if page_path in NAMES else "own-machine")


def show(page: st.Page) -> None:
    """Show the link. Call it after the page has run, when the address names the open view."""
    view = st.query_params.get("view", FIRST_VIEW)
    # It opens a new tab, so the work in hand stays where it is.
    st.link_button(
        "Help", help_address(page.url_path, view), icon=":material/help:", type="tertiary"
    )
