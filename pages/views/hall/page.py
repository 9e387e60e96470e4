"""The page "Hall". Its address says whether it shows all the machines, or the history of one."""

import streamlit as st

from kinematics.errors import InputError, quoted
from kinematics.record.real_machines import MachineRegister
from pages.session.machine_links import NAME, NUMBER, TYPE, number_in
from pages.views.hall import history, listing
from pages.widgets.text import plain


def show() -> None:
    """Show the list, or the machine that the address names."""
    query = st.query_params.to_dict()
    try:
        if NAME in query:
            number = number_in(query.get(NUMBER, ""))
            if real := MachineRegister().find(query.get(TYPE, ""), query[NAME], number):
                history.show(real)
                return
            st.warning(plain(f"No saved machine is called {quoted(query[NAME])}. Look below."))
        listing.show()
    except InputError as error:
        st.error(plain(str(error)), icon=":material/block:")
