import io
import json
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kinematics.job.changes import figure_change
from kinematics.locations import APP_FOLDER
from kinematics.machines import all_machines
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.readings import Readings
from kinematics.plots.views import views_of
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup, setup_bytes
from kinematics.reports.numbers import bare_number
from kinematics.reports.pieces import printed_table
from kinematics.reports.report import report_bytes
from kinematics.reports.workbook import workbook_bytes
from kinematics.units import shown, with_unit
from tests.record.examples import (
    AS_FOUND,
    AS_LEFT,
    AWKWARD,
    SINKERS,
    WINDER,
    noise,
    sinker,
    sinker_csv,
    winder,
)

REFERENCE = pd.read_csv(APP_FOLDER / "tests" / "machines" / "reference" / "winder.csv")
every_machine = pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)


class Page(HTMLParser):
    """A report as a browser parses it, without its scripts and styles."""

    def __init__(self, data):
        super().__init__()
        self.tags, self.rows, self.plots, self.text, self.addresses = [], [], [], "", []
        self.feed(data.decode())

    def handle_starttag(self, tag, pairs):
        self.tags.append(tag)
        self.plots += [json.loads(value) for name, value in pairs if name == "data-figure"]
        self.addresses += [value for name, value in pairs if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, text):
        if self.tags and self.tags[-1] not in ("script", "style"):
            self.text += text
            if self.tags[-1] == "td" and text.strip():
                self.rows[-1].append(text)


def sheets(data, *names):
    return pd.read_excel(io.BytesIO(data), sheet_name=list(names) or None, engine="openpyxl")


def centred(crank_mm, name=""):
    """Without an offset, the eye's stroke is twice the crank."""
    return Setup("winder", WINDER.parse({"crank_mm": crank_mm, "offset_mm": 0}), name)


def changed(machine):
    found = Setup(machine.name, machine.defaults, "As found")
    left = machine.parse({"speed_rpm": machine.defaults["speed_rpm"] + 1})
    return Record(machine, Setup(machine.name, left, baseline=found))


def gauge(**more):
    """The reference motion, read on a gauge whose zero is 3 mm off."""
    angle, eye = (REFERENCE[name].to_numpy(float) for name in ("angle_deg", "eye_mm"))
    return Readings("eye", angle, eye + 3, **more)


@every_machine
def test_the_report_holds_all_of_a_machine(machine):
    record = changed(machine)
    page = Page(report_bytes(record, appendix=True))
    labels = {row[0] for row in page.rows if row}
    places = {figure.at for figure in machine.figures.values()}  # they stand beside their peaks
    named = {**machine.settings, **machine.figures}
    expected = {declared.label for name, declared in named.items() if name not in places}
    assert expected <= labels
    assert all(verdict.message in page.text for verdict in record.result.checks)
    assert len(page.plots) == 2 + sum(len(view.charts) for view in views_of(machine))
    for words in (machine.title, machine.provenance, "Cyclogram 1.", "Signature", "illustrative"):
        assert words in page.text
    assert f"{record.made:%Y-%m-%d}" in page.text
    assert "svg" in page.tags
    assert not {"Click", "Double-click", "Drag"} & set(page.text.split())  # paper cannot be clicked
    assert page.addresses == []


@every_machine
def test_the_workbook_holds_all_of_a_machine(machine):
    record = changed(machine)
    book = sheets(workbook_bytes(record))
    assert set(book["Settings"]["name"]) == set(machine.settings)
    assert list(book["Figures"]["name"]) == list(machine.figures)
    assert list(book["Checks"]["name"]) == list(machine.checks)
    for name, table in record.result.tables.items():
        # Empty text is an empty cell, which reads back as NaN.
        expected = table.map(lambda cell: np.nan if cell == "" else cell)
        pd.testing.assert_frame_equal(book[name], expected, check_dtype=False, rtol=1e-12)


def test_both_give_as_found_and_as_left(cyclogram, tmp_path):
    found = tmp_path / "found.toml"
    found.write_bytes(setup_bytes(centred(60, "Monday")))
    for name in ("r.html", "r.XLSX"):
        options = "--set", "crank_mm=55", "--set", "offset_mm=0", "--as-found", found
        assert cyclogram("report", "winder", *options, "--output", tmp_path / name) == (0, "", "")

    page = Page((tmp_path / "r.html").read_bytes())
    assert ["Crank radius OB", "55 mm", "60 mm", "-5 mm", "55 mm"] in page.rows
    assert ["Eye stroke", "120.0 mm", "110.0 mm", "-10.00 mm"] in page.rows
    assert "Monday" in page.text
    assert "baseline eye_mm" in [trace["meta"] for trace in page.plots[0]["data"]]

    book = openpyxl.load_workbook(tmp_path / "r.XLSX")
    rows = {row[0]: row[3:6] for name in ("Settings", "Figures") for row in book[name].values}
    assert rows["crank_mm"] == (60, 55, -5)
    assert rows["eye_stroke_mm"] == pytest.approx((120, 110, -10))
    assert {cell.data_type for row in book["cycle"].iter_rows(2) for cell in row} == {"n"}


@pytest.fixture
def gauged(cyclogram, tmp_path):
    """Gives the sinkers' report or workbook, from readings as found and as left."""

    def run(name, *options, **stages):
        for stage, cells in stages.items():
            (tmp_path / f"{stage}.csv").write_text(sinker_csv(cells))
            options = *options, f"--{stage}", f"sinker={tmp_path / stage}.csv"
        assert cyclogram("report", "sinkers", *options, "--output", tmp_path / name) == (0, "", "")
        data = (tmp_path / name).read_bytes()
        return Page(data) if name.endswith("html") else sheets(data)

    return run


def test_the_command_reports_readings_as_found_and_as_left(gauged):
    page = gauged("r.html", found=AS_FOUND, left=AS_LEFT)
    assert ["Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°"] in page.rows
    assert ["! Warning", "✓ Pass"] in [row[:2] for row in page.rows]
    assert ["0.00", *AS_FOUND[1:]] in page.rows and ["0.00", *AS_LEFT[1:]] in page.rows
    assert {"As found", "As left"} <= {trace["name"] for trace in page.plots[0]["data"]}
    assert "_deg" not in page.text and "_mm" not in page.text and "Appendix" not in page.text
    page = gauged("r.html", "--appendix", found=AS_FOUND, left=AS_LEFT)
    assert [row[-1] for row in page.rows if row[:1] == ["Crank 2 phase"]][-1] == "measured"

    book = gauged("r.xlsx", found=AS_FOUND, left=AS_LEFT)
    phase = book["Settings"].set_index("name").loc["phase_2_deg"]
    assert (phase["as_found"], phase["as_left"]) == pytest.approx((6, 0), abs=0.1)
    assert list(book["found_read_sinker"]["value_mm"]) == list(map(float, AS_FOUND))
    assert list(book["read_sinker"]["value_mm"]) == list(map(float, AS_LEFT))


@pytest.mark.parametrize("stages", [["found"], ["left"], ["found", "left"]])
def test_a_machine_that_is_left_off_is_reported_so(gauged, stages):
    book = gauged("r.xlsx", **dict.fromkeys(stages, AS_FOUND))
    phase = book["Settings"].set_index("name").loc["phase_2_deg"]
    assert phase["as_left"] == pytest.approx(6, abs=0.1)
    assert pd.isna(phase["as_found"]) == ("found" not in stages)
    assert dict(book["Record"].to_numpy())["Verdict"].startswith("The machine needs adjusting")


def test_a_setup_as_found_goes_with_readings_as_left(gauged, tmp_path):
    text = 'format = 1\nmachine = "sinkers"\n[settings]\nphase_2_deg = 4'
    found = tmp_path / "found.toml"
    found.write_text(text)
    settings = gauged("r.xlsx", "--as-found", found, left=AS_LEFT)["Settings"].set_index("name")
    assert list(settings.loc["phase_2_deg", ["as_found", "as_left", "origin"]]) == [
        4,
        0,
        "corrected",
    ]


def test_without_a_baseline_nothing_is_claimed_as_found():
    record = Record(WINDER, centred(55))
    assert "Not recorded" in Page(report_bytes(record)).text
    assert ["Eye stroke", "110.0 mm"] in Page(report_bytes(record)).rows
    assert sheets(workbook_bytes(record), "Settings")["Settings"]["as_found"].isna().all()


def test_a_machine_that_was_found_jammed_still_has_a_report():
    record = Record(WINDER, winder(baseline=winder("As found", crank_mm=500)))
    page = Page(report_bytes(record))
    assert "Could not turn as found" in page.text
    assert ["Crank radius OB", "55 mm", "500 mm", "-445 mm", "55 mm"] in page.rows
    assert sheets(workbook_bytes(record), "Figures")["Figures"]["as_found"].isna().all()


def test_a_preset_is_not_passed_off_as_the_real_machine(cyclogram, tmp_path):
    file = tmp_path / "r.xlsx"
    cyclogram("report", "feed", "--preset", "shirting", "--set", "speed_rpm=99", "--output", file)
    book = sheets(file.read_bytes(), "Settings", "Record")
    origin = book["Settings"].set_index("name")["origin"].fillna("")
    assert (origin["fabric_mm"], origin["speed_rpm"]) == ("preset", "")
    assert "The fabric is thin" in book["Record"]["text"].iloc[-1]


def test_readings_appear_in_both():
    record = Record(WINDER, winder(crank_mm=60, readings=(gauge(source="gauge.csv"),)))
    page, book = Page(report_bytes(record)), sheets(workbook_bytes(record))
    assert "Within the tolerance" in page.text
    assert "24 readings, from gauge.csv" in page.text
    assert len(page.plots[-1]["data"]) > 2
    assert np.allclose(book["read_eye"]["value_mm"], REFERENCE["eye_mm"] + 3)
    assert np.allclose(book["measured_eye"]["measured_mm"], REFERENCE["eye_mm"], atol=1e-3)


def test_a_long_log_keeps_both_small():
    record = Record(WINDER, winder(readings=(noise(100_000),)))
    assert len(report_bytes(record)) < 7_000_000
    (row,) = sheets(workbook_bytes(record), "Readings")["Readings"].itertuples()
    assert row.rows == 100_000
    assert "the setup file" in row.rows_are_in


@pytest.mark.parametrize("text", [*AWKWARD, "\"'></style></title><img src=x>", "{{ 7*7 }}", "#N/A"])
def test_a_users_text_stays_text(text):
    more = {"who": text, "note": text, "baseline": winder(text), "readings": (gauge(source=text),)}
    record = Record(WINDER, winder(text, **more))
    page = Page(report_bytes(record))
    assert page.text.count(text) == 7  # title, name, measurer, who, baseline, note and source
    assert (page.tags.count("script"), page.addresses) == (2, [])

    data = workbook_bytes(record)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    cells = [cell for name in ("Record", "Readings") for row in book[name].rows for cell in row]
    assert [cell.data_type for cell in cells if cell.value == text] == ["s"] * 5
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_control_characters_do_not_break_either():
    record = Record(WINDER, winder("a\x00b\udcff", note="bell\x07"))
    assert "bell\ufffd" in Page(report_bytes(record)).text
    assert "a\ufffdb\ufffd" in list(sheets(workbook_bytes(record), "Record")["Record"]["text"])


def test_a_place_changes_the_shorter_way_round():
    assert figure_change(Figure("at_deg", "At", print, place=True), 359, 1) == 2
    assert figure_change(Figure("dwell_deg", "Dwell", print), 359, 1) == -358


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--output", "r.docx"], ".pdf, .html or .xlsx"),
        (["--output", "missing/r.html"], "Cannot write"),
        (["--output", "r.html", "--set", "crank_mm=500"], "shorten “Crank radius OB”"),
        (["--output", "r.xlsx", "--as-found", "missing.toml"], "Cannot read the setup"),
    ],
)
def test_a_refused_report_writes_nothing(cyclogram, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    code, out, err = cyclogram("report", "winder", *options)
    assert (code, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in err


def test_two_saved_setups_with_readings_are_as_found_and_as_left(gauged, tmp_path):
    for name, cells in {"found": AS_FOUND, "left": AS_LEFT}.items():
        setup = Setup("sinkers", SINKERS.defaults, readings=(sinker(cells),))
        (tmp_path / f"{name}.toml").write_bytes(setup_bytes(setup))
    page = gauged(
        "r.html", "--setup", tmp_path / "left.toml", "--as-found", tmp_path / "found.toml"
    )
    assert ["Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°"] in page.rows


def test_a_printed_column_has_the_unit_of_its_quantity_and_not_of_its_name():
    table = Table("points", "Points", dict, quantities=[Quantity("point_n_mm", "Point N", "mm")])
    machine = replace(WINDER, parts=[*WINDER.parts, Part(tables=[table])])
    printed = printed_table(machine, "Points", pd.DataFrame({"point_n_mm": [1.5, np.nan]}))
    assert (printed.heads, printed.rows) == (["Point N (mm)"], [("1.500",), ("–",)])


@pytest.mark.parametrize("unit", ["", "°", "mm", "m/s²"])
def test_a_bare_number_has_the_digits_that_the_page_shows(unit):
    for value in (0, -1e-9, 0.01234, 9.996, -10.04, 123456.7):
        assert with_unit(bare_number(value, unit), unit) == shown(value, unit)
    assert bare_number(np.nan, unit) == shown(np.nan, unit)


def test_the_baseline_is_called_as_found():
    curves = Page(report_bytes(changed(WINDER))).plots[0]["data"]
    names = {curve["meta"]: curve["name"] for curve in curves}
    assert names["baseline eye_mm"] == f"{names['eye_mm']}, as found"
