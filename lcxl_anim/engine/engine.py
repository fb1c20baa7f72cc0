"""A show's parts put together. Each of the `step` methods takes the time, and returns when it wants to run again."""

from collections.abc import Sequence
from contextlib import ExitStack, closing

from ..clock import ClockFollower
from ..clock.internal import InternalClock
from ..controls import KNOBS, Controls, Event
from ..devices import catalog
from ..devices.model import Model
from ..midi.ports import Claim, Ports
from . import notices
from .clock_ports import ClockIn, ClockOut
from .failure import failure_of
from .guard import Guard
from .keeper import Keeper
from .lane import Lane
from .layers import Layers
from .link import QUICK_POLL
from .player import Minders
from .settings import Settings
from .takeover import Earlier, make_way
from .timing import Ticker, Timer

SCAN = 0.4  # seconds between looks at the port list
COUNT_IN = 0.02  # from a start to beat 0: time to draw that frame, and for followers to hear Start
NO_CONTROLLER = f"No controller found: emulating a {catalog.DEFAULT.name}."


class Engine:
    def __init__(self, settings: Settings, timer: Timer, earlier: Sequence[Earlier] = ()) -> None:
        self.settings, self.timer = settings, timer
        self.controls, self.layers, self.notices, self.guard = Controls(), Layers(), notices.Notices(), Guard()
        self.minders = Minders(self.guard, self.notices, lambda: self._tickers[0].start())
        self.clock = ClockFollower(settings.bpm) if settings.clock else InternalClock(settings.bpm, timer.now())
        self.brightness, self.began, self.closed = 1.0, timer.now(), False
        self.lanes: list[Lane] = []
        self.clock_in: ClockIn | None = None
        self.clock_out: ClockOut | None = None
        self._keepers: list[Keeper | ClockIn | ClockOut] = []
        self._tickers: list[Ticker] = []
        self._scanned = self.began
        self._closing = ExitStack()
        try:
            self._open(earlier)
        except BaseException:
            self._closing.close()
            raise
        self.began = timer.now() + COUNT_IN
        if isinstance(self.clock, InternalClock):
            self.clock.seek(0, self.began)
        self.notices.flush()

    def start(self) -> None:
        """Run in real time. Clock has its own thread, so that a slow sketch cannot shake it."""
        steps = {"frames": self.step_frames, "guard": self.guard.watch, "ports": self.step_chores}
        if self.clock_out:
            steps["clock"] = self.clock_out.step
        self._tickers += [Ticker(name, step, self._own_fault) for name, step in steps.items()]

    def close(self) -> None:
        self.closed = True
        with self._closing:
            for ticker in self._tickers:  # frames first: the guard may have to break a sketch for it
                ticker.stop()
        self.notices.held = False
        self.notices.flush()

    @property
    def claims(self) -> set[Claim]:
        return {claim for keeper in self._keepers for claim in keeper.claims}

    def seat(self, place: int, model: Model) -> Lane:
        """The lane at a place, made anew if it is for another model."""
        if place < len(self.lanes) and self.lanes[place].link.model is model:
            return self.lanes[place]
        lane = Lane(self, model, *((place, len(self.settings.models)) if self.settings.side_by_side else (0, 1)))
        for knob in KNOBS:
            lane.link.driver.place_knob(knob, float(self.controls.knobs[knob]))
        self.lanes = [*self.lanes[:place], lane, *self.lanes[place + 1 :]]
        return lane

    def step_frames(self, now: float) -> float:
        for event in self.clock_in.poll(now) if self.clock_in else ():
            self._spread(event, None)
        for lane in self.lanes:
            lane.link.poll(now)
            if lane.down and lane.link.driver.paused:
                lane.let_go()
            while lane.link.events:
                self._hear(lane, *lane.link.events.popleft())
        while self.controls.placed:
            self._place(self.controls.placed.popleft(), None)
        notices.drawing.notices = self.notices
        try:
            wake = min([lane.step(self.timer.now()) for lane in self.lanes])
        finally:
            notices.drawing.notices = None
        return min(wake, now + QUICK_POLL) if self.clock_in else wake

    def step_chores(self, now: float) -> float:
        if now >= self._scanned + 0.9 * SCAN:
            self._scanned = now
            for keeper in self._keepers:
                keeper.keep()
        self.notices.flush(SCAN / 2)
        return now + SCAN / 2

    def _open(self, earlier: Sequence[Earlier]) -> None:
        settings = self.settings
        for place, model in enumerate(settings.models):
            self.seat(place, model or catalog.DEFAULT)
        ports = self._closing.enter_context(closing(Ports(self.timer.now))) if settings.needs_ports else None
        make_way(settings, ports, self.timer, earlier)
        self._closing.callback(self._close_links)
        if ports is None:
            return
        if settings.clock and isinstance(self.clock, ClockFollower):
            self.clock_in = ClockIn(ports, settings.clock, self.clock, self.notices)
        if settings.clock_out:
            self.clock_out = ClockOut(ports, settings.clock_out, self.clock)
        if not settings.virtual:
            keeper = Keeper(self, ports)
            keeper.keep(first=True)
            self._keepers.append(keeper)
            for wished, lane in zip(settings.models, self.lanes, strict=True):
                if not lane.link.connected:
                    self.notices.say(f"No {wished.name} found: emulating one." if wished else NO_CONTROLLER)
        self._keepers += [port for port in (self.clock_in, self.clock_out) if port]

    def _close_links(self) -> None:
        with ExitStack() as each:  # one that fails must not keep the others lit
            for part in (self.clock_in, *(lane.link for lane in self.lanes), self.clock_out):
                if part:
                    each.callback(part.close)

    def _hear(self, lane: Lane, event: Event, from_panel: bool) -> None:
        if event.kind == "turn":
            event = self.controls.turn(event)
            if event.row is not None and event.col is not None:
                self._place((event.row, event.col), None if from_panel else lane)
                for param in self.controls.live_params(self.timer.now() - self.began):
                    if param.knob == (event.row, event.col):
                        lane.link.driver.announce((event.row, event.col), param.name, f"{param.value:.4g}")
        self._spread(event, lane)

    def _spread(self, event: Event, source: Lane | None) -> None:
        for lane in self.lanes:
            lane.hear(event, source)

    def _place(self, knob: tuple[int, int], turned_on: Lane | None) -> None:
        for lane in self.lanes:
            with lane.link.lock:
                if not self.closed:
                    lane.link.driver.place_knob(knob, float(self.controls.knobs[knob]), is_there=lane is turned_on)

    def _own_fault(self, error: BaseException) -> None:
        self.notices.fail(failure_of("lcxl-anim itself", error))
