"""The database under many hands, crashes, full disks, damage and changes of format."""

import os
import sqlite3
import subprocess
import sys
import tempfile
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from kinematics.locations import APP_FOLDER
from kinematics.record import database
from kinematics.record.database import StoreError, connections, schema
from kinematics.record.store import SetupStore
from tests.record.examples import WINDER, fill_the_disk, noise, winder

NAME = "Line 3, head 2"
PRELUDE = """
import sys
from kinematics.record import database
from kinematics.record.store import Store
from tests.record.examples import noise, winder
"""
SAVE_ON_A_SIGNAL = """
print(flush=True)
sys.stdin.read()
for turn in range(3):
    Store().save(winder(crank_mm=int(sys.argv[1]) + turn / 10))
"""
STOP_BEFORE_THE_COMMIT = """
def pause(statement):
    if statement == "COMMIT":
        print(flush=True)
        sys.stdin.read()

def traced(file, connect=database.transactions.connect):
    connection = connect(file)
    connection.set_trace_callback(pause)
    return connection

database.transactions.connect = traced
Store().save(winder(readings=(noise(400_000),)))
"""


def start(script, *arguments):
    command = [sys.executable, "-c", PRELUDE + script, *map(str, arguments)]
    return subprocess.Popen(command, cwd=APP_FOLDER, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def execute(file, statement):
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def cranks(store):
    entries = store.revisions("winder", NAME)[::-1]
    assert [entry.revision for entry in entries] == list(range(1, len(entries) + 1))
    return [store.load(WINDER, NAME, entry.revision).settings["crank_mm"] for entry in entries]


@pytest.fixture
def store():
    SetupStore().save(winder())
    return SetupStore()


def test_twenty_processes_that_save_at_once_lose_no_revision():
    processes = [start(SAVE_ON_A_SIGNAL, crank) for crank in range(30, 50)]
    for process in processes:
        process.stdout.readline()
    assert not SetupStore().file.exists()  # so they also race to create it
    for process in processes:
        process.stdin.close()
    assert [process.wait() for process in processes] == [0] * 20
    assert sorted(cranks(SetupStore())) == [
        c + turn / 10 for c in range(30, 50) for turn in range(3)
    ]


def test_a_process_killed_in_mid_save_leaves_the_database_whole(store):
    before = store.file.read_bytes()
    with start(STOP_BEFORE_THE_COMMIT) as process:
        process.stdout.readline()
        process.kill()
    assert store.file.stat().st_size > 1_000_000  # half of the save had reached the file
    assert cranks(store) == [55]
    assert store.file.read_bytes() == before
    assert store.save(winder()).revision == 2


def test_a_full_disk_gives_a_message_and_loses_nothing(store, monkeypatch):
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        with pytest.raises(StoreError, match="the disk is full"):
            store.save(winder(readings=(noise(5000),)))
    assert cranks(store) == [55]


@contextmanager
def read_only(folder):
    """Permissions do not bind root, so root acts as an ordinary user meanwhile."""
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_read_only_folder_gives_a_message_and_can_still_be_read():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        store = SetupStore(folder / "setups.sqlite3")
        store.save(winder())
        store.file.chmod(0o644)
        with read_only(folder):
            assert cranks(store) == [55]
            for file in (store.file, folder / "new.sqlite3", folder / "new" / "new.sqlite3"):
                with pytest.raises(StoreError, match=r"read-only|Permission denied"):
                    SetupStore(file).save(winder())


def test_a_locked_database_gives_a_message(store, monkeypatch):
    monkeypatch.setattr(connections, "WAIT_S", 0.01)
    with database.writing(store.file), pytest.raises(StoreError, match="keeps it locked"):
        store.save(winder())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"This is no database." * 300,
        lambda data: b"x",
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data.replace(b"CREATE TABLE revisions", b"CREATE \xff\xfeBLE revisions"),
    ],
    ids=["text", "one byte", "cut short", "zeroed", "schema"],
)
def test_a_damaged_database_is_reported_and_left_untouched(store, cyclogram, tmp_path, damage):
    data = damage(store.file.read_bytes())
    store.file.write_bytes(data)
    for arguments in (
        ["list"],
        ["show", "winder", NAME],
        ["save", "winder", NAME],
        ["archive", "winder", NAME],
        ["backup", tmp_path / "copy"],
    ):
        code, out, err = cyclogram("setups", *arguments)
        assert (code, out) == (2, "")
        assert "is damaged" in err
    assert store.file.read_bytes() == data
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [store.file]
    assert cyclogram("summary", "winder").code == 0


def test_damage_far_from_a_save_still_stops_it(store):
    store.save(winder("Long log", readings=(noise(5000),)))
    data = store.file.read_bytes()
    data = data[:-20480] + bytes(4096) + data[-16384:]
    store.file.write_bytes(data)
    with pytest.raises(StoreError, match="is damaged"):
        store.save(winder())
    assert store.file.read_bytes() == data


def test_a_changed_digit_is_not_restored_as_a_setting(store, tmp_path):
    store.file.write_bytes(store.file.read_bytes().replace(b'"crank_mm": 55', b'"crank_mm": 75'))
    with pytest.raises(StoreError, match="is damaged"):
        store.load(WINDER, NAME)
    with pytest.raises(StoreError, match="is damaged"):
        store.back_up(tmp_path / "copy")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 99", "format 99, from a newer Cyclogram"),
        ("PRAGMA application_id = 7", "not a Cyclogram database"),
    ],
)
def test_a_newer_or_foreign_database_is_left_untouched(store, statement, message):
    execute(store.file, statement)
    before = store.file.read_bytes()
    for act in (store.search, lambda: store.save(winder())):
        with pytest.raises(StoreError, match=message):
            act()
    assert store.file.read_bytes() == before


def test_the_first_save_migrates_and_keeps_a_copy(store, monkeypatch):
    old, before = len(database.MIGRATIONS), store.file.read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", [*database.MIGRATIONS, ["CREATE TABLE later (a)"]])
    assert cranks(store) == [55]
    assert store.file.read_bytes() == before
    store.save(winder(crank_mm=56))
    assert cranks(store) == [55, 56]
    assert execute(store.file, "PRAGMA user_version") == [(old + 1,)]
    assert execute(store.file, "SELECT * FROM later") == []
    copy = store.file.with_name(f"setups-format-{old}.sqlite3")
    assert execute(copy, "PRAGMA user_version") == [(old,)]
    assert cranks(SetupStore(copy)) == [55]


def test_a_migration_that_fails_changes_nothing(store, monkeypatch):
    before = store.file.read_bytes()
    failing = ["DELETE FROM revisions", "CREATE TABLE setups (again)"]
    monkeypatch.setattr(schema, "MIGRATIONS", [*database.MIGRATIONS, failing])
    with pytest.raises(StoreError, match="no damage was found"):
        store.save(winder())
    assert store.file.read_bytes() == before


def test_backups_are_whole_while_others_save(store, cyclogram, tmp_path):
    def keep_saving():
        for crank in range(1, 16):
            store.save(winder(crank_mm=crank, readings=(noise(3000 + crank),)))

    saver = threading.Thread(target=keep_saving)
    saver.start()
    last = False
    while not last:
        last = not saver.is_alive()
        assert cyclogram("setups", "backup", tmp_path / "copy.sqlite3").code == 0
        copied = cranks(SetupStore(tmp_path / "copy.sqlite3"))
        assert copied == [55, *range(1, len(copied))]
    assert len(copied) == 16


def test_a_backup_replaces_only_a_backup(store, cyclogram, tmp_path):
    other = tmp_path / "notes.txt"
    other.write_text("Keep me")
    for target, message in [
        (store.file, "the database itself"),
        (other, "is not a backup"),
        (tmp_path / "missing" / "copy", "missing"),
        (tmp_path, "Cannot use"),
    ]:
        code, _, err = cyclogram("setups", "backup", target)
        assert code == 2
        assert message in err
    assert (other.read_text(), cranks(store)) == ("Keep me", [55])


def test_there_is_no_backup_of_nothing(cyclogram, tmp_path):
    assert "nothing to back up" in cyclogram("setups", "backup", tmp_path / "copy").err
    assert list(tmp_path.iterdir()) == []


def flipped(data, part):
    at = data.index(part) + len(part) // 2
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize("part", ["rows", "Belt changed", "late shift", "+00:00", "nothing left"])
def test_any_damage_is_noticed_and_spares_the_backup(cyclogram, tmp_path, part):
    setup = winder(readings=(noise(200),), note="Belt changed", who="late shift")
    backup = tmp_path / "b"
    store = SetupStore()
    store.save(setup)
    store.back_up(backup)
    good, data = backup.read_bytes(), store.file.read_bytes()
    ((packed,),) = execute(store.file, "SELECT packed FROM reading_rows")
    damaged = packed[:40] if part == "rows" else part.encode()
    store.file.write_bytes(b"" if part == "nothing left" else flipped(data, damaged))
    for act in (lambda: store.load(WINDER, NAME), lambda: store.save(setup)):
        with pytest.raises(StoreError, match="is damaged"):
            act()
    assert cyclogram("setups", "backup", backup).code == 2
    assert backup.read_bytes() == good


def test_a_flipped_bit_in_format_1_is_noticed_before_it_is_sealed_in(tmp_path):
    data = (APP_FOLDER / "tests/record/fixtures/database-1.sqlite3").read_bytes()
    file = tmp_path / "old.sqlite3"
    file.write_bytes(data)
    packed = execute(file, "SELECT packed FROM reading_rows")[0][0]
    file.write_bytes(flipped(data, packed[:30]))
    for act in (
        lambda: SetupStore(file).save(winder()),
        lambda: SetupStore(file).back_up(tmp_path / "b"),
    ):
        with pytest.raises(StoreError, match="is damaged"):
            act()


def test_a_backup_with_revisions_that_are_gone_is_kept_beside_the_new(store, cyclogram, tmp_path):
    backup = tmp_path / "copy.sqlite3"
    assert store.back_up(backup) is None
    store.save(winder(crank_mm=56))
    assert store.back_up(backup) is None
    store.file.unlink()
    store.save(winder(crank_mm=40))
    said = cyclogram("setups", "backup", backup).out
    (kept,) = tmp_path.glob("copy-kept-*.sqlite3")
    assert kept.name in said
    assert (cranks(SetupStore(kept)), cranks(SetupStore(backup))) == ([55, 56], [40])
