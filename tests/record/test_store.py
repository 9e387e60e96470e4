"""Saved setups in everyday use. What can go wrong is in test_database.py."""

import csv
import io
import tomllib
from datetime import UTC, datetime, timedelta

import pytest

from kinematics.errors import InputError
from kinematics.machines import machine_named
from kinematics.record.setups import setup_bytes
from kinematics.record.store import NewerRevisionError, SetupStore
from tests.record.examples import AWKWARD, WINDER, contents, noise, winder

NAME = "Line 3, head 2"


def names(entries):
    return [entry.name for entry in entries]


def test_each_save_is_a_revision_and_none_is_overwritten():
    store = SetupStore()
    store.save(winder(crank_mm=51, who="early shift", note="As found"))
    store.save(winder(" line 3,  HEAD 2", crank_mm=52, baseline=winder("As found", 51)))
    first, newest = store.load(WINDER, NAME, 1), store.load(WINDER, NAME)
    assert (first.settings["crank_mm"], first.who, first.note) == (51, "early shift", "As found")
    assert (newest.settings["crank_mm"], newest.revision, newest.name) == (52, 2, NAME)
    assert (first.baseline, newest.baseline) == (None, winder("As found", 51))
    assert abs(datetime.now(UTC) - newest.saved) < timedelta(minutes=5)


def test_a_later_default_does_not_alter_a_revision(monkeypatch):
    SetupStore().save(winder())
    monkeypatch.setitem(WINDER.defaults, "rod_mm", 999.0)
    assert SetupStore().load(WINDER, NAME).settings["rod_mm"] == 150


def test_machines_do_not_share_names():
    SetupStore().save(winder())
    assert SetupStore().search("feed") == []
    with pytest.raises(InputError, match="no saved feed setup"):
        SetupStore().load(machine_named("feed"), NAME)


def test_looking_creates_nothing():
    assert SetupStore().search() == []
    assert not SetupStore().file.parent.exists()


@pytest.mark.parametrize("based_on", [0, 1])
def test_saving_over_a_newer_revision_is_refused(based_on):
    store = SetupStore()
    store.save(winder(), based_on=0)
    store.save(winder(who="late shift"), based_on=1)
    with pytest.raises(NewerRevisionError, match=r"revision 2 was saved .* by late shift"):
        store.save(winder(), based_on)
    assert store.save(winder(), based_on=2).revision == 3


def test_search_finds_every_word_in_any_revision():
    store = SetupStore()
    store.save(winder("Line 1", note="New BELT"))
    store.save(winder("Линия 2", who="late shift"))
    store.save(winder("Line 1", note="100% done"))
    assert names(store.search()) == ["Line 1", "Линия 2"]
    assert [(summary.name, summary.revision) for summary in store.search(words="belt line")] == [
        ("Line 1", 2)
    ]
    assert names(store.search(words="ЛИНИЯ late")) == ["Линия 2"]
    assert names(store.search(words="%")) == ["Line 1"]
    assert store.search(words="belt late") == []


def test_an_archived_setup_is_hidden_but_kept():
    store = SetupStore()
    store.save(winder())
    store.archive("winder", NAME)
    assert store.search() == []
    assert [entry.archived for entry in store.search(archived=True)] == [True]
    assert store.load(WINDER, NAME).settings == winder().settings
    store.save(winder())
    assert [(entry.revision, entry.archived) for entry in store.search()] == [(2, False)]


def test_a_long_log_is_exact_and_stored_once():
    store, log = SetupStore(), noise(500_000, shift_deg=3.0, sign=-1)
    for _ in range(3):
        store.save(winder(readings=(log,)))
    assert contents(*store.load(WINDER, NAME, 2).readings) == contents(log)
    assert store.file.stat().st_size < 1.1 * 16 * 500_000


@pytest.mark.parametrize("text", AWKWARD)
def test_any_name_stays_text(cyclogram, text):
    cyclogram("setups", "save", "winder", text, "--who", text, "--note", text)
    shown = tomllib.loads(cyclogram("setups", "show", "winder", text).out)
    assert (shown["name"], shown["who"], shown["note"]) == (text, text, text)
    (row,) = csv.DictReader(io.StringIO(cyclogram("setups", "list").out))
    assert row["name"] == row["note"] == ("'=1+1" if text == "=1+1" else text)
    assert list(SetupStore().file.parent.parent.rglob("*")) == [
        SetupStore().file.parent,
        SetupStore().file,
    ]


def test_the_commands_save_list_show_and_archive(cyclogram, tmp_path):
    def listed(*options):
        rows = csv.DictReader(io.StringIO(cyclogram("setups", "list", *options).out))
        return [(row["name"], row["revision"]) for row in rows]

    def shown(*options):
        return tomllib.loads(cyclogram("setups", "show", "winder", NAME, *options).out)

    file = tmp_path / "mine.toml"
    file.write_bytes(setup_bytes(winder(readings=(noise(5),))))
    assert listed() == []
    cyclogram("setups", "save", "winder", NAME, "--preset", "narrow-bobbin")
    saved = cyclogram("setups", "save", "winder", NAME, "--setup", file, "--set", "rod_mm=160")
    assert saved == (0, f"Saved {NAME}, revision 2.\n", "")
    assert (shown()["settings"]["crank_mm"], shown()["settings"]["rod_mm"]) == (55, 160)
    assert len(shown()["readings"][0]["rows"]) == 5
    assert "readings" not in shown("--no-readings")
    assert "note" not in shown("--revision", 1)
    assert listed("winder", "--revisions") == [(NAME, "2"), (NAME, "1")]
    cyclogram("setups", "archive", "winder", NAME)
    assert (listed(), listed("--archived")) == ([], [(NAME, "2")])
    cyclogram("setups", "unarchive", "winder", NAME)
    assert (listed("--search", "head"), listed("--search", "tail")) == ([(NAME, "2")], [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["save", "winder", " "], "Give the setup a name"),
        (["save", "winder", "x" * 101], "may have 100 characters"),
        (["save", "winder", NAME, "--based-on", "0"], "is already in use. Its revision 1"),
        (["save", "winder", NAME, "--set", "crank_mm=-1"], "crank_mm"),
        (["show", "winder", "Line 4"], "no saved winder setup 'Line 4'"),
        (["show", "winder", NAME, "--revision", "0"], "no revision 0: its revisions are 1 to 1"),
        (["archive", "feed", NAME], "no saved feed setup"),
        (["list", "windr"], "Did you mean 'winder'"),
    ],
)
def test_a_refused_command_changes_nothing(cyclogram, arguments, message):
    SetupStore().save(winder())
    before = SetupStore().file.read_bytes()
    code, out, err = cyclogram("setups", *arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert SetupStore().file.read_bytes() == before
