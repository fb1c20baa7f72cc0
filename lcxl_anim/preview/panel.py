"""The panel's side of the conversation, whichever host carries it.

The viewer says which frame it has drawn, and is never sent more than a window of frames beyond that. So a slow or
closed viewer piles nothing up.
"""

import base64
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np

from ..devices.controls import label_of
from ..devices.surface import Surface
from ..frame.show_controls import ShowControls
from .snapshot import DeviceView, ShowView, Snapshot

INTERVAL = 1 / 30
WINDOW = 45  # frames; the viewer reports twice a second
Message = dict[str, Any]
_AS_THEY_ARE = (
    "bpm", "beat", "position", "running", "fps", "brightness", "blackout", "layers", "hidden", "error", "notice",
    "source", "level",
)  # fmt: skip


def asset(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text("utf-8")


def script(host: str) -> str:
    """The panel's files as one module, ending with that of its host."""
    return "\n".join(map(asset, ("nodes.js", "device.js", "desk.js", "panel.js", host)))


class Conversation:
    def __init__(self, show: ShowView, send: Callable[[Message], object]) -> None:
        self._show, self._send = show, send
        self._sent = self._limit = 0
        self._models: list[tuple[str, Surface]] = []
        self._down: set[tuple[int, int]] = set()

    def hear(self, message: object) -> None:
        """Act on a viewer's message. It is data from outside: whatever does not fit is ignored."""
        try:
            match message:
                case {"type": "hello"}:
                    self._models, self._limit = [], self._sent + WINDOW
                case {"type": "seen", "frame": int(frame)}:
                    self._limit = max(self._limit, min(frame, self._sent) + WINDOW)
                case {"type": "press" | "move" as kind, "device": int(device), "part": int(part), "value": int(value)}:
                    if min(device, part, value) >= 0 and value < 128:
                        self._show.operate(device, part, value)
                        (self._down.add if kind == "press" and value else self._down.discard)((device, part))
                case {"type": "slide", "name": str(name), "position": int() | float() as position} if (
                    0 <= position <= 1
                ):
                    self._show.slide(name, position)
                case {"type": "hide", "layer": str(layer), "value": bool(is_hidden)}:
                    self._show.hide(layer, is_hidden)
                case {"type": "desk", "name": str(name), **rest}:
                    with self._show.desk() as desk:
                        _work(desk, name, rest.get("value"))
        except LookupError:
            return  # for a control that has just gone

    def speak(self) -> None:
        """Send the newest frame, if the viewer has room for it."""
        if self._sent >= self._limit:
            return
        snapshot = self._show.snapshot()
        models = [(view.name, view.surface) for view in snapshot.views]
        if models != self._models:
            self._models = models
            self._send({"type": "models", "wall": snapshot.wall, "models": [_geometry(*model) for model in models]})
        self._sent += 1
        self._send({"type": "frame", "frame": self._sent, **_state(snapshot)})

    def end(self) -> None:
        """Let go of the buttons that a vanished viewer was holding."""
        for device, part in list(self._down):
            self.hear({"type": "press", "device": device, "part": part, "value": 0})


def _work(desk: ShowControls, name: str, value: object) -> None:
    """The desk checks each value."""
    transport = desk.transport
    if name in ("bpm", "brightness", "blackout"):
        setattr(desk, name, value)
    else:
        moves = {"start": transport.start, "stop": transport.stop, "resume": transport.resume}
        {"tap": desk.tap, "downbeat": desk.downbeat, **moves}[name]()


def _geometry(name: str, surface: Surface) -> Message:
    parts = [
        {
            **{key: getattr(part, key) for key in ("kind", "name", "row", "col", "label")},
            "box": part.box,
            "light": part.light,
            "led": surface.leds.index(part) if part.light else None,
        }
        for part in surface.parts
    ]
    return {"name": name, "width": surface.width, "height": surface.height, "parts": parts}


def _state(snapshot: Snapshot) -> Message:
    return {
        **{key: getattr(snapshot, key) for key in _AS_THEY_ARE},
        "perBar": snapshot.beats_per_bar,
        "knobs": snapshot.knobs.tolist(),
        "faders": snapshot.faders.tolist(),
        "params": [[p.name, p.position, p.text, label_of(p.control) if p.control else ""] for p in snapshot.params],
        "devices": [_device(view) for view in snapshot.views],
    }


def _device(view: DeviceView) -> Message:
    return {
        "leds": (view.leds * 255 + 0.5).astype(np.uint8).tobytes().hex(),
        "screen": None if view.screen is None else base64.b64encode(np.packbits(view.screen).tobytes()).decode(),
        "connected": view.connected,
        "down": [n for n, part in enumerate(view.surface.parts) if view.is_down(part)],
    }
