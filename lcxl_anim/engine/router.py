"""Passing on what the player does: to the knobs and faders, to every canvas's next frame, and to the encoders."""

from collections.abc import Iterable, Sequence
from itertools import count

from ..connections.connection import Connection
from ..controls import Control, Event, label_of
from ..desk import Master
from ..runtime.notices import Notices
from .inputs import Heard
from .renderer import Renderer
from .seat import Seat


class Router:
    def __init__(self, renderers: Sequence[Renderer], master: Master, notices: Notices) -> None:
        self._renderers, self._master, self._controls, self._notices = renderers, master, master.controls, notices
        self._numbers, self._looked_at = count(1), master.now()
        self._clashes: set[tuple[Control, tuple[str, ...]]] = set()  # at the last look
        self._told: set[object] = set()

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
                        event = self._turn(event, connection, from_panel)
                    self._spread(event, seat if event.kind in ("press", "release") else None)
        while self._controls.placed:
            self._place(self._controls.placed.popleft(), None)
        self._looked_at = now

    def let_go(self, place: int) -> None:
        """Release the buttons that are down on a controller, when their own releases will never come."""
        for release in self._renderers[0].inputs.releases(place):
            self.connections[place].report(release)

    def tell_clashes(self) -> None:
        """Those that are still there at the next look: controllers change scenes a moment apart."""
        before, self._clashes = self._clashes, self._master.params.clashes()
        for control, names in (before & self._clashes) - self._told:
            self._told.add((control, names))
            self._notices.say(f"{' and '.join(map(repr, names))} share {label_of(control)}, and so move together.")

    @property
    def connections(self) -> list[Connection]:
        return [connection for renderer in self._renderers for connection in renderer.connections]

    def _turn(self, event: Event, source: Connection, from_panel: bool) -> Event:
        event, control = self._controls.turn(event), (event.row, event.col or 0)
        self._place(control, None if from_panel else source)
        for param in () if self._master.blackout else self._master.params.moved_by(control):
            source.driver.announce(control, param.name, param.text)
        return event

    def _spread(self, event: Event, seat: Seat | None) -> None:
        heard = Heard(event, seat, next(self._numbers), self._looked_at)
        for renderer in self._renderers:
            renderer.inputs.hear(heard)

    def _place(self, control: Control, turned_on: Connection | None) -> None:
        (row, col), position = control, self._controls.position(control)
        for connection in self.connections:
            with connection.lock:
                if connection.driver.leaving:
                    continue
                if row is None:
                    connection.driver.place_fader(col, position, connection is turned_on)
                else:
                    connection.driver.place_knob((row, col), position, connection is turned_on)
