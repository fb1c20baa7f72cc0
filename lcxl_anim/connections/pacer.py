"""Which drawn frame to send.

A frame keeps the wire busy before it shows (while a hidden buffer fills) and after (until the device has room again).
The newest frame that can start is sent, unless it would be in the way of the next beat's.
"""

import math
from collections import deque
from typing import NamedTuple

from ..art.arrays import Bytes, Floats, Picture
from ..clock.beats import GRACE, FrameTime
from ..devices.driver import Driver
from .outbox import MAX_CATCH_UP, TINY, Outbox

FILL_MARGIN = 0.003  # seconds by which a hidden buffer is filled early, so that a late wake-up does not delay its swap
NEAR = 0.002  # how far from its time a frame between beats may be sent
MAX_BEAT_DELAY = 0.001  # how late a beat's frame may be made, to get another in before it
LEAD_HOLD_TIME = 2.0  # seconds for which a heavy frame keeps later ones drawn early


class _DrawnFrame(NamedTuple):
    when: FrameTime
    levels: Bytes


class Pacer:
    def __init__(self, driver: Driver, outbox: Outbox) -> None:
        self._driver, self._outbox = driver, outbox
        self._drawn: list[_DrawnFrame] = []  # drawn, and not yet sent or skipped
        self._upcoming: deque[tuple[FrameTime, Floats | None]] = deque()  # every drawn frame, until it is due
        self._next_frame_at = -math.inf  # when the device has room for the next frame
        self.lead, self._lead_set_at = (
            0.0,
            -math.inf,
        )  # how early recent frames have had to start, and when one last did
        self._congested_until = -math.inf  # the latest frame that found the wire full was due then
        self._leds: Floats | None = None  # the last that were offered
        self._levels = driver.shown  # and as the device has them
        self.skipped = 0

    @property
    def longest_lead(self) -> float:
        """How early the heaviest frame has to start."""
        driver = self._driver
        return (
            (driver.heaviest() - 1) / driver.rate + FILL_MARGIN if driver.model.paced and driver.rate < math.inf else 0
        )

    @property
    def is_waiting(self) -> bool:
        return bool(self._drawn or self._outbox.waiting)

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        while self._upcoming and self._upcoming[-1][0].due >= when.due:  # drawn before a jump
            self._upcoming.pop()
        self._upcoming.append((when, picture.screen))
        if self._drawn:
            fresh = [frame for frame in self._drawn if now - GRACE <= frame.when.due < when.due]
            self.skipped += len(self._drawn) - len(fresh)
            self._drawn = fresh
        # The same read-only array is the same picture.
        if picture.leds is not self._leds or picture.leds.flags.writeable:
            self._leds, self._levels = picture.leds, self._driver.quantise(picture.leds)
        elif not self._drawn and self._levels.tobytes() == self._driver.shown.tobytes():
            self._record_lead(0, now)
            return
        self._drawn.append(_DrawnFrame(when, self._levels))

    def clear(self) -> None:
        """Drop the frames that wait."""
        self._drawn, self._upcoming, self._next_frame_at = [], deque(), -math.inf

    def drop_frames(self) -> None:
        """The same, and also a frame that has begun to go out but does not show yet."""
        self.skipped += len(self._drawn)
        self._drawn, self._upcoming = [], deque()
        if self._outbox.drop_frame():
            self._driver.roll_back_frame()

    def pump(self, now: float) -> float:
        """Send what is due, and return when there will be more."""
        driver, outbox = self._driver, self._outbox
        wake = outbox.drain(now)
        if self._drawn and outbox.can_start_frame:
            if outbox.free_at > now + TINY:
                wake = outbox.free_at
            elif self._next_frame_at <= now + NEAR:
                wake = self._start_newest_frame(now)
            elif self._drawn[-1].when.on_beat:  # any other will have been overtaken by then
                wake = self._next_frame_at
        while (
            self._upcoming and self._upcoming[0][0].due <= now + TINY
        ):  # after the LEDs, which never wait on the screen
            when, screen = self._upcoming.popleft()
            driver.frame_due(when, screen)
        if driver.picture_size and outbox.can_start_frame:
            wake = min(wake, self._send_screen(now))
        if outbox.backlog:
            wake = min(wake, outbox.drain(now))
        return min(wake, self._upcoming[0][0].due) if self._upcoming else wake

    def _send_screen(self, now: float) -> float:
        """The screen is paced by its replies alone. The LEDs have the bytes that it leaves."""
        if delay := self._outbox.get_send_delay(self._driver.picture_size):
            return now + delay
        if messages := self._driver.screen_messages(now):
            self._outbox.send_now(messages, now)
        return math.inf

    def _start_newest_frame(self, now: float) -> float:
        """Start the newest frame that can start. Return when to look again."""
        wake, (last, beat) = math.inf, self._find_next_beat()
        for skipped in range(last, -1, -1):
            frame = self._drawn[skipped]
            before, after = self._get_busy_times(self._driver.shown, frame.levels)
            if frame.when.due - before > now + TINY:  # too early
                wake = min(wake, frame.when.due - before)
                continue
            if frame is not beat and self._check_congestion(frame, after, now):
                continue
            may_give_way = after and frame is not beat  # one that takes no time on the wire is in no one's way
            if may_give_way and (self._is_stale(frame) or self._would_delay(beat, frame, now + before, after)):
                continue
            self.skipped += skipped
            del self._drawn[: skipped + 1]
            self._record_lead(before, now)
            if not self._driver.paused:
                self._start(frame, after, now)
            return now if self._drawn else math.inf
        return wake

    def _find_next_beat(self) -> tuple[int, _DrawnFrame | None]:
        """The index of the last frame that may go, as none may overtake a beat's; and that beat's."""
        for index, frame in enumerate(self._drawn):
            if frame.when.on_beat:
                return index, frame
        return index, None

    def _check_congestion(self, frame: _DrawnFrame, after: float, now: float) -> bool:
        """Such a frame is not sent late either: the next one will be on time."""
        if self._outbox.is_backed_up(now, after):
            self._congested_until = max(self._congested_until, frame.when.due)
        return frame.when.due <= self._congested_until

    def _is_stale(self, frame: _DrawnFrame) -> bool:
        """Its moment passed while the wire was busy. The next one will be on time."""
        return frame.when.due < self._next_frame_at - NEAR

    def _would_delay(self, beat: _DrawnFrame | None, frame: _DrawnFrame, ready: float, after: float) -> bool:
        """Whether a frame would be in the way of the next beat's. Until that is drawn, it may be the heaviest."""
        free_again = max(ready, frame.when.due) + after
        needed = self._get_busy_times(frame.levels, beat.levels)[0] if beat else self.longest_lead
        return free_again + needed > frame.when.next_beat_due + MAX_BEAT_DELAY

    def _record_lead(self, before: float, now: float) -> None:
        if before >= self.lead or now > self._lead_set_at + LEAD_HOLD_TIME:
            self.lead, self._lead_set_at = before, now

    def _start(self, frame: _DrawnFrame, after: float, now: float) -> None:
        if messages := self._driver.flush(frame.levels):
            self._outbox.add_frame(messages, frame.when.due, now)
            if not self._driver.model.paced:
                self._next_frame_at = max(self._next_frame_at, frame.when.due, now - MAX_CATCH_UP) + after

    def _get_busy_times(self, old: Bytes, new: Bytes) -> tuple[float, float]:
        """Seconds on the wire before and after a frame shows."""
        rate = self._driver.rate
        if rate == math.inf or old.tobytes() == new.tobytes():
            return 0, 0
        count = self._driver.count(old, new)
        if count and self._driver.model.paced:
            return (count - 1) / rate + FILL_MARGIN * (count > 1), 1 / rate
        return 0, count / rate
