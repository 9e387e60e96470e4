"""Starts the next visit to a saved machine: from the hall, from its label, or from its name."""

import time
from functools import partial

from kinematics.errors import InputError, quoted
from kinematics.record.real_machines import MachineRegister
from kinematics.record.store import SetupStore, folded
from kinematics.record.visit_log import SHIFT
from pages.session.autosave import autosaver_of
from pages.session.draft_entries import BASE_NAME, BASE_REVISION
from pages.session.guard import guard_of
from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of
from pages.session.unsaved import Loss, losses


def question_key(session: MachineSession) -> str:
    """Give the key of the question that a link raises, if it would destroy unsaved work."""
    return session.key("next-visit-link")


def names_another_machine(session: MachineSession) -> bool:
    """Say whether a name is typed, and is not that of the setup from which the work started."""
    name = folded(session.draft.get("name", ""))
    return name not in ("", folded(session.draft.get(BASE_NAME, "")))


def follow_link(session: MachineSession, name: str, number: int | None) -> None:
    """Start the next visit to the machine that a link names, or raise an `InputError`.

    A visit to it that is under way goes on, so that a label can be scanned twice.
    """
    real = MachineRegister().find(session.machine.name, name, number)
    if real is None:
        raise InputError(
            f"No saved machine of this type is called {quoted(name)}. Look for it in the hall."
        )
    newest = SetupStore().revisions(real.machine, real.name)[0]
    base = {BASE_NAME: newest.name, BASE_REVISION: str(newest.revision)}

    autosaver = autosaver_of(session)
    draft = autosaver.earlier_work()
    is_recent = draft and time.time() - draft.kept < SHIFT.total_seconds()
    if draft and is_recent and base.items() <= draft.content["texts"].items():
        autosaver.resume(draft)
    if base.items() <= session.draft.items() and _is_under_way(session):
        return
    start = partial(setups_state_of(session).start_next_visit, real)
    guard_of(session).attempt(question_key(session), start)


def _is_under_way(session: MachineSession) -> bool:
    """Whether the job on the page is yet to begin, or has readings that are not saved."""
    return not session.has_job or not {Loss.READINGS, Loss.HALF_TYPED}.isdisjoint(losses(session))
