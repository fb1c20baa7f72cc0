"""The panel as a notebook widget."""

import threading
from typing import Any

import anywidget

from .panel import FRAME_INTERVAL, PanelProtocol, bundle_scripts, read_asset
from .view import ShowView

END_MESSAGE = {"type": "end"}


class PanelWidget(anywidget.AnyWidget):
    """A widget that shows the panel under a cell, and sends it frames from a thread of its own."""

    _esm = bundle_scripts("widget.js")
    _css = read_asset("panel.css")

    def __init__(self, show: ShowView) -> None:
        super().__init__()
        self._protocol: PanelProtocol | None = PanelProtocol(show, self.send)
        self._finished = threading.Event()
        self.on_msg(self._receive_from_viewer)
        self._thread = threading.Thread(target=self._send_frames, name="lcxl-anim widget", daemon=True)
        self._thread.start()

    def finish(self) -> None:
        """Stop sending frames, and drop the reference to the show. The widget stays open, to say that it has ended."""
        self._finished.set()
        self._thread.join(2)
        self._protocol = None
        self.send(END_MESSAGE)

    def _receive_from_viewer(self, widget: Any, message: object, buffers: Any) -> None:
        protocol = self._protocol  # It is read once, as `finish` may clear it from another thread.
        if protocol:
            protocol.receive(message)
        elif message == {"type": "hello"}:
            self.send(END_MESSAGE)

    def _send_frames(self) -> None:
        while not self._finished.wait(FRAME_INTERVAL):
            protocol = self._protocol
            if protocol is None:
                return
            protocol.send_frame()
