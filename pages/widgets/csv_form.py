"""The form of CSV that this browser wants: as last chosen, or else by its language."""

import streamlit as st

from kinematics.files.tables import CSV_FORMS, form_for_locale

KEY = "csv-form"  # of the widget, and of the cookie that `headline.js` sets


def chosen() -> str:
    for form in (st.session_state.get(KEY), st.context.cookies.get(KEY)):
        if isinstance(form, str) and form in CSV_FORMS:
            return form
    return form_for_locale(st.context.locale or "")


def picker() -> None:
    st.session_state.setdefault(KEY, chosen())
    st.selectbox(
        "CSV form",
        CSV_FORMS,
        format_func=lambda form: CSV_FORMS[form].label,
        key=KEY,
        persist_state="session",
        label_visibility="collapsed",
        width=190,
    )
