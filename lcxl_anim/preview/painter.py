"""Controllers as a picture. All that never changes is painted once, so that a frame of video is quick."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from ..devices.surface import Box, Element, Surface
from .view import MAX_ACROSS, DeviceView, to_display_colors

BACKDROP_COLOR, BODY_COLOR, EDGE_COLOR, KEY_COLOR, METAL_COLOR, OLED_COLOR = (
    "#0b0c0e",
    "#141518",
    "#2c2e34",
    "#1e1f23",
    "#9a9da6",
    "#d7ebff",
)
MARGIN = 6  # millimetres
GLOW_STEP = 2.5  # millimetres between the points at which the glow is worked out
PAD_GLOW, BAR_GLOW = (3.5, 0.45), (3.8, 2.6)  # its reach in millimetres, and its strength. A light bar needs more
MAX_BAR_HEIGHT = 4  # millimetres: a light that is lower than this is a bar
SCREEN_AREA_RATIO = 1.125  # times the screen's own width, for its frame


class DevicePainter:
    """Paints one model at `scale` pixels a millimetre, with its screen `zoom` times enlarged beside it."""

    def __init__(self, surface: Surface, scale: float, zoom: int) -> None:
        self._surface, self._scale, self._zoom = surface, scale, zoom
        self._left = round(128 * SCREEN_AREA_RATIO * zoom)
        self._device_size = tuple(round((side + 2 * MARGIN) * scale) for side in (surface.width, surface.height))
        self.size = self._device_size[0] + self._left, self._device_size[1]
        self._oversampling = fine = (
            3 if scale < 3 else 2
        )  # shapes are drawn too large and then shrunk, for smooth edges
        large = self._device_size[0] * fine, self._device_size[1] * fine
        body, lit, owners = Image.new("RGB", large, BACKDROP_COLOR), Image.new("L", large), Image.new("P", large)
        whole = Box(surface.width / 2, surface.height / 2, surface.width, surface.height)
        self._draw_box(ImageDraw.Draw(body), whole, BODY_COLOR, 7, EDGE_COLOR)
        for element in surface.elements:
            self._draw_element(ImageDraw.Draw(body), element)
        boxes = [element.light or element.box for element in surface.leds]
        for index, box in enumerate(boxes):
            self._draw_box(ImageDraw.Draw(lit), box, 255)
            self._draw_box(ImageDraw.Draw(owners), box._replace(width=box.width + 2, height=box.height + 2), index)
        self._body, self._led_mask = body.reduce(fine), lit.reduce(fine)
        self._led_map = owners.resize(self._body.size, Image.Resampling.NEAREST)
        self._glow_weights = self._compute_glow_weights(boxes)

    def paint(self, view: DeviceView) -> Image.Image:
        image = self._body.copy()
        self._led_map.putpalette(to_display_colors(view.leds).tobytes())
        image.paste(self._led_map.convert("RGB"), self._led_mask)
        glow = (1 - np.exp(-(self._glow_weights @ view.leds))) * 255  # it piles up, but never past white
        coarse = max(round(self._scale / 1.5), 1)  # smooth enlarging is slow, so the last of it is done in blocks
        soft = Image.fromarray(glow.astype(np.uint8)).resize(
            (image.width // coarse, image.height // coarse), Image.Resampling.BILINEAR
        )
        image = ImageChops.screen(image, soft.resize(image.size, Image.Resampling.NEAREST))
        return self._add_screen(image, view) if self._zoom else image

    def _add_screen(self, device: Image.Image, view: DeviceView) -> Image.Image:
        pixels = Image.fromarray(np.asarray(view.screen, np.uint8) * 255)
        glass = next(element.box for element in self._surface.elements if element.kind == "screen")
        left, top, right, bottom = (
            round(edge / self._oversampling) for edge in self._to_pixel_bounds(Box(glass.x, glass.y, 24, 12))
        )
        device.paste(OLED_COLOR, (left, top), pixels.resize((right - left, bottom - top), Image.Resampling.BOX))
        image, zoom = Image.new("RGB", self.size, BACKDROP_COLOR), self._zoom
        image.paste(device, (self._left, 0))
        left, top, rim = 10 * zoom, (self.size[1] - 64 * zoom) // 2, 3 * zoom
        frame = left - rim, top - rim, left + 128 * zoom + rim, top + 64 * zoom + rim
        ImageDraw.Draw(image).rounded_rectangle(frame, rim, "black", EDGE_COLOR)
        image.paste(OLED_COLOR, (left, top), pixels.resize((128 * zoom, 64 * zoom), Image.Resampling.NEAREST))
        return image

    def _compute_glow_weights(self, boxes: Sequence[Box]) -> np.ndarray:
        """`(rows, cols, LEDs)`: how much of each one's light falls on each point."""
        sides = (side / self._scale for side in self._device_size)
        x, y = ((np.arange(n := round(side / GLOW_STEP)) + 0.5) * side / n - MARGIN for side in sides)
        glows = np.zeros((len(y), len(x), len(boxes)), np.float32)
        for index, box in enumerate(boxes):
            reach, strength = BAR_GLOW if box.height < MAX_BAR_HEIGHT else PAD_GLOW
            across = np.maximum(abs(x - box.x) - box.width / 2 + 1, 0)
            down = np.maximum(abs(y - box.y) - box.height / 2 + 1, 0)[:, None]
            glows[..., index] = strength * np.exp(-np.hypot(across, down) / reach)
        return np.where(glows > 1e-3, glows, 0)

    def _draw_element(self, pen: ImageDraw.ImageDraw, element: Element) -> None:
        box = element.box
        if element.kind == "fader":
            self._draw_box(pen, Box(box.x, box.y, 2, box.height), "black")
            self._draw_box(pen, Box(box.x, box.y - box.height / 2 + 5, box.width, 9), KEY_COLOR, outline=EDGE_COLOR)
            self._draw_box(pen, Box(box.x, box.y - box.height / 2 + 5, box.width - 2, 0.8), METAL_COLOR)
        else:
            self._draw_box(pen, box, "black" if element.kind == "screen" else KEY_COLOR, outline=EDGE_COLOR)
        if element.kind == "knob":
            self._draw_box(pen, Box(box.x, box.y - box.height / 4, 0.9, box.height / 3), METAL_COLOR)

    def _draw_box(
        self, pen: ImageDraw.ImageDraw, box: Box, fill: str | int, corner: float = 1.6, outline: str | None = None
    ) -> None:
        if box.round:
            pen.ellipse(self._to_pixel_bounds(box), fill, outline, self._oversampling)
        else:
            radius = min(corner, box.height / 2.5, box.width / 2.5) * self._scale * self._oversampling
            pen.rounded_rectangle(self._to_pixel_bounds(box), int(radius), fill, outline, self._oversampling)

    def _to_pixel_bounds(self, box: Box) -> list[float]:
        corners = ((box.x + side * box.width / 2, box.y + side * box.height / 2) for side in (-1, 1))
        return [round((edge + MARGIN) * self._scale * self._oversampling) for corner in corners for edge in corner]


class RigPainter:
    """Paints all the controllers, as many to a row as their wall has. Many are painted smaller."""

    def __init__(self, surfaces: Sequence[Surface], wall: int | None, scale: float, zooms: Sequence[int]) -> None:
        count = len(surfaces)
        across = min(wall or MAX_ACROSS, count)
        scale *= min(MAX_ACROSS / max(across, -(-count // across)), 1)
        self._painters = [DevicePainter(surface, scale, zoom) for surface, zoom in zip(surfaces, zooms, strict=True)]
        widths = [max(painter.size[0] for painter in self._painters[col::across]) for col in range(across)]
        height = max(painter.size[1] for painter in self._painters)
        self.size = sum(widths), height * -(-count // across)
        self._corners = [
            (sum(widths[: n % across + 1]) - painter.size[0], (n // across + 1) * height - painter.size[1])
            for n, painter in enumerate(self._painters)
        ]

    def paint(self, views: Sequence[DeviceView], size: tuple[int, int] | None = None) -> Image.Image:
        """In the middle of a picture of some `size`."""
        image = Image.new("RGB", size or self.size, BACKDROP_COLOR)
        left, top = ((room - own) // 2 for room, own in zip(image.size, self.size, strict=True))
        for painter, view, (x, y) in zip(self._painters, views, self._corners, strict=True):
            image.paste(painter.paint(view), (left + x, top + y))
        return image
