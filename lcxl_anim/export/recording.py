"""The front door to virtual time."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import SCREEN_SHAPE, Floats, Picture
from ..art.palette import find_nearest_index
from ..audio.reading import NO_AUDIO
from ..compose.composite import check_sketch
from ..compose.light_show import get_led_notes
from ..engine.canvas import Canvas
from ..formats.light_show import write_light_show
from ..frame.frame import Sketch
from ..preview.view import DeviceView
from ..util.files import PathLike, atomic_write
from .formats import MAX_FRAMES, Progress, check_format, check_frame_count, save_video
from .offline import DrawnFrame, draw_frames, emulate_frames
from .plan import DEFAULT_BEATS, RenderPlan, Tick

NPZ_VERSION = 1


def _show_no_progress(work: Iterable[Any], size: int, what: str) -> Iterable[Any]:
    return work


class _Default(int):
    """A default that can be told from the same number given."""


_BEATS_NOT_GIVEN = _Default(DEFAULT_BEATS)


def render(
    sketch: Sketch,
    device: str | Sequence[str] = "lcxl3",
    *,
    beats: float = _BEATS_NOT_GIVEN,
    bpm: float = 120,
    fps: float = 30,
    beats_per_bar: float = 4,
    wall: int | None = None,
    audio: PathLike | None = None,
    sync: str | None = None,
) -> Recording:
    """Run a sketch in virtual time, on a model such as "launchpad-x"; the command `lcxl-anim devices` lists them.

    Several mirror each other, or form a `wall` of so many to a row. Frame `i` is at `i / fps` seconds. An error in
    the sketch is raised. With a sound file as `audio` and no `beats`, it lasts as long as the sound, and
    `sync="audio"` follows its beat.
    """
    plan = RenderPlan(device, wall, None if beats is _BEATS_NOT_GIVEN else beats, bpm, fps, beats_per_bar, audio, sync)
    return Recording(plan, draw_frames(check_sketch(sketch), plan))


class _CanvasFrames:
    """All that was drawn on one canvas."""

    def __init__(self, canvas: Canvas, count: int) -> None:
        surface = canvas.surface
        self.leds: Floats = np.zeros((count, len(surface.leds), 3), np.float32)
        self.grid: Floats = self.leds[:, : surface.rows * surface.cols].reshape(count, surface.rows, surface.cols, 3)
        self._has_screen = np.zeros(count, bool)

    @cached_property
    def screen(self) -> Floats:
        """Most of the memory, so it waits until it is needed."""
        return np.zeros((len(self.leds), *SCREEN_SHAPE), np.float32)

    def __setitem__(self, index: int, picture: Picture) -> None:
        self.leds[index] = picture.leds
        if picture.screen is not None:
            self.screen[index], self._has_screen[index] = picture.screen, True

    def __getitem__(self, index: int) -> Picture:
        return Picture(self.leds[index], self.screen[index] if self._has_screen[index] else None)


class Recording:
    """What `render` returns.

    `beats` is the position of each frame. In `leds`, `grid` and `screen` the frames come first, as drawn and clipped.
    They are those of the whole wall, or else of the first controller.
    """

    def __init__(self, plan: RenderPlan, frames: Iterable[DrawnFrame], progress: Progress = _show_no_progress) -> None:
        check_frame_count(plan, MAX_FRAMES, "")
        self._plan, self._progress, self._ticks = plan, progress, list[Tick]()
        self._drawn = [_CanvasFrames(canvas, plan.frames) for canvas in plan.canvases]
        for index, (tick, pictures) in enumerate(progress(frames, plan.frames, "Drawing")):
            self._ticks.append(tick._replace(audio=NO_AUDIO))
            for drawn, picture in zip(self._drawn, pictures, strict=True):
                drawn[index] = picture
        self.beats: NDArray[np.float64] = np.array([tick.beat for tick in self._ticks])
        self.leds, self.grid = self._drawn[0].leds, self._drawn[0].grid

    @cached_property
    def screen(self) -> Floats:
        """`(frames, 64, 128)`."""
        return self._drawn[0].screen

    def save(self, path: PathLike, *, size: int | None = None) -> None:
        """Save a `.gif` or an `.mp4` of the device, a `.png` contact sheet, arrays as `.npz`, or a `.mid` light show.

        `size` is a video's long side, in pixels.
        """
        if (kind := check_format(path, self._plan, size)) == ".mp4":
            return save_video(path, self._plan, self._iter_frames(), size, self._progress)
        with atomic_write(path) as stream:
            return {".gif": self._write_gif, ".png": self._write_png, ".npz": self._write_npz, ".mid": self._write_mid}[
                kind
            ](stream)

    def __len__(self) -> int:
        return len(self.beats)

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} frames on a {' and a '.join(slot.model.name for slot in self._plan.slots)}>"

    def _repr_html_(self) -> str:
        stream = io.BytesIO()
        is_short = len(self) * len(self._plan.slots) <= 600
        (self._write_gif if is_short else self._write_png)(stream)
        data = base64.b64encode(stream.getvalue()).decode()
        return f'<img alt="{len(self)} frames" src="data:image/{"gif" if is_short else "png"};base64,{data}">'

    def _iter_frames(self) -> Iterator[DrawnFrame]:
        return (DrawnFrame(tick, [drawn[index] for drawn in self._drawn]) for index, tick in enumerate(self._ticks))

    def _emulate(self) -> list[Sequence[DeviceView]]:
        """For each frame, every controller's."""
        return list(self._progress(emulate_frames(self._plan, self._iter_frames()), len(self), "Emulating"))

    def _write_gif(self, stream: BinaryIO) -> None:
        from ..preview.pictures import write_gif

        write_gif(
            stream,
            self._emulate(),
            self._plan.wall,
            self._plan.fps,
            lambda work: self._progress(work, len(work), "Painting"),
        )

    def _write_png(self, stream: BinaryIO) -> None:
        from ..preview.pictures import write_sheet

        write_sheet(stream, self._emulate(), self._plan.wall, self.beats.tolist())

    def _write_npz(self, stream: BinaryIO) -> None:
        arrays: dict[str, Any] = {name: getattr(self, name) for name in ("beats", "leds", "grid", "screen")}
        plan = self._plan
        if len(plan.slots) > 1:
            arrays |= {"devices": [slot.model.id for slot in plan.slots], "wall": plan.wall or 0}
        for device_index, drawn in enumerate(self._drawn[1:], 1):
            arrays |= {
                f"leds_{device_index}": drawn.leds,
                f"grid_{device_index}": drawn.grid,
                f"screen_{device_index}": drawn.screen,
            }
        np.savez_compressed(
            stream, version=NPZ_VERSION, device=plan.slots[0].model.id, bpm=plan.bpm, fps=plan.fps, **arrays
        )

    def _write_mid(self, stream: BinaryIO) -> None:
        indices = np.array(
            [find_nearest_index(leds) for leds in self._progress(self.leds, len(self), "Matching colours")]
        )
        plan, last = self._plan, self._ticks[-1]
        length = last.beat + last.bpm / (60 * plan.fps) if plan.sync else plan.beats
        write_light_show(stream, self.beats.tolist(), length, indices, get_led_notes(plan.canvases[0].surface))
