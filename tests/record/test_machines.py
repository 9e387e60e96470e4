"""The stored machine files."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from kinematics.errors import InputError
from kinematics.record.database import StoreError, back_up
from kinematics.record.machines import MachineStore, NewerMachineError
from tests.record.examples import AWKWARD


def test_looking_creates_nothing():
    store = MachineStore()
    assert store.names() == []
    with pytest.raises(InputError, match="no stored machine 'sley'"):
        store.load("sley")
    assert not store.file.exists()


def test_every_revision_is_kept_to_the_letter():
    store = MachineStore()
    store.save("Батан", "# первый\r\n", who="Ann", note="As drawn")
    store.save("БАТАН", "second")
    store.save("arm", "other")
    assert store.names() == ["arm", "БАТАН"]
    assert store.load("батан")[1:] == (2, "second")
    assert store.load("батан", 1) == ("Батан", 1, "# первый\r\n")
    assert [
        (summary.revision, summary.who, summary.note) for summary in store.revisions("батан")
    ] == [
        (2, "", ""),
        (1, "Ann", "As drawn"),
    ]
    with pytest.raises(InputError, match="no revision 3: they run from 1 to 2"):
        store.load("батан", 3)


@pytest.mark.parametrize("name", AWKWARD)
def test_names_stay_text(name):
    MachineStore().save(name, name)
    assert MachineStore().load(name) == (name, 1, name)


def test_the_same_text_makes_no_revision():
    store = MachineStore()
    assert [store.save("sley", text, based_on=0).revision for text in "aa"] == [1, 1]


def test_of_those_who_start_from_one_revision_only_one_saves():
    MachineStore().save("sley", "first")

    def save(text):
        try:
            return MachineStore().save("sley", text, based_on=1).revision
        except NewerMachineError as error:
            return -error.newest.revision

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(save, "abcd")) == [-2, -2, -2, 2]


def test_an_archived_machine_is_hidden_but_loads_and_comes_back():
    store = MachineStore()
    store.save("sley", "first")
    store.archive("SLEY")
    assert (store.names(), store.names(archived=True)) == ([], ["sley"])
    assert store.load("sley").text == "first"
    store.archive("sley", False)
    assert store.names() == ["sley"]
    store.archive("sley")
    store.save("sley", "second")
    assert [summary.archived for summary in store.revisions("sley")] == [False, False]


def test_a_backup_holds_the_machines(tmp_path):
    MachineStore().save("sley", "first")
    back_up(MachineStore().file, tmp_path / "copy")
    assert MachineStore(tmp_path / "copy").load("sley").text == "first"


@pytest.mark.parametrize("change", ["content = 'A-B = 26'", "number = 7"])
def test_a_changed_digit_is_noticed_and_spares_the_other_machines(change):
    store = MachineStore()
    store.save("sley", "A-B = 25")
    store.save("arm", "A-B = 31")
    with closing(sqlite3.connect(store.file)) as database, database:
        database.execute(f"UPDATE machines SET {change} WHERE name = 'sley'")
    with pytest.raises(StoreError, match="damaged"):
        store.load("sley")
    assert store.load("arm").text == "A-B = 31"
