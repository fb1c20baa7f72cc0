"""What the player has done since the last frame, and how that looks on a canvas."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import read_only
from ..controls import Event
from ..triggers import Stroke, trigger_of
from .canvas import Canvas
from .seat import Seat

MOST_EVENTS = 4096


class Heard(NamedTuple):
    event: Event  # as its device gave it
    seat: Seat | None  # for a button
    number: int  # counted through the show
    at: float  # the earliest that it can have happened


class Played(NamedTuple):
    """One frame's worth."""

    heard: tuple[Heard, ...] = ()
    down: tuple[Heard, ...] = ()  # the press of each button that is down

    def events_on(self, canvas: Canvas) -> tuple[Event, ...]:
        return tuple(_placed(self.heard, canvas))

    def held_on(self, canvas: Canvas) -> NDArray[np.bool_]:
        held = canvas.none_held.copy()
        for event in _placed(self.down + self.heard, canvas):
            if event.kind == "press" and event.name == "pad":
                held[event.row, event.col] = True
        return read_only(held)

    def strokes_on(self, canvas: Canvas, due: float, bpm: float) -> Iterator[Stroke]:
        """`due` is the time at which the clock is at the frame's position."""
        for event, seat, number, at in self.heard:
            struck, surface = canvas.struck(seat.upright(event), seat) if seat else (event, canvas.surface)
            if struck and (trigger := trigger_of(struck)) is not None:
                yield Stroke(number, event.kind in ("press", "note"), trigger, surface, max(due - at, 0) * bpm / 60)


class Inputs:
    def __init__(self) -> None:
        self.down: tuple[Heard, ...] = ()  # other threads read it, so each change puts a new one in place
        self._heard: deque[Heard] = deque(maxlen=MOST_EVENTS)

    def hear(self, heard: Heard) -> None:
        if heard.seat:
            others = tuple(press for press in self.down if _button(press) != _button(heard))
            self.down = (*others, heard) if heard.event.kind == "press" else others
        self._heard.append(heard)

    @property
    def has_a_button(self) -> bool:
        """Whether one has gone down or up since the last frame."""
        return any(heard.seat for heard in self._heard)

    def presses(self, place: int) -> list[Event]:
        """Those of the buttons that are down on one controller."""
        return [press.event for press in self.down if press.seat and press.seat.place == place]

    def releases(self, place: int) -> list[Event]:
        return [replace(press, kind="release", value=0.0) for press in self.presses(place)]

    def take(self) -> Played | None:
        """None in the many frames in which nothing is touched."""
        if not (self._heard or self.down):
            return None
        played = Played(tuple(self._heard), self.down)
        self._heard.clear()
        return played


def _placed(heard: tuple[Heard, ...], canvas: Canvas) -> Iterator[Event]:
    events = (canvas.placed(seat.upright(event), seat) if seat else event for event, seat, _, _ in heard)
    return filter(None, events)


def _button(heard: Heard) -> object:
    return heard.seat and heard.seat.place, heard.event.name, heard.event.row, heard.event.col
