"""What a preview is drawn from."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Doubles, Floats
from ..params.params import Param
from ..surface import Part, Surface

MOST_ACROSS = 4  # controllers to a row, unless they form a wall


class DeviceView(NamedTuple):
    """What one controller shows."""

    name: str
    surface: Surface  # turned as the controller is
    leds: Floats
    screen: NDArray[np.bool_] | None
    connected: bool = False
    down: Collection[tuple[str, int | None, int | None]] = ()  # buttons, by name, row and column

    def is_down(self, part: Part) -> bool:
        return (part.name, part.row, part.col) in self.down


@dataclass(frozen=True)
class Snapshot:
    views: list[DeviceView]
    knobs: Doubles
    faders: Doubles
    bpm: float
    beat: float
    beats_per_bar: float
    running: bool
    fps: float
    layers: list[str]
    params: list[Param]
    error: str
    notice: str

    @property
    def position(self) -> str:
        """Bar and beat, counted from 1 as a DAW does."""
        bar, beat = divmod(self.beat, self.beats_per_bar)
        return f"{int(bar) + 1}.{int(beat) + 1}"

    def value_of(self, part: Part) -> float:
        return float(self.knobs[part.row, part.col] if part.kind == "knob" else self.faders[part.col])


class ShowView(Protocol):
    @property
    def closed(self) -> bool: ...

    def snapshot(self) -> Snapshot: ...

    def operate(self, device: int, part: int, value: int) -> None: ...

    def slide(self, name: str, position: float) -> None: ...
