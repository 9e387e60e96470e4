"""The page "Manual": the contents in the sidebar, and the topic that the address names."""

import streamlit as st

from kinematics.errors import quoted
from pages.views.manual.topics import (
    CONTENTS,
    FIRST_TOPIC,
    TOPIC_PARAMETER,
    TopicHeading,
    TopicPicture,
    TopicPiece,
    topic_link,
    topic_names,
    topic_pieces,
    topic_title,
)
from pages.widgets.components import read_assets
from pages.widgets.text import plain

SCRIPT = read_assets("manual.js")
TEXT_WIDTH = 860  # pixels; longer lines are hard to read


def show() -> None:
    """Show the contents and one topic."""
    topic = st.query_params.get(TOPIC_PARAMETER, FIRST_TOPIC)
    if topic not in topic_names():
        st.warning(plain(f"The manual has no page {quoted(topic)}. Choose one from the contents."))
        topic = FIRST_TOPIC
    with st.sidebar, st.container(key="manual-contents"):
        _show_contents(topic)
    with st.container(key="manual", width=TEXT_WIDTH):
        for piece in topic_pieces(topic):
            _show_piece(piece)
        st.html(f"<script>{SCRIPT}</script>", unsafe_allow_javascript=True)


def _show_contents(open_topic: str) -> None:
    for group, topics in CONTENTS.items():
        st.subheader(group, anchor=False)
        lines = [_line_of_contents(topic, is_open=topic == open_topic) for topic in topics]
        st.markdown("  \n".join(lines), unsafe_allow_html=True)


def _line_of_contents(topic: str, is_open: bool) -> str:
    # With `st.page_link`, the next topic would open scrolled as far down as this one is.
    title = topic_title(topic)
    return f"**{title}**" if is_open else topic_link(title, topic)


def _show_piece(piece: TopicPiece) -> None:
    match piece:
        case TopicHeading(level=1):
            st.title(piece.title, anchor=False)
        case TopicHeading(level=2):
            st.header(piece.title, anchor=piece.anchor)
        case TopicHeading():
            st.subheader(piece.title, anchor=piece.anchor)
        case TopicPicture():
            st.image(piece.file, caption=piece.caption, alt=piece.caption)
        case str():
            # The HTML is that of the links. No user's text comes this way.
            st.markdown(piece, unsafe_allow_html=True)
