"""One controller's share of a show: it draws every layer at its own pace, as early as its wire needs."""

from ..clock.beats import FrameTime
from ..connections.connection import Connection
from ..connections.outbox import TINY
from ..connections.pacer import NEAR
from ..desk import Master
from ..frame import Moment
from ..playback.mixer import Mixer
from ..runtime.timing import Timer
from .inputs import Inputs
from .schedule import Schedule
from .stats import Rates, Stats
from .timeline import Timeline

LEAD_MARGIN = 1.15  # a frame is drawn this much earlier than its sending needs, as the tempo may rise meanwhile
COST_MARGIN = 2  # a beat's frame is allowed this many times the usual drawing: it often has more to do
WAKE_MARGIN = 0.001  # seconds by which a sleep may run over
AFTER_THE_BEAT = 0.015  # seconds by which even a late beat's frame has gone out
LONGEST_DT = 1.0  # seconds. After a sleep of the machine, sketches go on from where they were
COST_MEMORY = 8  # frames over which the cost of drawing is averaged
LONGEST_COST = 0.02  # seconds; drawing further ahead for a slower sketch would slow the pads' response


class Renderer:
    def __init__(
        self, connection: Connection, mixer: Mixer, inputs: Inputs, master: Master, timeline: Timeline, timer: Timer
    ) -> None:
        self.connection, self.inputs = connection, inputs
        self._mixer, self._master, self._timeline, self._timer = mixer, master, timeline, timer
        self._schedule = Schedule(timeline.clock, timeline.fps, timeline.latency, timer.now(), connection.drop_frames)
        self._t: float | None = None
        self._frames, self._cost, self._rates = 0, 0.0, Rates()

    def step(self, now: float) -> float:
        """Draw the next frame if its time has come, send what is due, and return when to come back."""
        when = self._schedule.peek(now)
        if (start := self._start_of(when)) <= now + TINY:
            if self.connection.pacer.is_waiting:
                self.connection.pump(now)  # what is already drawn must not wait for this
            now = self._render(when, now)
            start = self._start_of(self._schedule.peek(now))
        return min(start, self.connection.pump(now))

    def room_at(self, now: float) -> float:
        """The seconds until a beat's frame needs the thread. Below 0 from then until it has surely been sent."""
        beat = self._schedule.next_beat(now - AFTER_THE_BEAT)
        return self._start_of(beat) - now - self.connection.outbox.seconds_to_go

    def let_go(self) -> None:
        """Release the buttons that are down, when their own releases will never come."""
        self.connection.events.extend([(release, False) for release in self.inputs.releases()])

    @property
    def fps(self) -> float:
        return self._rates.per_second(0)

    def stats(self) -> Stats:
        connection = self.connection
        with connection.lock:
            late = sorted(connection.outbox.lateness) or [0.0]
        rates = (round(self._rates.per_second(index), 2) for index in range(3))
        counts = self._frames, connection.pacer.skipped, connection.outbox.messages_sent, connection.outbox.bytes_sent
        lateness = max(late[len(late) * 99 // 100], 0.0)
        return Stats(next(rates), next(rates), next(rates), *counts, lateness, self._mixer.costs)

    def _start_of(self, when: FrameTime) -> float:
        """When to start drawing a frame, for it to be sent in time."""
        pacer = self.connection.pacer
        heaviest_lead = LEAD_MARGIN * pacer.longest_lead
        if when.on_beat:
            return when.due - heaviest_lead - COST_MARGIN * self._cost - WAKE_MARGIN
        for_itself = when.due - pacer.lead
        # A beat's frame may be the heaviest, so it, and all before it, must be known in time to send that.
        for_the_next_beat = when.next_beat_due - heaviest_lead
        return min(for_itself, for_the_next_beat) - self._cost

    def _render(self, when: FrameTime, began: float) -> float:
        """Draw a frame and offer it to the wire. Return the time afterwards."""
        connection = self.connection
        self._schedule.take(when)
        picture = self._mixer.draw(self._moment(when, began))
        now = self._timer.now()
        self._cost += (min(now - began, LONGEST_COST) - self._cost) / COST_MEMORY
        if now < when.due < now + NEAR and not when.on_beat:
            when = when._replace(due=now)  # not worth another wake-up
        connection.offer(when, picture, now)
        self._frames += 1
        self._rates.sample(now, self._frames, self._frames - connection.pacer.skipped, connection.driver.pictures())
        return now

    def _moment(self, when: FrameTime, now: float) -> Moment:
        timeline, interval = self._timeline, 1 / self._timeline.fps
        t = max(when.due - timeline.began, self._t or 0.0)
        dt, self._t = interval if self._t is None else min(t - self._t, LONGEST_DT + interval), t
        bpm, (held, events) = timeline.clock.bpm, self.inputs.take()
        lookback = max(when.due - timeline.latency - now, 0) * bpm / 60 if events else 0.0
        jumped_at = None if when.jumped_at is None else when.jumped_at - timeline.began
        times = when.beat, when.since, bpm, timeline.beats_per_bar, t, dt
        return Moment(
            *times, t, self._master, self.connection.model.id, held, events, lookback, jumped_at, when.is_stopped
        )
