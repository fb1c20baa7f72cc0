"""The panel's side of the conversation, whichever host carries it.

The viewer says which frame it has drawn, and is never sent more than a window of frames beyond that. So a slow or
closed viewer piles nothing up.
"""

import base64
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np

from ..devices.controls import describe_control
from ..devices.surface import Surface
from ..frame.show_controls import ShowControls
from .view import DeviceView, PreviewState, ShowView

FRAME_INTERVAL = 1 / 30
MAX_UNACKED_FRAMES = 45  # frames; the viewer reports twice a second
Message = dict[str, Any]
_PLAIN_FIELDS = (
    "bpm", "beat", "position", "running", "fps", "brightness", "blackout", "layers", "hidden", "error", "notice",
    "source", "level",
)  # fmt: skip


def read_asset(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text("utf-8")


def script(host: str) -> str:
    """The panel's files as one module, ending with that of its host."""
    return "\n".join(map(read_asset, ("dom.js", "device.js", "controls.js", "panel.js", host)))


class PanelProtocol:
    def __init__(self, show: ShowView, send: Callable[[Message], object]) -> None:
        self._show, self._send = show, send
        self._sent = self._limit = 0
        self._models: list[tuple[str, Surface]] = []
        self._held_buttons: set[tuple[int, int]] = set()

    def receive(self, message: object) -> None:
        """Act on a viewer's message. It is data from outside: whatever does not fit is ignored."""
        try:
            match message:
                case {"type": "hello"}:
                    self._models, self._limit = [], self._sent + MAX_UNACKED_FRAMES
                case {"type": "ack", "frame": int(frame)}:
                    self._limit = max(self._limit, min(frame, self._sent) + MAX_UNACKED_FRAMES)
                case {
                    "type": "press" | "move" as kind,
                    "device": int(device),
                    "element": int(element),
                    "value": int(value),
                }:
                    if min(device, element, value) >= 0 and value < 128:
                        self._show.operate(device, element, value)
                        (self._held_buttons.add if kind == "press" and value else self._held_buttons.discard)(
                            (device, element)
                        )
                case {"type": "slide", "name": str(name), "position": int() | float() as position} if (
                    0 <= position <= 1
                ):
                    self._show.slide(name, position)
                case {"type": "hide", "layer": str(layer), "value": bool(is_hidden)}:
                    self._show.hide(layer, is_hidden)
                case {"type": "control", "name": str(name), **rest}:
                    with self._show.show_controls() as show_controls:
                        _apply_control(show_controls, name, rest.get("value"))
        except LookupError:
            return  # for a control that has just gone

    def send_frame(self) -> None:
        """Send the newest frame, if the viewer has room for it."""
        if self._sent >= self._limit:
            return
        state = self._show.get_state()
        models = [(view.name, view.surface) for view in state.views]
        if models != self._models:
            self._models = models
            self._send({"type": "models", "wall": state.wall, "models": [_encode_model(*model) for model in models]})
        self._sent += 1
        self._send({"type": "frame", "frame": self._sent, **_encode_state(state)})

    def end(self) -> None:
        """Let go of the buttons that a vanished viewer was holding."""
        for device, element in list(self._held_buttons):
            self.receive({"type": "press", "device": device, "element": element, "value": 0})


def _apply_control(show_controls: ShowControls, name: str, value: object) -> None:
    """The desk checks each value."""
    transport = show_controls.transport
    if name in ("bpm", "brightness", "blackout"):
        setattr(show_controls, name, value)
    else:
        moves = {"start": transport.start, "stop": transport.stop, "resume": transport.resume}
        {"tap": show_controls.tap, "downbeat": show_controls.downbeat, **moves}[name]()


def _encode_model(name: str, surface: Surface) -> Message:
    elements = [
        {
            **{key: getattr(element, key) for key in ("kind", "name", "row", "col", "label")},
            "box": element.box,
            "light": element.light,
            "led": surface.leds.index(element) if element.light else None,
        }
        for element in surface.elements
    ]
    return {"name": name, "width": surface.width, "height": surface.height, "elements": elements}


def _encode_state(state: PreviewState) -> Message:
    return {
        **{key: getattr(state, key) for key in _PLAIN_FIELDS},
        "perBar": state.beats_per_bar,
        "knobs": state.knobs.tolist(),
        "faders": state.faders.tolist(),
        "params": [
            [p.name, p.position, p.text, describe_control(p.control) if p.control else ""] for p in state.params
        ],
        "devices": [_encode_device(view) for view in state.views],
    }


def _encode_device(view: DeviceView) -> Message:
    return {
        "leds": (view.leds * 255 + 0.5).astype(np.uint8).tobytes().hex(),
        "screen": None if view.screen is None else base64.b64encode(np.packbits(view.screen).tobytes()).decode(),
        "connected": view.connected,
        "down": [n for n, element in enumerate(view.surface.elements) if view.is_down(element)],
    }
