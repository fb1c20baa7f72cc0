"""What a preview is drawn from."""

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

MAX_ACROSS = 4  # controllers to a row, unless they form a wall
UNLIT_COLOR = 36, 38, 43
DISPLAY_GAMMA = 0.7  # an LED in the dark looks brighter than its colour does on a page


def to_display_colors(leds: Floats) -> Bytes:
    """The colours of lights. The plastic's grey gives way at once, or dim ones would look muddy."""
    level = get_brightness(leds)[:, None]
    light = leds * (255 * np.maximum(level, 1e-3) ** (DISPLAY_GAMMA - 1))
    colors: Bytes = (light + np.maximum(1 - 8 * level, 0) * UNLIT_COLOR + 0.5).astype(np.uint8)
    return colors


class DeviceView(NamedTuple):
    """What one controller shows."""

    name: str
    surface: Surface  # turned as the controller is
    leds: Floats
    screen: NDArray[np.bool_] | None
    connected: bool = False
    down: Collection[tuple[str, int | None, int | None]] = ()  # buttons, by name, row and column

    def is_down(self, element: Element) -> bool:
        return (element.name, element.row, element.col) in self.down


@dataclass(frozen=True)
class PreviewState:
    views: list[DeviceView]
    wall: int | None
    knobs: Doubles
    faders: Doubles
    bpm: float
    beat: float
    beats_per_bar: float
    running: bool
    source: str  # a few words on the clock's
    level: float | None  # of the sound, if there is one
    fps: float
    brightness: float
    blackout: bool
    layers: list[str]
    hidden: list[str]  # of the layers
    params: list[Param]
    error: str
    notice: str

    @property
    def position(self) -> str:
        """Bar and beat, counted from 1 as a DAW does."""
        bar, beat = divmod(self.beat, self.beats_per_bar)
        return f"{int(bar) + 1}.{int(beat) + 1}"


class ShowView(Protocol):
    @property
    def closed(self) -> bool: ...

    def get_state(self) -> PreviewState: ...

    def operate(self, device: int, element: int, value: int) -> None: ...

    def slide(self, name: str, position: float) -> None: ...

    def hide(self, layer: str, is_hidden: bool) -> None: ...

    def show_controls(self) -> AbstractContextManager[ShowControls]:
        """What it refuses becomes a notice."""
