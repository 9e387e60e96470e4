"""The plate, the fabric and the dogs' paths."""

from kinematics.machines.feed.chains import support, thickness
from kinematics.model.scene import CloseUp, Scene


def scenery(scene: Scene) -> None:
    top = support(scene.state.motion, scene.values).value
    bottom = top - thickness(scene.values)
    scene.line([-45, 45], "guide")
    scene.line([-40 + 1j * bottom, 40 + 1j * bottom, 40 + 1j * top, -40 + 1j * top], "soft")
    scene.outline("presser bar", [0, 8j], "link", "foot")
    scene.trace("V2", "bottom_x")
    scene.trace("T2", "top_x")
    scene.close_ups.append(CloseUp("Dogs, foot and fabric", 4 + 2j, 40))
