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
UNSEEN = 0.001  # how late a beat's frame may be made, to get another in before it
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
        self._drawn: list[_DrawnFrame] = []  # drawn, and not yet sent or skipped
        self._coming: deque[tuple[FrameTime, Floats | None]] = deque()  # every drawn frame, until it is due
        self._outbox: deque[_Outgoing] = deque()
        self._free_at = self._frame_at = -math.inf  # for the next message, and for the next frame
        self.lead, self._lead_at = 0.0, -math.inf  # how early recent frames have had to start, and when one last did
        self.skipped = 0
        self.lateness: deque[float] = deque(maxlen=2048)

    @property
    def longest_lead(self) -> float:
        """How early the heaviest frame has to start."""
        driver = self._driver
        return (driver.heaviest() - 1) / driver.rate + SLACK if driver.model.paced and driver.rate < math.inf else 0

    @property
    def backlog(self) -> int:
        return len(self._outbox) + len(self._driver.queued)

    @property
    def is_waiting(self) -> bool:
        return bool(self._drawn or self._outbox)

    def is_idle(self, now: float) -> bool:
        return not self.backlog and now >= self._free_at

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        while self._coming and self._coming[-1][0].due >= when.due:  # drawn before a jump
            self._coming.pop()
        self._coming.append((when, picture.screen))
        if self._drawn:
            fresh = [frame for frame in self._drawn if now - GRACE <= frame.when.due < when.due]
            self.skipped += len(self._drawn) - len(fresh)
            self._drawn = fresh
        self._drawn.append(_DrawnFrame(when, self._driver.quantise(picture.leds)))

    def hurry(self, now: float) -> None:
        """Drop the frames that wait, and cut long pauses short. Commands still go."""
        self._drawn.clear()
        self._coming.clear()
        self._collect(now)
        self._outbox = deque(_Outgoing(now, outgoing.messages, min(outgoing.rest, 0.1)) for outgoing in self._outbox)
        self._free_at = min(self._free_at, now + 0.1)

    def clear(self) -> None:
        """Drop all that waits."""
        self._driver.queued, self._drawn, self._outbox = [], [], deque()
        self._free_at = self._frame_at = -math.inf

    def pump(self, now: float) -> float:
        """Send what is due, and return when there will be more."""
        driver, wake = self._driver, math.inf
        if driver.queued or self._outbox:
            self._drain(now)
        if self._drawn and not self._outbox:
            if self._free_at > now + TINY:
                wake = self._free_at
            elif self._frame_at <= now + NEAR:
                wake = self._choose(now)
            elif self._drawn[-1].when.on_beat:  # any other will have been overtaken by then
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
        """Start the newest frame that can start. Return when to look again."""
        wake, choices = math.inf, self._up_to_the_beat()
        beat = choices[-1] if choices[-1].when.on_beat else None
        for skipped, frame in reversed(list(enumerate(choices))):
            before, after = self._occupancy(self._driver.shown, frame.levels)
            if frame.when.due - before > now + TINY:  # too early
                wake = min(wake, frame.when.due - before)
                continue
            may_give_way = after and frame is not beat  # one that takes no time on the wire is in no one's way
            if may_give_way and (self._is_stale(frame) or self._would_delay(beat, frame, now + before, after)):
                continue
            self.skipped += skipped
            del self._drawn[: skipped + 1]
            self._note_lead(before, now)
            if not self._driver.paused:
                self._start(frame, after, now)
            return now if self._drawn else math.inf
        return wake

    def _up_to_the_beat(self) -> list[_DrawnFrame]:
        """No frame may overtake a beat's."""
        for count, frame in enumerate(self._drawn, 1):
            if frame.when.on_beat:
                return self._drawn[:count]
        return self._drawn

    def _is_stale(self, frame: _DrawnFrame) -> bool:
        """Its moment passed while the wire was busy. The next one will be on time."""
        return frame.when.due < self._frame_at - NEAR

    def _would_delay(self, beat: _DrawnFrame | None, frame: _DrawnFrame, ready: float, after: float) -> bool:
        """Whether a frame would be in the way of the next beat's. Until that is drawn, it may be the heaviest."""
        free_again = max(ready, frame.when.due) + after
        needed = self._occupancy(frame.levels, beat.levels)[0] if beat else self.longest_lead
        return free_again + needed > frame.when.next_beat_due + UNSEEN

    def _note_lead(self, before: float, now: float) -> None:
        if before >= self.lead or now > self._lead_at + MEMORY:
            self.lead, self._lead_at = before, now

    def _start(self, frame: _DrawnFrame, after: float, now: float) -> None:
        messages, gap, due = self._driver.flush(frame.levels), self._gap(), frame.when.due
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
        if rate == math.inf or old.tobytes() == new.tobytes():
            return 0, 0
        count = self._driver.count(old, new)
        if count and self._driver.model.paced:
            return (count - 1) / rate + SLACK * (count > 1), 1 / rate
        return 0, count / rate

    def _gap(self) -> float:
        return 1 / self._driver.rate if self._driver.model.paced else 0
