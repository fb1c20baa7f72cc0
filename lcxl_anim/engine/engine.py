"""A show's parts put together. Each of the `step` methods takes the time, and returns when it wants to run again."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from ..connections.connection import QUICK_POLL, Connection
from ..connections.connector import Connector
from ..devices import catalog
from ..devices.controls import KNOBS, Controls
from ..devices.events import Event
from ..devices.model import Model
from ..frame.params.params import Params
from ..frame.show_controls import COUNT_IN, ShowState
from ..midi.named_port import NamedPort
from ..midi.ports import Claim, Ports
from ..playback.guard import Guard
from ..playback.layers import Layers
from ..playback.services import Services
from ..playback.throttle import Throttle
from ..runtime import notices
from ..runtime.failure import failure_of
from ..runtime.timing import Ticker, Timer
from .canvas import Canvas, canvases_for
from .device_slot import Seat, seats_for
from .midi_ports import Cables
from .param_store import Remembering
from .renderer import Renderer
from .router import Router
from .schedule import LEAST_GAP, Timeline
from .settings import Settings
from .sources import Sources
from .takeover import RunningShow, make_way
from .thru import Thru

SCAN = 0.4  # seconds between looks at the port list
AWAY = 2.0  # seconds with no look, after which the machine has slept or the process was stopped
NO_CONTROLLER = f"No controller found: emulating a {catalog.DEFAULT.name}."


class Engine:
    def __init__(self, settings: Settings, timer: Timer, running: Sequence[RunningShow] = ()) -> None:
        self.settings, self.timer, self.closed = settings, timer, False
        self.controls, self.layers, self.notices = Controls(), Layers(), notices.Notices()
        self._closing = ExitStack()
        self._sources = Sources(settings, timer, self.notices, self._closing)
        self.clock, hearing = self._sources.clock, self._sources.hearing
        sound_at = hearing.at if hearing else None
        self.timeline = Timeline(
            self.clock, settings.fps, settings.latency, settings.beats_per_bar, timer.now(), sound_at
        )
        self.params = Params(self.controls, lambda: min([renderer.drawn_to for renderer in self.renderers]))
        self.master = ShowState(
            self.clock, timer.now, settings.beats_per_bar, self.controls, self.params, bool(settings.midi_out)
        )
        self.cables = Cables(timer)
        self._frames_at = -math.inf  # when the renderers next have work
        self._thru: Thru | None = None
        self._guard = Guard(replace_thread=lambda: self._tickers[0].start())
        self.seats = seats_for(settings.wishes)
        self.connections = [self._connection(seat) for seat in self.seats]
        self._drawn_seats = list(self.seats)
        self.renderers: list[Renderer] = []
        self.router = Router(
            self.renderers, self.master, self.notices, LEAST_GAP if settings.midi_out else 1 / settings.fps
        )
        self._port_holders: list[Connector | NamedPort[Any]] = []
        self._tickers: list[Ticker] = []
        self._ports: Ports | None = None
        self._remembering = Remembering(settings.remember, self.params, self.notices) if settings.remember else None
        try:
            self._open(running)
        except BaseException:
            self._closing.close()
            raise
        self._scanned, self._awake_at = timer.now(), timer.wall()
        self.timeline.began = timer.now() + COUNT_IN
        self.clock.begin(self.timeline.began)
        self.notices.flush()

    @property
    def steps(self) -> dict[str, Callable[[float], float]]:
        """Each has a thread of its own, so that a slow sketch cannot shake the clock, nor a slow disk the frames."""
        steps = {"frames": self.step_frames, "guard": self._guard.watch, "ports": self.step_chores}
        optional = {
            "clock": self.cables.clock_out,
            "notes": self._thru or self.cables.midi_out,
            "remember": self._remembering,
        }
        return steps | self._sources.steps | {name: part.step for name, part in optional.items() if part}

    def start(self) -> None:
        """Run in real time."""
        self._tickers += [Ticker(name, step, self._own_fault) for name, step in self.steps.items()]

    def close(self) -> None:
        self.closed = True
        with self._closing:
            for ticker in self._tickers:  # frames first: the guard may have to break a sketch for it
                ticker.stop()
        self.notices.held = False
        self.notices.flush()

    @property
    def claims(self) -> set[Claim]:
        return {claim for holder in self._port_holders for claim in holder.claims}

    def step_frames(self, now: float) -> float:
        cables = self.cables
        if cables.clock_in and now < self._frames_at and not cables.clock_in.has_unread():
            return min(self._frames_at, now + QUICK_POLL)  # a Start may come at any time, so most looks find nothing
        seats = list(self.seats)  # The ports thread may change them at any time.
        has_new_model = seats != self._drawn_seats
        if has_new_model:
            self._release_old_models(seats)
        self.router.route(cables.poll(now) if cables.inputs else (), now)
        notices.drawing.notices = self.notices
        try:
            if self.router.next_input_at <= now:
                self._draw_input_frames(now)
            if has_new_model:
                self._change_models(seats)
            wake = self.router.next_input_at
            for renderer in self.renderers:
                wake = min(wake, renderer.step(self.timer.now()))
                self._send_due_notes()
        finally:
            notices.drawing.notices = None
        self._frames_at = -math.inf if cables.midi_out else wake  # with notes, a pad cannot wait either
        return min(wake, now + QUICK_POLL) if cables.clock_in or cables.midi_out else wake

    def step_chores(self, now: float) -> float:
        if now >= self._scanned + 0.9 * SCAN:  # on every second step, even one that comes a little early
            self._scanned = now
            self._reconnect()
        self.router.tell_clashes()
        self._sources.tell_changes()
        self.notices.flush(SCAN / 2)
        return now + SCAN / 2

    def _draw_input_frames(self, now: float) -> None:
        for frame_input in self.router.take_inputs(now):
            # The answer to a press is taken from the first canvas that gives one, so the pressed one is drawn first.
            seat = frame_input.inputs[0].seat
            for renderer in sorted(self.renderers, key=lambda renderer: seat not in renderer.canvas.seats):
                renderer.draw_input_frame(frame_input)
                self._send_due_notes()

    def _send_due_notes(self) -> None:
        """Send what was played by hand, which must not wait for the other thread."""
        if self.cables.midi_out:
            self.cables.midi_out.step(self.timer.now())

    def _release_old_models(self, seats: list[Seat]) -> None:
        """Release the buttons of controllers that have been replaced, while their own grids are still drawn."""
        for renderer in self.renderers:
            for seat in renderer.canvas.seats:
                if seat not in seats:
                    self.router.let_go(seat.place)

    def _change_models(self, seats: list[Seat]) -> None:
        self._drawn_seats = seats
        for renderer, canvas in zip(self.renderers, self._canvases(seats), strict=True):
            if list(canvas.seats) != list(renderer.canvas.seats):
                renderer.change_model(canvas, self._connections_of(canvas))

    def _reconnect(self) -> None:
        if self._ports and self.timer.wall() > self._awake_at + AWAY:
            self._ports.distrust()
        for holder in self._port_holders:
            holder.reconnect()
        self._awake_at = self.timer.wall()

    # Putting it together.

    def _connection(self, seat: Seat) -> Connection:
        connection = Connection(seat.model, self.timer, self.controls, self.cables.delay_for)
        connection.driver.rate = self.settings.rate or seat.model.rate
        connection.on_event = partial(self._pass_on, seat.place) if self.settings.thru else None
        for knob in KNOBS:
            connection.driver.place_knob(knob, float(self.controls.knobs[knob]))
        for col, position in enumerate(self.controls.faders.tolist()):
            connection.driver.place_fader(col, position)
        return connection

    def _canvases(self, seats: list[Seat]) -> list[Canvas]:
        return canvases_for(list(seats), self.settings.wall, self.settings.side_by_side)

    def _connections_of(self, canvas: Canvas) -> list[Connection]:
        return [self.connections[seat.place] for seat in canvas.seats]

    def _connection_for(self, place: int, model: Model) -> Connection:
        """When another model comes to a place, the frame thread changes its canvas between two frames."""
        if self.seats[place].model is not model:
            seat = Seat(place, model)
            self.connections[place] = self._connection(seat)
            self.seats[place] = seat
        return self.connections[place]

    def _open(self, running: Sequence[RunningShow]) -> None:
        settings = self.settings
        ports = self._ports = self._closing.enter_context(closing(Ports(self.timer))) if settings.needs_ports else None
        make_way(settings, ports, self.timer, running)
        self._closing.callback(self._close_ports)
        if self._remembering:
            self._remembering.settle()  # the show that has made way has just saved
            self._closing.callback(self._remembering.settle)
        if ports:
            self.cables.plug(settings, ports, self.clock, self.notices, lambda: self.layers.playing.values())
        if settings.thru and self.cables.midi_out:
            self._thru = Thru(self.cables.midi_out, self.seats, self.connections, self.controls, self.timer.now)
        canvases = self._canvases(self.seats)
        throttle = Throttle(settings.fps, len(canvases), self._room_at)
        services = Services(self.timer.now, throttle, self._guard, self.notices, self.cables.midi_out)
        for canvas in canvases:
            connections = self._connections_of(canvas)
            self.renderers.append(Renderer(canvas, connections, self.layers, self.master, self.timeline, services))
        if ports and not settings.virtual:
            self._port_holders.append(self._connect_controllers(ports))
            self._change_models(list(self.seats))
        self._port_holders += self.cables.all

    def _connect_controllers(self, ports: Ports) -> Connector:
        wanted = self.settings.wanted
        connector = Connector(wanted, ports, self.timer, self.notices, self._connection_for, self.router.let_go)
        connector.reconnect(first=True)
        for wished, connection in zip(wanted.models, self.connections, strict=True):
            if not connection.connected:
                self.notices.say(f"No {wished.name} found: emulating one." if wished else NO_CONTROLLER)
        if ports.trouble:
            self.notices.say(f"No controller can be found, as {ports.trouble}.")
        return connector

    def _close_ports(self) -> None:
        with ExitStack() as each:  # one that fails must not keep the others lit
            # The last is closed first. A stalled controller takes seconds, which Windows may not give the healthy ones.
            connections = sorted(self.connections, key=lambda connection: not connection.is_stalled)
            for close in (self.cables.close_inputs, *(one.close for one in connections), self.cables.close_outputs):
                each.callback(close)

    def _pass_on(self, place: int, event: Event) -> None:
        if self._thru:
            self._thru.hear(place, event)

    def _room_at(self, now: float) -> float:
        room = min(renderer.room_at(now) for renderer in self.renderers)
        return min(room, self.cables.midi_out.next_note_at() - now) if self.cables.midi_out else room

    def _own_fault(self, error: BaseException) -> None:
        self.notices.fail(failure_of("lcxl-anim itself", error))
