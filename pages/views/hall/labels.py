"""The offer of labels to print. Each has a QR code that starts its machine's next visit."""

import ipaddress
from collections.abc import Sequence
from urllib.parse import urlsplit

import streamlit as st

from kinematics.bounds.allowance import DOCUMENT
from kinematics.bounds.workers import run_apart
from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.record.real_machines import RealMachine
from pages.session.machine_links import next_visit_address
from pages.views.hall.cells import counted
from pages.views.hall.machine_types import MachineTypes
from pages.widgets.text import plain, warning_line

MAX_ADDRESS = 120  # characters. With the longest name, a QR code can still hold it
EXAMPLE = "http://cyclogram-pc:8501"
ONLY_THIS_COMPUTER = (
    "A phone cannot open this address, because it works only on this computer. Type the server's "
    f"address in the plant's network, such as {EXAMPLE}."
)


def server_address(typed: str) -> str:
    """Give a server's address as a label holds it, or raise an `InputError` if it is none.

    >>> server_address(" cyclogram-pc:8501 ")
    'http://cyclogram-pc:8501/'
    """
    text = typed.strip()
    refusal = InputError(f"That is not the address of a server. Type one such as {EXAMPLE}.")
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError as error:
        raise refusal from error
    if not has_host or parts.scheme not in ("http", "https") or len(text.split()) > 1:
        raise refusal
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}/"


def _is_only_this_computer(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return number.is_loopback or number.is_unspecified


def show_offer(machines: Sequence[RealMachine], types: MachineTypes, title: str) -> None:
    """Offer a PDF with a label for each of the machines on which a visit can be made."""
    popover = st.popover(title, icon=":material/qr_code:", key=f"hall-{title}", on_change="rerun")
    if not popover.open:
        return
    with popover:
        st.markdown("Scanning a machine's label with a phone starts its next visit.")
        st.session_state.setdefault("hall-server", (st.context.url or "").rpartition("/")[0])
        typed = st.text_input(
            "The server's address",
            key="hall-server",
            max_chars=MAX_ADDRESS,
            persist_state="session",
        )
        try:
            server = server_address(typed)
        except InputError as error:
            st.error(plain(str(error)))
            return
        if _is_only_this_computer(server):
            st.markdown(warning_line(ONLY_THIS_COMPUTER))
        _show_download([real for real in machines if types[real.machine].page], types, server)


def _show_download(machines: Sequence[RealMachine], types: MachineTypes, server: str) -> None:
    def build() -> bytes:
        from kinematics.reports.labels import MachineLabel, labels_pdf  # slow to import

        labels = [
            MachineLabel(
                real.name, types[real.machine].title, real.place, server + next_visit_address(real)
            )
            for real in machines
        ]
        return run_apart(DOCUMENT, labels_pdf, labels)

    st.download_button(
        f"Download {counted(len(machines), 'label', 'labels')} as PDF",
        build,
        file_name("label", machines[0].name if len(machines) == 1 else "sheet", extension="pdf"),
        "application/pdf",
        on_click="ignore",
        disabled=not machines,
        type="primary",
        icon=":material/download:",
    )
