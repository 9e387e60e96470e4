"""A ranking keeps few posteriors whole, and loses nothing by that."""

import numpy as np
import pytest

import kinematics
from kinematics.inference import ranking
from kinematics.inference.search import rank_hypotheses
from kinematics.machines import machine_named
from kinematics.measuring.estimates import estimates_of
from kinematics.measuring.inputs import build_error_model
from kinematics.model.readings import Readings


@pytest.fixture(scope="module")
def model():
    cycle = kinematics.solve("sinkers", {"phase_2_deg": 6, "throw_1_mm": 4.2}, steps=36)
    readings = Readings("sinker", cycle["angle_deg"], cycle["sinker_mm"].round(2))
    return build_error_model(machine_named("sinkers"), {}, readings, False)


def test_abridging_changes_no_score_and_no_estimate(model, monkeypatch):
    lean = rank_hypotheses(model)
    monkeypatch.setattr(ranking, "abridged", lambda model, posterior: posterior)
    whole = rank_hypotheses(model)
    assert sum(posterior.basis.size > 0 for posterior in lean.ranked) < len(whole.ranked) / 2
    for kept, expected in zip(lean.ranked, whole.ranked, strict=True):
        assert kept.score == expected.score
        assert estimates_of(model, kept) == estimates_of(model, expected)
    for fault, expected in zip(lean.faults, whole.faults, strict=True):
        np.testing.assert_array_equal(fault.best.covariance, expected.best.covariance)
