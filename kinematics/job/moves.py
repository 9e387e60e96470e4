"""A job as it is read: a table of should be, as found, moved and as left, and its story."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kinematics.errors import listed
from kinematics.job.assessment import StageAssessment
from kinematics.job.changes import (
    full_label,
    in_order,
    setting_cells,
    setting_text,
    with_plus_sign,
)
from kinematics.job.summary import JobSummary, MachineCondition
from kinematics.model.machine import Machine
from kinematics.model.settings import Setting

HEADS = ("Setting", "Should be", "As found", "Moved", "As left")


class SettingMove(NamedTuple):
    """One row of the table, as text under `HEADS`."""

    label: str
    wanted: str
    found: str
    moved: str
    left: str


def condition_cell(setting: Setting, condition: MachineCondition | None) -> str:
    """Write a setting as found or as left, with its interval if it was measured."""
    if not condition:
        return "not recorded"
    if estimate := condition.measured.get(setting.name):
        return estimate.with_interval(estimate.value)
    if setting.name in condition.values:
        return setting_text(setting, condition.values[setting.name])
    return "not known"


def moved_cell(
    setting: Setting, found: MachineCondition | None, left: MachineCondition | None
) -> str:
    """Write how far a setting moved between found and left, whatever was advised."""
    name = setting.name
    if not (found and left and name in found.values and name in left.values):
        return "not known"
    before, after = found.values[name], left.values[name]
    if before == after:
        return "no"
    estimate = found.measured.get(name) or left.measured.get(name)
    if not estimate:
        _, _, change = setting_cells(setting, before, after)
        return change
    # Each end is rounded as its cell shows it, so that the row adds up.
    first = round(_unrounded(found, name), estimate.decimals)
    last = round(_unrounded(left, name), estimate.decimals)
    return with_plus_sign(estimate.amount(last - first), last - first)


def _unrounded(condition: MachineCondition, name: str) -> float:
    estimate = condition.measured.get(name)
    return float(estimate.value if estimate else condition.values[name])


def setting_moves(summary: JobSummary) -> list[SettingMove]:
    """Give a row for each setting that was off, or was changed, at any time."""
    found, left = summary.found, summary.left
    names = set(summary.ever_off)
    for stage in summary.job.stages:
        names.update(stage.moves)
    if found and left:
        known_twice = found.values.keys() & left.values.keys()
        names.update(name for name in known_twice if found.values[name] != left.values[name])
    return [
        SettingMove(
            label=full_label(summary.machine, setting),
            wanted=setting_text(setting, summary.wanted[setting.name]),
            found=condition_cell(setting, found),
            moved=moved_cell(setting, found, left),
            left=condition_cell(setting, left),
        )
        for setting in in_order(summary.machine)
        if setting.name in names
    ]


def no_moves_note(summary: JobSummary) -> str:
    """Say what is known of the moves, for a job whose table has no rows."""
    if not summary.found:
        return "Nobody recorded how the machine was found, so no moves can be shown."
    if len(summary.job.stages) == 1:
        return "No move is recorded: the machine is left as it was found."
    if any(earlier.stage.readings for earlier in summary.earlier) or not summary.left:
        return "The machine was worked on, but the readings do not show which setting was moved."
    return "No setting was changed."


def story(summary: JobSummary) -> Iterator[tuple[str, str]]:
    """Tell what was seen and done, as headings with their text. The verdict tells the end."""
    titles = {assessment: title for title, assessment in summary.titled_stages}
    if summary.job.reference:
        yield "Reference", summary.reference_note or "The last readings of the visit before."
    for assessment in summary.stages:
        if assessment.stage.moves:
            yield "Moved as advised", _describe_moves(summary.machine, assessment.stage.moves)
        if assessment in summary.earlier and assessment.stage.readings:
            yield f"Readings {titles[assessment].lower()}", _describe_readings(assessment)


def _describe_moves(machine: Machine, moves: Mapping[str, float]) -> str:
    phrases = []
    for name, move in moves.items():
        setting = machine.settings[name]
        amount = with_plus_sign(setting_text(setting, move), move)
        phrases.append(f"{full_label(machine, setting)} by {amount}")
    return f"{listed(phrases)}."


def _describe_readings(assessment: StageAssessment) -> str:
    """What an earlier stage showed. It leaves out the advice, which is out of date."""
    if assessment.off:
        return f"{listed(estimate.finding for estimate in assessment.off.values())}."
    return assessment.stage_verdict.text
