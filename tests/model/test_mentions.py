"""A page names a setting by its label, and only scripts and commands are given its code name."""

import re
from collections.abc import Iterator
from dataclasses import fields

import pytest

import kinematics
from kinematics.errors import InputError
from kinematics.machines import NAMES, machine_named
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number
from kinematics.plots.views import views_of
from kinematics.record.presets import presets_of

# A word with an underscore, or a one-word name in brackets after a label.
CODE_NAME = re.compile(r"[a-z0-9]_[a-z0-9]|\((?:fingers|friction|discs|comb)\)")
TEXT_FIELDS = {"label", "title", "help", "group", "note", "hint", "purpose", "provenance", "advice"}


def declared_texts(machine) -> Iterator[str]:
    views = views_of(machine)
    declarations = [
        machine,
        *machine.settings.values(),
        *machine.figures.values(),
        *machine.checks.values(),
        *machine.tables.values(),
        *machine.channels,
        *views,
        *(chart for view in views for chart in view.charts),
    ]
    for declaration in declarations:
        names = TEXT_FIELDS.intersection(field.name for field in fields(declaration))
        yield from (getattr(declaration, name) for name in names)
    yield from (bound.advice for check in machine.checks.values() for bound in check.bounds)
    yield from (preset.note for preset in presets_of(machine).values())


def refusals(machine) -> Iterator[str]:
    """What each setting says of a wrong value, and what each rule says when it is broken."""
    for setting in machine.settings.values():
        with pytest.raises(InputError) as refusal:
            setting.parse("?")
        yield str(refusal.value)
    # One of the stitcher's rules has something to say only of a polydyne cam.
    preset = "fast-polydyne" if machine.name == "stitcher" else "standard"
    values = Run(machine, machine.parse(presets_of(machine)[preset].settings)).values
    yield from (rule.explain(values) for rule in machine.rules)


@pytest.mark.parametrize("name", NAMES)
def test_no_label_or_message_of_a_built_in_page_holds_a_code_name(name):
    machine = machine_named(name)
    texts = [*declared_texts(machine), *refusals(machine)]
    assert len(texts) > 3 * len(machine.settings)
    assert [text for text in texts if CODE_NAME.search(text)] == []


def test_a_jam_gives_code_names_to_a_script_and_not_to_a_page():
    with pytest.raises(InputError, match=r"shorten Crank radius OB \(crank_mm\) by"):
        kinematics.analyse("winder", {"crank_mm": 75})
    with pytest.raises(InputError, match="shorten “Crank radius OB” by") as refusal:
        Result(machine_named("winder"), {"crank_mm": 75})
    assert not CODE_NAME.search(str(refusal.value))


@pytest.mark.parametrize(
    ("limits", "typed", "message"),
    [
        ((1, 9), "0", "'0' is too small. “Gap” must be a whole number from 1 to 9 mm."),
        ((1, 9), "10 mm", "'10 mm' is too large. “Gap” must be a whole number from 1 to 9 mm."),
        ((1, 9), 2.5, "'2.5' is not a whole number. “Gap” must be a whole number from 1 to 9 mm."),
        ((1, 1e9), " ", "No number was given. “Gap” must be a whole number of at least 1 mm."),
        ((-1e9, 1e9), "x", "'x' cannot be read as a number. “Gap” must be a whole number (in mm)."),
    ],
)
def test_a_refused_number_is_told_what_was_wrong(limits, typed, message):
    with pytest.raises(InputError) as refusal:
        Number("gap_mm", "Gap", 2, (1, 3), 1, limits, unit="mm", whole=True).parse(typed)
    assert str(refusal.value) == message
