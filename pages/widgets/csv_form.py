"""The choice of the form of CSV files: their separator and their decimal mark."""

import streamlit as st

from kinematics.files.tables import CSV_FORMS, form_for_locale

KEY = "csv-form"  # of the widget, and of the cookie that `headline.js` sets


def chosen_csv_form() -> str:
    """Give the form that this browser wants: as last chosen, or else by its language."""
    for form in (st.session_state.get(KEY), st.context.cookies.get(KEY)):
        if isinstance(form, str) and form in CSV_FORMS:
            return form
    return form_for_locale(st.context.locale or "")


def show_csv_form_choice() -> None:
    """Show the list from which the user chooses the form."""
    st.session_state.setdefault(KEY, chosen_csv_form())
    st.selectbox(
        "CSV form",
        CSV_FORMS,
        format_func=lambda form: CSV_FORMS[form].label,
        key=KEY,
        persist_state="session",
        label_visibility="collapsed",
        width=190,
    )
