"""Which drawn frame to send, and when each message may go.

A frame keeps the wire busy before it shows (while a hidden buffer fills) and after (until the device has room again).
The newest frame that can start is sent, unless it would be in the way of the next beat's.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ..art.arrays import Bytes, Floats, Picture
from ..clock.beats import GRACE, FrameTime
from ..devices.driver import Driver

SLACK = 0.003  # seconds by which a hidden buffer is filled early, so that a late wake-up does not delay its swap
CATCH_UP = 0.005  # how far a late sender may hurry to make up its pace
NEAR = 0.002  # how far from its time a frame between beats may be sent
MEMORY = 2.0  # seconds for which a heavy frame keeps later ones drawn early
TINY = 1e-9  # seconds: what rounding may add to a time


class _DrawnFrame(NamedTuple):
    when: FrameTime
    levels: Bytes


class _Outgoing(NamedTuple):
    not_before: float
    messages: list[bytes]
    rest: float  # how long the wire is busy after it
    shows_frame: bool = False


class Pacer:
    def __init__(self, driver: Driver, write: Callable[[list[bytes], float], None]) -> None:
        self._driver, self._write = driver, write
        self._cues: list[_DrawnFrame] = []  # drawn, and not yet sent or skipped
        self._coming: deque[tuple[FrameTime, Floats | None]] = deque()  # every drawn frame, until it is due
        self._outbox: deque[_Outgoing] = deque()
        self._free_at = self._frame_at = -math.inf  # for the next message, and for the next frame
        self._lead = (0.0, -math.inf)
        self.skipped = 0
        self.lateness: deque[float] = deque(maxlen=2048)

    @property
    def lead(self) -> float:
        """How early recent frames have had to start."""
        return self._lead[0]

    @property
    def longest_lead(self) -> float:
        """How early the heaviest frame has to start."""
        return (self._driver.heaviest() - 1) * self._gap() + SLACK if self._gap() else 0

    @property
    def backlog(self) -> int:
        return len(self._outbox) + len(self._driver.queued)

    @property
    def is_waiting(self) -> bool:
        return bool(self._cues or self._outbox)

    def is_idle(self, now: float) -> bool:
        return not self.backlog and now >= self._free_at

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        while self._coming and self._coming[-1][0].due >= when.due:  # drawn before a jump
            self._coming.pop()
        self._coming.append((when, picture.screen))
        if self._cues:
            fresh = [cue for cue in self._cues if now - GRACE <= cue.when.due < when.due]
            self.skipped += len(self._cues) - len(fresh)
            self._cues = fresh
        self._cues.append(_DrawnFrame(when, self._driver.quantise(picture.leds)))

    def hurry(self, now: float) -> None:
        """Drop the frames that wait, and cut long pauses short. Commands still go."""
        self._cues.clear()
        self._coming.clear()
        self._collect(now)
        self._outbox = deque(_Outgoing(now, outgoing.messages, min(outgoing.rest, 0.1)) for outgoing in self._outbox)
        self._free_at = min(self._free_at, now + 0.1)

    def clear(self) -> None:
        """Drop all that waits."""
        self._driver.queued, self._cues, self._outbox = [], [], deque()
        self._free_at = self._frame_at = -math.inf

    def pump(self, now: float) -> float:
        """Send what is due, and return when there will be more."""
        driver, wake = self._driver, math.inf
        if driver.queued or self._outbox:
            self._drain(now)
        if self._cues and not self._outbox:
            if self._free_at > now + TINY:
                wake = self._free_at
            elif self._frame_at <= now + NEAR:
                wake = self._choose(now)
            elif self._cues[-1].when.on_beat:  # any other will have been overtaken by then
                wake = self._frame_at
        while self._coming and self._coming[0][0].due <= now + TINY:  # after the LEDs, which never wait on the screen
            when, screen = self._coming.popleft()
            driver.frame_due(when.beat, screen)
        driver.tick(now)
        if driver.queued:
            self._drain(now)
        if self._outbox:
            wake = max(self._outbox[0].not_before, self._free_at)
        return min(wake, self._coming[0][0].due) if self._coming else wake

    def _collect(self, now: float) -> None:
        steps, self._driver.queued, gap = self._driver.queued, [], self._gap()
        self._outbox += (_Outgoing(now, [s], gap) if isinstance(s, bytes) else _Outgoing(now, [], s) for s in steps)

    def _drain(self, now: float) -> None:
        if self._driver.queued:
            self._collect(now)
        while self._outbox and (start := max(self._outbox[0].not_before, self._free_at)) <= now + TINY:
            outgoing = self._outbox.popleft()
            self._write(outgoing.messages, now)
            self._free_at = (max(start, now - CATCH_UP) if outgoing.messages else now) + outgoing.rest
            if outgoing.shows_frame:
                self.lateness.append(now - outgoing.not_before)

    def _choose(self, now: float) -> float:
        """Start the best frame that can start. Return when to look again."""
        cues, wake = self._cues, math.inf
        last = 0
        while last + 1 < len(cues) and not cues[last].when.on_beat:
            last += 1
        beat = cues[last] if cues[last].when.on_beat else None
        for n in range(last, -1, -1):
            cue = cues[n]
            before, after = self._occupancy(self._driver.shown, cue.levels)
            if cue.when.due - before > now + TINY:
                wake = min(wake, cue.when.due - before)
                continue
            if after and cue is not beat:
                if cue.when.due < self._frame_at - NEAR:
                    continue  # its moment has passed; the next one will be on time
                needed = self._occupancy(cue.levels, beat.levels)[0] if beat else self.longest_lead
                if max(now + before, cue.when.due) + after + needed > cue.when.next_beat_due + 0.001:
                    continue
            self.skipped += n
            del cues[: n + 1]
            if before >= self._lead[0] or now > self._lead[1] + MEMORY:
                self._lead = (before, now)
            if not self._driver.paused:
                self._start(cue, after, now)
            return now if cues else math.inf
        return wake

    def _start(self, cue: _DrawnFrame, after: float, now: float) -> None:
        messages, gap, due = self._driver.flush(cue.levels), self._gap(), cue.when.due
        if gap and messages:
            self._outbox += (_Outgoing(now, [message], gap) for message in messages[:-1])
            self._outbox.append(_Outgoing(due, messages[-1:], gap, True))  # the swap waits for its moment
            self._drain(now)
        elif messages:
            self._write(messages, now)
            self.lateness.append(now - due)
            self._frame_at = max(self._frame_at, due, now - CATCH_UP) + after

    def _occupancy(self, old: Bytes, new: Bytes) -> tuple[float, float]:
        """Seconds on the wire before and after a frame shows."""
        rate = self._driver.rate
        if rate == math.inf:
            return 0, 0
        count = self._driver.count(old, new)
        if count and self._driver.model.paced:
            return (count - 1) / rate + SLACK * (count > 1), 1 / rate
        return 0, count / rate

    def _gap(self) -> float:
        return 1 / self._driver.rate if self._driver.model.paced else 0
