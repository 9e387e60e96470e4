"""A program written against a release keeps working: see "What is public" in the manual."""

import ast
import inspect
import textwrap
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from kinematics.moved import RENAMED
from tests.project.interface import attribute_names, parameters_of, released_lines

HERE = Path(__file__).parent
LINES = list(released_lines())
MODULES = sorted({line.module for line in LINES})

# What the manual shows or names, or a package exports, with the types that these take and give.
# A module stands for all that is in it, and a class for all its attributes.
PUBLIC_MODULES = """
    kinematics kinematics.api kinematics.errors kinematics.jet kinematics.commands
    kinematics.linkage kinematics.linkage.description kinematics.machines kinematics.own
    kinematics.readers kinematics.loads.declaration kinematics.plots.declaration
    kinematics.plots.views kinematics.model.channels kinematics.model.checks
    kinematics.model.cycle kinematics.model.figures kinematics.model.formulas
    kinematics.model.jobs kinematics.model.machine kinematics.model.readings
    kinematics.model.result kinematics.model.run kinematics.model.scene
    kinematics.model.settings kinematics.model.survey kinematics.model.batch
    kinematics.model.memo kinematics.model.phases kinematics.model.remedy
""".split()  # noqa: SIM905
PUBLIC_NAMES = """
    kinematics.linkage.motion:Mechanism kinematics.linkage.motion:Motion
    kinematics.readers.options:Options kinematics.readers.options:UnclearError
    kinematics.measuring.diagnosis:diagnose kinematics.measuring.diagnosis:Diagnosis
    kinematics.measuring.diagnosis:Candidate kinematics.measuring.fit:fit
    kinematics.measuring.fit:Fit kinematics.measuring.estimates:Estimate
    kinematics.measuring.verdict:Verdict kinematics.measuring.comparison:Comparison
    kinematics.measuring.comparison:compare kinematics.measuring.play:Play
    kinematics.record.setups:FORMAT kinematics.record.database:MIGRATIONS
""".split()  # noqa: SIM905


def is_public(line):
    top_name = line.name.partition(".")[0]
    return line.module in PUBLIC_MODULES or f"{line.module}:{top_name}" in PUBLIC_NAMES


@cache
def dropped():
    """The internal helpers that are gone, or take other arguments now."""
    lines = (HERE / "dropped_helpers.txt").read_text(encoding="utf-8").splitlines()
    return {line for line in lines if line and not line.startswith("#")}


def is_dropped(line):
    return not dropped().isdisjoint({line.path, f"{line.module}:{line.name.partition('.')[0]}"})


@cache
def instance_attributes(cls):
    """The attributes that the source of a class and of its bases gives to its instances."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("kinematics")]
    sources = [textwrap.dedent(inspect.getsource(base)) for base in ours]
    return {name for source in sources for name in attribute_names(ast.parse(source).body[0])}


def has_attribute(cls, name):
    new_name = getattr(inspect.getattr_static(cls, name, None), "new_name", None)
    if new_name:
        return has_attribute(cls, new_name)
    return hasattr(cls, name) or name in instance_attributes(cls)


def old_keywords(thing):
    functions = [thing.__init__, thing.__new__] if inspect.isclass(thing) else [thing]
    found = [getattr(function, "old_keywords", {}) for function in functions]
    return {old: new for keywords in found for old, new in keywords.items()}


def old_calls_fit(line, thing):
    """Whether the shortest and the longest call of the release still fit.

    A public function also keeps the names and the order of its parameters.
    """
    today = parameters_of(thing)
    if today is None:
        return callable(thing)
    renamed = old_keywords(thing)
    stars = [index for index, word in enumerate(line.parameters) if word.startswith("*")]
    by_place = line.parameters[: min(stars, default=None)]
    by_name = [word for word in line.parameters[len(by_place) :] if not word.startswith("*")]

    def name_of(word):
        return renamed.get(word.rstrip("="), word.rstrip("="))

    def fits(words):
        placed = [word for word in words if word in by_place]
        named = {name_of(word): None for word in words if word in by_name}
        try:
            inspect.signature(thing).bind(*placed, **named)
        except TypeError:
            return False
        return True

    every = [*by_place, *by_name]
    required = [word for word in every if not word.endswith("=")]
    names_today = [word.rstrip("=") for word in today[: len(by_place)]]
    same_names = names_today == [name_of(word) for word in by_place]
    return fits(required) and fits(every) and (same_names or not is_public(line))


def breach(line):
    """How a line of a release is broken today, or None."""
    name, _, attribute = line.name.partition(".")
    module = import_module(line.module)
    if not hasattr(module, name):
        return "is gone"
    thing = getattr(module, name)
    if attribute:
        if not has_attribute(thing, attribute):
            return "is gone"
        thing = getattr(thing, attribute, None)
    if line.parameters is not None and not old_calls_fit(line, thing):
        return f"no longer takes ({', '.join(line.parameters)})"
    return None


@pytest.mark.parametrize("module", MODULES)
def test_a_released_module_keeps_its_names(module):
    import_module(module)
    kept = [line for line in LINES if line.module == module and line.name and not is_dropped(line)]
    assert {line.path: breach(line) for line in kept if breach(line)} == {}


def test_only_internal_helpers_are_dropped():
    assert [line.path for line in LINES if is_dropped(line) and is_public(line)] == []
    assert dropped() <= {line.path for line in LINES if line.name}


def test_the_public_names_were_released():
    assert {*PUBLIC_MODULES, *PUBLIC_NAMES} <= {line.path for line in LINES}


@pytest.mark.parametrize("module", RENAMED)
def test_an_old_name_has_no_new_meaning(module):
    """An old program would get the new thing, and no error."""
    loaded = import_module(module)
    for old in RENAMED[module]:
        class_name, dot, attribute = old.partition(".")
        if old.endswith(")"):
            continue
        if dot:
            assert attribute not in instance_attributes(getattr(loaded, class_name)), old
        else:
            assert old not in vars(loaded), old
            assert getattr(loaded, old) is not None
