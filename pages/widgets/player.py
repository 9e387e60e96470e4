"""The mechanism to scale, which plays and scrubs in the browser."""

from html import escape
from typing import Any

import streamlit as st

from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import scene_of
from kinematics.model.scene import Scene
from kinematics.plots.drawing import SECONDS, beside_diagram, draw
from pages.session.machine import MachineSession
from pages.widgets.components import component, read_assets

HTML = read_assets("player.html")
PLAY_FUNCTION = read_assets("shared.js", "player.js")  # the editor's canvas builds on it
SCRIPT = f"{PLAY_FUNCTION}export default play;"

# In pixels. The whole drawing is narrower if a close-up is to stand beside it.
WIDTH_ALONE = 760
WIDTH_WITH_CLOSE_UPS = 520
CLOSE_UP_WIDTH = 380
CLOSE_UP_HEIGHT = 280


def show_player(
    scene: Scene,
    key: str,
    palette: dict[str, str] | None = None,
    handwheel: Handwheel | None = None,
) -> None:
    """Show the whole mechanism and all its close-ups, which move together."""
    width = WIDTH_WITH_CLOSE_UPS if scene.close_ups else WIDTH_ALONE
    drawings = [f"<figure>{draw(scene, width=width, moving=True, palette=palette)}</figure>"]
    for close_up in scene.close_ups:
        caption = f"<figcaption>Close-up: {escape(close_up.title)}</figcaption>"
        svg = draw(
            scene,
            CLOSE_UP_HEIGHT,
            width=CLOSE_UP_WIDTH,
            close_up=close_up,
            moving=True,
            palette=palette,
        )
        drawings.append(f"<figure class='close'>{caption}{svg}</figure>")
    _show_component(key, handwheel or Handwheel(), drawings="".join(drawings))


def show_live_player(session: MachineSession) -> None:
    """Show the player that stands beside the cycle diagram, with one drawing at a time.

    It is posed at the angle under the pointer, and follows a dragged slider.
    """
    scene = scene_of(session.result.run)
    key = session.key("beside")
    titles = ["Whole", *(close_up.title for close_up in scene.close_ups)]
    chosen = st.session_state.get(key, {}).get("chosen")
    if not (isinstance(chosen, int) and 0 <= chosen < len(titles)):
        chosen = 0
    _show_component(
        key,
        session.visit.handwheel,
        drawings=beside_diagram(scene, chosen),
        beside={"titles": titles, "chosen": chosen},
    )


def _show_component(key: str, handwheel: Handwheel, **data: Any) -> None:
    if not handwheel.is_standard:
        data["handwheel"] = [handwheel.zero_deg % 360, handwheel.direction]
    player = component("player", HTML, SCRIPT)
    # The empty callback declares "chosen" as a state of the component.
    player(data={**data, "seconds": SECONDS}, key=key, on_chosen_change=lambda: None)
