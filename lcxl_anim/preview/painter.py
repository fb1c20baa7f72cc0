"""Painting controllers as images. What never changes is painted only once, so that a frame of video is quick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from ..art.arrays import SCREEN_SHAPE, Bytes, Doubles, Floats
from ..art.canvas import Area
from ..devices.surface import Box, Element, Surface
from .pixel_painter import PixelPainter
from .pixels import add_glow, enlarge, get_rgba, look_up, to_rgba
from .view import BACKDROP_COLOR, MARGIN, MAX_DEVICES_PER_ROW, DeviceView, to_display_colors


class Glow(NamedTuple):
    """The halo around a lit LED."""

    radius: float  # The distance in millimetres over which it fades to 1/e.
    strength: float


class _Shades(NamedTuple):
    """A controller's picture in the manner of painting by numbers. A shade is a mix of a fixed colour and one LED's."""

    indices: NDArray[np.intp]  # The shade of each pixel.
    fixed: Doubles  # The other three have a row for each shade.
    led: NDArray[np.intp]
    led_share: Doubles


BODY_COLOR = "#141518"
EDGE_COLOR = "#2c2e34"
KEY_COLOR = "#1e1f23"
METAL_COLOR = "#9a9da6"
OLED_COLOR = "#d7ebff"
_OLED_SHADES = to_rgba(np.linspace(0, get_rgba(OLED_COLOR)[:3], 256))

GLOW_STEP = 2.5  # Millimetres between the points at which the glow is computed.
PAD_GLOW = Glow(radius=3.5, strength=0.45)
BAR_GLOW = Glow(radius=3.8, strength=2.6)  # A light bar needs a stronger glow than a pad.
MAX_BAR_HEIGHT = 4  # A light that is less tall than this, in millimetres, is a light bar.

SCREEN_HEIGHT, SCREEN_WIDTH = SCREEN_SHAPE
SCREEN_SIZE_MM = 24, 12  # The width and height of the screen's picture on the controller itself.
SCREEN_AREA_RATIO = 1.125  # The enlarged screen gets this many times its own width, to leave space for its frame.


class DevicePainter:
    """Paints one controller at `scale` pixels to a millimetre.

    Unless `zoom` is 0, its screen is painted too, and again to the left of the controller, `zoom` times enlarged.
    """

    def __init__(self, surface: Surface, scale: float, zoom: int) -> None:
        self._surface = surface
        self._scale = scale
        self._zoom = zoom
        self._oversampling = 3 if scale < 3 else 2  # Shapes are drawn too large and then shrunk, for smooth edges.

        width = round((surface.width + 2 * MARGIN) * scale)
        height = round((surface.height + 2 * MARGIN) * scale)
        self._device_size = width, height
        self._device_left = round(SCREEN_WIDTH * SCREEN_AREA_RATIO * zoom)
        self.size = self._device_left + width, height

        oversampled_size = width * self._oversampling, height * self._oversampling
        lights = [element.light or element.box for element in surface.leds]
        self._shades = self._find_shades(oversampled_size, lights)
        self._glow_weights = self._compute_glow_weights(lights)
        self._screen_bytes = b""  # The screen as it was last painted.

    def paint(self, view: DeviceView, out: Bytes) -> None:
        """Paint onto RGBA pixels, which must be the same ones for every frame."""
        shades = self._shades
        colors = shades.fixed + shades.led_share * to_display_colors(view.leds)[shades.led]
        # This is one small product for each row. A single large one would wake BLAS's threads, which then keep the
        # other cores busy while they wait for more.
        light = self._glow_weights @ view.leds
        glow = (1 - np.exp(-light)) * 255  # Glows add up, but never go past white.
        device = out[:, self._device_left :]
        add_glow(look_up(to_rgba(colors), shades.indices), glow.astype(np.uint8), device)
        if self._zoom and view.screen is not None:
            if view.screen.tobytes() != self._screen_bytes:
                self._small_screen = self._shrink_screen(view.screen)
                self._paint_enlarged_screen(view.screen, out[:, : self._device_left])
                self._screen_bytes = view.screen.tobytes()
            area, small = self._small_screen
            np.maximum(device[area], small, out=device[area])

    def _shrink_screen(self, screen: NDArray[np.bool_]) -> tuple[Area, Bytes]:
        """Return where the screen is on the controller, and its pixels at that size."""
        box = next(element.box for element in self._surface.elements if element.kind == "screen")
        bounds = self._to_pixel_bounds(Box(box.x, box.y, *SCREEN_SIZE_MM))
        left, top, right, bottom = (round(edge / self._oversampling) for edge in bounds)
        full_size = Image.fromarray(screen.astype(np.uint8) * 255)
        levels = full_size.resize((right - left, bottom - top), Image.Resampling.BOX)
        return np.s_[top:bottom, left:right], look_up(_OLED_SHADES, np.asarray(levels, np.intp))

    def _paint_enlarged_screen(self, screen: NDArray[np.bool_], area: Bytes) -> None:
        width = SCREEN_WIDTH * self._zoom
        height = SCREEN_HEIGHT * self._zoom
        left = 10 * self._zoom
        top = (len(area) - height) // 2
        if not self._screen_bytes:
            border = 3 * self._zoom
            image = Image.fromarray(area).copy()
            frame = left - border, top - border, left + width + border, top + height + border
            ImageDraw.Draw(image).rounded_rectangle(frame, border, "black", EDGE_COLOR)
            area[:] = np.asarray(image)
        pixels = look_up(_OLED_SHADES, screen.astype(np.intp) * 255)
        area[top : top + height, left : left + width] = enlarge(pixels, width, height)

    # These prepare what is the same in every frame.

    def _find_shades(self, oversampled_size: tuple[int, int], lights: Sequence[Box]) -> _Shades:
        """Sort the pixels by how they get their colour. There are far fewer such shades than there are pixels."""
        body = np.asarray(self._paint_body(oversampled_size))
        mask = np.asarray(self._paint_led_mask(oversampled_size, lights))
        led_map = np.where(mask, np.asarray(self._paint_led_map(oversampled_size, lights)), 0)
        layers = np.dstack([body, mask, led_map]).reshape(-1, 5)
        keys = layers @ (256 ** np.arange(5, dtype=np.int64))
        _, first_pixels, indices = np.unique(keys, return_index=True, return_inverse=True)
        shades = layers[first_pixels].astype(float)
        led_share = shades[:, 3:4] / 255
        fixed = shades[:, :3] * (1 - led_share) + 0.5
        return _Shades(indices.reshape(mask.shape), fixed, shades[:, 4].astype(np.intp), led_share)

    def _paint_body(self, oversampled_size: tuple[int, int]) -> Image.Image:
        """Paint the controller without its lights."""
        surface = self._surface
        image = Image.new("RGB", oversampled_size, BACKDROP_COLOR)
        pen = ImageDraw.Draw(image)
        body = Box(surface.width / 2, surface.height / 2, surface.width, surface.height)
        self._draw_box(pen, body, BODY_COLOR, corner_radius=7, outline=EDGE_COLOR)
        for element in surface.elements:
            self._draw_element(pen, element)
        return image.reduce(self._oversampling)

    def _paint_led_mask(self, oversampled_size: tuple[int, int], lights: Sequence[Box]) -> Image.Image:
        """Paint a mask that is white wherever there is a light."""
        image = Image.new("L", oversampled_size)
        pen = ImageDraw.Draw(image)
        for box in lights:
            self._draw_box(pen, box, 255)
        return image.reduce(self._oversampling)

    def _paint_led_map(self, oversampled_size: tuple[int, int], lights: Sequence[Box]) -> Image.Image:
        """Paint an image whose pixels are LED indices."""
        image = Image.new("L", oversampled_size)
        pen = ImageDraw.Draw(image)
        for index, box in enumerate(lights):
            # Each is a little larger than its light, so that it covers the mask's soft edge.
            self._draw_box(pen, box._replace(width=box.width + 2, height=box.height + 2), index)
        return image.resize(self._device_size, Image.Resampling.NEAREST)

    def _compute_glow_weights(self, lights: Sequence[Box]) -> Floats:
        """Return how much of each LED's light falls on each point, with the shape `(rows, cols, LEDs)`."""
        width, height = self._device_size
        x = _get_glow_points(width / self._scale)
        y = _get_glow_points(height / self._scale)
        weights = np.zeros((len(y), len(x), len(lights)), np.float32)
        for index, box in enumerate(lights):
            glow = BAR_GLOW if box.height < MAX_BAR_HEIGHT else PAD_GLOW
            x_distance = np.maximum(abs(x - box.x) - box.width / 2 + 1, 0)
            y_distance = np.maximum(abs(y - box.y) - box.height / 2 + 1, 0)[:, None]
            weights[..., index] = glow.strength * np.exp(-np.hypot(x_distance, y_distance) / glow.radius)
        return np.where(weights > 1e-3, weights, 0)

    def _draw_element(self, pen: ImageDraw.ImageDraw, element: Element) -> None:
        box = element.box
        if element.kind == "fader":
            slot = Box(box.x, box.y, 2, box.height)
            cap = Box(box.x, box.y - box.height / 2 + 5, box.width, 9)
            line = Box(cap.x, cap.y, cap.width - 2, 0.8)
            self._draw_box(pen, slot, "black")
            self._draw_box(pen, cap, KEY_COLOR, outline=EDGE_COLOR)
            self._draw_box(pen, line, METAL_COLOR)
        else:
            self._draw_box(pen, box, "black" if element.kind == "screen" else KEY_COLOR, outline=EDGE_COLOR)
        if element.kind == "knob":
            pointer = Box(box.x, box.y - box.height / 4, 0.9, box.height / 3)
            self._draw_box(pen, pointer, METAL_COLOR)

    def _draw_box(
        self,
        pen: ImageDraw.ImageDraw,
        box: Box,
        fill: str | int,
        corner_radius: float = 1.6,
        outline: str | None = None,
    ) -> None:
        bounds = self._to_pixel_bounds(box)
        if box.is_round:
            pen.ellipse(bounds, fill, outline, width=self._oversampling)
        else:
            radius = min(corner_radius, box.height / 2.5, box.width / 2.5) * self._scale * self._oversampling
            pen.rounded_rectangle(bounds, int(radius), fill, outline, width=self._oversampling)

    def _to_pixel_bounds(self, box: Box) -> list[int]:
        """Return a box's left, top, right and bottom, in the pixels of an oversampled image."""
        edges = box.x - box.width / 2, box.y - box.height / 2, box.x + box.width / 2, box.y + box.height / 2
        return [round((edge + MARGIN) * self._scale * self._oversampling) for edge in edges]


def _get_glow_points(length: float) -> Doubles:
    """Return evenly spaced points along one side of the image, in millimetres from the controller's edge."""
    count = round(length / GLOW_STEP)
    return (np.arange(count) + 0.5) * length / count - MARGIN


class RigPainter:
    """Paints all the devices in one image, with as many in a row as their wall has.

    They are painted smaller if there are more than `MAX_DEVICES_PER_ROW` rows or columns of them.
    """

    def __init__(self, surfaces: Sequence[Surface], wall: int | None, scale: float, zooms: Sequence[int]) -> None:
        # A long strip gets a row to itself, below the other devices, unless it is part of a wall.
        long_ones = [] if wall else [index for index, each in enumerate(surfaces) if each.width > 4 * each.height]
        others = [index for index in range(len(surfaces)) if index not in long_ones]
        cols = min(wall or MAX_DEVICES_PER_ROW, len(others) or 1)
        rows = [others[start : start + cols] for start in range(0, len(others), cols)]
        scale *= min(MAX_DEVICES_PER_ROW / max(cols, len(rows)), 1)
        self._painters = [
            DevicePainter(surface, scale, zoom) if surface.has_controls else PixelPainter(surface, scale)
            for surface, zoom in zip(surfaces, zooms, strict=True)
        ]
        sizes = [painter.size for painter in self._painters]
        col_widths = [max((sizes[index][0] for index in others[col::cols]), default=0) for col in range(cols)]
        row_height = max((sizes[index][1] for index in others), default=0)
        width = max([sum(col_widths), *(sizes[index][0] for index in long_ones)])

        # Each device sits at the bottom right of its cell.
        self._top_lefts = [(0, 0)] * len(surfaces)
        bottom = 0
        for row in rows:
            bottom += row_height
            for col, index in enumerate(row):
                right = (width - sum(col_widths)) // 2 + sum(col_widths[: col + 1])
                self._top_lefts[index] = right - sizes[index][0], bottom - sizes[index][1]
        for index in long_ones:
            self._top_lefts[index] = (width - sizes[index][0]) // 2, bottom
            bottom += sizes[index][1]
        self.size = width, bottom
        self._pixels = np.zeros((0, 0, 4), np.uint8)
        self._painted: list[object] = [None] * len(surfaces)  # What each device showed when it was last painted.

    def paint(self, views: Sequence[DeviceView]) -> Image.Image:
        return Image.fromarray(self.paint_pixels(views, self.size)).convert("RGB")

    def paint_pixels(self, views: Sequence[DeviceView], size: tuple[int, int]) -> Bytes:
        """Return one frame as RGBA, centred in a size that is the same for every frame. The array is used again."""
        width, height = size
        if not self._pixels.size:
            self._pixels = np.tile(get_rgba(BACKDROP_COLOR), (max(height, self.size[1]), max(width, self.size[0]), 1))
        rig = self._pixels[max(height - self.size[1], 0) // 2 :, max(width - self.size[0], 0) // 2 :]
        for index, (painter, view, (x, y)) in enumerate(zip(self._painters, views, self._top_lefts, strict=True)):
            shown = view.leds.tobytes(), None if view.screen is None else view.screen.tobytes()
            if shown != self._painted[index]:
                self._painted[index] = shown
                painter.paint(view, rig[y : y + painter.size[1], x : x + painter.size[0]])
        return self._pixels[:height, :width]
