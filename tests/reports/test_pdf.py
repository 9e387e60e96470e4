"""The report as a PDF, read back by PDFium."""

import io
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from kinematics.errors import InputError
from kinematics.job.stages import Job, Stage
from kinematics.machine_file import machine_from, templates
from kinematics.machines import all_machines
from kinematics.model.checks import Status
from kinematics.plots.cycle import stacked
from kinematics.plots.style import line
from kinematics.record.commissioning import Record
from kinematics.record.machines import MachineStore
from kinematics.record.papers import MAX_PARTICULAR, PARTICULARS, KeptReport
from kinematics.record.photos import MAX_KEPT_LOGO_BYTES, clean_logo
from kinematics.record.plant import PlantStore
from kinematics.record.setup_readings import pack
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from kinematics.record.store import SetupStore
from kinematics.reports.composing import with_kept_report
from kinematics.reports.document import (
    Document,
    TextRow,
    TextTable,
    VerdictBox,
    document_bytes,
    parse_document,
)
from kinematics.reports.listings import listing
from kinematics.reports.pdf import pdf_bytes
from kinematics.reports.turn_charts import turn_chart
from tests.record.examples import (
    AS_FOUND,
    AS_LEFT,
    AWKWARD,
    SINKERS,
    WINDER,
    noise,
    picture_bytes,
    sinker,
    sinker_csv,
    winder,
)
from tests.reports.test_reports import Page, sheets
from tests.reports.test_visit_reports import ONE_VALUE

JOB = """format = 1
machine = "sinkers"
steps = [
  {do = "curve", channel = "sinker", file = "found.csv"},
  {do = "move", setting = "phase_2_deg", by = -6},
  {do = "curve", channel = "sinker", file = "left.csv"},
]
"""
NAME = "Линия 3, głowica 2"
MARCH = datetime(2026, 3, 2, 12, tzinfo=UTC)
RED_LOGO = picture_bytes(Image.new("RGB", (90, 30), "red"))


def pages_of(data):
    """The text of each page, on one line."""
    texts = [page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(data)]
    return [" ".join(text.split()) for text in texts]


def pictures_in(data):
    kinds = [part.type for page in pypdfium2.PdfDocument(data) for part in page.get_objects()]
    return kinds.count(pypdfium2.raw.FPDF_PAGEOBJ_IMAGE)


def kept_pdf(sheet=(), evidence=(), logo=b""):
    verdict = VerdictBox("The verdict", [], Status.PASS)
    facts = [("Setup", NAME)]
    document = Document("Title", "", "2026-03-02", facts, [verdict], list(sheet), list(evidence))
    return pdf_bytes(Record(WINDER, winder(report=KeptReport(document_bytes(document), logo))))


@pytest.fixture
def printed(cyclogram, tmp_path):
    """Runs `report`, and gives the file and what was said on standard error."""

    def run(machine, *options, extension="pdf"):
        file = tmp_path / f"report.{extension}"
        code, out, err = cyclogram("report", machine, *options, "--output", file)
        assert (code, out) == (0, ""), err
        return file.read_bytes(), err

    return run


def test_a_signed_job_is_kept_and_comes_out_the_same_whatever_is_edited(
    cyclogram, printed, tmp_path, monkeypatch
):
    for name, text in {"found.csv": sinker_csv(AS_FOUND), "left.csv": sinker_csv(AS_LEFT)}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "job.toml").write_text(JOB)
    PlantStore().save({"plant": "Fábrica Norte", "customer": "Usual Ltd"}, RED_LOGO)
    options = "--job", tmp_path / "job.toml", "--who", "Борис", "--customer", "Müller & Söhne"
    measured = "--measured-by", "Nguyễn", "--measured-on", "2026-03-02"
    assert cyclogram("setups", "save", "sinkers", NAME, *options, *measured).code == 0

    signed, _ = printed("sinkers", "--saved", NAME)
    first, second = pages_of(signed)
    for words in (
        f"Setup {NAME} Revision 1",
        "Customer Müller & Söhne Plant Fábrica Norte",
        "Measured by Nguyễn, on 2026-03-02 Signed by Борис",
        "✓ The machine is good",
        "The dimensions are illustrative",
        "Should be Tolerance As found As left",
        "Crank 2 phase 0° ± 5° 6.",
        "Signature Set by Checked by Accepted by",
    ):
        assert words in first
    assert " ".join(AS_FOUND[1:]) in second and "Page 2 of 2" in second
    assert pictures_in(signed) == 1 and len(signed) < 100_000  # the logo, so the curves are vectors
    # 20,000 such visits then add under 100 MB.
    assert len(pack(SetupStore().load(SINKERS, NAME).report.content)) < 5000

    html, _ = printed("sinkers", "--saved", NAME, extension="html")
    PlantStore().save({"plant": "Sold"}, b"")
    assert cyclogram("setups", "save", "sinkers", NAME, "--set", "phase_2_deg=9").code == 0
    file = tmp_path / "first.toml"
    cyclogram("setups", "show", "sinkers", NAME, "--revision", 1, "--output", file)
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    with monkeypatch.context() as later_release:
        later_release.delattr("kinematics.record.visit_record.advise")
        assert printed("sinkers", "--saved", NAME, "--revision", 1) == (signed, "")
        assert printed("sinkers", "--setup", file, extension="html") == (html, "")
        again, said = printed("sinkers", "--setup", file, "--who", "A clerk")
    assert again == signed and "--who is not used" in said


def test_a_file_that_is_edited_by_hand_is_no_longer_the_signed_revision():
    setup = with_kept_report(winder(made_on=WINDER), always=True)
    data = setup_bytes(replace(setup, revision=4, saved=MARCH))
    assert parse_setup(data, WINDER, "a.toml").report == setup.report
    edited = parse_setup(data.replace(b"crank_mm = 55", b"crank_mm = 56"), WINDER, "a.toml")
    assert (edited.report, edited.revision, edited.settings["crank_mm"]) == (None, 0, 56)
    with pytest.raises(InputError, match="signed report is damaged"):
        parse_setup(data.replace(b"content = '''\n", b"content = '''\nAAAA"), WINDER, "a.toml")


@pytest.mark.parametrize(
    "stored", [b"", b"[1, 5]", b'[1, ["a", "b", "c", [], [["x", []]], [], []]]']
)
def test_a_damaged_report_is_refused(stored):
    with pytest.raises(InputError, match="is damaged"):
        parse_document(stored)
    with pytest.raises(InputError, match="newer Cyclogram"):
        parse_document(b"[2, []]")


def test_an_old_job_keeps_the_name_and_the_day_of_its_readings(printed, tmp_path):
    job = Job((Stage((sinker(AS_FOUND),)),))
    old = Setup("sinkers", SINKERS.defaults, "Old", readings=job.now.readings, job=job)
    file = tmp_path / "old.toml"
    file.write_bytes(setup_bytes(replace(old, who="Anna", saved=MARCH, revision=7)))
    assert file.read_text().startswith("format = 2")
    first = pages_of(printed("sinkers", "--setup", file)[0])[0]
    assert "Revision 7" in first and "Measured by Anna, on 2026-03-02" in first
    assert "Date 2026-03-02" in first and "Sinker target curve ± 0.05 mm 0.13" in first

    (tmp_path / "left.csv").write_text(sinker_csv(AS_LEFT))
    options = "--setup", file, "--left", f"sinker={tmp_path / 'left.csv'}", "--who", "Boris"
    first = pages_of(printed("sinkers", *options, "--set", "speed_rpm=900")[0])[0]
    assert "Anna, on 2026-03-02; Boris, date not recorded" in first
    assert "Revision Not saved" in first and f"Date {date.today()}" in first


def test_readings_in_place_of_a_setups_steps_say_so(printed, tmp_path):
    (tmp_path / "a.toml").write_bytes(setup_bytes(Setup("sinkers", {}, visit=ONE_VALUE)))
    (tmp_path / "a.csv").write_text(sinker_csv(AS_LEFT))
    _, said = printed("sinkers", "--setup", tmp_path / "a.toml", "--found", tmp_path / "a.csv")
    assert "This report leaves that job out, because --found takes its place" in said


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_settings_alone_have_a_pdf_with_every_setting(machine):
    data = pdf_bytes(Record(machine, Setup(machine.name, machine.defaults)), appendix=True)
    first, *later = pages_of(data)
    assert "Not measured" in first and "Accepted by" in first and "[U+" not in "".join(later)
    assert all(setting.label in " ".join(later) for setting in machine.settings.values())
    assert pictures_in(data) == 0 and len(data) < 100_000


def test_users_text_stays_text_and_a_lacking_letter_is_named():
    texts = [*AWKWARD, '<img src="x"/><font size=99>&amp;', "(a\\) Tj"]
    first = pages_of(pdf_bytes(Record(WINDER, winder(note=" ".join(texts)))))[0]
    assert " ".join(texts) in first and "cannot be printed" not in first

    first = pages_of(pdf_bytes(Record(WINDER, winder(note="x" * 500 + " 上 א 🙂"))))
    assert "Some letters cannot be printed" in first[0]
    assert "[U+4E0A] [U+05D0] [U+1F642]" in first[1]


def test_the_longest_texts_leave_the_signatures_on_page_1():
    particulars = dict.fromkeys(PARTICULARS, "W" * MAX_PARTICULAR)
    setup = winder("Щ" * 100, who="W" * 100, note="W\n" * 2000, particulars=particulars)
    first, *later = pages_of(pdf_bytes(Record(WINDER, setup)))
    assert "Accepted by" in first and " ".join(later).count("W ") == 2000


@pytest.mark.parametrize(("lines", "is_on_page_1"), [(60, True), (200, False)])
def test_a_long_check_sheet_shrinks_or_follows_the_signatures(lines, is_on_page_1):
    rows = [TextRow([f"Screw {number}", "Good"]) for number in range(1, lines + 1)]
    pages = pages_of(kept_pdf(sheet=[TextTable(["What", "State"], [50, 50], rows)]))
    assert "The verdict" in pages[0] and "Accepted by" in pages[0]
    assert (f"Screw {lines} " in pages[0]) == is_on_page_1 and f"Screw {lines} " in "".join(pages)


def test_the_largest_job_with_the_largest_logo_stays_under_500_kb():
    curves = [noise(360 - number) for number in range(20)]
    evidence = []
    for curve in curves:
        marks = line(curve.angle_deg, curve.value, "Read", "#000000", mode="markers")
        evidence.append(turn_chart(stacked([marks, marks | {"yaxis": "y2"}], "ab", ()), "", ""))
        evidence.append(listing("Step", WINDER.channel("eye"), curve, curve.value > 9, []))
    pixels = np.random.default_rng(1).integers(0, 2, (200, 600, 3), dtype=np.uint8) * 255
    logo = clean_logo(picture_bytes(Image.fromarray(pixels)))
    assert len(logo) < MAX_KEPT_LOGO_BYTES
    assert len(kept_pdf(evidence=evidence, logo=logo)) < 500_000


def test_a_kept_curve_is_true_to_a_thousandth_and_a_long_log_keeps_its_wild_reading():
    angle_deg = np.linspace(0, 360, 5000)
    sine = 50 * np.sin(np.radians(angle_deg))
    spiked = np.where(np.arange(5000) == 1234, 80, sine)
    traces = [line(angle_deg, sine, "", "#000000"), line(angle_deg, spiked, "", "#000000")]
    traces[1]["mode"] = "markers"
    curve, marks = turn_chart(stacked(traces, ["mm"], ()), "", "").series
    assert np.interp(angle_deg, curve.angle_deg, curve.values) == pytest.approx(sine, abs=0.15)
    assert len(curve.values) < 100 and len(marks.values) <= 360 and max(marks.values) == 80


def test_two_machine_files_of_one_name_and_revision_are_told_apart(printed, tmp_path):
    stored = templates()["slider-crank"]
    other = machine_from(stored + "\n# From another plant\n", 1)
    MachineStore().save(other.name, stored)
    file = tmp_path / "other.toml"
    file.write_bytes(setup_bytes(Setup(other.name, other.defaults, made_on=other)))
    ours, nothing = printed(other.name, extension="xlsx")
    theirs, said = printed(other.name, "--setup", file, extension="xlsx")
    ours, theirs = (dict(sheets(data, "Record")["Record"].to_numpy()) for data in (ours, theirs))
    assert "revision 1" in ours["Machine"] and "revision 1" in theirs["Machine"]
    assert ours["Machine"] != theirs["Machine"] and not nothing
    assert "stored on this server differs" in said and said.strip() == theirs["Take care"]


def test_the_logo_is_written_anew_and_a_bad_one_changes_nothing(printed):
    picture = picture_bytes(Image.new("RGB", (3000, 500), "red"), "JPEG", comment=b"secret")
    PlantStore().save({"gauge": "Dial"}, picture + b"<script>")
    for bad, why in ((b"<svg/>", "not a JPEG, PNG"), (picture * 400, "larger than 5 MB")):
        with pytest.raises(InputError, match=f"The logo is {why}"):
            PlantStore().save({"gauge": "Other"}, bad)
    plant = PlantStore().load()
    assert Image.open(io.BytesIO(plant.logo)).size == (600, 100)
    assert b"secret" not in plant.logo and b"<script>" not in plant.logo
    page = Page(printed("winder", extension="html")[0])
    assert "GaugeDial" in page.text and page.addresses[0].startswith("data:image/jpeg;base64,")


def test_a_damaged_database_does_not_stop_a_report(printed):
    PlantStore().save({"plant": "North"})
    PlantStore().file.write_bytes(b"damaged" * 999)
    data, said = printed("winder")
    assert "lacks the plant's own details" in said and said.strip() in pages_of(data)[0]
