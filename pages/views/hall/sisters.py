"""A machine's visits against each other, and against those of its sisters of the same type."""

from collections.abc import Sequence

import streamlit as st

from kinematics.machines import saved_machine
from kinematics.plots.history import NamedCurve, overlay_chart
from kinematics.record.hall import natural_order
from kinematics.record.real_machines import MachineRegister, RealMachine
from kinematics.record.visit_log import SavedVisit, VisitLog
from kinematics.record.visit_summary import VisitSummary
from pages.views.record.visits import show_found_and_left, show_verdicts
from pages.widgets.charts import show_chart
from pages.widgets.text import plain

MAX_OVERLAID = 8  # visits, and also sisters; more curves cannot be told apart


def _title(visit: SavedVisit) -> str:
    return f"{visit.real.name}, {visit.when.date()}, revision {visit.revision}"


def _ask_for_visits(
    real: RealMachine, own: Sequence[SavedVisit], key: str, at_most: int
) -> list[tuple[SavedVisit, VisitSummary]]:
    """Let the user add sisters, and choose among the visits of them all. Give the chosen ones.

    At first these are the machine's last two, or its last one and that of each sister.
    """
    log = VisitLog()
    of_type = sorted(
        MachineRegister().of_type(real.machine), key=lambda sister: natural_order(sister.name)
    )
    others = {other.number: other for other in of_type if other.number != real.number}
    numbers = st.multiselect(
        "Sister machines",
        others,
        format_func=lambda number: others[number].name,
        placeholder="Add a machine of the same type",
        max_selections=at_most - 1,
        key=f"hall-{real.number}-{key}-sisters",
        persist_state="session",
    )
    histories = [own, *(log.history(others[number]) for number in numbers)]
    for number, history in zip(numbers, histories[1:], strict=True):
        if not history:
            st.caption(plain(f"{others[number].name} has had no visit yet."))
    visits = {visit.row: visit for history in histories for visit in reversed(history)}
    first = [history[-1] for history in histories if history] if numbers else own[-2:]
    rows = st.multiselect(
        "Visits",
        visits,
        default=[visit.row for visit in first],
        format_func=lambda row: _title(visits[row]),
        max_selections=at_most,
        key=f"hall-{real.number}-{key}-visits-{numbers}",
    )
    chosen = [visits[row] for row in rows]
    return list(zip(chosen, log.work_out(chosen, saved_machine), strict=True))


def show_curves(real: RealMachine, own: Sequence[SavedVisit]) -> None:
    """Show the measured curves of the chosen visits over each other, a chart for each part."""
    with st.container(horizontal=True):
        chosen = _ask_for_visits(real, own, "curves", MAX_OVERLAID)
    by_part: dict[str, list[NamedCurve]] = {}
    for visit, summary in chosen:
        for curve in summary.curves:
            name = f"{_title(visit)}, {'after the moves' if curve.after_moves else 'as found'}"
            by_part.setdefault(curve.part, []).append(NamedCurve(name, curve))
    if not by_part:
        st.markdown("Choose a visit at which a gauge was read over a turn.")
    handwheel = own[-1].summary.handwheel if own[-1].summary else None
    for part, curves in by_part.items():
        label = curves[0].curve.label
        st.subheader(plain(label), anchor=False)
        alt = f"{label}, at the chosen visits"
        show_chart(overlay_chart(curves), f"hall-overlay-{part}", alt, handwheel=handwheel)


def show_comparison(real: RealMachine, own: Sequence[SavedVisit]) -> None:
    """Show the verdicts of two chosen visits, and what was found and left at each."""
    with st.container(horizontal=True):
        chosen = _ask_for_visits(real, own, "compare", at_most=2)
    if len(chosen) < 2:
        st.markdown("Choose two visits, of this machine or of a sister.")
        return
    (first, first_summary), (second, second_summary) = chosen
    titles = _title(first), _title(second)
    show_verdicts(first_summary, second_summary, titles)
    show_found_and_left(first_summary, second_summary, titles)
