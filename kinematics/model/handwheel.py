"""How a plant counts the shaft's angle on one of its machines."""

from typing import NamedTuple

from kinematics.arrays import Numbers


class Handwheel(NamedTuple):
    """The plant's zero and direction.

    The plant's 0° is at the model's shaft angle `zero_deg`. `direction` is 1 if the plant's
    angles rise as the model's do, and −1 if they fall. `words` is the plant's own description,
    such as "0° is needle top dead centre, turning clockwise".

    >>> handwheel = Handwheel(zero_deg=90, direction=-1)
    >>> handwheel.shaft_angle(30), handwheel.plant_angle(60)
    (60, 30)
    """

    zero_deg: float = 0.0
    direction: int = 1
    words: str = ""

    @property
    def is_standard(self) -> bool:
        """Whether the plant counts as the model does."""
        return self.zero_deg % 360 == 0 and self.direction == 1

    def shaft_angle(self, plant_deg: Numbers) -> Numbers:
        """Give the model's angle, from 0° to 360°, for one on the plant's handwheel."""
        return (self.zero_deg + self.direction * plant_deg) % 360

    def plant_angle(self, shaft_deg: Numbers) -> Numbers:
        """Give the angle on the plant's handwheel, from 0° to 360°, for one of the model."""
        return self.direction * (shaft_deg - self.zero_deg) % 360
