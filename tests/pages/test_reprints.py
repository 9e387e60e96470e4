"""Who measured and when, through saves, reprints and the next visit."""

from dataclasses import replace
from datetime import date

from kinematics.job.steps import SpotStep
from kinematics.job.visit import Visit
from kinematics.record.commissioning import Record
from kinematics.record.papers import Stamp
from kinematics.record.plant import PlantStore
from kinematics.record.store import SetupStore
from kinematics.reports.pdf import pdf_bytes
from pages.session.papers import entries_when_opened, for_next_visit, with_papers, with_step_taken
from tests.pages.test_record import NAME
from tests.pages.test_visit_record import Page, curve, revisions, signing_and_new_job
from tests.record.examples import WINDER, winder

ANNA = Stamp("Anna", date(2026, 3, 2))


def test_a_colleague_reprints_the_signed_report_and_signs_only_what_they_add():
    page = Page(signing_and_new_job)
    page.session.write_draft({"name": NAME, "who": "Anna", "work_order": "WO 7"})
    page.take(SpotStep("crank_mm", 60))
    signed = pdf_bytes(page.print("Sign and get report as PDF"))

    PlantStore().save({"plant": "North"})
    page = Page(signing_and_new_job)
    page.session.write_draft({"who": "Boris"})
    page.app.session_state["winder-setups"].restore(SetupStore().revisions("winder", NAME)[0])
    page.run()
    assert (pdf_bytes(page.print("Sign and get report as PDF")), revisions()) == (signed, [1])

    page.take(SpotStep("crank_mm", 60.1))
    facts = page.print("Sign and get report as PDF").facts
    assert facts["Measured by"] == f"Anna, on {date.today()}; Boris, on {date.today()}"
    stated = [facts[label] for label in ("Signed by", "Revision", "Work order", "Plant")]
    assert stated == ["Boris", "2", "WO 7", "North"]


def test_a_reference_has_the_name_and_the_day_of_its_own_visit():
    step = curve("eye")
    earlier = winder(visit=Visit((step,)), particulars={"serial_number": "K1", "trial_run": "Good"})
    earlier = replace(earlier, stamps=dict.fromkeys(earlier.reading_keys, ANNA))
    draft = with_step_taken(for_next_visit(entries_when_opened(earlier), earlier), step)
    later = winder(who="Boris", visit=Visit((step,), reference=(step.readings,)))
    SetupStore().save(with_papers(later, draft))
    facts = Record(WINDER, SetupStore().load(WINDER, later.name)).facts
    assert facts["Reference by"] == "Anna, on 2026-03-02"
    assert facts["Measured by"] == f"Boris, on {date.today()}"
    assert facts["Serial number"] == "K1" and "Trial run" not in facts
