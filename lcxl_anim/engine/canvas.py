"""What a sketch is drawn on once: one controller, or a wall of them. It says whose pads count there, and as which."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..art.arrays import Doubles, Picture, read_only
from ..devices.events import Event
from ..devices.surface import Box, Part, Surface
from .device_slot import Seat


class Canvas:
    """One controller by itself: it hears no other's pads."""

    has_own_pads = True

    def __init__(self, seat: Seat) -> None:
        self.seats: Sequence[Seat] = [seat]
        self.surface: Surface = seat.surface
        self.x: Doubles = seat.surface.x
        self.none_held = read_only(np.zeros((self.surface.rows, self.surface.cols), bool))

    def placed(self, event: Event, source: Seat) -> Event | None:
        """A button's event as a sketch on this canvas gets it, if it does."""
        return event if event.name != "pad" or source.place == self.seats[0].place else None

    def struck(self, event: Event, source: Seat) -> tuple[Event | None, Surface]:
        """The same as a trigger, with the grid that it is counted on."""
        return self.placed(event, source), self.surface

    def cut(self, picture: Picture, place: int) -> Picture:
        """One controller's share of a picture."""
        return picture


class Mirrored(Canvas):
    """Every controller shows the whole picture. Another's pads are scaled onto ours, but are still its own triggers."""

    has_own_pads = False

    def placed(self, event: Event, source: Seat) -> Event:
        if event.name != "pad" or source.surface is self.surface:
            return event
        row = int(event.y * self.surface.rows)
        return replace(event, row=row, y=(row + 0.5) / self.surface.rows)

    def struck(self, event: Event, source: Seat) -> tuple[Event, Surface]:
        return event, source.surface


class SideBySide(Canvas):
    """`f.x` runs across all the controllers, though each is drawn by itself."""

    def __init__(self, seat: Seat, across: int) -> None:
        super().__init__(seat)
        self._across, self.x = across, read_only((seat.surface.x + seat.place) / across)

    def placed(self, event: Event, source: Seat) -> Event | None:
        return super().placed(replace(event, x=(event.x + source.place) / self._across), source)


class Wall(Canvas):
    """The controllers are one grid, `across` to a row. A smaller one is at the bottom of its place, by the hands."""

    has_own_pads = False

    def __init__(self, seats: Sequence[Seat], across: int) -> None:
        self.seats, across = seats, min(across, len(seats))
        height, width = max(seat.surface.rows for seat in seats), max(seat.surface.cols for seat in seats)
        rows, cols = height * -(-len(seats) // across), width * across
        self._corners = [
            ((seat.place // across + 1) * height - seat.surface.rows, seat.place % across * width) for seat in seats
        ]
        parts, self._leds = list(Surface.plain(rows, cols).parts), []
        for seat, (top, left) in zip(seats, self._corners, strict=True):
            own_rows, own_cols = np.indices((seat.surface.rows, seat.surface.cols))
            cells, sides = (top + own_rows) * cols + left + own_cols, _side_leds(seat.surface, top, left)
            self._leds.append(np.append(cells, len(parts) + np.arange(len(sides))))
            parts += sides
        self.surface = Surface(cols, rows, parts)
        self.x, self.none_held = self.surface.x, read_only(np.zeros((rows, cols), bool))

    def placed(self, event: Event, source: Seat) -> Event:
        (top, left), own, whole = self._corners[source.place], source.surface, self.surface
        event = replace(event, x=(left + event.x * own.cols) / whole.cols, y=(top + event.y * own.rows) / whole.rows)
        if event.row is None or event.col is None:
            return event
        return replace(event, row=top + event.row, col=left + event.col)

    def cut(self, picture: Picture, place: int) -> Picture:
        return Picture(picture.leds[self._leds[place]], picture.screen)


def canvases_for(seats: Sequence[Seat], wall: int | None, side_by_side: bool = False) -> list[Canvas]:
    if wall:
        return [Wall(seats, wall)]
    return [SideBySide(seat, len(seats)) if side_by_side else Mirrored(seat) for seat in seats]


def _side_leds(surface: Surface, top: int, left: int) -> list[Part]:
    """Placed in the wall's cells."""
    sides = range(surface.rows * surface.cols, len(surface.leds))
    boxes = [Box(left + surface.x[n] * surface.cols, top + surface.y[n] * surface.rows, 1, 1) for n in sides]
    return [surface.leds[n]._replace(box=box, light=box) for n, box in zip(sides, boxes, strict=True)]
