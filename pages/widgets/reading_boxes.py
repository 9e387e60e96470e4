"""Boxes for typed readings: all in a grid, or one at a time. What is typed outlasts a reload.

They hold text, so a decimal comma stays one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import streamlit as st

from pages.session.open_step import OpenStep
from pages.session.storage import in_session
from pages.widgets.components import component, read_assets

GRID_HTML = (
    '<div class="gauge-grid" role="group" aria-label="Gauge readings by shaft angle">\n</div>'
)
GRID_SCRIPT = read_assets("grid.js")
ONE_BOX_HTML = read_assets("one_box.html")
ONE_BOX_SCRIPT = read_assets("one_box.js")
MAX_TEXT_LENGTH = 40  # as in both scripts
EMPTIED = " "  # in the draft, or an emptied box would fill with its stored text again


class ReadingBox(NamedTuple):
    """One box. `name` tells it from the step's others, and `stored` is the step's own number."""

    name: str
    label: str
    stored: str = ""
    title: str = ""  # in place of the label, where the box stands alone


class _InBrowser:
    """What the browser's boxes hold. `count` rises whenever they must be filled anew."""

    def __init__(self) -> None:
        self.contents: object = None
        self.count = 0


class ReadingBoxes:
    """The boxes of the step in hand, whose texts are entries of the draft."""

    def __init__(self, open_step: OpenStep, boxes: Sequence[ReadingBox]) -> None:
        self.open_step = open_step
        self.boxes = boxes
        self._in_browser = in_session(open_step.session.key("boxes"), _InBrowser)
        self._key = ""

    @property
    def texts(self) -> list[str]:
        """What each box holds."""
        draft = self.open_step.session.draft
        return [draft.get(self.open_step.entry(box.name), box.stored).strip() for box in self.boxes]

    def show_grid(self) -> None:
        """Show all the boxes at once. Their labels are angles."""
        self._renew_key("grid")
        data = {
            "sheet": self._key,
            "labels": [box.label for box in self.boxes],
            "cells": self.texts,
        }
        grid = component("grid", GRID_HTML, GRID_SCRIPT)
        grid(data=data, key=self._key, on_cells_change=self.keep_typed)

    def show_one_box(self, unit: str, on_last: Callable[[], None]) -> None:
        """Show one large box at a time. Enter in the last one calls `on_last`."""
        self._renew_key("one-box")
        place_entry = self.open_step.entry("at")

        def keep_place() -> None:
            place = st.session_state[self._key].get("at")
            if isinstance(place, int) and 0 <= place < len(self.boxes):
                self._write({place_entry: self.boxes[place].name})

        names = [box.name for box in self.boxes]
        place = self.open_step.session.draft.get(place_entry)
        data = {
            "sheet": self._key,
            "labels": [box.title or box.label for box in self.boxes],
            "cells": self.texts,
            "unit": unit,
            "at": names.index(place) if place in names else None,
        }
        component("one_box", ONE_BOX_HTML, ONE_BOX_SCRIPT)(
            data=data,
            key=self._key,
            on_cells_change=self.keep_typed,
            on_at_change=keep_place,
            on_done_change=on_last,
        )

    def keep_typed(self) -> None:
        """Put what the browser last sent into the draft.

        A button that reads the boxes calls this first, as its click may come with the last text.
        """
        typed = st.session_state.get(self._key, {}).get("cells")
        if not isinstance(typed, list):
            return
        entries = {}
        for box, text in zip(self.boxes, map(_tidied, typed), strict=False):
            entries[self.open_step.entry(box.name)] = "" if text == box.stored else text or EMPTIED
        self._write(entries)
        self._in_browser.contents = self._contents

    def _write(self, entries: dict[str, str]) -> None:
        if self.open_step.is_current:  # or a late message would fill the boxes of the next step
            self.open_step.session.write_draft(entries)

    @property
    def _contents(self) -> object:
        return self.open_step.key(), list(self.boxes), self.texts

    def _renew_key(self, kind: str) -> None:
        """The browser's boxes are filled anew only if something else has changed the draft."""
        if self._contents != self._in_browser.contents:
            self._in_browser.contents = self._contents
            self._in_browser.count += 1
        self._key = self.open_step.session.key(kind, self._in_browser.count)


def _tidied(text: object) -> str:
    """A box's text, bounded, and with no tab or line break that would pass for a separator."""
    return " ".join(str(text)[:MAX_TEXT_LENGTH].split())
