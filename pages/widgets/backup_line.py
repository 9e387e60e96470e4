"""The line that says when the server last made a backup."""

from datetime import datetime, timedelta

import streamlit as st

from kinematics.record.database.daily_backups import backup_status
from pages.widgets.text import plain

LATE_AFTER = timedelta(days=2)  # by then a running server has missed a whole day
ASK_FOR_HELP = "Tell whoever looks after the server."


def show_backup_line() -> None:
    """Show the time of the last daily backup, as a warning if it has failed or is late."""
    status = backup_status()
    if status is None:
        return
    last = "No backup of the saved setups has been made yet."
    if status.made:
        last = f"The last backup of the saved setups was made on {status.made:%Y-%m-%d at %H:%M}."
    if status.fault:
        st.warning(plain(f"The daily backup has failed. {status.fault} {last} {ASK_FOR_HELP}"))
    elif status.made and datetime.now() - status.made > LATE_AFTER:
        st.warning(plain(f"{last} There should be one each day. {ASK_FOR_HELP}"))
    else:
        st.caption(plain(f"{last} The server makes one each day."))
