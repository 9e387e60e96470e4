"""Puts a report together from its record, keeps it when it is signed, and gives it back."""

from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from typing import NamedTuple

from kinematics.bounds.allowance import DOCUMENT, TooMuchWorkError
from kinematics.bounds.workers import run_apart
from kinematics.errors import CannotTurnError
from kinematics.job.changes import full_label, setting_text
from kinematics.model.settings import Role
from kinematics.record.commissioning import REVISION_LABEL, Record
from kinematics.record.papers import KeptReport
from kinematics.record.setups import Setup
from kinematics.record.signing import record_of
from kinematics.reports.document import (
    Block,
    Document,
    Prose,
    SectionTitle,
    TextRow,
    TextTable,
    document_bytes,
    parse_document,
)
from kinematics.reports.pieces import without_names
from kinematics.reports.stages_report import stages_evidence, stages_sheet, stages_verdicts
from kinematics.reports.visit_report import visit_evidence, visit_sheet, visit_verdicts

# A longer note would push the signatures off page 1, and follows them instead.
MAX_FRONT_NOTE = 400  # characters
MAX_FRONT_NOTE_LINES = 4
MAX_FOOTER_NAME = 60  # characters of the setup's name, so that the footer keeps to one line
NOT_SAVED = "Not saved"


class Printout(NamedTuple):
    """A report that is ready to be laid out."""

    document: Document
    logo: bytes
    footer: str


def printout_of(record: Record) -> Printout:
    """Give the report that was signed and kept with the setup, or else make one now."""
    kept = record.setup.report
    document = parse_document(kept.content) if kept else compose(record)
    # The revision gets its number only when it is saved, after its report was made.
    number = record.setup.revision
    facts = [
        (label, str(number or NOT_SAVED) if label == REVISION_LABEL else text)
        for label, text in document.facts
    ]
    parts = [
        document.name[:MAX_FOOTER_NAME] or document.title,
        f"revision {number}" if number else "",
        document.made[: len("2026-03-02")],
    ]
    logo = kept.logo if kept else record.plant.logo
    return Printout(document._replace(facts=facts), logo, " · ".join(filter(None, parts)))


def stated_facts(record: Record) -> dict[str, str]:
    """Give the facts of a record by their labels, as its signed report has them if it has one."""
    if not record.setup.report:
        return record.facts
    sentences = {fact.label: fact.text for fact in record.head if fact.is_sentence}
    return dict(printout_of(record).document.facts) | sentences


def with_kept_report(setup: Setup, preset: Setup | None = None, always: bool = False) -> Setup:
    """Give a setup that is about to be saved, with its report if its job is signed.

    `always` keeps one for any setup, as when its report is being printed. `preset` is the one that
    the work started from. The setup's `made_on` must be set.
    """
    machine = setup.made_on
    assert machine
    setup = replace(setup, report=None, revision=0, saved=None)
    if not (setup.is_signed or always):
        return setup
    as_saved = replace(setup, saved=datetime.now().astimezone())
    record = record_of(machine, as_saved, preset)
    try:
        content = document_bytes(run_apart(DOCUMENT, compose, record))
    except (CannotTurnError, TooMuchWorkError):  # there is no report, but the work can be saved
        return setup
    return replace(setup, report=KeptReport(content, record.plant.logo))


def compose(record: Record) -> Document:
    """Work out all that a report says."""
    if visit := record.visit_record:
        verdicts = list(visit_verdicts(visit))
        sheet = list(visit_sheet(visit))
        evidence = list(visit_evidence(visit))
    else:
        verdicts = stages_verdicts(record)
        sheet = list(stages_sheet(record))
        evidence = list(stages_evidence(record))
    front_note, later_note = _note(record.setup.note)
    return Document(
        title=f"Commissioning record: {record.machine.title}",
        name=record.setup.name,
        made=record.date.isoformat(timespec="seconds"),
        facts=[(fact.label, fact.text) for fact in record.head if not fact.is_sentence],
        verdicts=[*verdicts, *_remarks(record)],
        sheet=[*sheet, front_note],
        evidence=[*later_note, *_settings(record), *evidence],
    )


def _remarks(record: Record) -> list[Block]:
    """The facts that are whole sentences: what the dimensions rest on, and any warnings."""
    return [
        Prose(without_names(record.machine, fact.text), f"{fact.label}:")
        for fact in record.head
        if fact.is_sentence
    ]


def _note(note: str) -> tuple[Block, list[Block]]:
    """What page 1 says of the note, and what follows that page."""
    if len(note) <= MAX_FRONT_NOTE and len(note.splitlines()) <= MAX_FRONT_NOTE_LINES:
        return Prose(note, "Notes:"), []
    return Prose("They follow after the signatures.", "Notes:"), [
        SectionTitle("Notes"),
        Prose(note),
    ]


def _settings(record: Record) -> list[Block]:
    """Every adjustment, and all else that is not standard, in two columns."""
    machine = record.machine
    settings = record.target_settings
    changed = machine.changes(settings)
    pairs = [
        [full_label(machine, setting), setting_text(setting, settings[name])]
        for name, setting in machine.settings.items()
        if name in changed or setting.role is Role.ADJUSTMENT
    ]
    half = (len(pairs) + 1) // 2
    sides = zip_longest(pairs[:half], pairs[half:], fillvalue=["", ""])
    rows = [TextRow([*left, *right]) for left, right in sides]
    tables = [TextTable(["Setting", "Should be"] * 2, [34, 16] * 2, rows)] if rows else []
    standard = "A setting that is not listed here has its standard value."
    return [
        SectionTitle("What the machine should be"),
        *tables,
        Prose(f"{standard} {record.provenance}", is_small=True),
    ]
