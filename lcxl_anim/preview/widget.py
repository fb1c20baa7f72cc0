"""The panel in a notebook."""

import threading
from typing import Any

import anywidget

from .panel import INTERVAL, Conversation, asset
from .snapshot import ShowView


class PanelWidget(anywidget.AnyWidget):
    _esm = asset("panel.js")
    _css = asset("panel.css")

    def __init__(self, show: ShowView) -> None:
        super().__init__()
        self._conversation, self._finished = Conversation(show, self.send), threading.Event()
        self.on_msg(self._hear)
        self._thread = threading.Thread(target=self._speak, name="lcxl-anim widget", daemon=True)
        self._thread.start()

    def finish(self) -> None:
        self._finished.set()
        self._thread.join(2)
        self.close()

    def _hear(self, widget: Any, message: object, buffers: Any) -> None:
        self._conversation.hear(message)

    def _speak(self) -> None:
        while not self._finished.wait(INTERVAL):
            self._conversation.speak()
