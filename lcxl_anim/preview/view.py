"""What a preview needs from a show: a snapshot to draw, and a few ways to control it."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Bytes, Doubles, Floats, get_brightness
from ..devices.surface import Element, Surface
from ..frame.params.params import Param
from ..frame.show_controls import ShowControls

MAX_DEVICES_PER_ROW = 4  # The most controllers in a row of a picture, unless they form a wall.
BACKDROP_COLOR = "#0b0c0e"
MARGIN = 6  # Millimetres around a device in a picture.
UNLIT_COLOR = 36, 38, 43  # The grey plastic of an LED that is off.
DISPLAY_GAMMA = 0.7  # This brightens dim colours, as an LED in the dark looks brighter than its colour on a monitor.


def to_display_colors(leds: Floats) -> Bytes:
    """Return how the LEDs look on a monitor, as 8-bit RGB: their light, added to the grey of the plastic."""
    brightness = get_brightness(leds)[:, None]
    # The grey fades out quickly as an LED lights up, or dim colours would look muddy.
    plastic = np.maximum(1 - 8 * brightness, 0) * UNLIT_COLOR
    colors: Bytes = (_apply_gamma(leds, brightness) + plastic + 0.5).astype(np.uint8)
    return colors


def to_glow_colors(leds: Floats) -> Bytes:
    """Return the LEDs' light alone, as 8-bit RGB. An LED that is off is black."""
    brightness = get_brightness(leds)[:, None]
    colors: Bytes = (_apply_gamma(leds, brightness) + 0.5).astype(np.uint8)
    return colors


def _apply_gamma(leds: Floats, brightness: Floats) -> NDArray[np.floating]:
    """Brighten colours without changing their hue, and scale them to 0..255."""
    return leds * (255 * np.maximum(brightness, 1e-3) ** (DISPLAY_GAMMA - 1))


class DeviceView(NamedTuple):
    """A snapshot of what one controller shows."""

    name: str
    surface: Surface  # It is rotated as the controller is.
    leds: Floats
    screen: NDArray[np.bool_] | None
    connected: bool = False
    down: Collection[tuple[str, int | None, int | None]] = ()  # The name, row and column of each button that is held.

    def is_down(self, element: Element) -> bool:
        return (element.name, element.row, element.col) in self.down

    @property
    def is_screen_lit(self) -> bool:
        return self.screen is not None and bool(self.screen.any())


class SceneMenu(NamedTuple):
    """The scenes of one `scenes`."""

    names: list[str]
    playing: int  # An index into `names`.
    queued: int | None


class SongView(NamedTuple):
    """Where a show is in its song. A show has one of these if it has an audio file or cues."""

    seconds: float
    length: float | None  # That of the audio file.
    cues: list[tuple[float, str]]  # The time and the name of each, in order.

    @property
    def cue_name(self) -> str:
        return next((name for seconds, name in reversed(self.cues) if seconds <= self.seconds), "")


@dataclass(frozen=True)
class PreviewState:
    """A snapshot of the whole show, from which a preview draws one frame."""

    devices: list[DeviceView]
    wall: int | None  # The number of controllers in a row, if they form a wall.
    knobs: Doubles
    faders: Doubles
    bpm: float
    beat: float
    beats_per_bar: float
    is_running: bool
    clock_status: str  # A few words about the clock's source, such as "Link: 1 peer".
    audio_level: float | None  # The audio level, or None if the show has no audio.
    fps: float
    brightness: float
    blackout: bool
    layers: list[str]
    hidden_layers: list[str]  # The names of the layers that are hidden.
    scene_menus: list[SceneMenu]
    song: SongView | None
    is_recording: bool
    params: list[Param]
    error: str
    notice: str

    @property
    def position(self) -> str:
        """The bar and the beat, counted from 1 as in a DAW."""
        bar, beat = divmod(self.beat, self.beats_per_bar)
        return f"{int(bar) + 1}.{int(beat) + 1}"


class ShowView(Protocol):
    """The interface through which a live preview reads and controls a show."""

    @property
    def is_closed(self) -> bool: ...

    def get_state(self) -> PreviewState: ...

    def operate(self, device: int, element: int, value: int) -> None:
        """Press a button, or move a knob or a fader. `device` and `element` are indices, and `value` is 0 to 127."""

    def set_param_position(self, name: str, position: float) -> None:
        """Move a parameter's slider to a position from 0 to 1."""

    def set_layer_hidden(self, layer: str, is_hidden: bool) -> None:
        """Hide a layer, or show it again."""

    def use_show_controls(self) -> AbstractContextManager[ShowControls]:
        """Give the show's controls to a `with` block. A change that they refuse becomes a notice, not an error."""
