"""A user who speaks Streamlit's protocol. Fifty browsers would leave the server no core."""

import time
from typing import Any
from urllib.parse import parse_qs

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect
from websockets.typing import Origin

PATIENCE_S = 60


class Visitor:
    """`elements` holds what the last run of the page showed, by kind."""

    def __init__(self, port: int, page: str, query: str = "") -> None:
        self.page, self.query = page, query
        self.elements: dict[str, list[Any]] = {}
        self._widgets: dict[str, dict[str, Any]] = {}
        self._socket = connect(
            f"ws://127.0.0.1:{port}/_stcore/stream",
            origin=Origin(f"http://127.0.0.1:{port}"),
            proxy=None,
            max_size=None,
        ).__enter__()
        self.run()

    def widget(self, kind: str, label: str = "") -> Any:
        return next(each for each in self.elements[kind] if label in each.label)

    def part(self, name: str) -> Any:
        """The first of the page's own components that has this name, if there is one."""
        parts = self.elements.get("bidi_component", [])
        return next((each for each in parts if each.component_name == name), None)

    def run(self, widget: Any = None, **value: Any) -> float:
        """Changes a widget, and returns the seconds until the whole page has arrived."""
        order = BackMsg()
        order.rerun_script.page_name = self.page
        order.rerun_script.query_string = self.query
        changed = {widget.id: value} if widget else {}
        for identity, state in {**self._widgets, **changed}.items():
            order.rerun_script.widget_states.widgets.add(id=identity, **state)
        if "trigger_value" not in value:
            self._widgets |= changed
        started, self.elements = time.perf_counter(), {}
        self._socket.send(order.SerializeToString())
        while self._take(ForwardMsg.FromString(bytes(self._socket.recv(PATIENCE_S, False)))):
            pass
        return time.perf_counter() - started

    def _take(self, message: ForwardMsg) -> bool:
        """Whether more is to come."""
        if message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        # A browser reports the open tab with every change.
        if (tabs := message.delta.add_block.tab_container.id) and "view=" in self.query:
            self._widgets[tabs] = {"string_value": parse_qs(self.query)["view"][0]}
        element = message.delta.new_element
        if kind := element.WhichOneof("type"):
            self.elements.setdefault(kind, []).append(getattr(element, kind))
        early = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return early or not message.HasField("script_finished")

    def leave(self) -> None:
        self._socket.close()
