"""Streamlit may run two callbacks of one user at once."""

import threading

from pages.session.editor import EditorSession


def test_an_edit_waits_for_the_one_before_it():
    editor = EditorSession()
    order = []
    second = threading.Thread(target=editor.act, args=("table", lambda: order.append("second")))

    def slow_edit():
        second.start()
        second.join(timeout=0.2)  # it would end at once, if it did not wait
        order.append("first")

    editor.act("table", slow_edit)
    second.join()
    assert order == ["first", "second"]
