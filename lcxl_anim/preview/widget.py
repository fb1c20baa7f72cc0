"""The panel in a notebook."""

import threading
from typing import Any

import anywidget

from .panel import INTERVAL, PanelProtocol, asset, script
from .view import ShowView

END = {"type": "end"}


class PanelWidget(anywidget.AnyWidget):
    _esm = script("widget.js")
    _css = asset("panel.css")

    def __init__(self, show: ShowView) -> None:
        super().__init__()
        self._protocol: PanelProtocol | None = PanelProtocol(show, self.send)
        self._finished = threading.Event()
        self.on_msg(self._hear)
        self._thread = threading.Thread(target=self._speak, name="lcxl-anim widget", daemon=True)
        self._thread.start()

    def finish(self) -> None:
        """The widget stays open, to say that the show has ended, but lets go of the show."""
        self._finished.set()
        self._thread.join(2)
        self._protocol = None
        self.send(END)

    def _hear(self, widget: Any, message: object, buffers: Any) -> None:
        if protocol := self._protocol:
            protocol.receive(message)
        elif message == {"type": "hello"}:
            self.send(END)

    def _speak(self) -> None:
        while not self._finished.wait(INTERVAL) and (protocol := self._protocol):
            protocol.send_frame()
