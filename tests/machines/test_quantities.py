"""Each column of a built-in machine's tables has a declared label and unit."""

import pytest

import kinematics
from kinematics.units import ending_of

pytestmark = pytest.mark.parametrize("name", ["winder", "sinkers", "compensator", "tensioner"])


def test_every_column_is_declared(name):
    result = kinematics.analyse(name, steps=8)
    columns = {column for table in result.tables.values() for column in table}
    assert columns - set(result.machine.quantities) == set()


def test_a_name_ends_in_its_stated_unit(name):
    machine = kinematics.analyse(name, steps=8).machine
    for quantity in [*machine.settings.values(), *machine.quantities.values()]:
        assert quantity.name.endswith(ending_of(quantity.unit)), quantity.name
