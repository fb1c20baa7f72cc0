"""What each key does to the show, in the terminal and in the panel."""

import math

from ..frame.params.params import Param
from ..frame.show_controls import ShowControls
from .view import PreviewState, ShowView, SongView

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
# The number row as it is without Shift on the keyboards of France, of a French Mac and Belgium, and of Czechia.
_NUMBER_ROWS = ("12345678", "&é\"'(-è_", "&é\"'(§è!", "+ěščřžýá")
PAD_KEYS = {key: col for row in _NUMBER_ROWS for col, key in enumerate(row) if key not in "-+"}  # Those set the tempo.
SKIP_KEYS = frozenset(",.<>")
SKIP_SECONDS = 5
# The key for the previous cue goes to the start of the one that is playing, unless that began within these seconds.
RESTART_SECONDS = 1.5
CONTROL_KEYS = frozenset("to+=- s[]b")
# How long a key holds its pad down. Terminals do not report a key's release, but a held key repeats sooner than this.
HOLD_SECONDS = 0.15
BRIGHTNESS_STEP = 0.1
PARAM_STEP = 1 / 32  # The share of its range by which an arrow key moves a parameter.


class KeyHandler:
    """Applies keys to a show: digits press pads, arrows adjust layers and parameters, and the rest control it."""

    def __init__(self, show: ShowView) -> None:
        self._show = show
        self.selected = 0  # An index into the layers followed by the parameters.
        self._release_times: dict[tuple[int, int], float] = {}  # For each held pad, by device index and element index.

    def handle(self, key: str, now: float) -> None:
        state = self._show.get_state()
        if key in PAD_KEYS:
            self._press_pad(state, PAD_KEYS[key], now)
        elif key in ("up", "down"):
            self._move_selection(state, 1 if key == "down" else -1)
        elif key in ("left", "right"):
            self._adjust_selected(state, 1 if key == "right" else -1)
        elif key in SKIP_KEYS and state.song:
            with self._show.use_show_controls() as show_controls:
                show_controls.transport.seek(seconds=_find_skip_target(state.song, key))
        elif key.lower() in CONTROL_KEYS:
            with self._show.use_show_controls() as show_controls:
                _apply_control_key(show_controls, key.lower())

    def release_buttons(self, now: float) -> None:
        """Release the pads whose keys have stopped repeating."""
        for pad, release_time in list(self._release_times.items()):
            if release_time <= now:
                self._release_times.pop(pad, None)
                self._show.operate(*pad, 0)

    def _press_pad(self, state: PreviewState, col: int, now: float) -> None:
        """Press a pad in the bottom row of the first controller, or of a wall's bottom left controller."""
        controllers = [index for index, view in enumerate(state.devices) if view.surface.has_controls]
        if not controllers:
            self._choose_scene(state, col)
            return
        device_index = controllers[0]
        if state.wall:
            last_row = controllers[-1] // state.wall
            device_index = next(index for index in controllers if index // state.wall == last_row)
        surface = state.devices[device_index].surface
        element = surface.leds[surface.index((surface.rows - 1, col))]
        pad = device_index, surface.elements.index(element)
        if pad not in self._release_times:
            self._show.operate(*pad, 127)
        self._release_times[pad] = now + HOLD_SECONDS

    def _choose_scene(self, state: PreviewState, index: int) -> None:
        """With no pads to press, a digit chooses one of the outermost scenes."""
        if state.scene_menus and index < len(state.scene_menus[0].names):
            with self._show.use_show_controls() as show_controls:
                show_controls.scene(state.scene_menus[0].names[index])

    def _move_selection(self, state: PreviewState, direction: int) -> None:
        count = max(len(state.layers) + len(state.params), 1)
        self.selected = (self.selected + direction) % count

    def _adjust_selected(self, state: PreviewState, direction: int) -> None:
        """Hide or show the selected layer, or move the selected parameter by one step."""
        items: list[str | Param] = [*state.layers, *state.params]
        if self.selected >= len(items):
            return  # The selected item's scene has ended, and the key must not change something else instead.
        item = items[self.selected]
        if isinstance(item, str):
            self._show.set_layer_hidden(item, direction < 0)
        else:
            step = max(1 / item.base_declaration.count_values(), 0 if item.base_declaration.labels else PARAM_STEP)
            position = item.position + direction * step
            self._show.set_param_position(item.name, min(max(position, 0), 1))


def _find_skip_target(song: SongView, key: str) -> float:
    """Return the time that a key skips to. A skip past the end of the sound is then refused, with a notice."""
    end = song.length or math.inf
    times = [seconds for seconds, _ in song.cues]
    if key == ",":
        return max(min(song.seconds, end) - SKIP_SECONDS, 0)
    if key == "<":
        return max([0, *(each for each in times if each < min(song.seconds - RESTART_SECONDS, end))])
    if key == ">":
        return next((each for each in times if each > song.seconds + 0.1), song.seconds)
    return song.seconds + SKIP_SECONDS


def _apply_control_key(show_controls: ShowControls, key: str) -> None:
    match key:
        case "t":
            show_controls.tap()
        case "o":
            show_controls.downbeat()
        case "+" | "=":
            show_controls.bpm = math.floor(round(show_controls.bpm, 1)) + 1
        case "-":
            show_controls.bpm = math.ceil(round(show_controls.bpm, 1)) - 1
        case " ":
            if show_controls.transport.running:
                show_controls.transport.stop()
            else:
                show_controls.transport.resume()
        case "s":
            show_controls.transport.start()
        case "[":
            show_controls.brightness = max(round(show_controls.brightness - BRIGHTNESS_STEP, 2), 0)
        case "]":
            show_controls.brightness = min(round(show_controls.brightness + BRIGHTNESS_STEP, 2), 1)
        case "b":
            show_controls.blackout = not show_controls.blackout
