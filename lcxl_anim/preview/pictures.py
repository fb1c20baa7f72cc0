"""The device as a picture: an animated GIF, and a contact sheet."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from .painter import BACKDROP_COLOR, BODY_COLOR, EDGE_COLOR, KEY_COLOR, METAL_COLOR, OLED_COLOR, RigPainter
from .view import DeviceView

Frames = Sequence[Sequence[DeviceView]]  # in each, a view of every controller


def write_gif(
    stream: BinaryIO, views: Frames, wall: int | None, fps: float, progress: Callable[[list[int]], Iterable[int]] = iter
) -> None:
    painter = _make_painter(views, wall, 1.5, 3)
    # A GIF counts in hundredths of a second, and players slow down any frame shorter than two.
    kept = list(range(0, len(views), math.ceil(fps / 50)))
    durations = (10 * np.maximum(np.diff(np.rint(np.array([*kept, len(views)]) * 100 / fps)), 2)).astype(int).tolist()
    # One palette for all frames keeps the body from shimmering. Each colour counts once, however much of it there is.
    samples = [np.asarray(painter.paint(views[n])) for n in _pick_evenly(len(views), 24)]
    colors = np.unique(np.concatenate(samples)[::2, ::2].reshape(-1, 3) @ np.array([65536, 256, 1]))
    swatch = Image.fromarray((colors[None, :, None] >> np.array([16, 8, 0])).astype(np.uint8))
    fixed = Image.new("RGB", (7, 1))
    fixed.putdata(
        [
            ImageColor.getrgb(name)
            for name in (BACKDROP_COLOR, BODY_COLOR, EDGE_COLOR, KEY_COLOR, METAL_COLOR, OLED_COLOR, "black")
        ]
    )
    palette = Image.new("P", (1, 1))
    palette.putpalette(fixed.tobytes() + bytes(swatch.quantize(248).getpalette() or []))
    frames = (painter.paint(views[n]).quantize(palette=palette, dither=Image.Dither.NONE) for n in progress(kept))
    next(frames).save(
        stream,
        "GIF",
        save_all=True,
        append_images=frames,
        duration=durations if len(kept) > 1 else durations[0],
        loop=0,
    )


def write_sheet(stream: BinaryIO, views: Frames, wall: int | None, beats: Sequence[float]) -> None:
    """Up to sixteen frames, evenly spaced, each under its beat."""
    painter, chosen, caption = _make_painter(views, wall, 0.9, 1), _pick_evenly(len(views), 16), 18
    width, height, across = painter.size[0], painter.size[1] + caption, min(len(chosen), 4 if len(views[0]) == 1 else 2)
    sheet = Image.new("RGB", (width * across, height * -(-len(chosen) // across)), BACKDROP_COLOR)
    for place, n in enumerate(chosen):
        x, y = place % across * width, place // across * height
        sheet.paste(painter.paint(views[n]), (x, y + caption))
        ImageDraw.Draw(sheet).text((x + 8, y + 5), f"beat {beats[n]:.2f}", METAL_COLOR, ImageFont.load_default(12))
    sheet.save(stream, "PNG")


def _make_painter(frames: Frames, wall: int | None, scale: float, zoom: int) -> RigPainter:
    """A screen is shown beside its controller if any frame uses it."""
    is_used = [any(view.screen is not None and view.screen.any() for view in own) for own in zip(*frames, strict=True)]
    zooms = [(zoom if len(is_used) == 1 else 1) * each for each in is_used]
    return RigPainter([view.surface for view in frames[0]], wall, scale, zooms)


def _pick_evenly(count: int, most: int) -> list[int]:
    return sorted({n * count // most for n in range(most)})
