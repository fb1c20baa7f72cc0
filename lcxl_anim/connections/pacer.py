"""Choosing which of the drawn frames to send to a device, and when.

A frame keeps the connection busy both before it shows, while a hidden buffer fills, and afterwards, until the device
has room again. The first of these times is its lead. The newest frame that can start is sent, unless it would delay
the frame for the next beat.
"""

import math
from collections import deque
from typing import NamedTuple

from ..art.arrays import Bytes, Floats, Picture
from ..clock.beats import MAX_BEAT_LATENESS, FrameTime
from ..devices.driver import Driver
from .outbox import MAX_CATCH_UP, TIME_EPSILON, Outbox

FILL_MARGIN = 0.003  # A hidden buffer is filled this many seconds early, so a late wake-up does not delay its swap.
SEND_TOLERANCE = 0.002  # A frame between beats may be sent this many seconds from its time.
MAX_BEAT_DELAY = 0.001  # The seconds by which a beat's frame may be delayed, to fit another frame in before it.
LEAD_HOLD_TIME = 2.0  # After a frame with a long lead, frames are drawn that early for this many seconds.


class _DrawnFrame(NamedTuple):
    when: FrameTime
    levels: Bytes


class Pacer:
    """Holds one device's frames until they are due, and skips those that the device has no time for.

    There are two kinds of device. A *paced* model, such as the original Launchpad, takes evenly spaced messages into a
    hidden buffer, so its frame must start early to show on time. Any other takes a frame in one burst when it is due,
    and then needs a rest before the next.
    """

    def __init__(self, driver: Driver, outbox: Outbox) -> None:
        self.lead = 0.0  # How many seconds early recent frames have had to start.
        self.skipped = 0
        self._driver = driver
        self._outbox = outbox
        self._drawn: list[_DrawnFrame] = []  # The frames whose LEDs have been neither sent nor skipped.
        self._upcoming_screens: deque[tuple[FrameTime, Floats | None]] = deque()  # Each frame's, until it is due.
        self._next_frame_at = -math.inf  # When the device has room for the next frame.
        self._lead_set_at = -math.inf
        self._congested_until = -math.inf  # The due time of the latest frame that found the connection backed up.
        self._leds: Floats | None = None  # The LEDs that were offered last.
        self._levels = driver.shown  # The same LEDs, as the device's levels.

    @property
    def longest_lead(self) -> float:
        """The seconds by which the largest possible frame has to start early."""
        driver = self._driver
        if driver.model.is_paced and driver.rate < math.inf:
            return (driver.count_max_messages() - 1) / driver.rate + FILL_MARGIN
        return 0

    @property
    def is_waiting(self) -> bool:
        return bool(self._drawn or self._outbox.waiting)

    def offer(self, when: FrameTime, picture: Picture, now: float) -> None:
        """Take a frame that has just been drawn."""
        while self._upcoming_screens and self._upcoming_screens[-1][0].due >= when.due:
            self._upcoming_screens.pop()  # It was drawn before a jump.
        self._upcoming_screens.append((when, picture.screen))
        if self._drawn:
            fresh = [frame for frame in self._drawn if now - MAX_BEAT_LATENESS <= frame.when.due < when.due]
            self.skipped += len(self._drawn) - len(fresh)
            self._drawn = fresh
        # The same read-only array must hold the same picture, so it need not be quantised again.
        if picture.leds is not self._leds or picture.leds.flags.writeable:
            self._levels = self._driver.quantize(picture.leds)
            self._leds = picture.leds
        elif not self._drawn and self._levels.tobytes() == self._driver.shown.tobytes():
            self._record_lead(0, now)
            return
        self._drawn.append(_DrawnFrame(when, self._levels))

    def clear(self) -> None:
        """Forget all frames, because the device is being set up afresh or handed back."""
        self._drawn = []
        self._upcoming_screens = deque()
        self._next_frame_at = -math.inf

    def drop_frames(self) -> None:
        """Skip the frames that a jump has outdated, including one that has begun to go out but does not show yet."""
        self.skipped += len(self._drawn)
        self._drawn = []
        self._upcoming_screens = deque()
        if self._outbox.drop_frame():
            self._driver.roll_back_frame()

    def pump(self, now: float) -> float:
        """Send what is due, and return the time at which there will be more."""
        driver = self._driver
        outbox = self._outbox
        wake_at = outbox.drain(now)
        if self._drawn and outbox.can_start_frame:
            if outbox.free_at > now + TIME_EPSILON:
                wake_at = outbox.free_at
            elif self._next_frame_at <= now + SEND_TOLERANCE:
                wake_at = self._start_newest_frame(now)
            elif self._drawn[-1].when.is_on_beat:  # Other frames are not worth waiting for, as newer ones will come.
                wake_at = self._next_frame_at
        # The screen comes after the LEDs, so that they never wait for it.
        while self._upcoming_screens and self._upcoming_screens[0][0].due <= now + TIME_EPSILON:
            when, screen = self._upcoming_screens.popleft()
            driver.handle_frame_due(when, screen)
        if driver.bitmap_message_size and outbox.can_start_frame:
            wake_at = min(wake_at, self._send_screen(now))
        if outbox.backlog:
            wake_at = min(wake_at, outbox.drain(now))
        if self._upcoming_screens:
            wake_at = min(wake_at, self._upcoming_screens[0][0].due)
        return wake_at

    def _send_screen(self, now: float) -> float:
        """Send what the screen is ready for. If that has to be put off, return when to try again.

        The screen is paced by its replies alone. The LEDs get the bandwidth that it leaves.
        """
        if delay := self._outbox.get_send_delay(self._driver.bitmap_message_size):
            return now + delay
        if messages := self._driver.take_screen_messages(now):
            self._outbox.send_now(messages, now)
        return math.inf

    def _start_newest_frame(self, now: float) -> float:
        """Start the newest frame that can start, and skip those before it. Return when to look again."""
        wake_at = math.inf
        last_index, beat_frame = self._find_next_beat()  # No frame may overtake a beat's.
        for index in range(last_index, -1, -1):
            frame = self._drawn[index]
            lead, busy_after = self._get_busy_times(self._driver.shown, frame.levels)
            start = frame.when.due - lead
            if start > now + TIME_EPSILON:
                wake_at = min(wake_at, start)
                continue
            if frame is not beat_frame:
                if self._check_congestion(frame, busy_after, now):
                    continue
                # A frame that takes no time to send is in no other's way.
                if busy_after and (
                    self._is_stale(frame) or self._would_delay(beat_frame, frame, now + lead, busy_after)
                ):
                    continue
            self.skipped += index
            del self._drawn[: index + 1]
            self._record_lead(lead, now)
            if not self._driver.is_paused:
                self._start(frame, busy_after, now)
            return now if self._drawn else math.inf
        return wake_at

    def _find_next_beat(self) -> tuple[int, _DrawnFrame | None]:
        """Return the index of the first frame on a beat, and that frame. With none, return the last index and None."""
        for index, frame in enumerate(self._drawn):
            if frame.when.is_on_beat:
                return index, frame
        return len(self._drawn) - 1, None

    def _check_congestion(self, frame: _DrawnFrame, busy_after: float, now: float) -> bool:
        """Return whether a frame finds the connection backed up, or has done so before.

        Such a frame is not sent late either, because the next one will be on time.
        """
        if self._outbox.is_backed_up(now, busy_after):
            self._congested_until = max(self._congested_until, frame.when.due)
        return frame.when.due <= self._congested_until

    def _is_stale(self, frame: _DrawnFrame) -> bool:
        """Return whether a frame's time passed while the device was busy. The next one will be on time."""
        return frame.when.due < self._next_frame_at - SEND_TOLERANCE

    def _would_delay(
        self, beat_frame: _DrawnFrame | None, frame: _DrawnFrame, ready_at: float, busy_after: float
    ) -> bool:
        """Return whether a frame would delay the next beat's. Until that is drawn, assume that it is the largest."""
        free_at = max(ready_at, frame.when.due) + busy_after
        if beat_frame:
            beat_lead, _ = self._get_busy_times(frame.levels, beat_frame.levels)
        else:
            beat_lead = self.longest_lead
        return free_at + beat_lead > frame.when.next_beat_due + MAX_BEAT_DELAY

    def _record_lead(self, lead: float, now: float) -> None:
        if lead >= self.lead or now > self._lead_set_at + LEAD_HOLD_TIME:
            self.lead = lead
            self._lead_set_at = now

    def _start(self, frame: _DrawnFrame, busy_after: float, now: float) -> None:
        if messages := self._driver.flush(frame.levels):
            self._outbox.add_frame(messages, frame.when.due, now)
            if not self._driver.model.is_paced:
                # Count the rest from when the frame should have gone, so that waking a little late costs no frame rate.
                started_at = max(self._next_frame_at, frame.when.due, now - MAX_CATCH_UP)
                self._next_frame_at = started_at + busy_after

    def _get_busy_times(self, old: Bytes, new: Bytes) -> tuple[float, float]:
        """Return the seconds for which a change of levels keeps the connection busy before it shows, and after."""
        rate = self._driver.rate
        max_fps = self._driver.model.max_fps
        if min(rate, max_fps) == math.inf or old.tobytes() == new.tobytes():
            return 0, 0
        count = self._driver.count_messages(old, new)
        if count and self._driver.model.is_paced:
            lead = (count - 1) / rate + FILL_MARGIN if count > 1 else 0.0
            return lead, 1 / rate
        return 0, max(count / rate, 1 / max_fps)
