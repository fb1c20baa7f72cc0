"""The show's side of the panel's protocol, which is the same over a WebSocket and in a notebook widget.

A viewer is one open panel, which runs the scripts in `static/`. The messages are JSON objects with a "type".

The show sends:
    models       the geometry of the controllers, before the first frame and whenever it changes
    frame        a numbered snapshot of the show
    end          the show has ended (in a notebook only: a page sees its socket close)

The viewer sends:
    hello        it is ready for frames
    ack          the number of a frame that it has drawn
    press, move  a new value for a button, or for a knob or a fader
    slide        a new position for a parameter
    hide         whether a layer is to be hidden
    control      a change of tempo, brightness, blackout, transport, position or scene
    key          a key, named as in `keys.py`

The show stays only a limited number of frames ahead of the last "ack", so nothing piles up for a slow or closed viewer.
"""

import base64
import math
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np

from ..devices.controls import describe_control
from ..devices.surface import Element, Surface
from ..frame.params.params import Param
from ..frame.show_controls import ShowControls
from ..runtime.timing import Timer
from .keys import KeyHandler
from .view import DeviceView, PreviewState, ShowView, to_display_colors, to_glow_colors

Message = dict[str, Any]

FRAME_INTERVAL = 1 / 30  # Seconds between the frames that are sent to a viewer.
MAX_UNACKED_FRAMES = 45  # A viewer acknowledges a frame twice a second.
_SHARED_SCRIPTS = "dom.js", "device.js", "controls.js", "panel.js"


def read_asset(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text("utf-8")


def bundle_scripts(entry_script: str) -> str:
    """Join the panel's scripts into one module. It ends with `entry_script`, which is the page's or the widget's."""
    return "\n".join(read_asset(name) for name in (*_SHARED_SCRIPTS, entry_script))


class PanelProtocol:
    """Sends frames to one viewer, and applies that viewer's messages to the show."""

    def __init__(self, show: ShowView, send: Callable[[Message], object]) -> None:
        self._show = show
        self._send = send
        self._keys = KeyHandler(show)
        self._frames_sent = 0
        self._selected: int | None = None  # What the arrow keys have selected, once they have been used.
        self._frame_limit = 0  # The number of the last frame that may be sent before another "ack".
        self._sent_models: list[tuple[str, Surface]] = []
        self._held_buttons: set[tuple[int, int]] = set()  # The device index and the element index of each.

    def receive(self, message: object) -> None:
        """Act on a viewer's message. It is untrusted input, so anything malformed is ignored."""
        try:
            self._dispatch(message)
        except LookupError:
            return  # The message is for a control that has just gone.

    def send_frame(self) -> None:
        """Send a snapshot of the show, unless the viewer is too far behind."""
        self._keys.release_buttons(Timer.now())
        if self._frames_sent >= self._frame_limit:
            return
        state = self._show.get_state()
        models = [(view.name, view.surface) for view in state.devices]
        if models != self._sent_models:
            self._sent_models = models
            self._send({"type": "models", "wall": state.wall, "models": [_encode_model(*model) for model in models]})
        self._frames_sent += 1
        self._send({"type": "frame", "frame": self._frames_sent, "selected": self._selected, **_encode_state(state)})

    def release_buttons(self) -> None:
        """Release the buttons that the viewer was holding when it disconnected."""
        self._keys.release_buttons(math.inf)
        for device, element in list(self._held_buttons):
            self.receive({"type": "press", "device": device, "element": element, "value": 0})

    def _dispatch(self, message: object) -> None:
        match message:
            case {"type": "hello"}:
                self._sent_models = []
                self._frame_limit = self._frames_sent + MAX_UNACKED_FRAMES
            case {"type": "ack", "frame": int(frame)}:
                acked = min(frame, self._frames_sent)
                self._frame_limit = max(self._frame_limit, acked + MAX_UNACKED_FRAMES)
            case {
                "type": "press" | "move" as kind,
                "device": int(device),
                "element": int(element),
                "value": int(value),
            }:
                self._operate(device, element, value, is_button=kind == "press")
            case {"type": "slide", "name": str(name), "position": int() | float() as position}:
                if 0 <= position <= 1:
                    self._show.set_param_position(name, position)
            case {"type": "hide", "layer": str(layer), "value": bool(is_hidden)}:
                self._show.set_layer_hidden(layer, is_hidden)
            case {"type": "key", "key": str(key)}:
                self._keys.handle(key, Timer.now())
                if key in ("up", "down", "left", "right"):
                    self._selected = self._keys.selected
            case {"type": "control", "name": str(name), **rest}:
                with self._show.use_show_controls() as show_controls:
                    _apply_control(show_controls, name, rest.get("value"))

    def _operate(self, device: int, element: int, value: int, is_button: bool) -> None:
        if device < 0 or element < 0 or not 0 <= value <= 127:
            return
        self._show.operate(device, element, value)
        if is_button and value > 0:
            self._held_buttons.add((device, element))
        else:
            self._held_buttons.discard((device, element))


def _apply_control(show_controls: ShowControls, name: str, value: object) -> None:
    match name:
        case "bpm" | "brightness" | "blackout":
            setattr(show_controls, name, value)  # The setters check the value.
        case "scene" if isinstance(value, str):
            show_controls.scene(value)
        case "seek" if isinstance(value, int | float):
            show_controls.transport.seek(seconds=value)
        case "tap":
            show_controls.tap()
        case "downbeat":
            show_controls.downbeat()
        case "start":
            show_controls.transport.start()
        case "stop":
            show_controls.transport.stop()
        case "resume":
            show_controls.transport.resume()


def _encode_model(name: str, surface: Surface) -> Message:
    model: Message = {"name": name, "width": surface.width, "height": surface.height}
    if not surface.has_controls:  # It is drawn as one bitmap, as it may have thousands of pixels.
        return model | {"rows": surface.rows, "cols": surface.cols}
    return model | {"elements": [_encode_element(element, surface) for element in surface.elements]}


def _encode_element(element: Element, surface: Surface) -> Message:
    return {
        "kind": element.kind,
        "name": element.name,
        "row": element.row,
        "col": element.col,
        "label": element.label,
        "box": element.box,
        "light": element.light,
        "ledIndex": surface.leds.index(element) if element.light else None,
    }


def _encode_state(state: PreviewState) -> Message:
    return {
        "bpm": state.bpm,
        "beat": state.beat,
        "beatsPerBar": state.beats_per_bar,
        "position": state.position,
        "isRunning": state.is_running,
        "clockStatus": state.clock_status,
        "audioLevel": state.audio_level,
        "fps": state.fps,
        "brightness": state.brightness,
        "blackout": state.blackout,
        "layers": state.layers,
        "hiddenLayers": state.hidden_layers,
        "sceneMenus": [menu._asdict() for menu in state.scene_menus],
        "song": state.song and state.song._asdict(),
        "isRecording": state.is_recording,
        "error": state.error,
        "notice": state.notice,
        "knobs": state.knobs.tolist(),
        "faders": state.faders.tolist(),
        "params": [_encode_param(param) for param in state.params],
        "devices": [_encode_device(view) for view in state.devices],
    }


def _encode_param(param: Param) -> Message:
    control = describe_control(param.control) if param.control else ""
    return {"name": param.name, "position": param.position, "text": param.text, "control": control}


def _encode_device(view: DeviceView) -> Message:
    """Encode what one controller shows, with six hex digits for each colour, and the screen's bits in base 64."""
    if not view.surface.has_controls:
        return {
            "pixels": base64.b64encode(to_display_colors(view.leds).tobytes()).decode(),
            "isConnected": view.connected,
        }
    screen = None if view.screen is None else base64.b64encode(np.packbits(view.screen).tobytes()).decode()
    return {
        "ledColors": to_display_colors(view.leds).tobytes().hex(),
        "glowColors": to_glow_colors(view.leds).tobytes().hex(),
        "screen": screen,
        "isConnected": view.connected,
        "pressed": [index for index, element in enumerate(view.surface.elements) if view.is_down(element)],
    }
