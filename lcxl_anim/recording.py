"""The front door to virtual time."""

from __future__ import annotations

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
) -> Recording:
    """Run a sketch in virtual time, on a model such as "launchpad-x"; the command `lcxl-anim devices` lists them.

    Frame `i` is at `i / fps` seconds. An error in the sketch is raised.
    """
    return Recording(checked(sketch), RenderPlan(model_called(device), beats, bpm, fps, beats_per_bar))


class RenderPlan:
    """What is to be rendered, checked before any of it is drawn."""

    def __init__(self, model: Model, length: float, bpm: float, fps: float, beats_per_bar: float) -> None:
        self.model, self.length = model, checks.positive("beats", length)
        self.bpm, self.fps = checks.tempo(bpm), checks.frame_rate(fps)
        self.beats_per_bar = checks.positive("beats_per_bar", beats_per_bar)
        frames = length * 60 / bpm * fps
        if frames > MOST_FRAMES:
            raise ValueError(
                f"that is {frames:,.0f} frames, and the limit is {MOST_FRAMES:,}; lower the beats or the fps"
            )
        self.frames = max(math.ceil(frames - 1e-9), 1)

    def format_of(self, path: PathLike) -> str:
        """The kind of file that `path` is, if the recording can be saved there."""
        kind = checks.choice("kind of file", Path(path).suffix.lower(), FORMATS)
        if kind == ".gif" and self.frames > MOST_GIF_FRAMES:
            raise ValueError(f"that is {self.frames:,} frames, and the limit for a GIF is {MOST_GIF_FRAMES:,}")
        writable(path)
        return kind


class Recording:
    """What `render` returns.

    `beats` is the position of each frame. In `leds`, `grid` and `screen` the frames come first, as drawn and clipped.
    """

    def __init__(self, sketch: Sketch, plan: RenderPlan, progress: Progress = _silent) -> None:
        self._plan, self._progress = plan, progress
        count, surface = plan.frames, plan.model.surface
        self.beats: NDArray[np.float64] = (np.arange(count) * plan.bpm / (60 * plan.fps)).round(12)
        self.leds: Floats = np.zeros((count, len(surface.leds), 3), np.float32)
        self.grid: Floats = self.leds[:, : surface.rows * surface.cols].reshape(count, surface.rows, surface.cols, 3)
        self.screen: Floats = np.zeros((count, *SCREEN_SHAPE), np.float32)
        self._has_screen = np.zeros(count, bool)
        pictures = draw_frames(sketch, plan.model, self.beats.tolist(), plan.bpm, plan.fps, plan.beats_per_bar)
        for index, (leds, screen) in enumerate(progress(pictures, count, "Drawing")):
            self.leds[index] = leds
            if screen is not None:
                self.screen[index], self._has_screen[index] = screen, True

    def save(self, path: PathLike) -> None:
        """Save a `.gif` of the device, a `.png` contact sheet, the arrays as `.npz`, or a `.mid` light show."""
        writers = {".gif": self._gif, ".png": self._png, ".npz": self._npz, ".mid": self._mid}
        writer = writers[self._plan.format_of(path)]
        with saving(path) as stream:
            writer(stream)

    def __len__(self) -> int:
        return len(self.beats)

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} frames on a {self._plan.model.name}>"

    def _repr_html_(self) -> str:
        stream = io.BytesIO()
        is_short = len(self) <= 600
        (self._gif if is_short else self._png)(stream)
        data = base64.b64encode(stream.getvalue()).decode()
        return f'<img alt="{len(self)} frames" src="data:image/{"gif" if is_short else "png"};base64,{data}">'

    def _views(self) -> list[DeviceView]:
        pictures = [Picture(self.leds[n], self.screen[n] if used else None) for n, used in enumerate(self._has_screen)]
        return list(
            self._progress(
                as_shown(self._plan.model, pictures, self.beats.tolist(), self._plan.bpm), len(self), "Emulating"
            )
        )

    def _gif(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_gif

        write_gif(stream, self._views(), self._plan.fps, lambda work: self._progress(work, len(work), "Painting"))

    def _png(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_sheet

        write_sheet(stream, self._views(), self.beats.tolist())

    def _npz(self, stream: BinaryIO) -> None:
        arrays: dict[str, Any] = {name: getattr(self, name) for name in ("beats", "leds", "grid", "screen")}
        np.savez_compressed(
            stream, version=NPZ_VERSION, device=self._plan.model.id, bpm=self._plan.bpm, fps=self._plan.fps, **arrays
        )

    def _mid(self, stream: BinaryIO) -> None:
        indices = np.array([nearest_index(leds) for leds in self._progress(self.leds, len(self), "Matching colours")])
        write_light_show(stream, self.beats.tolist(), self._plan.length, indices, led_notes(self._plan.model.surface))
