"""The slider of an adjustment, with a box for its exact value.

It is a component of our own, so that the page can follow a drag without running its script.
Python hears of a value only on release: see `slider.js` and `headline.js`.
"""

import math

import streamlit as st

from kinematics.model.settings import Number
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.widgets.components import component, read_assets

HTML = read_assets("slider.html")
SCRIPT = read_assets("slider.js")
MAX_TYPED_LENGTH = 200  # of a refused text that is kept, and shown again
END_DECIMALS = 10  # drops the rounding error of adding steps, from which the browser would count


def show_slider(session: MachineSession, setting: Number) -> None:
    """Show the slider of a setting, and apply what the user slides or types."""
    key = session.key("slider", setting.name)
    value = float(session.settings[setting.name])
    low, high = _ends(setting, value)
    last_edit_id, last_text = session.slider_edits.get(setting.name, ("", ""))

    def take_edit() -> None:
        if edit := st.session_state[key].get("edit"):
            session.slider_edits[setting.name] = edit["id"], str(edit["value"])[:MAX_TYPED_LENGTH]
            session.try_setting(setting.name, edit["value"])

    data = {
        "name": setting.name,
        "title": setting.title,
        "help": setting.help,
        "taken": last_edit_id,
        "low": low,
        "high": high,
        "step": float(setting.step),
        "value": value,
        "text": last_text if setting.name in session.refused else exact(value),
    }
    component("slider", HTML, SCRIPT)(data=data, key=key, on_edit_change=take_edit)


def _ends(setting: Number, value: float) -> tuple[float, float]:
    """The usual range, widened by whole steps until it holds the value."""
    step = float(setting.step)
    low, high = map(float, setting.usual)
    low -= step * max(math.ceil((low - value) / step), 0)
    high += step * max(math.ceil((value - high) / step), 0)
    return round(low, END_DECIMALS), round(high, END_DECIMALS)
