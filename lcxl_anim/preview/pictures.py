"""The device as a picture: an animated GIF, and a contact sheet."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageChops, ImageColor, ImageDraw, ImageFilter, ImageFont

from ..surface import Box, Part
from .snapshot import MOST_ACROSS, DeviceView

BACKDROP, BODY, EDGE, KEY, UNLIT, METAL, OLED = (
    "#0b0c0e",
    "#1d1e22",
    "#34363c",
    "#2b2d32",
    "#3a3c42",
    "#9a9da6",
    "#d7ebff",
)
_FINE = 3  # shapes are drawn this many times too large, then shrunk, for smooth edges
_MARGIN = 6  # millimetres
Frames = Sequence[Sequence[DeviceView]]  # in each, a view of every controller


class Painter:
    """Paints one model at `scale` pixels a millimetre, with its screen enlarged beside it if any view uses that."""

    def __init__(self, views: Sequence[DeviceView], scale: float, zoom: int) -> None:
        self._surface, self._scale = views[0].surface, scale
        self._zoom = zoom * any(view.screen is not None and view.screen.any() for view in views)
        self._left = (128 * self._zoom + 16) * bool(self._zoom)
        width, height = (round((side + 2 * _MARGIN) * scale) for side in (self._surface.width, self._surface.height))
        self.size = width + self._left, height
        fine = self.size[0] * _FINE, self.size[1] * _FINE
        body, owners = Image.new("RGB", fine, BACKDROP), Image.new("P", fine)
        lit, halo = Image.new("L", fine), Image.new("L", fine)
        pen = ImageDraw.Draw(body)
        whole = Box(self._surface.width / 2, self._surface.height / 2, self._surface.width, self._surface.height)
        self._shape(pen, whole, BODY, 7, EDGE)
        for part in self._surface.parts:
            self._part(pen, part)
        for index, part in enumerate(self._surface.leds, 1):
            box = part.light or part.box
            self._shape(ImageDraw.Draw(lit), box, 255)
            is_small = box.height < 4  # a light bar needs a wider and stronger glow than a pad
            around = box._replace(width=box.width + 2 + 3 * is_small, height=box.height + 2 + 3 * is_small)
            self._shape(ImageDraw.Draw(halo), around, 230 if is_small else 100)
            self._shape(ImageDraw.Draw(owners), around, index)
        self._body, self._lit, self._halo = body.reduce(_FINE), lit.reduce(_FINE), halo.reduce(_FINE)
        self._owners = owners.resize(self.size, Image.Resampling.NEAREST)

    def paint(self, view: DeviceView) -> Image.Image:
        self._owners.putpalette(bytes(3) + (view.leds * 255 + 0.5).astype(np.uint8).tobytes())
        colors, black = self._owners.convert("RGB"), Image.new("RGB", self.size)
        light = Image.composite(colors, black, self._lit)
        glow = Image.composite(colors, black, self._halo).reduce(2)  # blurring is slow, and needs no detail
        glow = glow.filter(ImageFilter.GaussianBlur(1.3 * self._scale)).resize(self.size, Image.Resampling.BILINEAR)
        # The plastic's own grey gives way as an LED lights, or colours would look washed out.
        body = Image.composite(black, self._body, functools.reduce(ImageChops.lighter, light.split()))
        image = ImageChops.screen(ImageChops.add(body, light), glow)
        if view.screen is not None and self._zoom:
            pixels = Image.fromarray(view.screen.astype(np.uint8) * 255)
            glass = next(part.box for part in self._surface.parts if part.kind == "screen")
            left, top, right, bottom = (round(edge / _FINE) for edge in self._edges(Box(glass.x, glass.y, 24, 12)))
            image.paste(OLED, (left, top), pixels.resize((right - left, bottom - top), Image.Resampling.BOX))
            large = pixels.resize((128 * self._zoom, 64 * self._zoom), Image.Resampling.NEAREST)
            top = (self.size[1] - large.height) // 2
            ImageDraw.Draw(image).rounded_rectangle(
                (6, top - 6, large.width + 17, top + large.height + 5), 5, "black", EDGE
            )
            image.paste(OLED, (12, top), large)
        return image

    def _part(self, pen: ImageDraw.ImageDraw, part: Part) -> None:
        box = part.box
        if part.kind == "fader":
            self._shape(pen, Box(box.x, box.y, 2, box.height), "black")
            self._shape(pen, Box(box.x, box.y - box.height / 2 + 5, box.width, 9), KEY, outline=EDGE)
            self._shape(pen, Box(box.x, box.y - box.height / 2 + 5, box.width - 2, 0.8), METAL)
        else:
            self._shape(pen, box, "black" if part.kind == "screen" else KEY, outline=EDGE)
        if part.kind == "knob":
            self._shape(pen, Box(box.x, box.y - box.height / 4, 0.9, box.height / 3), METAL)
        if part.light:
            self._shape(pen, part.light, UNLIT)

    def _shape(
        self, pen: ImageDraw.ImageDraw, box: Box, fill: str | int, corner: float = 1.6, outline: str | None = None
    ) -> None:
        if box.round:
            pen.ellipse(self._edges(box), fill, outline, _FINE)
        else:
            radius = min(corner, box.height / 2.5, box.width / 2.5) * self._scale * _FINE
            pen.rounded_rectangle(self._edges(box), int(radius), fill, outline, _FINE)

    def _edges(self, box: Box) -> list[float]:
        corners = ((box.x + side * box.width / 2, box.y + side * box.height / 2) for side in (-1, 1))
        scaled = (((x + _MARGIN) * self._scale + self._left, (y + _MARGIN) * self._scale) for x, y in corners)
        return [round(edge * _FINE) for corner in scaled for edge in corner]


class Table:
    """Paints all the controllers, as many to a row as their wall has. Many are painted smaller."""

    def __init__(self, frames: Frames, wall: int | None, scale: float, zoom: int) -> None:
        count = len(frames[0])
        across = min(wall or MOST_ACROSS, count)
        scale *= min(MOST_ACROSS / max(across, -(-count // across)), 1)
        self._painters = [Painter(views, scale, zoom if count == 1 else 1) for views in zip(*frames, strict=True)]
        widths = [max(painter.size[0] for painter in self._painters[col::across]) for col in range(across)]
        height = max(painter.size[1] for painter in self._painters)
        self.size = sum(widths), height * -(-count // across)
        self._corners = [
            (sum(widths[: n % across + 1]) - painter.size[0], (n // across + 1) * height - painter.size[1])
            for n, painter in enumerate(self._painters)
        ]

    def paint(self, views: Sequence[DeviceView]) -> Image.Image:
        image = Image.new("RGB", self.size, BACKDROP)
        for painter, view, corner in zip(self._painters, views, self._corners, strict=True):
            image.paste(painter.paint(view), corner)
        return image


def write_gif(
    stream: BinaryIO, views: Frames, wall: int | None, fps: float, progress: Callable[[list[int]], Iterable[int]] = iter
) -> None:
    painter = Table(views, wall, 1.5, 3)
    # A GIF counts in hundredths of a second, and players slow down any frame shorter than two.
    kept = list(range(0, len(views), math.ceil(fps / 50)))
    durations = (10 * np.maximum(np.diff(np.rint(np.array([*kept, len(views)]) * 100 / fps)), 2)).astype(int).tolist()
    # One palette for all frames keeps the body from shimmering. Each colour counts once, however much of it there is.
    samples = [np.asarray(painter.paint(views[n])) for n in _spread(len(views), 24)]
    colors = np.unique(np.concatenate(samples)[::2, ::2].reshape(-1, 3) @ np.array([65536, 256, 1]))
    swatch = Image.fromarray((colors[None, :, None] >> np.array([16, 8, 0])).astype(np.uint8))
    fixed = Image.new("RGB", (7, 1))
    fixed.putdata([ImageColor.getrgb(name) for name in (BACKDROP, BODY, EDGE, KEY, UNLIT, OLED, "black")])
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
    painter, chosen, caption = Table(views, wall, 0.9, 1), _spread(len(views), 16), 18
    width, height, across = painter.size[0], painter.size[1] + caption, min(len(chosen), 4 if len(views[0]) == 1 else 2)
    sheet = Image.new("RGB", (width * across, height * -(-len(chosen) // across)), BACKDROP)
    for place, n in enumerate(chosen):
        x, y = place % across * width, place // across * height
        sheet.paste(painter.paint(views[n]), (x, y + caption))
        ImageDraw.Draw(sheet).text((x + 8, y + 5), f"beat {beats[n]:.2f}", METAL, ImageFont.load_default(12))
    sheet.save(stream, "PNG")


def _spread(count: int, most: int) -> list[int]:
    return sorted({n * count // most for n in range(most)})
