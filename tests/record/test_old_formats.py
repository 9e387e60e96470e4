"""Every version must open the files of every released format. Never remake one to pass."""

import json
import shutil
import sqlite3
import tomllib
from contextlib import closing
from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image

from kinematics.machines import machine_named
from kinematics.record.database import MIGRATIONS
from kinematics.record.setups import FORMAT, read_setup
from kinematics.record.store import SetupStore
from tests.record.examples import comparable, contents, winder
from tests.record.make_fixtures import FIXTURES, NAME, ramp, visit


def check(setup, written):
    """Settings that were added later may be there too."""
    assert written["settings"].items() <= setup.settings.items()
    assert written["baseline"]["settings"].items() <= setup.baseline.settings.items()
    assert setup.settings["speed_rpm"] == 123.5
    assert (setup.name, setup.who, setup.note, setup.revision) == (
        NAME,
        "late shift",
        "As\nleft",
        2,
    )
    expected = [ramp("eye", 4), ramp("guide", 2001)] if setup.machine == "winder" else []
    assert list(map(contents, setup.readings)) == list(map(contents, expected))
    check_visit(setup, written)
    if "job" not in written:
        assert setup.job is None
        return
    typed, measured, last = setup.job.stages
    assert (typed.typed, measured.moves) == ({"speed_rpm": 120}, {"speed_rpm": 3.5})
    assert (measured.align, last.align, last.readings) == (True, False, setup.readings)
    earlier = measured.readings + setup.job.reference.readings
    assert list(map(contents, earlier)) == list(map(contents, expected))


def check_visit(setup, written):
    if "visit" not in written:
        assert setup.visit is None
        return
    photo = setup.visit.fittings["speed_rpm"].photo
    assert Image.open(BytesIO(photo)).getpixel((15, 7)) == pytest.approx((255, 0, 0), abs=3)
    assert written["visit"]["should_be"].items() <= setup.visit.should_be.items()
    expected = replace(
        visit(setup.made_on, photo, part=written["visit"]["steps"][1]["channel"]),
        should_be=setup.visit.should_be,
        tolerances=written["visit"].get("tolerances", {}),
    )
    assert comparable(setup.visit) == comparable(expected)


def test_every_format_has_its_fixtures():
    names = {file.name for file in FIXTURES.iterdir()}
    assert {f"setup-{number + 1}-winder.toml" for number in range(FORMAT)} <= names
    assert {f"database-{number + 1}.sqlite3" for number in range(len(MIGRATIONS))} <= names


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*.toml")), ids=lambda file: file.stem)
def test_an_old_setup_file_opens(file):
    written = tomllib.loads(file.read_text(encoding="utf-8"))
    check(read_setup(file, machine_named(written["machine"])), written)


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*.sqlite3")), ids=lambda file: file.stem)
def test_an_old_database_opens_and_takes_a_new_revision(file, tmp_path):
    store = SetupStore(shutil.copyfile(file, tmp_path / file.name))
    with closing(sqlite3.connect(store.file)) as database:
        query = "SELECT machine, content FROM setups JOIN revisions ON setup = setups.id"
        written = dict(database.execute(f"{query} WHERE number = 2"))
    assert len(written) >= 6
    assert store.save(winder(NAME), based_on=2).revision == 3
    for name, content in written.items():
        check(store.load(machine_named(name), NAME, 2), json.loads(content))
        assert store.load(machine_named(name), NAME, 1).note == "As found"
    assert {entry.machine for entry in store.search()} == written.keys() - {"feed"}
