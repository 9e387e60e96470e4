"""The commands `tune`, `sweep` and `tolerance`, which each run a study of many settings."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_repeatable,
    add_table_output,
    machine_and_settings,
    output_extension,
    parse_assignments,
    split_names,
    write,
    write_json,
)
from kinematics.errors import InputError, quoted
from kinematics.files.tables import csv_bytes
from kinematics.model.result import Result
from kinematics.reports import setting_chart
from kinematics.tuning.jobs import job_request
from kinematics.tuning.progress import Progress
from kinematics.tuning.request import Goal, Request, request_of
from kinematics.tuning.sampling import read_number
from kinematics.tuning.sweep import sweep as run_sweep
from kinematics.tuning.tolerance import SAMPLES, SEED, plan_of
from kinematics.tuning.tolerance import tolerance as run_tolerance_study
from kinematics.tuning.tune import TIME_LIMIT_S
from kinematics.tuning.tune import tune as run_search

LONG_LIMIT_S = 3600  # the time limit of a sweep or a tolerance study, unless the user gives one
TIME_LIMIT_RANGE_S = 0.001, 1e6
EXIT_NOT_REACHED = 1


def tune(options: Namespace) -> int:
    """Find the settings that meet targets, or make a figure least or greatest. Print JSON."""
    machine, settings = machine_and_settings(options)
    start = Result(machine, settings)
    request = _read_request(start, options)
    with _showing_progress(options) as progress:
        tuned = run_search(machine, start.settings, request, progress)
    write_json(tuned.summary(start))
    return 0 if tuned.reached else EXIT_NOT_REACHED


def _read_request(start: Result, options: Namespace) -> Request:
    free = split_names(",".join(options.free))
    targets = _assigned_once(options.target, "--target")
    ends = _assigned_fields(options.limit, "--limit", "LOW:HIGH")
    limits = {name: (low, high) for name, (low, high) in ends.items()}
    goals = [Goal(name) for name in options.minimise]
    goals += [Goal(name, maximise=True) for name in options.maximise]
    if len(goals) + len(options.job) > 1:
        raise InputError("Give only one --minimise, --maximise or --job. Hold others by --target.")
    if options.job:
        return job_request(start, options.job[0], free, targets, limits)
    if not free:
        raise InputError("Name the settings that may move, as in --free A,B.")
    return request_of(start, free, targets, goals[0] if goals else None, limits)


def sweep(options: Namespace) -> None:
    """Print every figure over a grid of settings as CSV, or write a setting chart as .html."""
    machine, settings = machine_and_settings(options)
    fields = _assigned_fields(options.vary, "--vary", "FROM:TO:COUNT")
    spans = {name: (first, last, count) for name, (first, last, count) in fields.items()}
    extension = output_extension(options)
    as_chart = extension in ("html", "htm")
    figure = machine.figure(options.figure or machine.headline[0]).name
    if options.figure and not as_chart:
        raise InputError("--figure is for a setting chart: add --output FILE.html.")
    if as_chart and len(spans) > 2:
        raise InputError("A setting chart shows one or two settings. Write more as CSV.")
    if extension == "xlsx":
        raise InputError("A sweep cannot be written as .xlsx: use .csv, with --csv excel.")

    with _showing_progress(options) as progress:
        swept = run_sweep(machine, settings, spans, progress, two_cores=True)
    if as_chart:
        write(setting_chart.html_bytes(machine, swept, figure), options.output)
    else:
        write(csv_bytes(swept.to_frame(), options.csv_form), options.output)


def tolerance(options: Namespace) -> None:
    """Print as JSON how the figures spread over machines built to given tolerances."""
    machine, settings = machine_and_settings(options)
    tolerances = _assigned_once(options.tol, "--tol")
    plan = plan_of(machine, tolerances, options.samples, options.seed)
    with _showing_progress(options) as progress:
        scatter = run_tolerance_study(machine, settings, plan, progress=progress, two_cores=True)
    write_json(scatter.summary())


@contextmanager
def _showing_progress(options: Namespace) -> Iterator[Progress]:
    """Show the progress on a terminal, and wipe it before anything else is printed."""
    limit_s = read_number(
        options.time_limit, "time_limit_s", "The time limit", TIME_LIMIT_RANGE_S, unit="s"
    )

    def overwrite_line(text: str) -> None:
        if sys.stderr.isatty():
            print(f"{text:<40}", end="\r", file=sys.stderr, flush=True)

    try:
        yield Progress(limit_s, lambda share: overwrite_line(f"{share:.0%} done; Ctrl+C stops"))
    finally:
        overwrite_line("")


def _assigned_once(texts: Sequence[str], option: str) -> dict[str, str]:
    """Read NAME=VALUE, and refuse a name that is given twice."""
    values = parse_assignments(texts, option)
    names = [text.partition("=")[0].strip() for text in texts]
    for name in values:
        if names.count(name) > 1:
            raise InputError(f"{option} names {quoted(name)} twice.")
    return values


def _assigned_fields(texts: Sequence[str], option: str, form: str) -> dict[str, list[str]]:
    """Read NAME=A:B, with as many fields between colons as `form` has."""
    values = _assigned_once(texts, option)
    for name, text in values.items():
        if text.count(":") != form.count(":"):
            raise InputError(f"{option} takes NAME={form}, not {quoted(f'{name}={text}')}.")
    return {name: text.split(":") for name, text in values.items()}


def register(commands: Commands) -> None:
    """Add `tune`, `sweep` and `tolerance` to the command line."""
    parser = add_machine_command(commands, "tune", tune)
    add_repeatable(parser, "--free", "A,B", "the settings that may move")
    add_repeatable(parser, "--target", "FIGURE=VALUE", "reach this, within 0.1 %%")
    add_repeatable(parser, "--minimise", "FIGURE", "make this least, holding the targets")
    add_repeatable(parser, "--maximise", "FIGURE", "make this greatest, holding the targets")
    add_repeatable(parser, "--job", "NAME", "a ready-made job, with its own free settings")
    add_repeatable(
        parser, "--limit", "NAME=LOW:HIGH", "where a setting may move (its slider's range)"
    )
    _add_time_limit(parser, TIME_LIMIT_S)

    parser = add_machine_command(commands, "sweep", sweep)
    add_repeatable(parser, "--vary", "NAME=FROM:TO:COUNT", "a setting to vary")
    parser.add_argument("--figure", metavar="NAME", help="the figure of a setting chart")
    add_table_output(parser)
    _add_time_limit(parser, LONG_LIMIT_S)

    parser = add_machine_command(commands, "tolerance", tolerance)
    parser.add_argument(
        "--tol",
        metavar="NAME=PLUSMINUS",
        action="extend",
        nargs="+",
        default=[],
        help="a setting's tolerance, which about 3 machines in 1,000 exceed",
    )
    parser.add_argument(
        "--samples", metavar="N", default=SAMPLES, help="machines to try (%(default)s)"
    )
    parser.add_argument(
        "--seed",
        metavar="S",
        default=SEED,
        help="the same number draws the same machines (%(default)s)",
    )
    _add_time_limit(parser, LONG_LIMIT_S)


def _add_time_limit(parser: ArgumentParser, default_s: float) -> None:
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        default=default_s,
        help="stop after this long (%(default)s)",
    )
