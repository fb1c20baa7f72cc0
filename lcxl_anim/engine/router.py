"""Passing on what the player does: to the knobs and faders, to every canvas's next frame, and to the encoders."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from ..connections.connection import Connection
from ..controls import Cell, Event
from ..desk import Master
from ..devices.driver import Driver
from .inputs import Heard
from .renderer import Renderer
from .seat import Seat
from .timeline import Timeline


class Router:
    def __init__(self, renderers: Sequence[Renderer], master: Master, timeline: Timeline) -> None:
        self._renderers, self._master, self._controls, self._timeline = renderers, master, master.controls, timeline
        self._numbers, self._looked_at = count(1), timeline.began

    def route(self, notes: Iterable[Event], now: float) -> None:
        """Read every controller. `notes` are the events that belong to none of them."""
        for event in notes:
            self._spread(event, None)
        for renderer in self._renderers:
            for seat, connection in zip(renderer.canvas.seats, renderer.connections, strict=True):
                connection.poll(now)
                if connection.driver.paused:
                    self.let_go(seat.place)
                while connection.events:
                    event, from_panel = connection.events.popleft()
                    if event.kind == "turn":
                        event = self._turn(event, connection, from_panel, now)
                    self._spread(event, seat if event.kind in ("press", "release") else None)
        while self._controls.placed:
            self._place_knob(self._controls.placed.popleft(), None)
        self._looked_at = now

    def let_go(self, place: int) -> None:
        """Release the buttons that are down on a controller, when their own releases will never come."""
        releases = self._renderers[0].inputs.releases(place)
        self.connections[place].events.extend([(release, False) for release in releases])

    @property
    def connections(self) -> list[Connection]:
        return [connection for renderer in self._renderers for connection in renderer.connections]

    def _turn(self, event: Event, source: Connection, from_panel: bool, now: float) -> Event:
        event, turned_on = self._controls.turn(event), None if from_panel else source
        if event.row is not None and event.col is not None:
            knob = event.row, event.col
            self._place_knob(knob, turned_on)
            for param in self._controls.live_params(now - self._timeline.began):
                if param.knob == knob and not self._master.blackout:
                    source.driver.announce(knob, param.name, f"{param.value:.4g}")
        elif event.col is not None:
            for driver, is_there in self._drivers(turned_on):
                driver.place_fader(event.col, event.value, is_there)
        return event

    def _spread(self, event: Event, seat: Seat | None) -> None:
        heard = Heard(event, seat, next(self._numbers), self._looked_at)
        for renderer in self._renderers:
            renderer.inputs.hear(heard)

    def _place_knob(self, knob: Cell, turned_on: Connection | None) -> None:
        for driver, is_there in self._drivers(turned_on):
            driver.place_knob(knob, float(self._controls.knobs[knob]), is_there)

    def _drivers(self, source: Connection | None) -> Iterator[tuple[Driver, bool]]:
        """Each driver in turn, held still, and whether it is that of `source`."""
        for connection in self.connections:
            with connection.lock:
                if not connection.driver.leaving:
                    yield connection.driver, connection is source
