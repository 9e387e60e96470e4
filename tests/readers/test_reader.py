import codecs
import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

import kinematics
from kinematics.errors import InputError
from kinematics.files.tables import CSV_FORMS, csv_bytes
from kinematics.files.text import decode
from kinematics.machines import machine_named
from kinematics.readers import Options, UnclearError, read
from kinematics.readers.sources import workbook
from kinematics.reports.blank_sheet import blank_html, blank_table
from tests.measuring.examples import ANGLES, SAMPLES, VALUES


def table(head, row, end="\n"):
    """`row` writes one line from its angle `a` in degrees and its value `v` in mm."""
    return head + "".join(row(a, v) + end for a, v in zip(ANGLES, VALUES, strict=True))


def comma(value, form="g"):
    return format(value, form).replace(".", ",")


def plain(a, v):
    return f"{a:g},{v:g}"


def xlsx(**sheets):
    book, packed = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def assert_clean(data, **options):
    readings = read(data.encode() if isinstance(data, str) else data, Options(**options))
    np.testing.assert_allclose(readings.angle_deg, ANGLES, atol=1e-3)
    np.testing.assert_allclose(readings.value, VALUES, atol=1e-5)
    return readings


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("[a-z]*")), ids=lambda file: file.name)
def test_the_samples_read_alike(file):
    readings = read(file.read_bytes())
    assert readings.angle_deg.tolist() == (ANGLES + 3600 * (file.name == "logger.log")).tolist()
    np.testing.assert_allclose(readings.value, VALUES, atol=1e-12)
    assert readings.warnings == []


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        (
            "Größe [µm];Winkel [°]\n1;2\n",
            "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252",
        ),
        ("Угол, град;Ход, мкм\n1;2\n", "cp1251 utf-16-le"),
        ("Kąt [°];Wychylenie łożyska [µm]\n", "cp1250"),
        ("角度(°),位移(μm)\n", "gbk cp932"),
    ],
)
def test_text_is_decoded(text, encodings):
    for encoding in encodings.split():
        assert decode(text.encode(encoding)) == text, encoding
    assert decode(codecs.BOM_UTF16_BE + text.encode("utf-16-be")) == text


def test_one_damaged_byte_spoils_nothing_else():
    rows = table("", lambda a, v: f"{a:g}° {v:g} mm").encode()
    assert_clean(b"# Ga\xeb\x00\n" + rows)


FORMS = {
    "no header": table("", plain),
    "across": "\n".join(",".join(map(str, row)) for row in (ANGLES, VALUES)),
    "old Mac lines": table("a,b\r", plain, "\r"),
    "empty rows": table("\n\na,b\n,\n", plain, "\n\n") + ",\n,,\n",
    "Excel's hint": table("sep=;\na;b\n", lambda a, v: f"{a:g};{comma(v)}"),
    "numbers in the title": table("Speed,60\n2024,5\n\nangle,gauge\n", plain),
    "spaces and commas": table("", lambda a, v: f"  {comma(a, '.1f')}   {comma(v)}"),
    "comma and space": table("angle, gauge\n", lambda a, v: f"{a:g}, {v:g}"),
    "bars": table("| angle | gauge |\n|---|---|\n", lambda a, v: f"| {a:g} | {v:g} |"),
    "quoted commas": table('"a","b"\n', lambda a, v: f'"{a:g}","{comma(v)}"'),
    "whole lines quoted": table('"a,b"\n', lambda a, v: f'"{a:g},{v:g}"'),
    "inches": table("Angle,Dial (in)\n", lambda a, v: f"{a:g},{v / 25.4:.8f}"),
    "inch marks": table("", lambda a, v: f'{a:g}°\t{v / 25.4:.8f}"'),
    "divisions": table("Angle;Dial (0,01 mm)\n", lambda a, v: f"{a:g};{v * 100:.0f}"),
    "units below": table("Shaft,Lift\nrad,um\n", lambda a, v: f"{np.radians(a)},{v * 1e3:.0f}"),
    "spaced headers": table("Shaft angle (deg) Dial gauge (um)\n", lambda a, v: f"{a} {v * 1e3}"),
    "mixed units": table("", lambda a, v: f"{a:g};{f'{v} mm' if v > 1 else f'{v * 1e3:g} µm'}"),
    "grouped": table("a;b (µm)\n", lambda a, v: f"{a:g};{v * 1e3:,.0f}".replace(",", "\u202f")),
    "both marks": table("a\tb (µm)\n", lambda a, v: f"{a:g}\t{v * 1e3:,.1f}"),
    "gauge first": table("Lift (mm),Crank angle\n", lambda a, v: f"{v},{a}"),
    "row numbers": table("No.,angle,gauge\n", lambda a, v: f"{a / 10 + 1:g},{a},{v}"),
    "other columns": table("deg,T (°C),mm,v (m/s)\n", lambda a, v: f"{a},21,{v},0.5"),
    "first-row notes": table(
        "a,b,,by Ann,2024\n", lambda a, v: plain(a, v) + (",,5 rpm" if a == 0 else "")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_read_alike(form):
    assert assert_clean(FORMS[form]).left_out == 0


UNCLEAR = [
    (
        "a,left_mm,right_mm\n",
        lambda a, v: f"{a},{v},1",
        "'left_mm'.* or .*'right_mm'",
        {"value_column": "left"},
    ),
    (
        "",
        lambda a, v: f"{a / 60},{a},{v}",
        "column 1, column 2 or column 3",
        {"angle_column": "2", "value_column": "3"},
    ),
    ("", lambda a, v: f"{v},{a}", "column 1 or column 2", {"angle_column": "2"}),
    ("", lambda a, v: f"{np.radians(a)},{v}", "degrees or in radians", {"angle_unit": "rad"}),
    (
        "a\tb (µm)\n",
        lambda a, v: f"{a:g}\t{v * 1e3:,.0f}",
        "line 2 could mean 6.31 or 6310",
        {"decimal": "point"},
    ),
    ("All in inches\na,b\n", lambda a, v: f"{a},{v / 25.4}", "mm or.*inch", {"unit": "inch"}),
    ("a,Probe (V)\n", plain, "is in 'v'", {"unit": "mm"}),
    ("a,Hub (æm)\n", lambda a, v: f"{a},{v * 1e3}", "'æm'.* not known", {"unit": "um"}),
    ("Time (ms),mm\n", lambda a, v: f"{a / 0.36},{v}", "speed", {"rpm": 60}),
    ("Zeit;mm\n", lambda a, v: f"14:05:{a / 10:04.1f};{v}", "speed", {"rpm": 10 / 6}),
]


@pytest.mark.parametrize(("head", "row", "says", "options"), UNCLEAR)
def test_what_is_unclear_is_asked_and_can_be_answered(head, row, says, options):
    with pytest.raises(UnclearError, match=says) as asked:
        read(table(head, row).encode())
    assert asked.value.option in options
    assert_clean(table(head, row), **options)


def test_a_missing_unit_is_noted_and_a_wrong_one_can_be_overruled():
    assert "column 2, so it is read as mm" in assert_clean(FORMS["no header"]).warnings[1]
    mistaken = table("angle_deg,lift (m)\n", plain)
    assert "Check that m is their unit" in read(mistaken.encode()).warnings[0]
    assert_clean(mistaken, unit="mm")


def test_each_channel_goes_with_its_own_time_column():
    text = table("t (s),A (mm),t (s),B (mm)\n", lambda a, v: f"{a + 7},{v + 1},{a / 360},{v}")
    assert_clean(text, value_column="B", rpm=60)


@pytest.mark.parametrize("cell", ["n/a", "NaN", "inf", "", "6.1O", "9.9E37", "5,76", "5°", "1_0"])
@pytest.mark.parametrize("row", [0, 2])
def test_a_bad_cell_is_named_by_its_line(cell, row):
    text = table("angle_deg,x_mm\n", lambda a, v: f"{a:g},{cell if a == 10 * row else v}")
    readings = read(text.encode())
    assert readings.value.tolist() == np.delete(VALUES, row).tolist()
    assert [warning.split(" is ")[0] for warning in readings.warnings] == [f"Line {row + 2}"]


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"", "empty"),
        (b"angle,gauge\n", "two columns"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\xd0\xcf\x11\xe0", "XLSX or CSV"),
        (b"0" * (20 * 2**20 + 1), "20 MB"),
        (b"0,1\n" * 502_000, "500,000 rows"),
        (table("a,b\n", lambda a, v: f"{a:g},{comma(v)}").encode(), "decimal mark"),
        (table("", lambda a, v: comma(v, ".2f")).encode(), "one column"),
        ((table("deg,mm\n", plain) + table("deg,inch\n", plain)).encode(), "line 38"),
        (b"deg 0 45 90 135 180\nmm 0.40 1.15 4.65 5.30", "across.* 4 cells for the 5 angles"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, says):
    with pytest.raises(InputError, match=says):
        read(data)


def test_mangled_files_are_read_or_refused_and_never_crash():
    random, read_anyway = np.random.default_rng(1), 0
    files = [file.read_bytes()[:200] for file in sorted(SAMPLES.glob("[a-z]*"))]
    for trial in range(200):
        data = bytearray(files[trial % len(files)])
        for index in random.integers(len(data), size=random.integers(1, 20)):
            data[index] = random.choice(list(b'\n\t ,;."-e0:#(\xb0\xff'))
        try:
            readings = read(bytes(data))
        except InputError:
            continue
        read_anyway += 1
        assert np.isfinite([readings.angle_deg, readings.value]).all()
    assert read_anyway > 50


@pytest.mark.parametrize("form", CSV_FORMS)
@pytest.mark.parametrize(("machine", "channel"), [("sinkers", "sinker"), ("winder", "rod")])
def test_own_tables_read_back(form, machine, channel):
    cycle, channel = kinematics.solve(machine, steps=64), machine_named(machine).channel(channel)
    readings = read(csv_bytes(cycle.to_frame(), form), channel=channel)
    np.testing.assert_allclose(readings.angle_deg, cycle["angle_deg"])
    np.testing.assert_allclose(readings.value, cycle[channel.names[0]], rtol=1e-10)


def test_the_blank_sheet_reads_back_only_when_it_is_filled_in():
    import pandas as pd

    result = kinematics.analyse("winder", {"offset_mm": 0})
    eye = result.machine.channel("eye")
    sheet = pd.DataFrame(blank_table(result, eye, 10))
    # From rod and crank at right angles to the two in line.
    assert f"<td>{np.sqrt(150**2 - 60**2) - 90:.2f}</td>" in blank_html(result, eye, 10).decode()
    with pytest.raises(InputError, match="No column holds readings"):
        read(csv_bytes(sheet), channel=eye)
    assert_clean(csv_bytes(sheet.assign(reading_mm=VALUES)))


def test_a_workbook_with_a_title_and_several_sheets():
    rows = [["Head 2"], [], ["Date", datetime(2024, 5, 1)], [None, "Angle (°)", "Lift (µm)"]]
    rows += [[None, a, v * 1e3] for a, v in zip(ANGLES, VALUES, strict=True)]
    assert_clean(xlsx(Notes=[["nothing"]], Left=rows))
    both = xlsx(Left=rows, Right=rows[:10])
    with pytest.raises(UnclearError, match="'Left' or 'Right'"):
        read(both)
    assert_clean(both, sheet="Left")


def test_a_workbook_is_refused_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read(xlsx(Sheet1=[[1, 2]]))


@pytest.mark.parametrize("timed", [False, True])
def test_a_sheet_keeps_its_line_numbers_and_durations(timed):
    rows = [[timedelta(seconds=n) if timed else n, None, n * 0.37 % 5] for n in range(300)]
    rows[250][2] = "slipped"
    data = xlsx(Log=[["time" if timed else "deg", None, "mm"], *rows])
    options = Options(rpm=1 / 6 if timed else None)
    readings = read(data, options)
    kept = np.delete(np.arange(300), 250)
    np.testing.assert_allclose(
        [readings.angle_deg, readings.value], [kept, kept * 0.37 % 5], atol=1e-9
    )
    assert list(readings.reasons) == [252]
