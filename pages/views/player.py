"""The Drawing view: the mechanism to scale, which plays and scrubs in the browser."""

from html import escape

import streamlit as st

from kinematics.model.scene import Scene, scene_of
from kinematics.plots.drawing import SECONDS, draw
from pages.views import asset
from pages.views.bench import Bench

PARTS = {kind: asset(f"player.{kind}") for kind in ("html", "css", "js")}


def play(scene: Scene, key: str, palette: dict[str, str] | None = None) -> None:
    width = 520 if scene.close_ups else 760
    drawings = [f"<figure>{draw(scene, width=width, moving=True, palette=palette)}</figure>"]
    drawings += [
        f"<figure class='close'><figcaption>Close-up: {escape(part.title)}</figcaption>"
        f"{draw(scene, 280, width=380, close_up=part, moving=True, palette=palette)}</figure>"
        for part in scene.close_ups
    ]
    player = st.components.v2.component(
        "player", html=PARTS["html"], css=PARTS["css"], js=PARTS["js"]
    )
    player(data={"drawings": "".join(drawings), "seconds": SECONDS}, key=key)


def show(bench: Bench) -> None:
    play(scene_of(bench.result.run), bench.key("drawing"))
    lettered = ", and lettered as in the settings" if bench.machine.linkage else ""
    st.caption(f"Drawn to scale{lettered}. {bench.machine.provenance}")
