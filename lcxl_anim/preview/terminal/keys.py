"""What each key does to the show."""

import math

from ...frame.params.params import Param
from ...frame.show_controls import ShowControls
from ..view import PreviewState, ShowView

KEY_HELP = (
    ("1-8", "pads"),
    ("t", "tap"),
    ("o", "one"),
    ("-+", "tempo"),
    ("space", "stop/go"),
    ("s", "start"),
    ("[]", "dim"),
    ("b", "blackout"),
)
HOLD_SECONDS = (
    0.15  # seconds for which a key holds its pad. No terminal tells of a release, but a held key repeats sooner
)
BRIGHTNESS_STEP, PARAM_STEP = 0.1, 1 / 32


class KeyHandler:
    def __init__(self, show: ShowView) -> None:
        self._show = show
        self.selected = 0  # among the layers and then the parameters
        self._held: dict[tuple[int, int], float] = {}  # for a device's part: until when

    def handle(self, key: str, now: float) -> None:
        state = self._show.get_state()
        if len(key) == 1 and "1" <= key <= "8":
            self._press(state, int(key) - 1, now)
        elif key in ("up", "down"):
            count = max(len(state.layers) + len(state.params), 1)
            self.selected = (self.selected + (1 if key == "down" else -1)) % count
        elif key in ("left", "right"):
            self._change(state, 1 if key == "right" else -1)
        else:
            with self._show.show_controls() as show_controls:
                _work(show_controls, key.lower())

    def release_buttons(self, now: float) -> None:
        for pad in [pad for pad, until in self._held.items() if until <= now]:
            del self._held[pad]
            self._show.operate(*pad, 0)

    def _press(self, state: PreviewState, col: int, now: float) -> None:
        """On the first controller; or on a wall, on the one at the bottom left."""
        device = (len(state.views) - 1) // state.wall * state.wall if state.wall else 0
        surface = state.views[device].surface
        pad = device, surface.elements.index(surface.leds[surface.index((surface.rows - 1, col))])
        if pad not in self._held:
            self._show.operate(*pad, 127)
        self._held[pad] = now + HOLD_SECONDS

    def _change(self, state: PreviewState, direction: int) -> None:
        items: list[str | Param] = [*state.layers, *state.params]
        if self.selected >= len(items):
            return  # its scene has ended, and the key must not fall on something else
        item = items[self.selected]
        if isinstance(item, str):
            self._show.hide(item, direction < 0)
        else:
            step = 1 / len(item.declared.labels) if item.declared.labels else PARAM_STEP
            self._show.slide(item.name, min(max(item.position + direction * step, 0), 1))


def _work(show_controls: ShowControls, key: str) -> None:
    match key:
        case "t":
            show_controls.tap()
        case "o":
            show_controls.downbeat()
        case "+" | "=":
            show_controls.bpm = math.floor(round(show_controls.bpm, 1)) + 1
        case "-" | "_":
            show_controls.bpm = math.ceil(round(show_controls.bpm, 1)) - 1
        case " ":
            (show_controls.transport.stop if show_controls.transport.running else show_controls.transport.resume)()
        case "s":
            show_controls.transport.start()
        case "[":
            show_controls.brightness = max(round(show_controls.brightness - BRIGHTNESS_STEP, 2), 0)
        case "]":
            show_controls.brightness = min(round(show_controls.brightness + BRIGHTNESS_STEP, 2), 1)
        case "b":
            show_controls.blackout = not show_controls.blackout
