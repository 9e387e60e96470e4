"""Unsaved work on the disk, and the password's wait."""

import pytest

from kinematics.errors import InputError
from kinematics.record import drafts
from kinematics.record.drafts import Drafts
from kinematics.record.password import LoginThrottle
from kinematics.record.store import SetupStore
from kinematics.record.stored import join_setup, split_setup
from tests.record.examples import WINDER, contents, noise, winder


def test_a_draft_comes_back_whole_and_only_to_its_own():
    Drafts().put("t", "mine", "winder", *split_setup(winder(readings=(noise(7),))))
    Drafts().put("t", "mine", "winder", *split_setup(winder(readings=(noise(9),))))
    draft = Drafts().get("winder", "t")
    setup = join_setup(draft.content, draft.rows.get, WINDER)
    assert list(map(contents, setup.readings)) == [contents(noise(9))] and len(draft.rows) == 1
    assert Drafts().newest("winder", "mine") == draft
    assert Drafts().newest("winder", "theirs") is Drafts().get("feed", "t") is None
    assert not SetupStore().file.exists()


def test_the_drafts_are_bounded_and_logs_give_way_to_notes(monkeypatch):
    limits = {"MAX_A_BROWSER": 2, "MAX_DRAFTS": 6, "MAX_BYTES_IN_ALL": 40_000}
    for name, limit in {**limits, "MAX_BYTES_EACH": 20_000}.items():
        monkeypatch.setattr(drafts, name, limit)

    def kept(*tickets):
        return [ticket for ticket in tickets if Drafts().get("winder", ticket)]

    Drafts().put("note", "fitter", "winder", {"note": "Belt"})
    for ticket in "abc":
        Drafts().put(ticket, "one browser", "winder", {})
    assert kept("note", *"abc") == ["note", "b", "c"]
    for ticket in "defgh":
        Drafts().put(ticket, ticket, "winder", *split_setup(winder(readings=(noise(1000),))))
    assert kept("note", *"defgh") == ["note", "g", "h"]
    for ticket in "ijklmn":
        Drafts().put(ticket, ticket, "winder", {})
    assert kept("note", *"bcghijklmn") == [*"ijklmn"]
    with pytest.raises(InputError, match="larger than"):
        Drafts().put("big", "x", "winder", *split_setup(winder(readings=(noise(2000),))))


@pytest.mark.parametrize(
    "damage", [lambda data: data.replace(b"6.25", b"6.35"), lambda data: b"junk" * 999]
)
def test_a_damaged_draft_is_not_offered_and_new_ones_are_kept(damage):
    Drafts().put("old", "mine", "winder", {"cell": "6.25"})
    Drafts().file.write_bytes(damage(Drafts().file.read_bytes()))
    assert Drafts().get("winder", "old") is None
    Drafts().put("new", "mine", "winder", {"cell": "1"})
    assert Drafts().get("winder", "new").content == {"cell": "1"}


def test_wrong_guesses_are_slowed_for_their_address_alone(monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "right")
    now, judged = [0.0], 0
    throttle = LoginThrottle(lambda: now[0])
    for tick in range(3600):
        now[0] = tick
        with pytest.raises(InputError) as refusal:
            throttle.admit("wrong", "guesser")
        judged += "is wrong" in str(refusal.value)
    assert 60 <= judged <= 70  # about one a minute
    with pytest.raises(InputError, match="Try again in"):
        throttle.admit("right", "guesser")
    throttle.admit("right", "another")
    now[0] += 60
    throttle.admit("right", "guesser")


def test_the_bound_counts_jobs_and_not_reloads(monkeypatch):
    monkeypatch.setattr(drafts, "MAX_A_BROWSER", 3)

    def reload_and_edit(ticket, new_ticket, browser="mine"):
        Drafts().put(new_ticket, browser, "winder", {}, continues=Drafts().get("winder", ticket))

    Drafts().put("other job", "mine", "winder", {})
    reload_and_edit("other job", "a colleague's copy", "theirs")
    Drafts().put("second window", "mine", "winder", {})
    reload_and_edit("second window", "0")
    Drafts().put("second window", "mine", "winder", {"note": "It goes on too"})
    for visit in range(10):
        reload_and_edit(str(visit), str(visit + 1))
    assert Drafts().get("winder", "other job") and Drafts().get("winder", "second window")
    assert [visit for visit in range(11) if Drafts().get("winder", str(visit))] == [7, 8, 9, 10]
