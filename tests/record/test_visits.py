"""A visit comes back whole from a setup file, the database and a draft, or is refused by name."""

import base64
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields, replace

import pytest
from PIL import Image

from kinematics.errors import InputError
from kinematics.job.dimensions import Accuracy, Master
from kinematics.job.steps import CurveStep, SpotStep
from kinematics.job.visit import Fitting, Visit
from kinematics.machines import machine_named
from kinematics.record import database, setup_readings, setups
from kinematics.record.database import StoreError
from kinematics.record.drafts import Drafts
from kinematics.record.setups import parse_setup, read_setup, setup_bytes
from kinematics.record.store import SetupStore
from kinematics.record.stored import join_setup, split_setup
from tests.record.examples import (
    AWKWARD,
    WINDER,
    comparable,
    noise,
    picture_bytes,
    red_photo,
    winder,
)
from tests.record.make_fixtures import FIXTURES, NAME, visit

MASTER = Master(
    "Línea <1>",
    3,
    "2026-03-14",
    settings=WINDER.defaults,
    dimensions={"crank_mm": 55.21},
    uncertainty=((0.0312,),),
    unread=("guide",),
    to_read_again=("eye",),
)
FULL = replace(
    visit(WINDER, red_photo(), "eye"),
    accuracy=Accuracy(0.5, {"crank_mm": 0.05}),
    master=MASTER,
    is_master=True,
)
HEAD = 'format = 3\nmachine = "winder"\n[[visit.steps]]\ndo = "zero"\n'
STEP = "[[visit.steps]]\n"
CURVE = STEP + 'do = "curve"\nchannel = "eye"\n'
SPOT = STEP + 'do = "spot"\nname = "crank_mm"\n'
MOVE = STEP + 'do = "move"\nsetting = "crank_mm"\n'
FITTING = "[visit.fittings.crank_mm]\n"


def through_a_file(setup):
    return parse_setup(setup_bytes(setup), WINDER, "mine.toml")


def through_the_database(setup):
    SetupStore().save(setup)
    return SetupStore().load(WINDER, setup.name)


def through_a_draft(setup):
    Drafts().put("t", "mine", "winder", *split_setup(setup))
    draft = Drafts().get("winder", "t")
    return join_setup(draft.content, draft.rows.__getitem__, WINDER)


def photo_entry(data):
    return f"{FITTING}photo = '{base64.b64encode(data).decode()}'"


def test_the_full_example_has_every_field():
    assert all(getattr(FULL, field.name) != getattr(Visit(), field.name) for field in fields(Visit))


@pytest.mark.parametrize("route", [through_a_file, through_the_database, through_a_draft])
@pytest.mark.parametrize(
    "given",
    [
        FULL,
        Visit(),
        Visit((CurveStep("eye", noise(40, built_mm=0.2)), SpotStep("crank_mm", 0.1 + 55.2))),
        Visit(fittings={"crank_mm": Fitting("\r\n'''\"\"\"[end]\x00 ".join(AWKWARD))}),
    ],
    ids=["full", "empty", "every bit", "awkward words"],
)
def test_a_visit_comes_back_equal(route, given):
    assert comparable(route(winder(visit=given, made_on=WINDER)).visit) == comparable(given)


def test_a_setup_without_a_visit_is_written_as_release_1_1_wrote_it():
    file = FIXTURES / "setup-2-compensator.toml"
    assert setup_bytes(read_setup(file, machine_named("compensator"))) == file.read_bytes()
    assert setup_bytes(winder(visit=Visit())).startswith(b"format = 3\n")


def test_rows_and_photos_are_stored_once_and_missed_if_they_go():
    store = SetupStore()
    for name in ("a", "a", "b"):
        store.save(winder(name, visit=FULL))
    assert store.load(WINDER, "a", with_readings=False).visit is None
    with closing(sqlite3.connect(store.file, isolation_level=None)) as connection:
        # The curve, the reference and the photo.
        assert connection.execute("SELECT count(*) FROM reading_rows").fetchone() == (3,)
        photo = split_setup(winder(visit=FULL))[0]["visit"]["fittings"]["speed_rpm"]["photo"]
        connection.execute("DELETE FROM reading_rows WHERE sha256 = ?", [photo])
    with pytest.raises(StoreError, match="is damaged"):
        store.load(WINDER, "a")
    with pytest.raises(StoreError, match="is damaged"):
        store.save(winder("c"))


def test_a_database_of_format_2_is_backed_up_and_then_refused_by_its_release(tmp_path, monkeypatch):
    old = FIXTURES / "database-2.sqlite3"
    store = SetupStore(shutil.copyfile(old, tmp_path / "setups.sqlite3"))
    assert store.load(WINDER, NAME).visit is None
    assert store.file.read_bytes() == old.read_bytes()
    store.save(winder(NAME, visit=FULL))
    assert comparable(store.load(WINDER, NAME).visit) == comparable(FULL)

    monkeypatch.setattr(database.schema, "MIGRATIONS", database.MIGRATIONS[:2])
    with pytest.raises(
        StoreError, match=r"format \d+, from a newer Cyclogram. This one reads format 2"
    ):
        store.load(WINDER, NAME)
    assert SetupStore(tmp_path / "setups-format-2.sqlite3").load(WINDER, NAME).revision == 2


def test_a_visit_that_would_not_open_is_not_saved():
    unusable = Visit((SpotStep("crank_mm", 55), CurveStep("eye", noise(3))))
    with pytest.raises(InputError, match="step 2 of its job: The curve has 3 readings"):
        SetupStore().save(winder(visit=unusable, made_on=WINDER))
    assert not SetupStore().search()


def test_the_limits_on_rows_hold_for_a_visit(monkeypatch):
    curves = Visit((CurveStep("eye", noise(60)),), reference=(noise(40),))
    data = setup_bytes(winder(visit=curves))
    monkeypatch.setattr(setups, "MAX_ROWS_IN_ALL", 100)
    assert winder(visit=curves).fits_a_file
    for more in (
        winder(visit=curves, readings=(noise(1),)),
        winder(visit=replace(curves, fittings=FULL.fittings)),
    ):
        with pytest.raises(InputError, match="A setup file holds at most"):
            setup_bytes(more)
    monkeypatch.setattr(setup_readings, "MAX_ROWS", 59)
    with pytest.raises(InputError, match=r"step 1 of its job: .* from 1 to 59 rows"):
        parse_setup(data, WINDER, "mine.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STEP, "step 2 of its job: 'do' is missing"),
        (STEP + 'do = "mvoe"', "step 2 of its job: There is no kind of step 'mvoe'. Did you mean"),
        (CURVE, "step 2 of its job: The curve has 0 readings"),
        (CURVE + "readings = 3", "step 2 of its job: 'readings' must be a section"),
        (CURVE + "readings.rows = [[0, 1], [5]]", "step 2 of its job: Row 2 of the readings"),
        (CURVE + "readings.packed = 'abcd'", "step 2 of its job: The packed readings are damaged"),
        (CURVE + "every_deg = 0", "step 2 of its job: 'every_deg' must be above 0"),
        (CURVE + "back = 1", "step 2 of its job: 'back' must be true or false"),
        (SPOT, "step 2 of its job: The reading of crank_mm has no value"),
        (SPOT + 'value = "55"', "step 2 of its job: 'value' must be a number without quotes"),
        (SPOT + "value = nan", "step 2 of its job: 'value' must be a number, not 'nan'"),
        (SPOT + "valeu = 55", "step 2 of its job: There is no entry 'valeu'"),
        (MOVE, "step 2 of its job: 'by' is missing"),
        (MOVE + "by = 1e8", "cannot be moved by 1e+08"),
        (MOVE + "by = 1\ngauge.channel = 'eye'", "step 2 of its job: 'hold_deg' is missing"),
        ((STEP + "do = 'zero'\n") * 60, "at most 60 steps"),
        ("[visit.tolerances]\neye = 0", "[visit.tolerances]: 'eye' must be above 0"),
        ("[visit.tolerances]\neyes = 1", "Did you mean 'eye'"),
        ("[visit.handwheel]\ndirection = 2", "[visit.handwheel]: 'direction' must be 1 or -1"),
        ("[visit.should_be]\ncrank_mm = -1", "In [visit.should_be]: "),
        ("[visit.signed]\nstate = 'green'", "[visit.signed]: There is no state 'green'"),
        ("[visit.signed]\nstate = 'good'", "[visit.signed]: 'title' is missing"),
        ("[[visit.reference]]\nchannel = 'eye'", "[[visit.reference]]: Readings need either"),
        ("[visit.fittings.crank]", "fitting 'crank': There is no winder setting 'crank'"),
        (FITTING + "pitch_mm = -1", "fitting 'crank_mm': 'pitch_mm' must be above 0"),
        (FITTING + "photo = 'é'", "fitting 'crank_mm': The photo is damaged"),
        (photo_entry(b"<svg onload='alert(1)'/>"), "The photo is not a JPEG"),
        (photo_entry(red_photo()[:-12]), "The photo is damaged or cut short"),
        (photo_entry(picture_bytes(Image.new("L", (1201, 1)), "JPEG")), "at most 1200 pixels"),
    ],
    ids=lambda value: repr(value)[-24:],
)
def test_a_fault_in_a_visit_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=f"setup 'mine.toml'.*{re.escape(message)}"):
        parse_setup(f"{HEAD}{text}\n[end]".encode(), WINDER, "mine.toml")
