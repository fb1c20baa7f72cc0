"""Painting a device that is nothing but pixels, such as a strip or a matrix."""

import numpy as np
from PIL import Image, ImageFilter

from ..art.arrays import Bytes
from ..devices.surface import Surface
from .pixels import add_glow
from .view import BACKDROP_COLOR, MARGIN, DeviceView, to_display_colors, to_glow_colors

MIN_DOT_SIZE = 4  # A pixel that is fewer than this many image pixels across is painted with no gap around it.
DOT_RADIUS = 0.42  # As a share of the distance between pixels.
GLOW_STEP = 3  # Millimetres between the points at which the glow is computed.
GLOW_RADIUS = 2.5  # In those steps.
GLOW_STRENGTH = 0.4


class PixelPainter:
    """Paints a grid of round lights with a glow, at `scale` image pixels to a millimetre."""

    def __init__(self, surface: Surface, scale: float) -> None:
        self._surface = surface
        self._margin = round(MARGIN * scale)
        self._grid_size = max(round(surface.width * scale), 1), max(round(surface.height * scale), 1)
        self.size = self._grid_size[0] + 2 * self._margin, self._grid_size[1] + 2 * self._margin
        self._mask = self._make_mask()

    def paint(self, view: DeviceView, out: Bytes) -> None:
        """Paint onto RGBA pixels."""
        shape = (*self._surface.shape, 3)
        image = Image.new("RGBA", self.size, BACKDROP_COLOR)
        lights = Image.fromarray(to_display_colors(view.leds).reshape(shape))
        image.paste(lights.resize(self._grid_size, Image.Resampling.BOX), (self._margin, self._margin), self._mask)
        glow = Image.fromarray((to_glow_colors(view.leds) * GLOW_STRENGTH).astype(np.uint8).reshape(shape))
        add_glow(np.asarray(image), np.asarray(self._spread(glow)), out)

    def _spread(self, glow: Image.Image) -> Image.Image:
        """Blur the light at a low resolution, which is quick."""
        width = max(round(self._surface.width / GLOW_STEP), 1)
        height = max(round(self._surface.height / GLOW_STEP), 1)
        margin = MARGIN // GLOW_STEP
        small = Image.new("RGB", (width + 2 * margin, height + 2 * margin))
        small.paste(glow.resize((width, height), Image.Resampling.BOX), (margin, margin))
        return small.filter(ImageFilter.BoxBlur(GLOW_RADIUS))

    def _make_mask(self) -> Image.Image | None:
        width, height = self._grid_size
        rows, cols = self._surface.shape
        dot_size = min(width / cols, height / rows)
        if dot_size < MIN_DOT_SIZE:
            return None
        x = (np.arange(width) + 0.5) * cols / width % 1 - 0.5
        y = (np.arange(height) + 0.5) * rows / height % 1 - 0.5
        inside = (DOT_RADIUS - np.hypot(x, y[:, None])) * dot_size + 0.5  # In image pixels, for a smooth edge.
        return Image.fromarray((np.clip(inside, 0, 1) * 255).astype(np.uint8))
