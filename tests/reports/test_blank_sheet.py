"""The blank sheet counts its angles as the plant does."""

import numpy as np

import kinematics
from kinematics.model.handwheel import Handwheel
from kinematics.reports.blank_sheet import blank_html, blank_table


def test_the_expected_values_stand_at_the_plants_angles():
    result = kinematics.analyse("winder", steps=8)
    eye = result.cycle["eye_mm"][::2]  # at 0°, 90°, 180° and 270° of the model
    sheet_of = result, result.machine.channel("eye"), 90, Handwheel(zero_deg=90, direction=-1)
    expected = blank_table(*sheet_of)["expected_mm"]
    np.testing.assert_allclose(expected, eye[[1, 0, 3, 2]] - eye[1], atol=1e-3)
    assert f"{expected[1]:.2f}".removeprefix("-").encode() in blank_html(*sheet_of)
