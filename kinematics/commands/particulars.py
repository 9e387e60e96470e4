"""The options that fill a report's optional fields, and say who measured and when."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from datetime import date

from kinematics.commands.common import starting_setup
from kinematics.record.papers import PARTICULARS, Stamp, check_particular, parse_day
from kinematics.record.setups import Setup, tidy_text

HELP = {
    "customer": "for whom the work was done",
    "plant": "where the machine stands",
    "serial_number": "of the machine",
    "work_order": "the number of the order for this work",
    "gauge": "the gauge that was used",
    "trial_run": "the result of the trial run",
}


def add_particulars(parser: ArgumentParser) -> None:
    """Add the options that `with_particulars` reads."""
    for name in PARTICULARS:
        parser.add_argument(f"--{name.replace('_', '-')}", metavar="TEXT", help=HELP[name])
    parser.add_argument("--measured-by", metavar="TEXT", help="who took the readings (--who)")
    parser.add_argument("--measured-on", metavar="DATE", help="when, such as 2026-03-02")


def gives_particulars(options: Namespace) -> bool:
    """Say whether any of those options is given."""
    names = (*PARTICULARS, "measured_by", "measured_on")
    return any(getattr(options, name) is not None for name in names)


def with_particulars(setup: Setup, options: Namespace, own_stamp: Stamp) -> Setup:
    """Give the setup with what those options say. Readings with no stamp get `own_stamp`."""
    particulars = dict(setup.particulars)
    for name in PARTICULARS:
        if (text := getattr(options, name)) is not None:
            particulars[name] = check_particular(name, text)
    stamps = {key: setup.stamps[key] for key in setup.reference_keys if key in setup.stamps}
    for key in setup.reading_keys:
        # A job file's readings are new, even where the setup had the same numbers.
        stamp = own_stamp if options.job else setup.stamps.get(key, own_stamp)
        if options.measured_by is not None:
            stamp = stamp._replace(who=tidy_text("who", options.measured_by))
        if options.measured_on is not None:
            stamp = stamp._replace(day=parse_day(options.measured_on))
        stamps[key] = stamp
    filled = {name: text for name, text in particulars.items() if text}
    return replace(setup, particulars=filled, stamps=stamps)


def setup_to_save(setup: Setup, options: Namespace) -> Setup:
    """Give a setup as `setups save` stores it: with those options, and with its signed report."""
    setup = with_particulars(setup, options, Stamp(tidy_text("who", setup.who), date.today()))
    if not setup.is_signed:
        return replace(setup, report=None)
    from kinematics.reports.composing import with_kept_report  # loads the estimator and Plotly

    preset = None if options.setup else starting_setup(options)
    return with_kept_report(setup, preset)
