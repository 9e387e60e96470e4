"""The entry point of a machine's page, which its script in `pages/` calls."""

from collections.abc import Mapping

from pages.views import machine_layout
from pages.views.shell import ensure_navigation
from pages.views.tabs import ShowView


def machine_page(name: str, own_views: Mapping[str, ShowView] | None = None) -> None:
    """Show the whole page of a machine.

    `name` is that of a built-in or a stored machine. `own_views` are further views by title:
    functions that get the user's `MachineSession`, and may show widgets of their own. One that
    has the title of a declared view replaces it.

    >>> def show_speed(session):
    ...     st.metric("Speed", session.settings["speed_rpm"])
    >>> machine_page("needle", {"Speed": show_speed})  # doctest: +SKIP
    """
    ensure_navigation()
    machine_layout.show(name, own_views or {})
