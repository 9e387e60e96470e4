"""Programs that import a module by its old path keep working."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from kinematics.moved import MOVED
from tests.browser.driver import ROOT

RELEASED = (Path(__file__).parent / "project" / "promised_modules.txt").read_text().split()


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if new])
def test_an_old_path_gives_the_same_module(old):
    module = import_module(f"kinematics.{old}")
    assert module is import_module(f"kinematics.{MOVED[old]}")
    assert module.__spec__.name == f"kinematics.{MOVED[old]}"


def test_every_released_module_imports():
    assert all(import_module(name) for name in RELEASED)


def test_every_form_of_import_works_in_a_fresh_program():
    script = """
import kinematics.studies.tune_space
from kinematics.files import setups
from kinematics.files.readings.options import Options
from kinematics.plots.machines import winder
from kinematics.plots.views import Chart, View
from kinematics.studies.fit import fit
import kinematics.readers.options
assert Options is kinematics.readers.options.Options
print(kinematics.studies.tune_space.Goal.__name__, setups.Setup.__name__, type(winder.VIEWS[0]))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.startswith("Goal Setup") and "View" in printed


def test_a_path_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("kinematics.studies.nothing")


def test_old_names_attributes_and_keywords_serve_as_before(monkeypatch):
    from kinematics.model.survey import Survey

    from kinematics.model import cycle
    from kinematics.model.channels import Channel, Seat
    from kinematics.model.settings import Number

    assert Survey(members=3).shape == (3, 360)
    assert Channel("a", "A", None, seat=Seat("rod")).seat.link == "rod"
    timing = Number("cam_deg", "Cam", 0, (-9, 9), 1, (-99, 99), words=("late", "early"))
    assert (timing.unit, timing.timing, timing.words) == ("°", True, ("late", "early"))

    with monkeypatch.context() as patch:
        patch.setattr(cycle, "MOST_STEPS", 10)
        with pytest.raises(ValueError, match="from 8 to 10,"):
            cycle.row_angles(11)
    assert cycle.MOST_STEPS == cycle.MAX_STEPS == 100_000
