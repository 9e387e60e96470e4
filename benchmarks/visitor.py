"""A user who speaks Streamlit's protocol. Fifty browsers would leave the server no core."""

import http.client
import time
from http.cookies import SimpleCookie
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import FileUploaderState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect
from websockets.typing import Origin

TIMEOUT_S = 60
TOKEN_COOKIE = "_streamlit_xsrf"
BOUNDARY = "end-of-the-uploaded-file"


class Visitor:
    """One open page of a server on loopback, without a browser.

    `elements` holds the protocol messages of what the last run showed, by kind, such as "button".
    `query` is the query of the page's address.
    """

    def __init__(self, port: int, page: str, query: str = "") -> None:
        self.page = page
        self.query = query
        self.elements: dict[str, list[Any]] = {}
        self._widget_states: dict[str, dict[str, Any]] = {}  # by id; every request repeats them
        self._port = port
        self._session_id = ""
        self._tabs: Any = None  # the row of tabs whose open one has yet to arrive
        self._socket = connect(
            f"ws://127.0.0.1:{port}/_stcore/stream",
            origin=Origin(f"http://127.0.0.1:{port}"),
            proxy=None,
            max_size=None,
        ).__enter__()
        self.run()

    def widget(self, kind: str, label: str = "") -> Any:
        """Find the first widget of a kind whose label contains this text."""
        return next(widget for widget in self.elements[kind] if label in widget.label)

    def component(self, name: str) -> Any:
        """Find the first of the page's own components that has this name, or give None."""
        for component in self.elements.get("bidi_component", []):
            if component.component_name == name:
                return component
        return None

    def run(self, widget: Any = None, **state: Any) -> float:
        """Run the page, and give the seconds until all of it has arrived.

        A `widget` is first given a new `state`, such as `string_value="Sweep"`.
        """
        request = BackMsg()
        request.rerun_script.page_name = self.page
        request.rerun_script.query_string = self.query
        states = dict(self._widget_states)
        if widget:
            states[widget.id] = state
        for widget_id, widget_state in states.items():
            request.rerun_script.widget_states.widgets.add(id=widget_id, **widget_state)
        if "trigger_value" not in state:  # a click is sent only once
            self._widget_states = states

        self.elements = {}
        started = time.perf_counter()
        self._socket.send(request.SerializeToString())
        while True:
            message = self._receive()
            self._record(message)
            if _ends_the_run(message):
                return time.perf_counter() - started

    def upload(self, label: str, name: str, data: bytes) -> float:
        """Put a file into the box of this label, and run the page as `run` does."""
        request = BackMsg()
        request.file_urls_request.request_id = name
        request.file_urls_request.session_id = self._session_id
        request.file_urls_request.file_names.append(name)
        self._socket.send(request.SerializeToString())
        while not (message := self._receive()).HasField("file_urls_response"):
            self._record(message)
        urls = message.file_urls_response.file_urls[0]
        _put_file(self._port, urls.upload_url, name, data)
        state = FileUploaderState()
        state.uploaded_file_info.add(
            name=name, size=len(data), file_id=urls.file_id, file_urls=urls
        )
        return self.run(self.widget("file_uploader", label), file_uploader_state_value=state)

    def _receive(self) -> ForwardMsg:
        message = ForwardMsg()
        message.ParseFromString(bytes(self._socket.recv(TIMEOUT_S, decode=False)))
        return message

    def _record(self, message: ForwardMsg) -> None:
        self._session_id = message.new_session.initialize.session_id or self._session_id
        if message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        # A browser reports the open tab with every change.
        block = message.delta.add_block
        if block.tab_container.id:
            self._tabs = block.tab_container
        is_tab = self._tabs and block.HasField("tab")
        if is_tab and message.metadata.delta_path[-1] == self._tabs.default_tab_index:
            self._widget_states[self._tabs.id] = {"string_value": block.tab.label}
            self._tabs = None
        element = message.delta.new_element
        if kind := element.WhichOneof("type"):
            self.elements.setdefault(kind, []).append(getattr(element, kind))

    def leave(self) -> None:
        """Close the page."""
        self._socket.close()


def _put_file(port: int, url: str, name: str, data: bytes) -> None:
    """Send a file as the page does, with the token that the health address gives out."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_S)
    connection.request("GET", "/_stcore/health")
    health = connection.getresponse()
    health.read()
    token = SimpleCookie(health.headers["Set-Cookie"])[TOKEN_COOKIE].value
    opening = f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{name}"'
    body = f"{opening}\r\n\r\n".encode() + data + f"\r\n--{BOUNDARY}--\r\n".encode()
    headers = {
        "Content-Type": f"multipart/form-data; boundary={BOUNDARY}",
        "Cookie": f"{TOKEN_COOKIE}={token}",
        "X-Xsrftoken": token,
    }
    connection.request("PUT", url, body, headers)
    answer = connection.getresponse()
    assert answer.status < 300, answer.read()
    connection.close()


def _ends_the_run(message: ForwardMsg) -> bool:
    runs_again = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
    return message.HasField("script_finished") and not runs_again
