"""`tune`, `sweep` and `tolerance`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_table_output,
    assignments,
    chosen,
    write,
    write_json,
)
from kinematics.errors import InputError, quoted
from kinematics.files.tables import csv_bytes
from kinematics.model.result import Result
from kinematics.reports import setting_chart
from kinematics.tuning import sweep as sweeps
from kinematics.tuning import tolerance as tolerances
from kinematics.tuning import tune as tuning
from kinematics.tuning.jobs import job_request
from kinematics.tuning.pace import Progress
from kinematics.tuning.sampling import read_number
from kinematics.tuning.space import Goal, request_of

LONG_LIMIT_S = 3600


@contextmanager
def _pace(options: Namespace) -> Iterator[Progress]:
    """Shows the progress on a terminal, and wipes it before anything else is printed."""
    limit_s = read_number(options.time_limit, "time_limit_s", "The time limit", (0.001, 1e6))

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"{text:<40}", end="\r", file=sys.stderr, flush=True)

    try:
        yield Progress(limit_s, lambda share: show(f"{share:.0%} done; Ctrl+C stops"))
    finally:
        show("")


def _named_once(texts: Sequence[str], option: str) -> dict[str, str]:
    pairs = assignments(texts, option)
    names = [text.partition("=")[0].strip() for text in texts]
    for name in (name for name in pairs if names.count(name) > 1):
        raise InputError(f"{option} names {quoted(name)} twice.")
    return pairs


def _fields(texts: Sequence[str], option: str, form: str) -> dict[str, list[str]]:
    """Reads NAME=A:B, with as many fields as `form` has."""
    pairs = _named_once(texts, option)
    for name, text in pairs.items():
        if text.count(":") != form.count(":"):
            raise InputError(f"{option} takes NAME={form}, not {quoted(f'{name}={text}')}.")
    return {name: text.split(":") for name, text in pairs.items()}


def tune(options: Namespace) -> int:
    """Find the settings that meet targets, or make a figure least or greatest. Print JSON."""
    start = Result(*chosen(options))
    free = [name.strip() for names in options.free for name in names.split(",") if name.strip()]
    targets = _named_once(options.target, "--target")
    ends = _fields(options.limit, "--limit", "LOW:HIGH")
    limits = {name: (low, high) for name, (low, high) in ends.items()}
    goals = [*map(Goal, options.minimise), *(Goal(name, True) for name in options.maximise)]
    if len(goals) + len(options.job) > 1:
        raise InputError("Give only one --minimise, --maximise or --job. Hold others by --target.")
    if options.job:
        request = job_request(start, options.job[0], free, targets, limits)
    elif not free:
        raise InputError("Name the settings that may move, as in --free A,B.")
    else:
        request = request_of(start, free, targets, goals[0] if goals else None, limits)
    with _pace(options) as pace:
        tuned = tuning.tune(start.machine, start.settings, request, pace)
    write_json(tuned.summary(start))
    return 0 if tuned.reached else 1


def sweep(options: Namespace) -> None:
    """Print every figure over a grid of settings as CSV, or write a setting chart as .html."""
    machine, settings = chosen(options)
    fields = _fields(options.vary, "--vary", "FROM:TO:COUNT")
    spans = {name: (first, last, count) for name, (first, last, count) in fields.items()}
    as_chart = options.output and options.output.suffix.lower() in (".html", ".htm")
    figure = machine.figure(options.figure or machine.headline[0]).name
    if options.figure and not as_chart:
        raise InputError("--figure is for a setting chart: add --output FILE.html.")
    if as_chart and len(spans) > 2:
        raise InputError("A setting chart shows one or two settings. Write more as CSV.")
    if options.output and options.output.suffix.lower() == ".xlsx":
        raise InputError("A sweep cannot be written as .xlsx: use .csv, with --csv excel.")
    with _pace(options) as pace:
        swept = sweeps.sweep(machine, settings, spans, pace, two_cores=True)
    if as_chart:
        write(setting_chart.html_bytes(machine, swept, figure), options.output)
    else:
        write(csv_bytes(swept.to_frame(), options.csv_form), options.output)


def tolerance(options: Namespace) -> None:
    """Print as JSON how the figures spread over machines built to given tolerances."""
    machine, settings = chosen(options)
    given = _named_once(options.tol, "--tol")
    plan = tolerances.plan_of(machine, given, options.samples, options.seed)
    with _pace(options) as pace:
        scatter = tolerances.tolerance(machine, settings, plan, pace=pace, two_cores=True)
    write_json(scatter.summary())


def _repeated(parser: ArgumentParser, flag: str, metavar: str, help: str) -> None:
    parser.add_argument(flag, metavar=metavar, action="append", default=[], help=help)


def register(commands: Commands) -> None:
    search = add_machine_command(commands, "tune", tune)
    _repeated(search, "--free", "A,B", "the settings that may move")
    _repeated(search, "--target", "FIGURE=VALUE", "reach this, within 0.1 %%")
    _repeated(search, "--minimise", "FIGURE", "make this least, holding the targets")
    _repeated(search, "--maximise", "FIGURE", "make this greatest, holding the targets")
    _repeated(search, "--job", "NAME", "a ready-made job, with its own free settings")
    _repeated(search, "--limit", "NAME=LOW:HIGH", "where a setting may move (its slider's range)")

    grid = add_machine_command(commands, "sweep", sweep)
    _repeated(grid, "--vary", "NAME=FROM:TO:COUNT", "a setting to vary")
    grid.add_argument("--figure", metavar="NAME", help="the figure of a setting chart")
    add_table_output(grid)

    spread = add_machine_command(commands, "tolerance", tolerance)
    spread.add_argument(
        "--tol", metavar="NAME=PLUSMINUS", action="extend", nargs="+", default=[],
        help="a setting's ±, as three standard deviations",
    )  # fmt: skip
    spread.add_argument(
        "--samples", metavar="N", default=tolerances.SAMPLES, help="machines to try (%(default)s)"
    )
    spread.add_argument("--seed", metavar="S", default=tolerances.SEED, help="(%(default)s)")

    limits_s = (search, tuning.TIME_LIMIT_S), (grid, LONG_LIMIT_S), (spread, LONG_LIMIT_S)
    for parser, limit_s in limits_s:
        parser.add_argument(
            "--time-limit", metavar="SECONDS", default=limit_s, help="(%(default)s)"
        )
