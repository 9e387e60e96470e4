"""Making a master, choosing it for a sister, and stating an accuracy, without a browser."""

from kinematics.job.dimensions import Accuracy
from kinematics.job.steps import CurveStep
from kinematics.record.store import SetupStore
from tests.job.test_master import RIGHT, SINKERS, master_visit, standing
from tests.pages.test_commission import Commission


def opened(*steps):
    view = Commission()
    view.app.session_state["sinkers-dimensions"] = True
    view.take(*steps)
    return view


def texts(view):
    elements = (*view.app.markdown, *view.app.caption, *view.app.error)
    return " ".join(element.value for element in elements).replace("\\", "")


def make_master(view):
    view.app.checkbox(key=f"sinkers-runs-well-{hash(view.steps)}").check()
    view.run()
    view.click("Make this the master")


def test_a_machine_is_made_the_master_and_its_sister_is_set_from_it():
    view = opened(*master_visit().steps)
    make_master(view)
    assert "Name the machine first" in texts(view)
    assert view.session.visit.master is None
    view.session.write_draft({"name": "Line 1"})
    view.click("Make this the master")
    saved = SetupStore().load(SINKERS, "Line 1")
    assert saved.visit.is_master
    assert saved.visit.master.revision == saved.revision == 1

    sister = opened(standing(SINKERS, RIGHT, phase_2_deg=12).take(CurveStep("sinker")))
    assert "This move is calculated from illustrative dimensions" in texts(sister)
    sister.set("Set this machine from the master", "Line 1")
    assert sister.session.visit.master == saved.visit.master
    assert sister.session.advice.next.setting == "phase_2_deg"
    assert 'verified against the master "Line 1"' in texts(sister)
    assert "illustrative" not in texts(sister)
    assert sister.reloaded().session.visit.master == saved.visit.master


def test_a_typed_accuracy_is_stated_and_a_slip_changes_nothing():
    view = opened()
    view.set("All were measured to ± (mm)", "±0,2 mm")
    assert "measured to ± 0.2 mm" in texts(view)
    view.set("All were measured to ± (mm)", "200")
    assert "must be from 0.001 to 20" in texts(view)
    assert view.session.visit.accuracy == Accuracy(0.2)
