"""The mechanism to scale, which plays and scrubs in the browser."""

from html import escape
from typing import Any

import streamlit as st

from kinematics.model.machine import scene_of
from kinematics.model.scene import Scene
from kinematics.plots.drawing import SECONDS, beside_diagram, draw
from pages.session.machine import MachineSession
from pages.widgets import asset
from pages.widgets.text import plain

HTML, PLAY = asset("player.html"), asset("parts.js") + asset("player.js")
SCRIPT = f"{PLAY}export default play;"


def _player(key: str, **data: Any) -> None:
    player = st.components.v2.component("player", html=HTML, js=SCRIPT, isolate_styles=False)
    player(data={**data, "seconds": SECONDS}, key=key, on_chosen_change=lambda: None)


def play(scene: Scene, key: str, palette: dict[str, str] | None = None) -> None:
    width = 520 if scene.close_ups else 760
    drawings = [f"<figure>{draw(scene, width=width, moving=True, palette=palette)}</figure>"]
    drawings += [
        f"<figure class='close'><figcaption>Close-up: {escape(part.title)}</figcaption>"
        f"{draw(scene, 280, width=380, close_up=part, moving=True, palette=palette)}</figure>"
        for part in scene.close_ups
    ]
    _player(key, drawings="".join(drawings))


def beside(bench: MachineSession) -> None:
    """One picture at a time, posed at the angle under the pointer. It follows a dragged slider."""
    scene, key = scene_of(bench.result.run), bench.key("beside")
    titles = ["Whole", *(part.title for part in scene.close_ups)]
    chosen = st.session_state.get(key, {}).get("chosen")
    chosen = chosen if isinstance(chosen, int) and 0 <= chosen < len(titles) else 0
    _player(
        key, drawings=beside_diagram(scene, chosen), beside={"titles": titles, "chosen": chosen}
    )


def show(bench: MachineSession) -> None:
    lettered = ", and lettered as in the settings" if bench.machine.linkage else ""
    st.markdown(f"The mechanism and its close-ups, drawn to scale{lettered}.")
    play(scene_of(bench.result.run), bench.key("drawing"))
    st.caption(plain(bench.provenance))
