"""The panel in a notebook."""

import threading
from typing import Any

import anywidget

from .panel import FRAME_INTERVAL, PanelProtocol, read_asset, script
from .view import ShowView

END_MESSAGE = {"type": "end"}


class PanelWidget(anywidget.AnyWidget):
    _esm = script("widget.js")
    _css = read_asset("panel.css")

    def __init__(self, show: ShowView) -> None:
        super().__init__()
        self._protocol: PanelProtocol | None = PanelProtocol(show, self.send)
        self._finished = threading.Event()
        self.on_msg(self._receive_from_viewer)
        self._thread = threading.Thread(target=self._send_frames, name="lcxl-anim widget", daemon=True)
        self._thread.start()

    def finish(self) -> None:
        """The widget stays open, to say that the show has ended, but lets go of the show."""
        self._finished.set()
        self._thread.join(2)
        self._protocol = None
        self.send(END_MESSAGE)

    def _receive_from_viewer(self, widget: Any, message: object, buffers: Any) -> None:
        if protocol := self._protocol:
            protocol.receive(message)
        elif message == {"type": "hello"}:
            self.send(END_MESSAGE)

    def _send_frames(self) -> None:
        while not self._finished.wait(FRAME_INTERVAL) and (protocol := self._protocol):
            protocol.send_frame()
