"""Sharing the frame thread with parts that are too slow for it.

A slow part is drawn less often, one at a time and never across a beat, and holds its picture in between. It stays on
the same thread, so sketches need no locks, and shows still run in virtual time.
"""

import math
import statistics
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

SLOW = 0.02  # A part is slow if all controllers together take this many seconds to draw it.
SHARE = 0.22  # The share of their frames that the other parts may lose to slow ones.
MARGIN = 1.15  # A draw may take this many times as long as the last ones did.
MIN_REST = 0.002  # The seconds between two slow draws, so that they fall in different frames.
RECENT = 1.5  # A quick part counts as playing for this many seconds after a draw, even at one frame a second.
STALE = 3  # A part that has not asked for this many frames has stopped playing.
MAX_WAIT = 2.0  # After this many seconds a part is drawn, even if a beat is in the way.


class Cost:
    """The seconds that one part's own code takes on one canvas."""

    def __init__(self) -> None:
        self.latest: deque[float] = deque([0.0], maxlen=3)
        self.least = 0.0  # The least of the latest, so that one hiccup, or an import, does not count.

    @property
    def usual(self) -> float:
        return statistics.median(self.latest)


@dataclass
class _Waiting:
    since: float
    asked_at: float
    room: float = math.inf


class Throttle:
    """Gives slow parts their turns. One is shared by all the layers and canvases of a show."""

    def __init__(self, fps: float, canvases: int, get_room: Callable[[float], float]) -> None:
        """`get_room` returns the seconds that are left until a beat or a hit needs the thread."""
        self.canvases = canvases
        self.has_slow_parts = False
        self._get_room = get_room
        self._interval = 1 / fps
        self._queue: dict[object, _Waiting] = {}
        self._drawn_at = self._rested_at = self._quick_at = -math.inf

    def is_slow(self, cost: Cost) -> bool:
        return cost.least * self.canvases > SLOW

    def may_draw(self, part: object, cost: Cost, now: float, is_urgent: bool) -> bool:
        """Ask in each frame whether a slow part may be drawn. An urgent one waits for room, but not for its turn."""
        if now > self._quick_at + RECENT:  # There is nobody to hold up.
            return True
        waiting = self._queue.setdefault(part, _Waiting(now, now))
        room = self._get_room(now)
        has_most_room = room > waiting.room + SLOW  # A beat has just gone by, so if it does not fit now, it never will.
        waiting.asked_at = now
        waiting.room = room
        if not is_urgent and (now < self._rested_at or self._get_first(now) is not waiting):
            return False
        is_overdue = now > max(waiting.since, self._rested_at) + MAX_WAIT
        if room > MARGIN * max(cost.latest) or has_most_room or is_overdue:
            del self._queue[part]
            return True
        return False

    def record(self, cost: Cost, seconds: float, now: float, has_parts: bool) -> None:
        """Take note of a draw that has just ended."""
        cost.latest.append(seconds)
        cost.least = min(cost.latest)
        if self.is_slow(cost):
            turn = (seconds - self._interval) / SHARE  # The frame that it is drawn in is late, but not lost.
            began = max(self._rested_at, now - seconds - turn / 2)  # Part of a wait for a beat counts as rest.
            self._drawn_at = now
            self._rested_at = max(min(began, now) + turn, now + MIN_REST)  # Draws for hits run up no debt.
            self.has_slow_parts = True
        elif seconds * self.canvases <= SLOW and not has_parts:
            self._quick_at = now

    def _get_first(self, now: float) -> _Waiting:
        """Return the first in the queue of those that still ask."""
        stale_at = now - STALE * self._interval
        if self._drawn_at < stale_at:  # Just after a slow draw, none has had the chance to ask.
            self._queue = {part: waiting for part, waiting in self._queue.items() if waiting.asked_at > stale_at}
        return next(iter(self._queue.values()))
