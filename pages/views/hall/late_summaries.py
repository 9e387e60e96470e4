"""Works out the visits that an earlier release saved, below a page that is already drawn."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics.machines import saved_machine
from kinematics.record.visit_log import SavedVisit, VisitLog
from pages.views.hall.cells import counted

AT_A_TIME = 5  # each takes about a second, and the page answers no click meanwhile


def work_out_some(missing: Sequence[SavedVisit], place: DeltaGenerator) -> None:
    """Work out a few of the visits, say so at `place`, and run the page again."""
    if not missing:
        return
    visits = counted(len(missing), "visit", "visits")
    place.info(f"Working out {visits} from an older version of Cyclogram. This is done only once.")
    VisitLog().work_out(missing[:AT_A_TIME], saved_machine)
    st.rerun()
