"""The mechanism to scale, which plays and scrubs in the browser."""

from html import escape
from typing import Any

import streamlit as st

from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import scene_of
from kinematics.model.scene import Scene
from kinematics.plots.drawing import SECONDS, beside_diagram, draw, has_many_letters
from kinematics.plots.focus import adjusted_points
from kinematics.plots.zooming import MAX_FACTOR, Zoom, zoom_of
from pages.session.machine import MachineSession
from pages.widgets.components import component, read_assets

HTML = read_assets("player.html")
PLAY_FUNCTION = read_assets("shared.js", "zoom.js", "player.js")  # the editor's canvas builds on it
SCRIPT = f"{PLAY_FUNCTION}export default play;"
ZOOM_HINT = "Click or tap the drawing to zoom in. Then drag it to see another part."

# In pixels. The whole drawing is narrower if a close-up is to stand beside it.
WIDTH_ALONE = 760
WIDTH_WITH_CLOSE_UPS = 570
HEIGHT = 480
HEIGHT_WITH_MANY_LETTERS = 760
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
    height = HEIGHT_WITH_MANY_LETTERS if has_many_letters(scene) else HEIGHT
    zoom = zoom_of(_view_of(key).get("zoom"))
    whole = draw(scene, height, width=width, moving=True, palette=palette, zoom=zoom)
    close_ups = []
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
        close_ups.append(f"<figure class='close'>{caption}{svg}</figure>")
    drawings = f"<figure>{whole}</figure><div class='close-ups'>{''.join(close_ups)}</div>"
    _show_component(key, handwheel or Handwheel(), zoom, drawings=drawings)


def show_live_player(session: MachineSession) -> None:
    """Show the player that stands beside the cycle diagram, with one drawing at a time.

    It is posed at the angle under the pointer, and follows a dragged slider.
    """
    scene = scene_of(session.result.run)
    key = session.key("beside")
    titles = ["Whole machine", *(close_up.title for close_up in scene.close_ups)]
    view = _view_of(key)
    zoom = zoom_of(view.get("zoom"))
    chosen = view.get("chosen")
    if not (isinstance(chosen, int) and 0 <= chosen < len(titles)):
        chosen = 0
    _show_component(
        key,
        session.visit.handwheel,
        zoom,
        drawings=beside_diagram(scene, chosen, zoom=zoom, focus=_last_adjusted_points(session)),
        beside={"titles": titles, "chosen": chosen},
    )


def _view_of(key: str) -> dict[str, object]:
    """What the user of a player has `chosen` to see, and the `zoom`, as the browser sent them."""
    view = st.session_state.get(key, {}).get("view")
    return view if isinstance(view, dict) else {}


def _last_adjusted_points(session: MachineSession) -> frozenset[str]:
    """The points of the part that the user's last step has changed, if that was one setting."""
    before = session.history[-1].settings if session.history else session.settings
    changed = [name for name, value in session.settings.items() if before.get(name) != value]
    return adjusted_points(session.machine, changed[0]) if len(changed) == 1 else frozenset()


def _show_component(key: str, handwheel: Handwheel, zoom: Zoom, **data: Any) -> None:
    data |= {"seconds": SECONDS, "zoom": list(zoom), "maxZoom": MAX_FACTOR}
    if not handwheel.is_standard:
        data["handwheel"] = [handwheel.zero_deg % 360, handwheel.direction]
    player = component("player", HTML, SCRIPT)
    # The empty callback declares "view" as a state of the component.
    player(data=data, key=key, on_view_change=lambda: None)
