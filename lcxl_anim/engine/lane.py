"""One controller's share of a show: it draws every layer at its own pace, as early as its link needs."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..art.arrays import read_only
from ..controls import Event
from ..devices.model import Model
from ..frame import Frame, Moment, Picture
from .link import Link
from .pacer import NEAR
from .player import Player
from .schedule import Schedule, Slot
from .stats import Rates, Stats

if TYPE_CHECKING:
    from .engine import Engine


class Lane:
    def __init__(self, engine: "Engine", model: Model, place: int, across: int) -> None:
        """The controller is number `place` of `across` that share `f.x`."""
        self._engine, self._place, self._across = engine, place, across
        self.link, self.surface = Link(model, engine.timer, engine.controls), model.surface
        self.down: dict[tuple[str, int | None, int | None], Event] = {}  # the press of each button that is down
        self._schedule = Schedule(engine.clock, engine.settings.fps, engine.settings.latency, engine.timer.now())
        self._x = read_only(((self.surface.x + place) / across).astype(np.float32))
        self._dark = Picture(np.zeros((len(self._x), 3), np.float32))
        self._none_held = read_only(np.zeros((self.surface.rows, self.surface.cols), bool))
        self._players: dict[str, Player] = {}
        self._events: deque[Event] = deque(maxlen=4096)
        self._t: float | None = None
        self._frames, self._cost, self._rates = 0, 0.0, Rates()

    def hear(self, event: Event, source: "Lane | None") -> None:
        """Take an event from any controller. A mirror's pads are scaled onto ours; a neighbour's are its own."""
        if event.kind in ("press", "release") and source:
            if event.name == "pad" and source is not self:
                if self._across > 1:
                    return
                row = int(event.y * self.surface.rows)
                event = replace(event, row=row, y=(row + 0.5) / self.surface.rows)
            event = replace(event, x=(event.x + source._place) / self._across)
            key = event.name, event.row, event.col
            self.down = (
                self.down | {key: event} if event.kind == "press" else {k: e for k, e in self.down.items() if k != key}
            )
        self._events.append(event)

    def let_go(self) -> None:
        """Release the buttons that are down, when their own releases will never come."""
        self.link.events.extend([(replace(press, kind="release", value=0.0), False) for press in self.down.values()])

    def step(self, now: float) -> float:
        """Draw the next frame if its time has come, send what is due, and return when to come back."""
        slot = self._schedule.peek(now)
        if (start := self._start_of(slot)) <= now + 1e-9:
            if self.link.pacer.is_waiting:
                self.link.pump(now)  # what is already drawn must not wait for this
            self._schedule.take(slot)
            picture = self._draw(slot)
            began, now = now, self._engine.timer.now()
            self._cost += (min(now - began, 0.02) - self._cost) / 8
            if now < slot.due < now + NEAR and not slot.on_beat:
                slot = slot._replace(due=now)  # not worth another wake-up
            self.link.offer(slot, picture, now)
            self._frames += 1
            self._rates.sample(now, self._frames, self._frames - self.link.pacer.skipped, self.link.driver.pictures())
            start = self._start_of(self._schedule.peek(now))
        return min(start, self.link.pump(now))

    @property
    def fps(self) -> float:
        return self._rates.per_second(0)

    def stats(self) -> Stats:
        link = self.link
        with link.lock:
            late = sorted(link.pacer.lateness) or [0.0]
        rates = (round(self._rates.per_second(index), 2) for index in range(3))
        counts = self._frames, link.pacer.skipped, link.messages_sent, link.bytes_sent
        return Stats(next(rates), next(rates), next(rates), *counts, max(late[len(late) * 99 // 100], 0.0))

    def _start_of(self, slot: Slot) -> float:
        pacer, longest = self.link.pacer, self.link.pacer.longest_lead
        if slot.on_beat:
            return slot.due - 1.15 * longest - 2 * self._cost - 0.001
        # A beat's frame may be the heaviest, so it, and all before it, must be known in time to send that.
        return min(slot.due - pacer.lead, slot.next_beat_due - 1.15 * longest) - self._cost

    def _draw(self, slot: Slot) -> Picture:
        engine, picture = self._engine, self._dark
        moment = self._moment(slot)
        layers = engine.layers.playing
        self._players = {name: player for name, player in self._players.items() if layers.get(name) is player.layer}
        for name, layer in layers.items():
            if name not in self._players:
                self._players[name] = Player(layer, Frame(self.surface, self._x), engine.minders)
            picture = self._players[name].draw(moment, picture)
        return picture if engine.brightness == 1 else picture._replace(leds=picture.leds * engine.brightness)

    def _moment(self, slot: Slot) -> Moment:
        engine, settings = self._engine, self._engine.settings
        t = max(slot.due - engine.began, self._t or 0.0)
        dt, self._t = 1 / settings.fps if self._t is None else t - self._t, t
        events = tuple(self._events)
        self._events.clear()
        held = self._none_held
        if pads := [e for e in (*self.down.values(), *events) if e.kind == "press" and e.name == "pad"]:
            held = held.copy()
            for pad in pads:
                held[pad.row, pad.col] = True
            read_only(held)
        bpm = engine.clock.bpm
        return Moment(slot.beat, slot.since, bpm, settings.beats_per_bar, t, dt, engine.controls, held, events)
