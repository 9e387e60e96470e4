"""The addresses that lead to one real machine. Printed labels hold them, so they must stay.

    /hall?type=sinkers&name=Line+3&machine-no=17
    /sinkers?next-visit=Line+3&machine-no=17

A hyphen keeps a parameter apart from any setting's name.
"""

from urllib.parse import quote, urlencode

from kinematics.record.real_machines import RealMachine

TYPE = "type"
NAME = "name"
NUMBER = "machine-no"
NEXT_VISIT = "next-visit"
MAX_DIGITS = 18  # of a number in SQLite


def history_query(real: RealMachine) -> dict[str, str]:
    """Give the query that opens a machine's history on the page "Hall"."""
    return {TYPE: real.machine, NAME: real.name, NUMBER: str(real.number)}


def next_visit_query(real: RealMachine) -> dict[str, str]:
    """Give the query that starts a machine's next visit on the page of its type."""
    return {NEXT_VISIT: real.name, NUMBER: str(real.number)}


def next_visit_address(real: RealMachine) -> str:
    """Give the address of a machine's next visit, as it follows that of the server.

    >>> next_visit_address(RealMachine(17, "sinkers", "Line 3 & 4", False, "", None))
    'sinkers?next-visit=Line+3+%26+4&machine-no=17'
    """
    return f"{quote(real.machine)}?{urlencode(next_visit_query(real))}"


def number_in(text: str) -> int | None:
    """Read a machine's number from an address, or give None if that is no number."""
    return int(text) if text.isdecimal() and len(text) <= MAX_DIGITS else None
