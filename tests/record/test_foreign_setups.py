"""Setup files from elsewhere: one that brings its own machine, and one that holds too much."""

import base64
import json
import tracemalloc
from pathlib import Path

import pytest

from kinematics.errors import InputError
from kinematics.record.photos import checked_photo
from kinematics.record.setup_readings import pack
from kinematics.record.setups import parse_setup
from tests.record.examples import WINDER, red_photo

FOREIGN = Path(__file__).parent / "faults/setup-from-another-server.toml"


def test_a_setup_opens_on_a_server_that_lacks_its_machine(cyclogram):
    code, out, err = cyclogram("summary", "take-up", "--setup", FOREIGN)
    assert (code, err) == (0, "")
    summary = json.loads(out)
    assert summary["settings"]["o_a_mm"] == 14
    assert abs(summary["figures"]["needle_stroke_mm"] - 2 * 14) < 1e-6
    assert "no machine" in cyclogram("summary", "take-down", "--setup", FOREIGN).err


def test_a_spoilt_setup_is_named_as_a_reason_for_an_unknown_machine(cyclogram, tmp_path):
    spoilt = tmp_path / "spoilt.toml"
    spoilt.write_bytes(b"```\n" + FOREIGN.read_bytes())
    assert "The setup file cannot be read" in cyclogram("summary", "take-up", "--setup", spoilt).err


def test_a_setups_machine_can_be_stored(cyclogram):
    assert "Stored take-up, revision 1" in cyclogram("machines", "--add", FOREIGN).out
    assert cyclogram("setups", "save", "take-up", "Line 1", "--setup", FOREIGN).code == 0
    assert "o_a_mm = 14.0" in cyclogram("setups", "show", "take-up", "Line 1").out


def file_with(section, *row_counts):
    packed = {rows: base64.b64encode(pack(bytes(16 * rows))).decode() for rows in set(row_counts)}
    sections = [f"{section} = '{packed[rows]}'\n" for rows in row_counts]
    return "".join(['format = 1\nmachine = "winder"\n', *sections]).encode()


CURVE_STEP = '[[visit.steps]]\ndo = "curve"\nchannel = "eye"\nreadings.packed'


@pytest.mark.parametrize(
    "section",
    ['[[readings]]\nchannel = "eye"\n" PACKED"', "[[visit.reference]]\npacked", CURVE_STEP],
)
def test_too_many_rows_are_refused_before_they_are_unpacked(section):
    data = file_with(section, *[500_000] * 10)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more than 900,000 rows"):
            parse_setup(data, WINDER, "large.toml")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 16 * 500_000  # less than one set of rows takes


def test_the_limit_on_rows_is_exact():
    setup = parse_setup(file_with(CURVE_STEP, 500_000, 400_000), WINDER, "full.toml")
    assert setup.fits_a_file and len(setup.all_readings) == 2
    with pytest.raises(InputError, match="more than 900,000 rows"):
        parse_setup(file_with(CURVE_STEP, 500_000, 400_001), WINDER, "large.toml")


def test_what_follows_a_photo_in_its_file_is_not_kept():
    photo = red_photo()
    assert checked_photo(photo) == photo
    assert b"Taken at" not in checked_photo(photo + b"Taken at the plant" + photo)
