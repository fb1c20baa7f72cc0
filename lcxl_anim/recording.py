"""The front door to virtual time."""

import base64
import io
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import checks
from .art.arrays import Floats, Picture
from .art.palette import nearest_index
from .compose.composite import checked
from .compose.media import led_notes
from .devices.catalog import model_called
from .devices.model import Model
from .engine.offline import as_shown, draw_frames
from .formats.files import PathLike, saving, writable
from .formats.light_show import write_light_show
from .frame import Sketch
from .preview.snapshot import DeviceView
from .surface import SCREEN_SHAPE

MOST_FRAMES = 36_000  # twenty minutes at 30 a second, and 1.2 GB of screens
MOST_GIF_FRAMES = 4_000  # Pillow holds them all in memory
NPZ_VERSION = 1
FORMATS = (".gif", ".png", ".npz", ".mid")
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # wraps work, given its size and what it is


def _silent(work: Iterable[Any], size: int, what: str) -> Iterable[Any]:
    return work


def render(
    sketch: Sketch,
    device: str = "lcxl3",
    *,
    beats: float = 4,
    bpm: float = 120,
    fps: float = 30,
    beats_per_bar: float = 4,
) -> "Recording":
    """Run a sketch in virtual time. Frame `i` is at `i / fps` seconds. An error in the sketch is raised."""
    return Recording(model_called(device), beats, bpm, fps)._draw(checked(sketch), beats_per_bar)


class Recording:
    """What `render` returns. In `leds`, `grid` and `screen` the frames come first, as drawn and clipped."""

    def __init__(self, model: Model, length: float, bpm: float, fps: float, progress: Progress = _silent) -> None:
        self._model, self._length, self._progress = model, checks.positive("beats", length), progress
        self._bpm, self._fps = checks.tempo(bpm), checks.frame_rate(fps)
        frames = length * 60 / bpm * fps
        if frames > MOST_FRAMES:
            raise ValueError(
                f"that is {frames:,.0f} frames, and the limit is {MOST_FRAMES:,}; lower the beats or the fps"
            )
        count, surface = max(math.ceil(frames - 1e-9), 1), model.surface
        self.beats: NDArray[np.float64] = (np.arange(count) * self._bpm / (60 * self._fps)).round(12)
        self.leds: Floats = np.zeros((count, len(surface.leds), 3), np.float32)
        self.grid: Floats = self.leds[:, : surface.rows * surface.cols].reshape(count, surface.rows, surface.cols, 3)
        self.screen: Floats = np.zeros((count, *SCREEN_SHAPE), np.float32)
        self._has_screen = np.zeros(count, bool)

    def save(self, path: PathLike) -> None:
        """Save a `.gif` of the device, a `.png` contact sheet, the arrays as `.npz`, or a `.mid` light show."""
        writer = {".gif": self._gif, ".png": self._png, ".npz": self._npz, ".mid": self._mid}[self._format_of(path)]
        with saving(path) as stream:
            writer(stream)

    def __len__(self) -> int:
        return len(self.beats)

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} frames on a {self._model.name}>"

    def _repr_html_(self) -> str:
        stream = io.BytesIO()
        is_short = len(self) <= 600
        (self._gif if is_short else self._png)(stream)
        data = base64.b64encode(stream.getvalue()).decode()
        return f'<img alt="{len(self)} frames" src="data:image/{"gif" if is_short else "png"};base64,{data}">'

    def _draw(self, sketch: Sketch, beats_per_bar: float) -> "Recording":
        checks.positive("beats_per_bar", beats_per_bar)
        pictures = draw_frames(sketch, self._model, self.beats.tolist(), self._bpm, self._fps, beats_per_bar)
        for index, (leds, screen) in enumerate(self._progress(pictures, len(self), "Drawing")):
            self.leds[index] = leds
            if screen is not None:
                self.screen[index], self._has_screen[index] = screen, True
        return self

    def _format_of(self, path: PathLike) -> str:
        kind = checks.choice("kind of file", Path(path).suffix.lower(), FORMATS)
        if kind == ".gif" and len(self) > MOST_GIF_FRAMES:
            raise ValueError(f"that is {len(self):,} frames, and the limit for a GIF is {MOST_GIF_FRAMES:,}")
        writable(path)
        return kind

    def _views(self) -> list[DeviceView]:
        pictures = [Picture(self.leds[n], self.screen[n] if used else None) for n, used in enumerate(self._has_screen)]
        return list(
            self._progress(as_shown(self._model, pictures, self.beats.tolist(), self._bpm), len(self), "Emulating")
        )

    def _gif(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_gif

        write_gif(stream, self._views(), self._fps, lambda work: self._progress(work, len(work), "Painting"))

    def _png(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_sheet

        write_sheet(stream, self._views(), self.beats.tolist())

    def _npz(self, stream: BinaryIO) -> None:
        arrays: dict[str, Any] = {name: getattr(self, name) for name in ("beats", "leds", "grid", "screen")}
        np.savez_compressed(stream, version=NPZ_VERSION, device=self._model.id, bpm=self._bpm, fps=self._fps, **arrays)

    def _mid(self, stream: BinaryIO) -> None:
        indices = np.array([nearest_index(leds) for leds in self._progress(self.leds, len(self), "Matching colours")])
        write_light_show(stream, self.beats.tolist(), self._length, indices, led_notes(self._model.surface))
