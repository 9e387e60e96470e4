"""A job's settings as they are read: should be, as found, moved and as left."""

from collections.abc import Iterator
from typing import NamedTuple

from kinematics.errors import listed
from kinematics.job.changes import full_label, in_order, setting_cells, setting_text
from kinematics.job.summary import JobSummary, MachineCondition
from kinematics.model.settings import Setting

HEADS = ("Setting", "Should be", "As found", "Moved", "As left")


class SettingMove(NamedTuple):
    label: str
    wanted: str
    found: str
    moved: str
    left: str


def cell(setting: Setting, state: MachineCondition | None) -> str:
    if not state:
        return "not recorded"
    if estimate := state.measured.get(setting.name):
        return estimate.within_reach(estimate.value)
    known = setting.name in state.values
    return setting_text(setting, state.values[setting.name]) if known else "not known"


def moved(setting: Setting, found: MachineCondition | None, left: MachineCondition | None) -> str:
    """As the two states show it, whatever was advised."""
    name = setting.name
    if not (found and left and name in found.values and name in left.values):
        return "not known"
    before, after = found.values[name], left.values[name]
    estimate = found.measured.get(name) or left.measured.get(name)
    if estimate and before != after:
        ends = (
            it.measured[name].value if name in it.measured else it.values[name]
            for it in (found, left)
        )
        first, last = (round(float(end), estimate.decimals) for end in ends)
        return "+" * (last > first) + estimate.amount(last - first)
    return setting_cells(setting, before, after)[2] or "no"


def moves(account: JobSummary) -> list[SettingMove]:
    """A row for each setting that was off, or was changed, at any time."""
    found, left = account.found, account.left
    names = {*account.named, *(name for stage in account.job.stages for name in stage.moves)}
    if found and left:
        names |= {name for name, it in found.values.items() if left.values.get(name, it) != it}
    return [
        SettingMove(
            full_label(account.machine, it),
            setting_text(it, account.wanted[it.name]),
            cell(it, found),
            moved(it, found, left),
            cell(it, left),
        )
        for it in in_order(account.machine)
        if it.name in names
    ]


def story(account: JobSummary) -> Iterator[tuple[str, str]]:
    """What was seen and done, in order, up to the end that the verdict tells."""
    machine, titles = account.machine, {one: title for title, one in account.titled}
    if account.job.reference:
        yield "Reference", account.reference_fault or "The last readings of the visit before."
    for one in account.stages:
        made = {machine.settings[name]: by for name, by in one.stage.moves.items()}
        words = [
            f"{full_label(machine, it)} by {'+' * (by > 0)}{setting_text(it, by)}"
            for it, by in made.items()
        ]
        if words:
            yield "Moved as advised", f"{listed(words)}."
        if one in account.earlier and one.stage.readings:
            off = listed(each.finding for each in one.off.values())
            yield f"Readings {titles[one].lower()}", f"{off}." if off else one.ruling.text


def without_rows(account: JobSummary) -> str:
    """What is to be said of the moves if no setting can be named."""
    if not account.found:
        return "The machine as found is not recorded, so neither are any moves."
    if len(account.job.stages) == 1:
        return "No move is recorded: the machine is left as it was found."
    if any(each.stage.readings for each in account.earlier) or not account.left:
        return "The machine was worked on, but no move of a setting can be named."
    return "No setting was changed."
