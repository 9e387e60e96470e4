"""Workbooks: dates, formulas, damage, and a stray cell far from the table."""

import io
import json
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta

import pytest
from openpyxl import Workbook

from kinematics.errors import InputError
from tests.browser.driver import ROOT
from tests.readers.eight import ANGLES, AWKWARD, MM, assert_reads, understand

CAPPED = """
import json, pathlib, resource, sys
from kinematics.errors import InputError
from kinematics.readers import read

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
said = []
for name in sys.argv[1:]:
    try:
        readings = read(pathlib.Path(name).read_bytes())
        said.append([readings.value.tolist(), list(readings.reasons)])
    except InputError as error:
        said.append(str(error))
print(json.dumps(said))
"""
FAR_IN_ODS = (
    '<table:table-row table:number-rows-repeated="{}"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="{}"/>'
    '<table:table-cell office:value-type="float" office:value="1"/></table:table-row></table:table>'
)


def xlsx(head, firsts, **cells):
    book, packed = Workbook(), io.BytesIO()
    for row in (head, *zip(firsts, MM, strict=True)):
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(packed)
    return packed.getvalue()


def repacked(data, old, new):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as copy:
        parts = {name: source.read(name) for name in source.namelist()}
        assert any(old.encode() in part for part in parts.values())
        for name, part in parts.items():
            copy.writestr(name, part.replace(old.encode(), new.encode()))
    return packed.getvalue()


def test_times_pass_midnight():
    start = datetime(2024, 5, 1, 23, 59, 59, 500_000)
    times = [start + timedelta(seconds=index / 8) for index in range(8)]
    assert_reads(xlsx(["Time", "mm"], times), rpm=60)


def test_a_formula_gives_its_saved_value():
    data = repacked(xlsx(["deg", "mm"], ANGLES), "<v>2.9</v>", "<f>29/10</f><v>2.9</v>")
    assert_reads(data)


def test_columns_and_lines_keep_their_numbers_beside_a_margin():
    data = (AWKWARD / "old-excel.xls").read_bytes()
    assert assert_reads(data, angle_column="2", value_column="3").gauge.header == "Dial, mm"


@pytest.mark.parametrize("name", ["old-excel.xls", "calc.ods", "unit-above-header.xlsx"])
def test_a_workbook_that_is_cut_short_is_refused(name):
    with pytest.raises(InputError, match="damaged"):
        understand((AWKWARD / name).read_bytes()[:1500])


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_a_far_off_cell_is_left_out_or_refused_under_a_cap_on_memory(tmp_path):
    ods = (AWKWARD / "calc.ods").read_bytes()
    files = {
        "corner.xlsx": xlsx(["deg", "mm"], ANGLES, XFD1048576=1),
        "nearer.xlsx": xlsx(["deg", "mm"], ANGLES, ALL90000=1),
        "corner.ods": repacked(ods, "</table:table>", FAR_IN_ODS.format(1_000_000, 16_000)),
        "nearer.ods": repacked(ods, "</table:table>", FAR_IN_ODS.format(90_000, 1000)),
        "corner.xls": (AWKWARD / "far-cell.xls").read_bytes(),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in files)]
    corner, nearer, *others = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert corner == [MM.tolist(), [1_048_576]] and nearer == [MM.tolist(), [90_000]]
    assert all("stray cell far from the table" in message for message in others)
