"""The temporary folder through which a take's frames pass from the show to the encoder."""

import pickle
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...art.arrays import Picture
from ..offline import DrawnFrame
from ..plan import Tick

SUFFIX = ".frames"
FPS = 30


class TakeSettings(NamedTuple):
    """What the encoder needs to know. They are passed to it as JSON."""

    output: str
    spool: str
    devices: list[str]
    wall: int | None
    bpm: float
    audio: str | None  # The path of the show's audio file. A live input is never recorded.


class Spool:
    """A queue of batches of frames. Each batch is a numbered file, which is deleted when it has been read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.written_count = 0
        self._read_count = 0

    def write(self, frames: list[DrawnFrame]) -> None:
        batch = [(tick.t, tick.beat, tick.bpm, tick.song_time, list(map(_pack, pictures))) for tick, pictures in frames]
        partial_file = self.folder / "partial"
        partial_file.write_bytes(zlib.compress(pickle.dumps(batch), level=1))
        partial_file.replace(self.folder / f"{self.written_count}{SUFFIX}")  # The reader never sees half a batch.
        self.written_count += 1

    def read(self) -> list[DrawnFrame] | None:
        """Return the next batch, or None if it has not been written yet."""
        file = self.folder / f"{self._read_count}{SUFFIX}"
        try:
            data = file.read_bytes()
        except (FileNotFoundError, PermissionError):  # Windows refuses a file while it is being renamed.
            return None
        file.unlink()
        self._read_count += 1
        batch = pickle.loads(zlib.decompress(data))  # Only this user can write to the folder.
        return [DrawnFrame(Tick(*times), list(map(_unpack, pictures))) for *times, pictures in batch]

    def count_waiting(self) -> int:
        return len(list(self.folder.glob(f"*{SUFFIX}")))


def _pack(picture: Picture) -> tuple[Any, Any]:
    """The screen has far more pixels than there are LEDs, so it is kept in 8 bits."""
    return picture.leds, None if picture.screen is None else (picture.screen * 255 + 0.5).astype(np.uint8)


def _unpack(packed: tuple[Any, Any]) -> Picture:
    leds, screen = packed
    return Picture(leds, None if screen is None else screen / np.float32(255))
