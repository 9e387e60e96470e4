"""The optional fields of a report: those of this job, and those that the plant types once."""

from datetime import date

import streamlit as st

from kinematics.bounds.allowance import FILE
from kinematics.bounds.workers import run_apart
from kinematics.errors import InputError
from kinematics.record.commissioning import describe_stamps
from kinematics.record.papers import MAX_PARTICULAR, PARTICULARS, Stamp
from kinematics.record.photos import LOGO_SIZE, MAX_LOGO_BYTES, clean_logo
from kinematics.record.plant import PLANT_PARTICULARS, PlantDetails, PlantStore
from kinematics.record.setups import MAX_CHARACTERS, tidy_text
from pages.session.machine import MachineSession
from pages.session.papers import stamp_entries
from pages.session.password import check_password
from pages.widgets import drafted
from pages.widgets.controls import show_password_box
from pages.widgets.text import plain

BOX_WIDTH = 190  # in pixels
LOGO_WIDTH = 150
TRIAL_RUN_HELP = 'Write how the trial run went, such as "Ran for 30 minutes with no faults".'
MAX_LOGO_MB = MAX_LOGO_BYTES // 2**20
LOGO_HELP = (
    f"Choose a PNG, JPEG or WebP picture of at most {MAX_LOGO_MB} MB. Cyclogram keeps a copy of at "
    f"most {LOGO_SIZE[0]} × {LOGO_SIZE[1]} pixels."
)


def show_report_details(session: MachineSession) -> None:
    """Show the fold with the optional fields of the report."""
    fold = st.expander("Details for the report", key=session.key("details"), on_change="rerun")
    if not fold.open:
        return
    with fold:
        try:
            plant = PlantStore().load()
        except InputError as error:
            st.error(plain(str(error)))
            return
        _show_particulars(session, plant)
        _show_measurer(session)
        _show_plant(session, plant)


def _show_particulars(session: MachineSession, plant: PlantDetails) -> None:
    st.caption("These are optional. Grey text in an empty box is what the report will say.")
    with st.container(horizontal=True):
        for name, label in PARTICULARS.items():
            drafted.text_input(
                session,
                name,
                label,
                max_chars=MAX_PARTICULAR,
                placeholder=plant.particulars.get(name, ""),
                help=TRIAL_RUN_HELP if name == "trial_run" else None,
                width=BOX_WIDTH,
            )


def _show_measurer(session: MachineSession) -> None:
    """Readings may have been written on paper by one person, and typed in later by another."""
    setup = session.setup
    if not setup.reading_keys:
        return
    stamps = [setup.all_stamps[key] for key in setup.reading_keys]
    st.markdown(f"**Measured by:** {plain(describe_stamps(stamps))}")
    who_key, day_key = session.key("measured-by"), session.key("measured-on")

    def correct() -> None:
        stamp = Stamp(tidy_text("who", st.session_state[who_key]), st.session_state[day_key])
        entries = stamp_entries(dict.fromkeys(session.setup.reading_keys, stamp))
        session.apply({}, draft=session.draft | entries)

    with st.popover("Correct the name or the date"), st.form(session.key("measurer"), border=False):
        who, day = stamps[0]
        st.text_input("Who took the readings?", who, MAX_CHARACTERS["who"], key=who_key)
        latest = max(date.today(), day or date.min)
        st.date_input("On which day?", day, date.min, latest, key=day_key, format="YYYY-MM-DD")
        st.form_submit_button("Use this for all the readings", on_click=correct)


def _show_plant(session: MachineSession, plant: PlantDetails) -> None:
    outcome_key, count_key = session.key("plant-outcome"), session.key("plant-saves")
    saves = st.session_state.get(count_key, 0)

    def key(word: str) -> str:
        """Each save gives new boxes, so that no uploaded logo waits in the old ones."""
        return session.key("plant", word, saves)

    def save() -> None:
        texts = {name: st.session_state[key(name)] for name in PLANT_PARTICULARS}
        logo = b"" if st.session_state.get(key("no-logo")) else None
        try:
            check_password(key("password"))
            picture = st.session_state[key("logo")]
            if picture:
                logo = run_apart(FILE, clean_logo, picture.getvalue())
            PlantStore().save(texts, logo)
        except InputError as error:
            st.session_state[outcome_key] = False, f"{error} Nothing was saved."
        else:
            done = "The details are saved for all new reports. Signed reports stay as they are."
            st.session_state[outcome_key] = True, done
            st.session_state[count_key] = saves + 1

    with st.form(key("form")):
        st.markdown("**The plant's own details.** Type them once, and every new report has them.")
        with st.container(horizontal=True):
            for name in PLANT_PARTICULARS:
                st.text_input(
                    f"{PARTICULARS[name]}, for all reports",
                    plant.particulars.get(name, ""),
                    MAX_PARTICULAR,
                    key=key(name),
                    width=BOX_WIDTH,
                )
        st.file_uploader("Logo", key=key("logo"), help=LOGO_HELP, max_upload_size=MAX_LOGO_MB)
        if plant.logo:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.image(plant.logo, width=LOGO_WIDTH)
                st.checkbox("Remove the logo", key=key("no-logo"))
        show_password_box("Password to save the details", key("password"), width=220)
        st.form_submit_button("Save the plant's details", on_click=save)
        if outcome := st.session_state.pop(outcome_key, None):
            is_saved, text = outcome
            (st.success if is_saved else st.error)(plain(text))
