"""The command `advise`, and the option `--job` with which other commands take a job file.

The adviser and the reader are slow to import, so each function here imports what it needs.
"""

import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinematics.commands.common import (
    Commands,
    add_command,
    add_settings_options,
    chosen_machine,
    machine_and_settings,
    parse_assignments,
    write_json,
)
from kinematics.errors import InputError, quoted
from kinematics.job.steps import MoveStep, NextStep, SpotStep
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.settings import Role, Value
from kinematics.record.setups import Setup
from kinematics.record.store import folded

if TYPE_CHECKING:
    from kinematics.job.check_sheet import Measured, SheetLine

OTHER_MACHINE_FILE = "The job names another revision of {}. The one on the command line is used."
MASTER_HAS_DIMENSION = "{} is a built dimension, so the master's value counts and --set does not."


def advise(options: Namespace) -> None:
    """Take a job so far, and print its next step, its verdict and its check sheet as JSON."""
    from kinematics.job import adviser
    from kinematics.job.curve_fits import remarks
    from kinematics.job.instructions import instruction
    from kinematics.job.job_verdict import verdict_of
    from kinematics.job.provenance import move_warning, provenance_of
    from kinematics.record.job_file import JobRemark, blaming, open_job, read_visit, step_content

    job = open_job(options.job)
    machine, settings = machine_and_settings(Namespace(**vars(options), machine=job.machine))
    visit, numbers, of_files = read_visit(job, machine)
    settings, visit = _with_master(machine, settings, visit, options)
    with blaming(job.file):
        advice = adviser.advise(machine, settings, visit)
    of_fit = [JobRemark(numbers[index], text) for index, text in remarks(advice.findings)]
    all_remarks = sorted([*of_files, *of_fit], key=lambda remark: remark.step or 0)
    title, sentences = instruction(machine, settings, visit, advice.next)
    warning = move_warning(machine, visit) if isinstance(advice.next, MoveStep) else ""
    sentences = [*sentences, *_how_to_write(machine, advice.next)]
    write_json(
        {
            "next": step_content(advice.next),
            "why": advice.why,
            "instruction": {"title": title, "sentences": sentences},
            "verdict": verdict_of(advice)._asdict(),
            "sheet": [_line_content(line) for line in advice.sheet.lines],
            "remarks": [remark._asdict() for remark in all_remarks],
            "warning": warning,
            "dimensions": provenance_of(machine, visit)._asdict(),
        }
    )


def _with_master(
    machine: Machine, settings: Mapping[str, Value], visit: Visit, options: Namespace
) -> tuple[dict[str, Value], Visit]:
    """Take `--master` into the visit. With no preset or setup, the settings are the master's."""
    if options.master is None:
        return dict(settings), visit
    from kinematics.record.masters import master_named

    master = master_named(machine, options.master)
    changes = parse_assignments(options.set, "--set")
    if not (options.preset or options.setup):
        settings = machine.parse({**master.settings, **changes})
    for name in changes:
        setting = machine.setting(name)
        is_masters = setting.role is Role.BUILT and name in master.dimensions
        if is_masters and settings[name] != master.settings[name]:
            print(MASTER_HAS_DIMENSION.format(setting.mention), file=sys.stderr)
    is_master = folded(getattr(options, "name", None) or "") == folded(master.name)
    return dict(settings), replace(visit, master=master, is_master=is_master)


def _how_to_write(machine: Machine, step: NextStep) -> list[str]:
    """Ten stitches are measured together, and a job file holds the length of one."""
    return [
        f"Divide by {spot.repeats}, and write that as the value."
        for spot in machine.spot_readings
        if isinstance(step, SpotStep) and spot.name == step.name and spot.repeats > 1
    ]


def _line_content(line: "SheetLine") -> dict[str, Any]:
    return line._asdict() | {
        "should_be": _finite(line.should_be),
        "tolerance": _finite(line.tolerance),
        "found": _measured_content(line.found),
        "left": _measured_content(line.left),
        "limit": _finite(line.limit),
    }


def _measured_content(measured: "Measured | None") -> dict[str, float] | None:
    if measured is None or not all(map(math.isfinite, measured)):
        return None
    return measured._asdict()


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


def with_job(setup: Setup, options: Namespace) -> Setup:
    """Give the setup with the visit of `--job`, signed, in place of any work that it held."""
    from kinematics.job import adviser
    from kinematics.job.job_verdict import verdict_of
    from kinematics.record.job_file import blaming, open_job, read_visit

    job = open_job(options.job)
    named_machine = chosen_machine(options)
    job_machine = chosen_machine(Namespace(machine=job.machine, setup=options.setup))
    machine = setup.made_on or named_machine
    if job_machine.name != machine.name:
        raise InputError(
            f"The job {quoted(job.file.name)} is for the machine {job_machine.name}, "
            f"not {machine.name}."
        )
    visit, _, remarks = read_visit(job, machine)
    settings, visit = _with_master(machine, setup.settings, visit, options)
    setup = replace(setup, settings=settings)
    with blaming(job.file):
        verdict = verdict_of(adviser.advise(machine, setup.settings, visit))
    if job_machine.file != named_machine.file:
        print(OTHER_MACHINE_FILE.format(machine.name), file=sys.stderr)
    for text in dict.fromkeys(remark.text for remark in remarks):
        print(text, file=sys.stderr)
    if visit.steps:
        visit = replace(visit, should_be=setup.settings, signed=verdict)
    return replace(setup, visit=visit, job=None, readings=(), baseline=None)


def add_job_option(parser: ArgumentParser) -> None:
    """Add the options that `with_job` reads."""
    parser.add_argument("--job", metavar="JOB.toml", type=Path, help="the job that was done")
    _add_master_option(parser)


def refuse_master_without_job(options: Namespace) -> None:
    """Raise an `InputError` if `--master` is given where there is no job to judge by it."""
    if options.master is not None and not options.job:
        raise InputError("--master says what a job is judged by, so it needs --job as well.")


def _add_master_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--master",
        metavar="NAME",
        help="a saved machine that runs well, and is what this should be",
    )


def register(commands: Commands) -> None:
    """Add `advise` to the command line."""
    parser = add_command(commands, "advise", advise)
    parser.add_argument(
        "job", metavar="JOB.toml", type=Path, help="the machine and the steps so far"
    )
    add_settings_options(parser)
    _add_master_option(parser)
