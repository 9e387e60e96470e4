"""The top of a machine's page: its title, the download, the figures, the checks and any faults."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics.model.handwheel import Handwheel
from kinematics.plots.columns import with_plant_angles
from kinematics.plots.headline import headline
from kinematics.record.signing import difference_from
from kinematics.server.live import address_of
from kinematics.units import shown
from pages.session.autosave import autosaver_of, browser_id
from pages.session.machine import MachineSession
from pages.views import checks
from pages.views.record.unsaved import guarded_button
from pages.widgets.components import component, read_assets
from pages.widgets.csv_form import chosen_csv_form, show_csv_form_choice
from pages.widgets.tables import show_csv_download
from pages.widgets.text import plain

HTML = '<div class="headline">\n<dl></dl><p role="alert"></p></div>'
SCRIPT = read_assets("shared.js", "headline.js")


def show(session: MachineSession) -> DeltaGenerator | None:
    """Show the header. If a job has begun, give the place that is left empty for its verdict."""
    _show_title_row(session)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _show_headline_figures(session)
        if session.turns and not session.has_job:
            badge_place = st.container(key="checks", width=290)
            badge_place.markdown(checks.settings_badges(session))
    with st.container(gap="xsmall"):
        _show_faults(session)
        _say_how_angles_count(session.visit.handwheel)
    return st.container(key="job-badges") if session.turns and session.has_job else None


def _show_title_row(session: MachineSession) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(plain(session.machine.title), anchor=False, width="stretch")
        with st.container(horizontal=True, wrap=False, width="content", gap="xsmall"):
            show_csv_form_choice()
            if session.turns:
                cycle = session.result.cycle
                handwheel = session.visit.handwheel
                show_csv_download(
                    session,
                    "cycle",
                    lambda: with_plant_angles(cycle.to_frame(), handwheel),
                    "Download CSV",
                    place="top",
                )


def _show_headline_figures(session: MachineSession) -> None:
    """The component also gets all that it needs to ask the server for frames during a drag."""
    machine = session.machine
    handwheel = session.visit.handwheel
    request: dict[str, object] = {"settings": machine.changes(session.settings)}
    if session.baseline:
        request["baseline"] = machine.changes(session.baseline.settings)
    if not handwheel.is_standard:
        request["handwheel"] = [handwheel.zero_deg % 360, handwheel.direction]
    figures = []
    if session.turns:
        figures = headline(session.result, session.baseline_result, handwheel=handwheel)
    data = {
        "address": address_of(machine),
        "request": request,
        "figures": figures,
        "csvForm": chosen_csv_form(),
        "browser": browser_id(),
        # So that every release of a slider gets an answer, even if nothing changed.
        "edits": session.slider_edits,
    }
    component("headline", HTML, SCRIPT)(data=data, key=session.key("headline"))


def _say_how_angles_count(handwheel: Handwheel) -> None:
    if handwheel.is_standard:
        return
    falling = "" if handwheel.direction > 0 else " The diagrams run from right to left."
    rising = "" if handwheel.direction > 0 else ", and it counts in the other direction"
    model_zero = shown(handwheel.plant_angle(0.0), "°")
    st.caption(
        f"Diagrams, figures and the steps of a job show your handwheel's angles.{falling} The "
        "settings, Tune and the sentences of checks and views show Cyclogram's shaft angle. Its "
        f"0° is at {model_zero} on your handwheel{rising}."
    )


def _show_faults(session: MachineSession) -> None:
    if fault := autosaver_of(session).fault:
        st.warning(plain(fault))
    if session.machine is not session.newest:
        _offer_newest_revision(session)
    if session.link_faults:
        faults = " ".join(session.link_faults)
        st.error(plain(f"Part of this link was not used, so check the settings. {faults}"))
    outcome = session.outcome
    if isinstance(outcome, str):
        st.error(plain(outcome), icon=":material/block:")
        st.button(
            "Back to the last working settings",
            type="primary",
            on_click=session.apply,
            args=(session.last_working,),
        )


def _offer_newest_revision(session: MachineSession) -> None:
    newest = session.newest
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(plain(difference_from(session.machine, newest.file, newest.revision)))
        label = f"Start a new job on revision {newest.revision}"
        guarded_button(
            session, label, session.take_newest, session.key("newest"), help="Undo takes it back."
        )
