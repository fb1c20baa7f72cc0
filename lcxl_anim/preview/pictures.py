"""Writing pictures of the controllers: an animated GIF, a still, or a contact sheet.

In this module, `wall` is the number of controllers in a row, or None if they do not form a wall.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from .painter import BODY_COLOR, EDGE_COLOR, KEY_COLOR, METAL_COLOR, OLED_COLOR, RigPainter
from .view import BACKDROP_COLOR, DeviceView

Frames = Sequence[Sequence[DeviceView]]  # Each frame has a view of every controller.

# A GIF counts in hundredths of a second, and players slow down any frame that is shorter than two of them.
MIN_GIF_CENTISECONDS = 2
MAX_GIF_FPS = 100 // MIN_GIF_CENTISECONDS
PALETTE_SAMPLES = 24  # The number of frames from which a GIF's colours are chosen.
SAMPLED_COLORS = 248  # The number of a GIF's 256 colours that are chosen from those frames. It leaves room for these:
FIXED_COLORS = BACKDROP_COLOR, BODY_COLOR, EDGE_COLOR, KEY_COLOR, METAL_COLOR, OLED_COLOR, "black"

MAX_SHEET_FRAMES = 16
CAPTION_HEIGHT = 18  # Pixels above each frame of a contact sheet.


def write_gif(
    stream: BinaryIO,
    frames: Frames,
    wall: int | None,
    fps: float,
    progress: Callable[[list[int]], Iterable[int]] = iter,
) -> None:
    """Write a GIF that loops. Frames are left out if `fps` is more than a GIF can play."""
    painter = _make_painter(frames, wall, scale=1.5, zoom=3)
    indices = list(range(0, len(frames), math.ceil(fps / MAX_GIF_FPS)))
    durations = _get_gif_durations(indices, len(frames), fps)
    palette = _make_gif_palette(painter, frames)
    images = (
        painter.paint(frames[index]).quantize(palette=palette, dither=Image.Dither.NONE) for index in progress(indices)
    )
    next(images).save(
        stream,
        "GIF",
        save_all=True,
        append_images=images,
        duration=durations if len(indices) > 1 else durations[0],
        loop=0,
    )


def _get_gif_durations(indices: list[int], frame_count: int, fps: float) -> list[int]:
    """Return how many milliseconds each of the frames at `indices` is shown for."""
    boundaries = np.rint(np.array([*indices, frame_count]) * 100 / fps)
    centiseconds = np.maximum(np.diff(boundaries), MIN_GIF_CENTISECONDS)
    return [10 * int(each) for each in centiseconds]


def _make_gif_palette(painter: RigPainter, frames: Frames) -> Image.Image:
    """Choose one palette for all the frames, which keeps the controller's body from shimmering."""
    samples = [np.asarray(painter.paint(frames[index])) for index in _pick_evenly(len(frames), PALETTE_SAMPLES)]
    pixels = np.concatenate(samples)[::2, ::2].reshape(-1, 3)
    # Each colour counts once, however much of it there is.
    packed_colors = np.unique(pixels @ np.array([0x10000, 0x100, 1]))  # Each is 0xRRGGBB.
    colors = (packed_colors[:, None] >> np.array([16, 8, 0])) & 0xFF
    swatch = Image.fromarray(colors[None].astype(np.uint8))
    sampled = bytes(swatch.quantize(SAMPLED_COLORS).getpalette() or [])
    fixed = b"".join(bytes(ImageColor.getrgb(color)) for color in FIXED_COLORS)
    palette = Image.new("P", (1, 1))
    palette.putpalette(fixed + sampled)
    return palette


def write_still(stream: BinaryIO, views: Sequence[DeviceView], wall: int | None) -> None:
    """Write a PNG of one frame."""
    _make_painter([views], wall, scale=1.5, zoom=3).paint(views).save(stream, "PNG")


def write_sheet(stream: BinaryIO, frames: Frames, wall: int | None, beats: Sequence[float]) -> None:
    """Write a PNG of up to sixteen evenly spaced frames, each under a caption that gives its beat."""
    painter = _make_painter(frames, wall, scale=0.9, zoom=1)
    indices = _pick_evenly(len(frames), MAX_SHEET_FRAMES)
    device_count = len(frames[0])
    cols = min(len(indices), 4 if device_count == 1 else 2)
    rows = math.ceil(len(indices) / cols)
    cell_width = painter.size[0]
    cell_height = painter.size[1] + CAPTION_HEIGHT
    sheet = Image.new("RGB", (cell_width * cols, cell_height * rows), BACKDROP_COLOR)
    for cell, index in enumerate(indices):
        row, col = divmod(cell, cols)
        x, y = col * cell_width, row * cell_height
        sheet.paste(painter.paint(frames[index]), (x, y + CAPTION_HEIGHT))
        ImageDraw.Draw(sheet).text((x + 8, y + 5), f"beat {beats[index]:.2f}", METAL_COLOR, ImageFont.load_default(12))
    sheet.save(stream, "PNG")


def _make_painter(frames: Frames, wall: int | None, scale: float, zoom: int) -> RigPainter:
    """Make a painter that shows a screen beside its controller if any frame uses that screen.

    `scale` is the pixels to a millimetre of the controller. `zoom` enlarges the screen beside it, and 0 leaves it out.
    """
    surfaces = [view.surface for view in frames[0]]
    if len(surfaces) > 1:
        zoom = 1
    views_by_device = zip(*frames, strict=True)
    zooms = [zoom if any(view.is_screen_lit for view in views) else 0 for views in views_by_device]
    return RigPainter(surfaces, wall, scale, zooms)


def _pick_evenly(count: int, max_picks: int) -> list[int]:
    """Return up to `max_picks` evenly spaced indices from `range(count)`."""
    return sorted({pick * count // max_picks for pick in range(max_picks)})
