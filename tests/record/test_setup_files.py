import base64
import json
import re
import tomllib
import zlib
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from kinematics import limits
from kinematics.errors import InputError
from kinematics.machines import all_machines
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from tests.record.examples import AWKWARD, WINDER, contents, noise, winder

HEAD = 'format = 1\nmachine = "winder"\n'
TEXT = f'{HEAD}name = "Линия три"\n\n[settings]\ncrank_mm = 55.5\nspeed_rpm = 20\n'
READINGS = f'{HEAD}[[readings]]\nchannel = "eye"\n'


def parse(data, machine=WINDER):
    return parse_setup(data if isinstance(data, bytes) else data.encode(), machine, "mine.toml")


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
def test_a_file_holds_every_setting_and_reads_back(machine):
    setup = Setup(
        machine.name,
        machine.parse({"speed_rpm": 100 / 3}),
        "Line 3",
        "Two\nlines",
        who="early shift",
        saved=datetime(2026, 3, 2, 14, 30, tzinfo=UTC),
        revision=4,
        baseline=Setup(machine.name, machine.defaults, "As found"),
    )
    data = setup_bytes(setup)
    assert tomllib.loads(data.decode())["settings"].keys() == machine.settings.keys()
    assert parse(data, machine) == setup


def test_a_later_default_does_not_alter_a_saved_file(monkeypatch):
    data = setup_bytes(winder())
    monkeypatch.setitem(WINDER.defaults, "rod_mm", 999.0)
    assert parse(data).settings["rod_mm"] == 150


def test_a_partial_file_takes_the_defaults_and_says_which():
    setup = parse(TEXT)
    assert setup.settings == {**WINDER.defaults, "crank_mm": 55.5, "speed_rpm": 20}
    assert set(setup.defaulted) == WINDER.settings.keys() - {"crank_mm", "speed_rpm"}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
def test_a_file_from_notepad_loads_the_same(encoding, ending):
    assert parse(TEXT.replace("\n", ending).encode(encoding)) == parse(TEXT)


@pytest.mark.parametrize("name", ["Müller", "Łódź 2", "Dvořák", "5 µm"])
def test_one_stray_byte_does_not_garble_a_name(name):
    assert parse(f'{HEAD}name = "{name}"\n'.encode() + b"# Ma\xdf\n").name == name


@pytest.mark.parametrize(("name", "page"), [("Müller, Maß", "cp1252"), ("Déjà réglé", "cp1252")])
def test_a_code_page_is_not_taken_for_damaged_utf8(name, page):
    assert parse(f'{HEAD}name = "{name}"\n'.encode(page)).name == name


def test_no_break_spaces_count_only_within_quotes():
    loaded = parse(TEXT.replace(" ", "\xa0"))
    assert (loaded.settings, loaded.name) == (parse(TEXT).settings, "Линия три")
    assert parse(f'{HEAD}note\xa0= "5\xa0mm"').note == "5\xa0mm"


@pytest.mark.parametrize("machine", all_machines(), ids=lambda machine: machine.name)
@pytest.mark.parametrize("case", [str.upper, str.title])
def test_letter_case_does_not_matter(machine, case):
    setup = Setup(machine.name, machine.defaults)
    loaded = parse(case(setup_bytes(setup).decode()), machine)
    assert {name: str(value).lower() for name, value in loaded.settings.items()} == {
        name: str(value).lower() for name, value in setup.settings.items()
    }
    assert loaded.defaulted == ()


@pytest.mark.parametrize("text", [*AWKWARD, "a\\b '''\n[settings]\ncrank_mm = 1"])
def test_a_note_stays_text(text):
    assert parse(setup_bytes(winder(note=text))) == winder(note=text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("winder", "feed"), "for the machine 'feed', not winder"),
        (TEXT.replace("format = 1", "format = 4\nnew = 1"), "format 4, from a newer Cyclogram"),
        (TEXT.replace("format = 1", "format = true"), "format must be a whole number"),
        (TEXT + "crank_m = 3", "no winder setting 'crank_m'. Did you mean 'crank_mm'"),
        (TEXT + "CRANK_MM = 3", "'CRANK_MM' is given twice"),
        (TEXT + "crank_mm = 3\n", "Line 8, 'crank_mm = 3', repeats"),
        (TEXT + "rod_mm = 150,5\n", "Line 8, 'rod_mm = 150,5', needs a decimal point"),
        (TEXT + "rod_mm =", "Line 8, 'rod_mm =', is not understood"),
        (TEXT + "rod_mm = nan", "“Rod length BC” must be a number"),
        (TEXT + "rod_mm = [1, 2]", "“Rod length BC” must be a number"),
        (
            TEXT + "[baseline.settings]\nrod_mm = -1",
            "In its baseline: '-1' is too small. “Rod length",
        ),
        (HEAD + "crank_mm = 55", "crank_mm belongs under the line [settings]"),
        (HEAD + "[setings]", "Did you mean 'settings'"),
        (HEAD + "settings = 3", "[settings] must be a section"),
        (HEAD + "name = 3", "'name' must be text in quotes"),
        (HEAD + f'name = "{"x" * 101}"', "may have 100 characters"),
        (HEAD + "a = " + "[" * 5000, "more than 8 brackets"),
        (HEAD + "a." * 30_000 + "a = 1", "more than 8 parts"),
        (HEAD + "[" + '"a" . ' * 3000 + "a]", "more than 8 parts"),
        (HEAD + "revision = 0x" + "f" * 5000, "number of over 300 signs"),
        (HEAD + "".join(f"[a{number}]\n" for number in range(20_001)), "more than 20,000 entries"),
        (HEAD + "[[readings]]\n" * 20_001, "more than 20,000 entries"),
        (READINGS + "rows = [[0, 1]]\nstage = 2", "name stage 2"),
        (HEAD + "[[job.stages]]\nmoves = { crank_mm = nan }", "must be a number"),
        (HEAD + "[[job.stages]]\ntyped = { crank = 5 }", "Did you mean 'crank_mm'"),
        (HEAD + "[[job.stages]]\n" * 21, "at most 20 stages"),
        (HEAD + "[own_machine]\nfile = 'x'", "winder is a built-in machine"),
        ("", "begins with the lines format = 1"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (READINGS, "either 'rows' or 'packed'"),
        (READINGS + "rows = []", "from 1 to 500,000 rows"),
        (READINGS + "rows = [[0, 1], [10, 1, 5]]", "Row 2 of the readings"),
        (READINGS + "rows = [[0, inf]]", "Row 1 of the readings"),
        (READINGS + "rows = [[0, 1]]\nsign = 2", "sign must be 1 or -1"),
        (READINGS + "packed = 'abcd'", "packed readings are damaged"),
        (READINGS.replace("eye", "ear") + "rows = [[0, 1]]", "no winder channel 'ear'"),
        (HEAD + '[[readings]]\nchannel = "eye"\nrows = [[0, 1]]\n' * 2, "two sets of readings"),
    ],
    ids=lambda value: repr(value)[-24:],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=f"setup 'mine.toml'.*{re.escape(message)}"):
        parse(text)


@pytest.mark.parametrize("rows", [1, 36, limits.MAX_ROWS])
def test_readings_come_back_bit_for_bit(rows):
    mounting = {"source": "log '''.csv", "tolerance": 0.02, "shift_deg": 7.5, "direction": -1}
    sets = noise(rows, **mounting), noise(3, "guide", sign=-1)
    loaded = parse(setup_bytes(winder(readings=sets)).replace(b"\n", b"\r\n"))
    assert list(map(contents, loaded.readings)) == list(map(contents, sets))


def test_the_limits_are_named():
    with pytest.raises(InputError, match="larger than 20 MB"):
        parse(b" " * (limits.MAX_BYTES + 1))
    packed = base64.b64encode(zlib.compress(bytes(16 * 600_000))).decode()
    with pytest.raises(InputError, match="500,000 rows"):
        parse(f"{READINGS}packed = '{packed}'")
    log = noise(500_000)
    with pytest.raises(InputError, match="at most 900,000 rows"):
        setup_bytes(winder(readings=(log, replace(log, channel="guide"))))


def test_commands_take_a_setup_file(cyclogram, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(TEXT, encoding="utf-16")
    settings = json.loads(cyclogram("summary", "winder", "--setup", file).out)["settings"]
    assert settings["crank_mm"] == 55.5
    for machine, path, cause in [("feed", file, "not feed"), ("winder", tmp_path / "no", "Cannot")]:
        code, out, err = cyclogram("summary", machine, "--setup", path)
        assert (code, out) == (2, "")
        assert cause in err
