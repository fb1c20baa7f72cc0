"""Sharing the frame thread with parts that are too slow for it.

A slow part is drawn less often, one at a time and never across a beat, and holds its picture in between. It stays on
the same thread, so sketches need no locks, and shows still run in virtual time.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

SLOW = 0.02  # A part is slow if all controllers together take this many seconds to draw it.
SHARE = 0.22  # The share of their frames that the other parts may lose to slow ones.
MARGIN = 1.15  # A draw may take this many times as long as the last ones did.
MIN_REST = 0.002  # The seconds between two slow draws, so that they fall in different frames.
RECENT = 1.5  # A quick part counts as playing for this many seconds after a draw, even at one frame a second.
STALE = 3  # A part has stopped playing if each of the others has asked this many times since it last did.
MAX_WAIT = 2.0  # After this many seconds a part is drawn, even if a beat is in the way.


class Cost:
    """The seconds that one part's own code takes on one canvas."""

    def __init__(self) -> None:
        self.latest: deque[float] = deque([0.0], maxlen=3)
        self.fastest = 0.0  # The quickest of the latest draws, so that one hiccup, or an import, does not count.
        self.has_turn = False  # True from when the throttle gives it a turn until it has been drawn.

    @property
    def usual(self) -> float:
        """The median of the latest draws."""
        return sorted(self.latest)[len(self.latest) // 2]


@dataclass
class _Waiting:
    """A slow part's place in the queue."""

    since: float
    spare_time: float = math.inf  # As it was when the part last asked.
    passed_over: int = 0  # How often others have asked since then.


class Throttle:
    """Gives slow parts their turns. One is shared by all the layers and canvases of a show."""

    def __init__(self, fps: float, canvas_count: int, get_spare_time: Callable[[float], float]) -> None:
        """`get_spare_time` returns the seconds that are left until a beat or a hit needs the thread."""
        self.canvas_count = canvas_count
        self.has_slow_parts = False
        self._get_spare_time = get_spare_time
        self._interval = 1 / fps
        self._queue: dict[object, _Waiting] = {}
        self._rested_at = -math.inf  # When the next slow part may have its turn.
        self._quick_at = -math.inf  # When a quick part was last drawn.

    def is_slow(self, cost: Cost) -> bool:
        return cost.fastest * self.canvas_count > SLOW

    def may_draw(self, part: object, cost: Cost, now: float, is_urgent: bool) -> bool:
        """Return whether a slow part may be drawn in this frame. An urgent one need not wait for its turn."""
        if now > self._quick_at + RECENT:  # There is nobody to hold up.
            return True
        waiting = self._join_queue(part, now)
        spare_time = self._get_spare_time(now)
        # If a beat has just gone by and the part does not fit now, it never will.
        is_best_chance = spare_time > waiting.spare_time + SLOW
        waiting.spare_time = spare_time
        is_next = now >= self._rested_at and next(iter(self._queue)) is part
        is_overdue = now > max(waiting.since, self._rested_at) + MAX_WAIT
        fits = spare_time > MARGIN * max(cost.latest)
        cost.has_turn = (is_next or is_urgent) and (fits or is_best_chance or is_overdue)
        if cost.has_turn:
            del self._queue[part]
        return cost.has_turn

    def record(self, cost: Cost, seconds: float, now: float, has_parts: bool) -> None:
        """Take note of a draw that has just ended."""
        cost.latest.append(seconds)
        cost.fastest = min(cost.latest)
        if self.is_slow(cost):
            self.has_slow_parts = True
        elif seconds * self.canvas_count <= SLOW and not has_parts:
            self._quick_at = now
        if cost.has_turn:  # A draw for a hit is no turn. Otherwise a busy rhythm would shut the other slow parts out.
            cost.has_turn = False
            turn = (seconds - self._interval) / SHARE  # The frame that it is drawn in is late, but not lost.
            began = max(self._rested_at, now - seconds - turn / 2)  # Part of a wait for a beat counts as rest.
            self._rested_at = max(min(began, now) + turn, now + MIN_REST)

    def _join_queue(self, part: object, now: float) -> _Waiting:
        """Return a part's place in the queue, and drop the parts that no longer ask."""
        waiting = self._queue.setdefault(part, _Waiting(now))
        waiting.passed_over = 0
        limit = STALE * len(self._queue)
        for other, place in list(self._queue.items()):
            if other is not part:
                place.passed_over += 1
                if place.passed_over > limit:
                    del self._queue[other]
        return waiting
