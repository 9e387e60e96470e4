"""Damage to the schema, what a backup may replace, the daily backups, and putting one back."""

import os
import shutil
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest

from kinematics.editor.heading import with_name
from kinematics.locations import APP_FOLDER
from kinematics.machine_file import machine_from, templates
from kinematics.record import database
from kinematics.record.database import StoreError, back_up, connections, daily_backups, restore
from kinematics.record.database.daily_backups import BackupSchedule, backup_folder, backup_status
from kinematics.record.database.holdings import HOLDINGS, holds_more
from kinematics.record.machines import MachineStore
from kinematics.record.plant import PlantStore
from kinematics.record.real_machines import MachineRegister
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from tests.record.examples import WINDER, noise, winder
from tests.record.test_database import NAME, cranks, execute

FIXTURES = APP_FOLDER / "tests/record/fixtures"
TAKE_UP = templates()["take-up"]
TODAY = date.today()


@pytest.fixture
def store():
    SetupStore().save(winder())
    return SetupStore()


def change_winder(old_name, **changes):
    real = MachineRegister().named("winder", old_name)
    MachineRegister().change(real, real._replace(**changes))


@pytest.fixture
def full(store):
    """A database with something in every table."""
    store.save(winder(readings=(noise(5),)))
    change_winder(NAME, name="Head 2", place="Hall A", interval_days=30)
    MachineStore().save("take-up", TAKE_UP)
    machine = machine_from(TAKE_UP, 1)
    store.save(Setup("take-up", machine.defaults, "Line 1", made_on=machine))
    MachineRegister().set_intervals({"take-up": 60, "": 90})
    PlantStore().save({"plant": "North"})
    with database.writing(store.file) as opened:
        opened.execute("INSERT INTO visit_summaries VALUES (1, 'good', '{}', NULL)")
    return store


def test_every_table_is_sealed_and_compared(full):
    tables = execute(full.file, "SELECT name FROM sqlite_master WHERE type = 'table'")
    assert {name for (name,) in tables} == set(HOLDINGS) == set(database.SEALED_COLUMNS)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_flipped_bit_in_any_tables_definition_is_damage(version, tmp_path):
    file, backup = tmp_path / "setups.sqlite3", tmp_path / "backup"
    shutil.copyfile(FIXTURES / f"database-{version}.sqlite3", file)
    back_up(file, backup)
    sound, good = file.read_bytes(), backup.read_bytes()
    for (definition,) in execute(file, "SELECT sql FROM sqlite_master WHERE type = 'table'"):
        for word in filter(definition.__contains__, ("PRIMARY", "INTEGER", "UNIQUE")):
            damaged = definition.replace(word, word[:-1] + chr(ord(word[-1]) ^ 1), 1)
            file.write_bytes(sound.replace(definition.encode(), damaged.encode()))
            for act in (MachineStore(file).names, lambda: back_up(file, backup)):
                with pytest.raises(StoreError, match="is damaged"):
                    act()
    assert backup.read_bytes() == good


@pytest.mark.parametrize("opening", [database.reading, database.writing])
@pytest.mark.parametrize("bug", ["SELECT missing FROM setups", "SELECT ?", "SELECT json('{')"])
def test_a_fault_of_our_own_is_not_called_damage(store, opening, bug):
    with pytest.raises(StoreError, match="so keep that file"), opening(store.file) as opened:
        opened.execute(bug)


def test_a_text_that_is_no_longer_utf_8_is_damage(store):
    store.save(winder(note="Belt changed"))
    store.file.write_bytes(store.file.read_bytes().replace(b"Belt", b"B\xe5lt"))
    with pytest.raises(StoreError, match="is damaged"):
        store.search()


@pytest.mark.parametrize("table", HOLDINGS)
def test_a_row_that_is_gone_from_any_table_is_missed(full, tmp_path, table):
    backup = tmp_path / "backup"
    back_up(full.file, backup)
    assert not holds_more(backup, full.file)
    execute(full.file, f"DELETE FROM {table} WHERE rowid = (SELECT min(rowid) FROM {table})")
    assert holds_more(backup, full.file)


def test_renames_and_edits_are_no_loss_but_a_removal_is(full, tmp_path):
    backup = tmp_path / "backup"
    back_up(full.file, backup)
    change_winder("Head 2", name="Head 7", place="Hall B", interval_days=45)
    full.archive("winder", "Head 7")
    MachineStore().rename("take-up", "lever", with_name(TAKE_UP, "lever"), with_name)
    PlantStore().save({"plant": "South"})
    assert back_up(full.file, backup) is None
    PlantStore().save({"plant": ""})
    assert PlantStore(back_up(full.file, backup)).load().particulars == {"plant": "South"}


def test_a_write_clears_up_after_a_killed_migration(store):
    def left(name, age_s):
        file = store.file.with_name(name)
        file.touch()
        os.utime(file, (file.stat().st_mtime - age_s,) * 2)
        return file

    left("setups-format-2.sqlite3.0123abcd.partial", 0)
    left("setups-format-2.sqlite3.0123abcd.partial-journal", 0)
    left("setups.sqlite3.0123abcd.partial", 7200)
    spared = {left("setups.sqlite3.4567abcd.partial", 0), left("setups-notes.partial", 7200)}
    store.save(winder())
    assert set(store.file.parent.iterdir()) == {store.file, *spared}


def test_a_restore_keeps_what_it_replaces_while_others_have_the_file_open(store, tmp_path):
    backup = tmp_path / "backup"
    store.back_up(backup)
    good = backup.read_bytes()
    store.save(winder(crank_mm=56))
    with closing(sqlite3.connect(store.file)) as server:
        assert server.execute("SELECT count(*) FROM revisions").fetchall() == [(2,)]
        kept = restore(backup, store.file)
        assert server.execute("SELECT count(*) FROM revisions").fetchall() == [(1,)]
    assert (cranks(store), cranks(SetupStore(kept))) == ([55], [55, 56])
    assert store.save(winder()).revision == 2
    assert set(store.file.parent.iterdir()) == {store.file, kept}
    assert backup.read_bytes() == good


DAMAGES = {
    "text": lambda data: b"This is no database." * 300,
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "schema": lambda data: data.replace(b"CREATE TABLE revisions", b"CREATE \xff\xfeBLE revisions"),
    "digit": lambda data: data.replace(b'"crank_mm": 55', b'"crank_mm": 75'),
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_restore_mends_a_damaged_database_and_refuses_a_damaged_backup(store, tmp_path, damage):
    good, bad = tmp_path / "good", tmp_path / "bad"
    store.back_up(good)
    sound = store.file.read_bytes()
    bad.write_bytes(damage(sound))
    with pytest.raises(StoreError, match="Choose another backup"):
        restore(bad, store.file)
    assert store.file.read_bytes() == sound

    store.file.write_bytes(damage(sound))
    assert restore(good, store.file).exists()
    assert store.save(winder(crank_mm=56)).revision == 2
    assert cranks(store) == [55, 56]


def test_an_old_backup_is_restored_to_a_new_server():
    old = FIXTURES / "database-1.sqlite3"
    store = SetupStore()
    assert restore(old, store.file) is None
    assert store.search() == SetupStore(old).search() != []
    store.save(winder("New"))
    assert store.load(WINDER, "New").revision == 1


def test_a_restore_that_cannot_be_done_changes_nothing(store, tmp_path, monkeypatch):
    backup = tmp_path / "backup"
    store.back_up(backup)
    store.save(winder(crank_mm=56))
    for file, message in [(tmp_path / "missing", "no file"), (store.file, "database itself")]:
        with pytest.raises(StoreError, match=message):
            restore(file, store.file)
    monkeypatch.setattr(connections, "WAIT_S", 0.01)
    with database.writing(store.file), pytest.raises(StoreError, match="keeps it locked"):
        restore(backup, store.file)
    assert cranks(store) == [55, 56]
    assert list(store.file.parent.iterdir()) == [store.file]


def test_the_daily_backups_are_bounded_but_lost_work_stays(tmp_path, monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_BACKUPS", str(tmp_path / "Копии [1]"))
    monkeypatch.setattr(daily_backups, "MAX_DAILY_BACKUPS", 2)
    store, schedule = SetupStore(), BackupSchedule()
    schedule.look(TODAY)
    assert backup_status() is None and not backup_folder().exists()
    days = [TODAY - timedelta(days) for days in range(5, -1, -1)]
    for crank, day in enumerate(days, 50):
        if crank == 53:
            store.file.unlink()
        store.save(winder(crank_mm=crank))
        schedule.look(day)
    store.save(winder(crank_mm=60))
    schedule.look(TODAY)  # today's is done
    kept, *daily = sorted(backup_folder().iterdir())
    assert [file.name for file in daily] == [f"setups-{day}.sqlite3" for day in days[-2:]]
    assert cranks(SetupStore(kept)) == [50, 51, 52]
    assert cranks(SetupStore(daily[-1])) == [53, 54, 55]
    assert backup_status().made.timestamp() == pytest.approx(daily[-1].stat().st_mtime, abs=1)


def test_a_failed_daily_backup_is_reported_and_tried_again(store):
    schedule = BackupSchedule()
    backup_folder().write_text("A file is in the way.")
    schedule.look(TODAY)
    assert backup_status().made is None and "Cannot use" in backup_status().fault
    backup_folder().unlink()
    schedule.look(TODAY)
    assert backup_status().made and not backup_status().fault


def test_the_command_restores_and_names_what_it_kept(store, cyclogram, tmp_path):
    assert cyclogram("setups", "backup", tmp_path / "copy").code == 0
    store.save(winder(crank_mm=56))
    said = cyclogram("setups", "restore", tmp_path / "copy").out
    (kept,) = store.file.parent.glob("setups-before-restore-*")
    assert kept.name in said and cranks(store) == [55]
    assert cyclogram("setups", "restore", kept).code == 0
    assert cranks(store) == [55, 56]
