"""Canvases: the areas that a sketch is drawn on. Each is one controller, or a wall of them.

A canvas also decides which controllers' pads a sketch receives, and at which coordinates.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import Doubles, Picture, make_read_only
from ..devices.events import Event
from ..devices.surface import MAX_GRID_CELLS, Box, Element, Surface
from .device_slot import DeviceSlot


class Canvas:
    """One controller by itself. It ignores the pads of all other controllers."""

    has_own_pads = True  # True if a press on one of its pads reaches no other canvas.

    def __init__(self, slot: DeviceSlot) -> None:
        self.slots: Sequence[DeviceSlot] = [slot]
        self.surface: Surface = slot.surface
        self.x: Doubles = slot.surface.x
        self.none_held = _make_none_held(self.surface)

    def map_event(self, event: Event, source: DeviceSlot) -> Event | None:
        """Return a button's event as a sketch on this canvas receives it, or None if it does not receive it."""
        if event.name == "pad" and source.device_index != self.slots[0].device_index:
            return None
        return event

    def map_trigger(self, event: Event, source: DeviceSlot) -> tuple[Event | None, Surface]:
        """Return a button's event for use as a trigger, and the surface that its row and column refer to."""
        return self.map_event(event, source), self.surface

    def crop(self, picture: Picture, device_index: int) -> Picture:
        """Return one controller's share of a picture."""
        return picture

    def join(self, pictures: Sequence[Picture]) -> Picture:
        """Return the whole picture, from the share of each of the canvas's controllers."""
        return pictures[0]


class Mirrored(Canvas):
    """One of several controllers that each show the whole picture.

    Events from another controller's pads are scaled to this grid. As triggers, they keep their own row and column.
    """

    has_own_pads = False

    def map_event(self, event: Event, source: DeviceSlot) -> Event:
        if event.name != "pad" or source.surface is self.surface:
            return event
        row = int(event.y * self.surface.rows)
        col = int(event.x * self.surface.cols)
        return replace(event, row=row, col=col, y=(row + 0.5) / self.surface.rows)

    def map_trigger(self, event: Event, source: DeviceSlot) -> tuple[Event, Surface]:
        return event, source.surface


class SideBySide(Canvas):
    """One of several controllers in a row. Each is drawn separately, but `f.x` runs from 0 to 1 across them all."""

    def __init__(self, slot: DeviceSlot, device_count: int) -> None:
        super().__init__(slot)
        self._device_count = device_count
        self.x = make_read_only((slot.surface.x + slot.device_index) / device_count)

    def map_event(self, event: Event, source: DeviceSlot) -> Event | None:
        x = (event.x + source.device_index) / self._device_count
        return super().map_event(replace(event, x=x), source)


class Wall(Canvas):
    """Several controllers that form one grid.

    Each gets a tile as tall as the tallest grid, and as wide as the widest in its column of the wall. A smaller grid is
    at the bottom left of its tile, nearest the hands.
    """

    has_own_pads = False

    def __init__(self, slots: Sequence[DeviceSlot], devices_per_row: int) -> None:
        devices_per_row = min(devices_per_row, len(slots))
        tile_rows = max(slot.surface.rows for slot in slots)
        widths = [max(slot.surface.cols for slot in slots[col::devices_per_row]) for col in range(devices_per_row)]
        rows = tile_rows * math.ceil(len(slots) / devices_per_row)
        cols = sum(widths)
        if rows * cols > MAX_GRID_CELLS:
            raise ValueError(f"that wall is {cols:,} x {rows:,} cells, and the limit is {MAX_GRID_CELLS:,} in all")

        self._corners: list[tuple[int, int]] = []  # The row and column of each controller's top left cell.
        self._led_indices: list[NDArray[np.intp]] = []  # Where each controller's LEDs are among the wall's.
        # A gap counts as a pad if a controller would fill it, so that a missing one does not move the scenes' pads.
        is_control = np.full((rows, cols), all(slot.surface.has_controls for slot in slots))
        elements: list[Element] = []  # The side LEDs.
        for slot in slots:
            tile_row, tile_col = divmod(slot.device_index, devices_per_row)
            top = (tile_row + 1) * tile_rows - slot.surface.rows
            left = sum(widths[:tile_col])
            device_rows, device_cols = np.indices((slot.surface.rows, slot.surface.cols))
            grid_indices = (top + device_rows) * cols + left + device_cols
            side_leds = _place_side_leds(slot.surface, top, left)
            is_control.put(grid_indices, slot.surface.is_control)
            side_indices = rows * cols + len(elements) + np.arange(len(side_leds))
            elements += side_leds
            self._corners.append((top, left))
            self._led_indices.append(np.append(grid_indices, side_indices))

        self.slots = slots
        self.surface = Surface(cols, rows, [*Surface.plain(is_control).elements, *elements])
        self.x = self.surface.x
        self.none_held = _make_none_held(self.surface)

    def map_event(self, event: Event, source: DeviceSlot) -> Event:
        top, left = self._corners[source.device_index]
        x = (left + event.x * source.surface.cols) / self.surface.cols
        y = (top + event.y * source.surface.rows) / self.surface.rows
        if event.row is None or event.col is None:
            return replace(event, x=x, y=y)
        return replace(event, x=x, y=y, row=top + event.row, col=left + event.col)

    def crop(self, picture: Picture, device_index: int) -> Picture:
        return Picture(picture.leds[self._led_indices[device_index]], picture.screen)

    def join(self, pictures: Sequence[Picture]) -> Picture:
        leds = np.zeros((len(self.surface.leds), 3), np.float32)
        for indices, picture in zip(self._led_indices, pictures, strict=True):
            leds[indices] = picture.leds
        return Picture(leds, next((each.screen for each in pictures if each.screen is not None), None))


def make_canvases(slots: Sequence[DeviceSlot], wall: int | None, side_by_side: bool = False) -> list[Canvas]:
    """Return one canvas for a wall, or else one for each controller."""
    if wall:
        return [Wall(slots, wall)]
    if side_by_side:
        return [SideBySide(slot, len(slots)) for slot in slots]
    return [Mirrored(slot) for slot in slots]


def _make_none_held(surface: Surface) -> NDArray[np.bool_]:
    """Return the value of `f.held` while no pad is down."""
    return make_read_only(np.zeros((surface.rows, surface.cols), bool))


def _place_side_leds(surface: Surface, top: int, left: int) -> list[Element]:
    """Return the LEDs outside a controller's grid, with their positions measured in cells of the wall."""
    side_leds = []
    for index in range(surface.rows * surface.cols, len(surface.leds)):
        box = Box(left + surface.x[index] * surface.cols, top + surface.y[index] * surface.rows, 1, 1)
        side_leds.append(surface.leds[index]._replace(box=box, light=box))
    return side_leds
