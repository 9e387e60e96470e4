"""The commissioning record as two shifts use it."""

import io
import re
import tomllib

import openpyxl
import pytest

from kinematics.job.visit import Visit
from kinematics.record.setups import setup_bytes
from tests.browser.driver import serving
from tests.pages.test_visit_record import curve
from tests.record.examples import WINDER, winder

CRANK = "Crank radius OB"
AWKWARD = '=1+1 <script> ../x **bold** "Линия" :red[x]'


def cells(user):
    return [
        text.replace("\N{WORD JOINER}", "") for text in user.page.locator("td").all_inner_texts()
    ]


def write_note(user, text):
    with user.rerun():
        user.box("Note").fill(text)
        user.box("Note").blur()


def upload(user, text, encoding="utf-8"):
    file = {"name": "mine.toml.txt", "mimeType": "text/plain", "buffer": text.encode(encoding)}
    with user.rerun():
        user.page.locator("input[type=file]").set_input_files(file)


def test_one_browser_saves_and_another_restores(visit):
    early = visit("winder?view=Record")
    early.click("Pin as baseline")
    early.type(CRANK, "52.5")
    early.type("Setup name", AWKWARD)
    write_note(early, AWKWARD)
    early.click("Save revision")
    assert f"Saved {AWKWARD}, revision 1." in early.text

    late = visit("winder?view=Record")
    assert late.text.count(AWKWARD) == 4  # in the list, as the note, and over two tables
    late.click("Restore")
    assert late.box(CRANK).input_value() == "52.5"
    assert cells(late)[:4] == [CRANK, "60 mm", "52.5 mm", "-7.5 mm"]
    assert late.download("Download CSV")[1] == early.download("Download CSV")[1]
    late.click("Save revision")

    early.click("Save revision")
    assert "is already in use. Its revision 2" in early.text
    early.click("Save anyway")
    assert "revision 3." in early.text


def test_a_link_and_a_reload_give_the_same_page(visit):
    user = visit("winder?preset=narrow-bobbin&speed_rpm=17")
    user.click("Pin as baseline")
    user.type(CRANK, "41.123456789012")
    before = user.curve("baseline eye_mm")
    assert before != user.curve("eye_mm")
    user.view("Saved setups", "Commission")
    user.type("Setup name", "Line 9")
    write_note(user, "Half written")
    csv = user.download("Download CSV")[1]
    table = cells(user)

    pasted = visit(user.page.url.removeprefix(f"{user.url}/"))
    assert pasted.download("Download CSV")[1] == csv

    user.reload()
    assert (user.download("Download CSV")[1], cells(user)) == (csv, table)
    assert user.box("Setup name").input_value() == "Line 9"
    assert user.box("Note").input_value() == "Half written"
    user.view("Motion")
    assert user.curve("baseline eye_mm") == before


def test_a_bad_link_is_named_and_undo_and_reset_take_one_click(visit):
    user = visit("winder?offset_mm=0&rod_mm=long&crank=5")
    assert "“Rod length BC” must be a number" in user.text
    assert "no winder setting 'crank'" in user.text
    user.click("Pin as baseline")
    user.type(CRANK, "50")
    stroke = user.page.locator(".headline dl > div").filter(has_text="Eye stroke")
    assert "-20.00 mm" in stroke.inner_text()  # without an offset, twice the crank
    user.click("Reset")
    assert user.box("Eye slide offset").input_value() == "80"
    user.click("Undo")
    assert user.figure("Eye stroke") == "100.0 mm"


def test_files_go_out_and_come_back(visit, browser, tmp_path):
    user = visit("winder?crank_mm=52&baseline=Monday&view=Record")
    setup_name = f"{AWKWARD} 2"  # its report saves it, on the server that all these tests share
    user.type("Setup name", setup_name)
    # Straight from the box to the button, as people do.
    user.box("Note").fill("Typed last")
    user.click("Report and files")
    with user.rerun():
        user.page.get_by_text("With appendix").click()
    name, data = user.download("Setup file")
    text = data.decode()
    assert re.fullmatch(r"winder-1-1-script-x-bold-Линия-red-x-[\d-]+\.toml", name)
    assert tomllib.loads(text)["note"] == "Typed last"
    with user.rerun():  # as it saves the setup too
        book = openpyxl.load_workbook(io.BytesIO(user.download("Excel workbook")[1]))
    assert dict(book["Record"].values)["Setup"] == setup_name
    with user.rerun():
        (report := tmp_path / "report.html").write_bytes(user.download("Report to print")[1])
    with user.rerun():
        user.page.keyboard.press("Escape")

    user.type(CRANK, "45")
    upload(user, text.replace('"winder"', '"feed"'))
    assert "for the machine 'feed', not winder. Nothing was changed." in user.text
    assert user.box(CRANK).input_value() == "45"
    upload(user, text.replace("\n", "\r\n").replace("crank_mm", "Crank_MM"), "utf-16")
    assert user.box(CRANK).input_value() == "52"

    with browser.new_context(offline=True) as context:
        page = context.new_page()
        events = []
        for event in ("request", "pageerror", "console", "dialog"):
            page.on(event, lambda happened: events.append(getattr(happened, "url", happened)))
        page.goto(report.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('.plot')]"
            ".every(plot => plot.querySelector('.xtick'))"
        )
        assert page.locator(".plot").first.locator("path.js-line").count() >= 6
        assert events == [report.as_uri()]
        assert AWKWARD in page.locator("dl").first.inner_text()
        assert page.evaluate("document.body.scrollWidth - 2 * 24") <= (210 - 2 * 14) / 25.4 * 96
        box = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
        assert [float(points) / 72 * 25.4 for points in box.groups()] == pytest.approx(
            [210, 297], abs=1
        )


def test_a_bookmark_needs_the_password_and_a_damaged_database_stops_nothing_else(visit, tmp_path):
    file = tmp_path / "setups.sqlite3"
    with serving(CYCLOGRAM_DATA=str(tmp_path), CYCLOGRAM_PASSWORD="open sesame") as server:
        # The first page since the start, which Streamlit runs without app.py.
        user = visit("winder?offset_mm=0&view=Record", url=server.url)
        user.type("Setup name", "Line 3")
        user.click("Save revision")
        assert "needs the password" in user.text
        assert not file.exists()
        user.type("Password to save", "open sesame")
        user.click("Save revision")
        assert "Saved Line 3, revision 1." in user.text
        assert "sesame" not in user.page.url

        file.write_bytes(damaged := file.read_bytes()[:5000])
        user.type(CRANK, "50")
        user.click("Save revision")
        assert "is damaged" in user.text
        assert user.figure("Eye stroke") == "100.0 mm"
        assert file.read_bytes() == damaged


def job_file(name):
    """A winder of which only the eye has been read."""
    visit = Visit((curve("eye"),), should_be=WINDER.defaults)
    return setup_bytes(winder(name, 60, visit=visit)).decode()


def test_printing_signs_and_saves_once_and_an_unsaved_note_is_asked_about(visit):
    user = visit("winder?view=Record")
    upload(user, job_file("Line 22"))
    verdict = re.search(r"\d of 7 checked", user.text)[0]
    user.click("Report and files")
    for _ in range(2):
        with user.rerun():
            report = user.download("Report to print")[1].decode()
        assert f'Signed "{verdict}", and saved as Line 22, revision 1.' in user.text
        assert verdict in report
        assert re.search(r"Revision</dt>\s*<dd>1<", report)
    with user.rerun():
        user.page.keyboard.press("Escape")
    user.reload()
    assert f"Signed: {verdict}" in user.text

    write_note(user, "Belt is worn")
    user.click("Restore")
    question = user.page.get_by_role("dialog")
    assert "you lose your note" in question.inner_text()
    with user.rerun():
        user.page.keyboard.press("Escape")
    assert (question.count(), user.box("Note").input_value()) == (0, "Belt is worn")
    upload(user, job_file("Line 23"))
    with user.rerun():
        question.get_by_role("button", name=re.compile("Save$")).click()
    assert "Saved Line 22, revision 2." in user.text
    assert (question.count(), user.box("Setup name").input_value()) == (0, "Line 23")
    assert user.box("Note").input_value() == ""

    user.subview("This job")
    user.click("Sign it as it is")
    with user.rerun():
        assert verdict in user.download("Report to print")[1].decode()
    assert "saved as Line 23, revision 1." in user.text
    user.go_to("Overview")
    card = user.page.locator(".st-key-card-winder").inner_text()
    assert (f"Signed: {verdict}" in card, "checks pass" in card) == (True, False)
