"""The Loads view, used as an engineer would."""

import io

import numpy as np
import pandas as pd
import pytest


def test_a_typed_moment_is_plotted_and_a_typo_loses_nothing(visit):
    user = visit("compensator")
    user.view("Loads", "Details")
    assert 'most loaded joint is "Slot", with 229.8 N at 341.0°' in user.text
    assert user.page.locator(".polarlayer .scatterlayer").count() == 2
    before = user.figure("Speed at the force limit")

    user.unfold("Outside loads")
    user.type("Moment on the lever", "-5 + 2*sin(2*phi)")
    angles, moment = user.curve("moment_nm")
    assert moment == pytest.approx(-5 + 2 * np.sin(2 * np.radians(angles)))
    assert user.figure("Speed at the force limit") != before
    table = pd.read_csv(io.BytesIO(user.download("Download loads CSV")[1]))
    assert table["slot_n"].max() == pytest.approx(max(user.curve("slot_n")[1]), 1e-4)

    peak = user.figure("Slot peak")
    user.type("Moment on the lever", "-5 + 2*sine(2*phi)")
    assert "sine" in user.page.get_by_test_id("stAlert").inner_text()
    assert user.figure("Slot peak") == peak
    user.type("Moment on the lever", "-5")  # a refused text would hide the checks' badges

    user.unfold("Limits")
    user.type("Force in a joint", "200")
    assert "Slot force" in user.text
    assert "over the limit" in user.text
