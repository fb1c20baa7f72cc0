"""`render` and `Recording`, the public way to draw a sketch in virtual time and save it."""

from __future__ import annotations

import base64
import io
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import SCREEN_SHAPE, Floats, Picture
from ..art.palette import find_nearest_index
from ..audio.reading import NO_AUDIO
from ..compose.composite import check_sketch, get_name
from ..compose.light_show import get_led_notes
from ..engine.canvas import Canvas
from ..formats.light_show import write_light_show
from ..frame.frame import Sketch
from ..playback.source import SketchSource
from ..preview.view import DeviceView
from ..util.files import PathLike, atomic_write
from .formats import Progress, check_format, check_frame_count, save_video
from .offline import DrawnFrame, draw_frames, emulate_frames
from .plan import DEFAULT_BEATS, RenderPlan, Tick
from .snapshot import Snapshot

NPZ_VERSION = 1
MAX_INLINE_GIF_FRAMES = 600  # With more, over all controllers, a notebook shows a contact sheet in place of a GIF.


def _show_no_progress(items: Iterable[Any], count: int, description: str) -> Iterable[Any]:
    return items


class _Default(int):
    """A default value that shows as a number in a signature, but can be told apart from that number with `is`."""


_BEATS_NOT_GIVEN = _Default(DEFAULT_BEATS)


def render(
    sketch: Sketch | PathLike,
    device: str | Sequence[str] = "lcxl3",
    *,
    beats: float = _BEATS_NOT_GIVEN,
    bpm: float = 120,
    fps: float = 30,
    beats_per_bar: float = 4,
    wall: int | None = None,
    audio: PathLike | None = None,
    sync: str | None = None,
    start: float | str = 0,
    seconds: float | str | None = None,
) -> Recording:
    """Draw a sketch in virtual time, with no controller, and return its frames as a `Recording`.

        def wave(f):
            f.leds = hsv(f.x + f.bar)

        render(wave, "launchpad-x", beats=2).save("wave.gif")

    `sketch` is whatever `show.play` takes: a function, a file such as "set.py", or a bundled sketch such as "plasma".

    `device` is a model id, or a list of ids. The command `lcxl-anim devices` lists them. Several controllers mirror
    each other, unless they form one grid with `wall` of them to a row.

    `beats` or `seconds` is the length, `bpm` the tempo, and `beats_per_bar` the length of a bar. `start` is the time of
    the song to start from, as seconds or as "1:23.5". Frame `i` is `i / fps` seconds after that.

    `audio` is a sound file for `f.audio`. If no length is given, the render lasts to the end of that file.
    `sync="audio"` follows its beat.

    An error in the sketch is raised here.
    """
    given_beats = None if beats is _BEATS_NOT_GIVEN else beats
    plan = RenderPlan(device, wall, given_beats, bpm, fps, beats_per_bar, audio, sync, start, seconds)
    if isinstance(sketch, str | os.PathLike):
        source = SketchSource(sketch)
        return Recording(plan, draw_frames(source.load(), plan), name=source.layer)
    return Recording(plan, draw_frames(check_sketch(sketch), plan), name=get_name(sketch))


class _CanvasFrames:
    """The arrays that hold every frame of one canvas."""

    def __init__(self, canvas: Canvas, count: int) -> None:
        surface = canvas.surface
        self.leds: Floats = np.zeros((count, len(surface.leds), 3), np.float32)
        self.grid: Floats = self.leds[:, : surface.rows * surface.cols].reshape(count, surface.rows, surface.cols, 3)
        self._has_screen = np.zeros(count, bool)

    @cached_property
    def screen(self) -> Floats:
        """The screens of all frames. They take most of the memory, so they are allocated on first use."""
        return np.zeros((len(self.leds), *SCREEN_SHAPE), np.float32)

    def __setitem__(self, index: int, picture: Picture) -> None:
        self.leds[index] = picture.leds
        if picture.screen is not None:
            self.screen[index] = picture.screen
            self._has_screen[index] = True

    def __getitem__(self, index: int) -> Picture:
        return Picture(self.leds[index], self.screen[index] if self._has_screen[index] else None)


class Recording:
    """The frames that `render` drew. Read them as arrays, save them to a file, or display them in a notebook.

        recording = render(lambda f: "red", "launchpad-x", beats=2, fps=10)
        recording.grid.shape  # (10, 8, 8, 3)

    `beats` has the song position of each frame. `leds`, `grid` and `screen` have what the sketch drew, clipped to 0..1,
    with the frame as the first axis. They cover the whole wall if there is one, and otherwise the first controller.
    `recording[i]` is one frame, which displays as a picture.
    """

    def __init__(
        self, plan: RenderPlan, frames: Iterable[DrawnFrame], progress: Progress = _show_no_progress, name: str = ""
    ) -> None:
        self._name = name
        check_frame_count(plan)
        self._plan = plan
        self._progress = progress
        self._ticks: list[Tick] = []
        self._canvas_frames = [_CanvasFrames(canvas, plan.frame_count) for canvas in plan.canvases]
        for index, (tick, pictures) in enumerate(progress(frames, plan.frame_count, "Drawing")):
            self._ticks.append(tick._replace(audio=NO_AUDIO))
            for canvas_frames, picture in zip(self._canvas_frames, pictures, strict=True):
                canvas_frames[index] = picture
        self.beats: NDArray[np.float64] = np.array([tick.beat for tick in self._ticks])
        self.leds = self._canvas_frames[0].leds
        self.grid = self._canvas_frames[0].grid

    @cached_property
    def screen(self) -> Floats:
        """The screen in every frame, with the shape `(frames, 64, 128)`."""
        return self._canvas_frames[0].screen

    def save(self, path: PathLike, *, size: int | None = None) -> None:
        """Save the recording to a file.

            recording.save("wave.gif")

        The suffix of `path` chooses the kind of file. A `.gif` or an `.mp4` shows the controller playing, and a `.png`
        is a contact sheet. An `.npz` holds the arrays, and a `.mid` is a light show.

        `size` is the long side of an `.mp4`, in pixels. It is 1080 by default.
        """
        kind = check_format(path, self._plan, size)
        if kind == ".mp4":
            save_video(path, self._plan, self._iter_frames(), size, self._progress)
            return
        writers = {".gif": self._write_gif, ".png": self._write_png, ".npz": self._write_npz, ".mid": self._write_mid}
        with atomic_write(path) as stream:
            writers[kind](stream)

    def __len__(self) -> int:
        return len(self.beats)

    def __getitem__(self, index: int) -> Snapshot:
        """Return one frame. A negative index counts from the end."""
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no frame {index}, as the recording has {len(self)}")
        pictures = [canvas_frames[index] for canvas_frames in self._canvas_frames]
        return Snapshot(self._plan.canvases, self._plan.wall, pictures, self.beats[index])

    def __repr__(self) -> str:
        plan = self._plan
        models = " and a ".join(slot.model.name for slot in plan.slots)
        timing = f"{plan.beats:g} beats at {plan.bpm:g} BPM and {plan.fps:g} fps"
        return f"<Recording of {len(self)} frames on a {models}: {self._name!r}, {timing}>"

    def _repr_html_(self) -> str:
        stream = io.BytesIO()
        if len(self) * len(self._plan.slots) <= MAX_INLINE_GIF_FRAMES:
            media_type = "image/gif"
            self._write_gif(stream)
        else:
            media_type = "image/png"
            self._write_png(stream)
        data = base64.b64encode(stream.getvalue()).decode()
        return f'<img alt="{len(self)} frames" src="data:{media_type};base64,{data}">'

    def _iter_frames(self) -> Iterator[DrawnFrame]:
        for index, tick in enumerate(self._ticks):
            yield DrawnFrame(tick, [canvas_frames[index] for canvas_frames in self._canvas_frames])

    def _emulate(self) -> list[Sequence[DeviceView]]:
        """Return, for each frame, what every controller would show."""
        views = emulate_frames(self._plan.canvases, self._iter_frames())
        return list(self._progress(views, len(self), "Emulating"))

    def _write_gif(self, stream: BinaryIO) -> None:
        from ..preview.pictures import write_gif

        write_gif(
            stream,
            self._emulate(),
            self._plan.wall,
            self._plan.fps,
            lambda items: self._progress(items, len(items), "Painting"),
        )

    def _write_png(self, stream: BinaryIO) -> None:
        from ..preview.pictures import write_sheet

        write_sheet(stream, self._emulate(), self._plan.wall, self.beats.tolist())

    def _write_npz(self, stream: BinaryIO) -> None:
        plan = self._plan
        arrays: dict[str, Any] = {"beats": self.beats, "leds": self.leds, "grid": self.grid, "screen": self.screen}
        if len(plan.slots) > 1:
            arrays["devices"] = [slot.model.id for slot in plan.slots]
            arrays["wall"] = plan.wall or 0
        for device_index, canvas_frames in enumerate(self._canvas_frames[1:], 1):
            arrays[f"leds_{device_index}"] = canvas_frames.leds
            arrays[f"grid_{device_index}"] = canvas_frames.grid
            arrays[f"screen_{device_index}"] = canvas_frames.screen
        np.savez_compressed(
            stream, version=NPZ_VERSION, device=plan.slots[0].model.id, bpm=plan.bpm, fps=plan.fps, **arrays
        )

    def _write_mid(self, stream: BinaryIO) -> None:
        plan = self._plan
        frames = self._progress(self.leds, len(self), "Matching colours")
        palette_indices = np.array([find_nearest_index(leds) for leds in frames])
        beats = self.beats - self.beats[0] if plan.start else self.beats
        length = plan.beats
        if plan.sync:  # The beats came from the audio, so the file ends one frame after the last of them.
            length = beats[-1] + self._ticks[-1].bpm / (60 * plan.fps)
        led_notes = get_led_notes(plan.canvases[0].surface)
        write_light_show(stream, beats.tolist(), length, palette_indices, led_notes)
