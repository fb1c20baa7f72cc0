"""The front door to virtual time."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import checks
from .art.arrays import Floats, Picture
from .art.palette import nearest_index
from .compose.composite import checked
from .compose.light_show import led_notes
from .engine.canvas import Canvas, canvases_for
from .engine.offline import as_shown, draw_frames
from .engine.seat import Seat, seats_for, wishes_for
from .engine.settings import check_wall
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
    device: str | Sequence[str] = "lcxl3",
    *,
    beats: float = 4,
    bpm: float = 120,
    fps: float = 30,
    beats_per_bar: float = 4,
    wall: int | None = None,
) -> Recording:
    """Run a sketch in virtual time, on a model such as "launchpad-x"; the command `lcxl-anim devices` lists them.

    Several mirror each other, or form a `wall` of so many to a row. Frame `i` is at `i / fps` seconds. An error in
    the sketch is raised.
    """
    return Recording(checked(sketch), RenderPlan(device, wall, beats, bpm, fps, beats_per_bar))


class RenderPlan:
    """What is to be rendered, checked before any of it is drawn."""

    def __init__(
        self, device: object, wall: int | None, length: float, bpm: float, fps: float, beats_per_bar: float
    ) -> None:
        check_wall("wall", wall)
        self.seats, self.wall, self.length = seats_for(wishes_for(device)), wall, checks.positive("beats", length)
        self.canvases = canvases_for(self.seats, wall)
        self.bpm, self.fps = checks.tempo(bpm), checks.frame_rate(fps)
        self.beats_per_bar = checks.positive("beats_per_bar", beats_per_bar)
        frames = length * 60 / bpm * fps
        self._limit(frames, MOST_FRAMES, "")
        self.frames = max(math.ceil(frames - 1e-9), 1)

    def format_of(self, path: PathLike) -> str:
        """The kind of file that `path` is, if the recording can be saved there."""
        kind = checks.choice("kind of file", Path(path).suffix.lower(), FORMATS)
        if kind == ".gif":
            self._limit(self.frames, MOST_GIF_FRAMES, " for a GIF")
        if kind == ".mid" and len(self.seats) > 1:
            raise ValueError("a .mid light show is for one controller: render one device, or save another kind of file")
        writable(path)
        return kind

    def _limit(self, frames: float, most: int, of_what: str) -> None:
        if (frames := frames * len(self.seats)) > most:
            together = " on all the controllers together" * (len(self.seats) > 1)
            limit = f"the limit{of_what} is {most:,}"
            raise ValueError(f"that is {frames:,.0f} frames{together}, and {limit}; lower the beats or the fps")


class _Frames:
    """All that was drawn on one canvas."""

    def __init__(self, canvas: Canvas, count: int, pictures: Iterable[Picture]) -> None:
        self.canvas, surface = canvas, canvas.surface
        self.leds: Floats = np.zeros((count, len(surface.leds), 3), np.float32)
        self.grid: Floats = self.leds[:, : surface.rows * surface.cols].reshape(count, surface.rows, surface.cols, 3)
        self.screen: Floats = np.zeros((count, *SCREEN_SHAPE), np.float32)
        self._has_screen = np.zeros(count, bool)
        for index, (leds, screen) in enumerate(pictures):
            self.leds[index] = leds
            if screen is not None:
                self.screen[index], self._has_screen[index] = screen, True

    def pictures(self, seat: Seat) -> Iterator[Picture]:
        for leds, screen, has_screen in zip(self.leds, self.screen, self._has_screen, strict=True):
            yield self.canvas.cut(Picture(leds, screen if has_screen else None), seat.place)


class Recording:
    """What `render` returns.

    `beats` is the position of each frame. In `leds`, `grid` and `screen` the frames come first, as drawn and clipped.
    They are those of the whole wall, or else of the first controller.
    """

    def __init__(self, sketch: Sketch, plan: RenderPlan, progress: Progress = _silent) -> None:
        self._plan, self._progress = plan, progress
        self.beats: NDArray[np.float64] = (np.arange(plan.frames) * plan.bpm / (60 * plan.fps)).round(12)
        self._drawn: list[_Frames] = []
        for canvas in plan.canvases:
            pictures = draw_frames(sketch, canvas, self.beats.tolist(), plan.bpm, plan.fps, plan.beats_per_bar)
            self._drawn.append(_Frames(canvas, plan.frames, progress(pictures, plan.frames, "Drawing")))
        self.leds, self.grid, self.screen = self._drawn[0].leds, self._drawn[0].grid, self._drawn[0].screen

    def save(self, path: PathLike) -> None:
        """Save a `.gif` of the device, a `.png` contact sheet, the arrays as `.npz`, or a `.mid` light show."""
        writers = {".gif": self._gif, ".png": self._png, ".npz": self._npz, ".mid": self._mid}
        writer = writers[self._plan.format_of(path)]
        with saving(path) as stream:
            writer(stream)

    def __len__(self) -> int:
        return len(self.beats)

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} frames on a {' and a '.join(seat.model.name for seat in self._plan.seats)}>"

    def _repr_html_(self) -> str:
        stream = io.BytesIO()
        is_short = len(self) * len(self._plan.seats) <= 600
        (self._gif if is_short else self._png)(stream)
        data = base64.b64encode(stream.getvalue()).decode()
        return f'<img alt="{len(self)} frames" src="data:image/{"gif" if is_short else "png"};base64,{data}">'

    def _views(self) -> list[Sequence[DeviceView]]:
        """For each frame, every controller's."""
        beats, bpm = self.beats.tolist(), self._plan.bpm
        each = [
            as_shown(seat, drawn.pictures(seat), beats, bpm) for drawn in self._drawn for seat in drawn.canvas.seats
        ]
        return list(self._progress(zip(*each, strict=True), len(self), "Emulating"))

    def _gif(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_gif

        write_gif(
            stream,
            self._views(),
            self._plan.wall,
            self._plan.fps,
            lambda work: self._progress(work, len(work), "Painting"),
        )

    def _png(self, stream: BinaryIO) -> None:
        from .preview.pictures import write_sheet

        write_sheet(stream, self._views(), self._plan.wall, self.beats.tolist())

    def _npz(self, stream: BinaryIO) -> None:
        arrays: dict[str, Any] = {name: getattr(self, name) for name in ("beats", "leds", "grid", "screen")}
        plan = self._plan
        if len(plan.seats) > 1:
            arrays |= {"devices": [seat.model.id for seat in plan.seats], "wall": plan.wall or 0}
        for place, drawn in enumerate(self._drawn[1:], 1):
            arrays |= {f"leds_{place}": drawn.leds, f"grid_{place}": drawn.grid, f"screen_{place}": drawn.screen}
        np.savez_compressed(
            stream, version=NPZ_VERSION, device=plan.seats[0].model.id, bpm=plan.bpm, fps=plan.fps, **arrays
        )

    def _mid(self, stream: BinaryIO) -> None:
        indices = np.array([nearest_index(leds) for leds in self._progress(self.leds, len(self), "Matching colours")])
        write_light_show(
            stream, self.beats.tolist(), self._plan.length, indices, led_notes(self._plan.canvases[0].surface)
        )
