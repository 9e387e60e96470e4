"""A machine whose links would snap into another assembly is refused, alone and in a batch."""

import numpy as np
import pytest

import kinematics

LEAPING = {"top_rod_y_mm": 177, "wn_mm": 86, "o6_m_mm": 45, "ml_mm": 53, "o5_x_mm": -8}
LEAPING |= {"o6_x_mm": 69.76}


@pytest.mark.parametrize("steps", [8, 720, 721])
def test_the_foot_does_not_leap_through_the_plate(steps):
    with pytest.raises(kinematics.InputError, match=r"presser bar .* (at|from) 48\.6"):
        kinematics.solve("feed", LEAPING, steps)


def test_no_setting_near_those_leaps():
    random = np.random.default_rng(18)
    settings = {name: at + random.uniform(-4, 4, 30) for name, at in LEAPING.items()}
    cycle = kinematics.solve("feed", settings)
    foot = np.delete(cycle["foot_mm"], list(cycle.errors), axis=0)
    assert sum("leap" in reason for reason in cycle.errors.values()) > 2
    assert len(foot) > 2
    assert np.abs(foot - np.roll(foot, 1, axis=1)).max() < 5
