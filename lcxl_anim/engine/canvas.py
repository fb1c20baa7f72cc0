"""What a sketch is drawn on once: one controller, or a wall of them. It says whose pads count there, and as which."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..art.arrays import Doubles, Picture, make_read_only
from ..devices.events import Event
from ..devices.surface import Box, Element, Surface
from .device_slot import DeviceSlot


class Canvas:
    """One controller by itself: it hears no other's pads."""

    has_own_pads = True

    def __init__(self, slot: DeviceSlot) -> None:
        self.slots: Sequence[DeviceSlot] = [slot]
        self.surface: Surface = slot.surface
        self.x: Doubles = slot.surface.x
        self.none_held = make_read_only(np.zeros((self.surface.rows, self.surface.cols), bool))

    def map_event(self, event: Event, source: DeviceSlot) -> Event | None:
        """A button's event as a sketch on this canvas gets it, if it does."""
        return event if event.name != "pad" or source.device_index == self.slots[0].device_index else None

    def map_trigger(self, event: Event, source: DeviceSlot) -> tuple[Event | None, Surface]:
        """The same as a trigger, with the grid that it is counted on."""
        return self.map_event(event, source), self.surface

    def crop(self, picture: Picture, device_index: int) -> Picture:
        """One controller's share of a picture."""
        return picture


class Mirrored(Canvas):
    """Every controller shows the whole picture. Another's pads are scaled onto ours, but are still its own triggers."""

    has_own_pads = False

    def map_event(self, event: Event, source: DeviceSlot) -> Event:
        if event.name != "pad" or source.surface is self.surface:
            return event
        row = int(event.y * self.surface.rows)
        return replace(event, row=row, y=(row + 0.5) / self.surface.rows)

    def map_trigger(self, event: Event, source: DeviceSlot) -> tuple[Event, Surface]:
        return event, source.surface


class SideBySide(Canvas):
    """`f.x` runs across all the controllers, though each is drawn by itself."""

    def __init__(self, slot: DeviceSlot, across: int) -> None:
        super().__init__(slot)
        self._device_count, self.x = across, make_read_only((slot.surface.x + slot.device_index) / across)

    def map_event(self, event: Event, source: DeviceSlot) -> Event | None:
        return super().map_event(replace(event, x=(event.x + source.device_index) / self._device_count), source)


class Wall(Canvas):
    """The controllers are one grid, `across` to a row. A smaller one is at the bottom of its place, by the hands."""

    has_own_pads = False

    def __init__(self, slots: Sequence[DeviceSlot], across: int) -> None:
        self.slots, across = slots, min(across, len(slots))
        height, width = max(slot.surface.rows for slot in slots), max(slot.surface.cols for slot in slots)
        rows, cols = height * -(-len(slots) // across), width * across
        self._corners = [
            ((slot.device_index // across + 1) * height - slot.surface.rows, slot.device_index % across * width)
            for slot in slots
        ]
        elements, self._led_indices = list(Surface.plain(rows, cols).elements), []
        for slot, (top, left) in zip(slots, self._corners, strict=True):
            own_rows, own_cols = np.indices((slot.surface.rows, slot.surface.cols))
            cells, sides = (top + own_rows) * cols + left + own_cols, _place_side_leds(slot.surface, top, left)
            self._led_indices.append(np.append(cells, len(elements) + np.arange(len(sides))))
            elements += sides
        self.surface = Surface(cols, rows, elements)
        self.x, self.none_held = self.surface.x, make_read_only(np.zeros((rows, cols), bool))

    def map_event(self, event: Event, source: DeviceSlot) -> Event:
        (top, left), own, whole = self._corners[source.device_index], source.surface, self.surface
        event = replace(event, x=(left + event.x * own.cols) / whole.cols, y=(top + event.y * own.rows) / whole.rows)
        if event.row is None or event.col is None:
            return event
        return replace(event, row=top + event.row, col=left + event.col)

    def crop(self, picture: Picture, device_index: int) -> Picture:
        return Picture(picture.leds[self._led_indices[device_index]], picture.screen)


def make_canvases(slots: Sequence[DeviceSlot], wall: int | None, side_by_side: bool = False) -> list[Canvas]:
    if wall:
        return [Wall(slots, wall)]
    return [SideBySide(slot, len(slots)) if side_by_side else Mirrored(slot) for slot in slots]


def _place_side_leds(surface: Surface, top: int, left: int) -> list[Element]:
    """Placed in the wall's cells."""
    sides = range(surface.rows * surface.cols, len(surface.leds))
    boxes = [Box(left + surface.x[n] * surface.cols, top + surface.y[n] * surface.rows, 1, 1) for n in sides]
    return [surface.leds[n]._replace(box=box, light=box) for n, box in zip(sides, boxes, strict=True)]
