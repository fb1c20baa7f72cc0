"""What the player has done since a controller's last frame, in terms of that controller's own grid."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..art.arrays import read_only
from ..controls import Event
from ..surface import Surface

MOST_EVENTS = 4096


class Placement(NamedTuple):
    """A controller is number `place` of `across` that stand side by side. Those that mirror are each 0 of 1."""

    place: int = 0
    across: int = 1


class Inputs:
    def __init__(self, surface: Surface, placement: Placement) -> None:
        self._surface, self.placement = surface, placement
        self.down: dict[tuple[str, int | None, int | None], Event] = {}  # the press of each button that is down
        self._events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self._none_held = read_only(np.zeros((surface.rows, surface.cols), bool))

    def hear(self, event: Event, source: "Inputs | None") -> None:
        """Take an event from any controller. A mirror's pads are scaled onto ours; a neighbour's are its own."""
        if event.kind in ("press", "release") and source:
            if event.name == "pad" and source is not self:
                if self.placement.across > 1:
                    return
                row = int(event.y * self._surface.rows)
                event = replace(event, row=row, y=(row + 0.5) / self._surface.rows)
            event = replace(event, x=(event.x + source.placement.place) / self.placement.across)
            self._note_down(event)
        self._events.append(event)

    def releases(self) -> list[Event]:
        """A release for each button that is down."""
        return [replace(press, kind="release", value=0.0) for press in self.down.values()]

    def take(self) -> tuple[NDArray[np.bool_], tuple[Event, ...]]:
        """The next frame's `f.held` and `f.events`."""
        events = tuple(self._events)
        self._events.clear()
        pads = [event for event in (*self.down.values(), *events) if event.kind == "press" and event.name == "pad"]
        if not pads:
            return self._none_held, events
        held = self._none_held.copy()
        for pad in pads:
            held[pad.row, pad.col] = True
        return read_only(held), events

    def _note_down(self, event: Event) -> None:
        """Other threads read `down`, so each change puts a new dict in place."""
        button = event.name, event.row, event.col
        others = {known: press for known, press in self.down.items() if known != button}
        self.down = others | {button: event} if event.kind == "press" else others
