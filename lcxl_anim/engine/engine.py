"""A show's parts put together. Each of the `step` methods takes the time, and returns when it wants to run again."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

from ..clock.base import ShowClock
from ..clock.internal import InternalClock
from ..clock.midi_clock import MidiClock
from ..connections.connection import QUICK_POLL, Connection
from ..connections.connector import Connector
from ..controls import KNOBS, Controls
from ..desk import COUNT_IN, Master
from ..devices import catalog
from ..devices.model import Model
from ..midi.ports import Claim, Ports
from ..params.params import Params
from ..playback.guard import Guard
from ..playback.layers import Layers
from ..playback.ration import Ration
from ..playback.supervisor import Services
from ..runtime import notices
from ..runtime.failure import failure_of
from ..runtime.timing import Ticker, Timer
from ..sync.clock_in import ClockIn
from ..sync.clock_out import ClockOut
from .canvas import Canvas, canvases_for
from .remember import Remembering
from .renderer import Renderer
from .router import Router
from .seat import Seat, seats_for
from .settings import Settings
from .takeover import RunningShow, make_way
from .timeline import Timeline

SCAN = 0.4  # seconds between looks at the port list
AWAY = 2.0  # seconds with no look, after which the machine has slept or the process was stopped
NO_CONTROLLER = f"No controller found: emulating a {catalog.DEFAULT.name}."


class Engine:
    def __init__(self, settings: Settings, timer: Timer, running: Sequence[RunningShow] = ()) -> None:
        self.settings, self.timer, self.closed = settings, timer, False
        self.controls, self.layers, self.notices = Controls(), Layers(), notices.Notices()
        self._midi_clock = MidiClock(settings.bpm) if settings.clock else None
        self.clock: ShowClock = self._midi_clock or InternalClock(settings.bpm, timer.now())
        self.timeline = Timeline(self.clock, settings.fps, settings.latency, settings.beats_per_bar, timer.now())
        self.params = Params(self.controls, lambda: min([renderer.drawn_to for renderer in self.renderers]))
        self.master = Master(self.clock, timer.now, settings.beats_per_bar, self.controls, self.params)
        self.clock_in: ClockIn | None = None
        self.clock_out: ClockOut | None = None
        self._guard = Guard(replace_thread=lambda: self._tickers[0].start())
        self.seats = seats_for(settings.wishes)
        self.connections = [self._connection(seat.model) for seat in self.seats]
        canvases = canvases_for(self.seats, settings.wall, settings.side_by_side)
        self._services = Services(self._guard, Ration(settings.fps, len(canvases), self._room_at), self.notices, timer)
        self.renderers = [self._renderer(canvas) for canvas in canvases]
        self._router = Router(self.renderers, self.master, self.notices)
        self._port_holders: list[Connector | ClockIn | ClockOut] = []
        self._tickers: list[Ticker] = []
        self._ports: Ports | None = None
        self._remembering = Remembering(settings.remember, self.params, self.notices) if settings.remember else None
        self._closing = ExitStack()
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
        optional = {"clock": self.clock_out, "remember": self._remembering}
        return steps | {name: part.step for name, part in optional.items() if part}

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
        self._router.route(self.clock_in.poll(now) if self.clock_in else (), now)
        notices.drawing.notices = self.notices
        try:
            wake = min([renderer.step(self.timer.now()) for renderer in self.renderers])
        finally:
            notices.drawing.notices = None
        return min(wake, now + QUICK_POLL) if self.clock_in else wake

    def step_chores(self, now: float) -> float:
        if now >= self._scanned + 0.9 * SCAN:  # on every second step, even one that comes a little early
            self._scanned = now
            self._reconnect()
        self._router.tell_clashes()
        self.notices.flush(SCAN / 2)
        return now + SCAN / 2

    def _reconnect(self) -> None:
        if self._ports and self.timer.wall() > self._awake_at + AWAY:
            self._ports.distrust()
        for holder in self._port_holders:
            holder.reconnect()
        self._awake_at = self.timer.wall()

    # Putting it together.

    def _connection(self, model: Model) -> Connection:
        connection = Connection(model, self.timer, self.controls, self._delay_for)
        connection.driver.rate = self.settings.rate or model.rate
        for knob in KNOBS:
            connection.driver.place_knob(knob, float(self.controls.knobs[knob]))
        for col, position in enumerate(self.controls.faders.tolist()):
            connection.driver.place_fader(col, position)
        return connection

    def _renderer(self, canvas: Canvas) -> Renderer:
        connections = [self.connections[seat.place] for seat in canvas.seats]
        return Renderer(canvas, connections, self.layers, self.master, self.timeline, self._services)

    def _connection_for(self, place: int, model: Model) -> Connection:
        """When another model comes to a place, the canvas that has that place gets a new renderer."""
        if self.seats[place].model is not model:
            seat = self.seats[place] = Seat(place, model)
            self.connections[place] = self._connection(model)
            for index, canvas in enumerate(
                canvases_for(list(self.seats), self.settings.wall, self.settings.side_by_side)
            ):
                if seat in canvas.seats:
                    renderer = self._renderer(canvas)
                    renderer.inputs = self.renderers[index].inputs  # buttons may be down on other controllers
                    self.renderers[index] = renderer
        return self.connections[place]

    def _open(self, running: Sequence[RunningShow]) -> None:
        settings = self.settings
        ports = self._ports = self._closing.enter_context(closing(Ports(self.timer))) if settings.needs_ports else None
        make_way(settings, ports, self.timer, running)
        self._closing.callback(self._close_ports)
        if self._remembering:
            self._remembering.settle()  # the show that has made way has just saved
            self._closing.callback(self._remembering.settle)
        if ports is None:
            return
        if settings.clock and self._midi_clock:
            self.clock_in = ClockIn(ports, settings.clock, self._midi_clock, self.notices)
        if settings.clock_out:
            self.clock_out = ClockOut(ports, settings.clock_out, self.clock, self.notices)
            if self.clock_in:
                self.clock_in.listeners.append(self.clock_out.overhear)
        if not settings.virtual:
            self._port_holders.append(self._connect_controllers(ports))
        self._port_holders += [port for port in (self.clock_in, self.clock_out) if port]

    def _connect_controllers(self, ports: Ports) -> Connector:
        wanted = self.settings.wanted
        connector = Connector(wanted, ports, self.timer, self.notices, self._connection_for, self._router.let_go)
        connector.reconnect(first=True)
        for wished, connection in zip(wanted.models, self.connections, strict=True):
            if not connection.connected:
                self.notices.say(f"No {wished.name} found: emulating one." if wished else NO_CONTROLLER)
        if ports.trouble:
            self.notices.say(f"None can be found, as {ports.trouble}.")
        return connector

    def _close_ports(self) -> None:
        with ExitStack() as each:  # one that fails must not keep the others lit
            # The last is closed first. A stalled controller takes seconds, which Windows may not give the healthy ones.
            connections = sorted(self.connections, key=lambda connection: not connection.is_stalled)
            for part in (self.clock_in, *connections, self.clock_out):
                if part:
                    each.callback(part.close)

    def _delay_for(self, seconds: float) -> float:
        return self.clock_out.delay_for(seconds, self.timer.now()) if self.clock_out else 0

    def _room_at(self, now: float) -> float:
        return min(renderer.room_at(now) for renderer in self.renderers)

    def _own_fault(self, error: BaseException) -> None:
        self.notices.fail(failure_of("lcxl-anim itself", error))
