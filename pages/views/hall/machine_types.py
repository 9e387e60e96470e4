"""The types of machine that have a page, on which a visit can be made."""

from typing import NamedTuple

import streamlit as st

from kinematics.machines import all_machines
from pages.session.stored_machines import list_stored_machines
from pages.views.script_pages import built_in_page
from pages.views.stored_machine import stored_page


class MachineType(NamedTuple):
    """A type's title, and its page. One that was saved from a machine file alone has no page."""

    title: str
    page: st.Page | None


class MachineTypes(dict[str, MachineType]):
    """The types by their names."""

    def __init__(self) -> None:
        for stored in list_stored_machines().machines:
            self[stored.name] = MachineType(stored.title, stored_page(stored.name, stored.title))
        for machine in all_machines():
            self[machine.name] = MachineType(machine.title, built_in_page(machine))

    def __missing__(self, name: str) -> MachineType:
        return MachineType(name, None)
