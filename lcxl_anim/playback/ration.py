"""Sharing the frame thread with parts that are too slow for it.

A slow part is drawn less often, one at a time and never across a beat, and holds its picture in between. It stays on
the same thread, so sketches need no locks, and shows still run in virtual time.
"""

import math
import statistics
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

SLOW = 0.02  # seconds a frame, over all controllers: more than drawing ahead can make up for
SHARE = 0.22  # of their frames, that the others may lose to slow parts
MARGIN = 1.15  # for a draw that takes longer than the last ones
LEAST_REST = 0.002  # seconds between two slow draws, so that they fall in different frames
RECENT = 1.5  # seconds for which a part that has drawn counts as playing, even at one frame a second
STALE = 3  # frames without asking, after which a part has stopped playing
LONGEST_WAIT = 2.0  # seconds, after which a part is drawn even though a beat is in the way


class Cost:
    """The seconds that one part's own code takes."""

    def __init__(self) -> None:
        self.latest: deque[float] = deque([0.0] * 3, maxlen=3)  # so that one hiccup, or an import, does not count
        self.seen_at = -math.inf

    @property
    def usual(self) -> float:
        return statistics.median(self.latest)


@dataclass
class _Waiting:
    since: float
    asked_at: float
    room: float = math.inf


class Ration:
    def __init__(self, fps: float, controllers: int, room_at: Callable[[float], float]) -> None:
        """`room_at` gives the seconds that are left until some controller must draw or send a beat's frame."""
        self._slow, self._room_at = SLOW / controllers, room_at
        self._frame = 1 / fps
        self._queue: dict[int, _Waiting] = {}
        self._drawn_at = self._rested_at = self._quick_at = -math.inf

    def is_slow(self, cost: Cost) -> bool:
        return min(cost.latest) > self._slow

    def may_draw(self, part: int, cost: Cost, now: float) -> bool:
        """Ask for a slow part, in each frame."""
        if now > self._quick_at + RECENT:  # there is no one to hold up
            return True
        own = self._queue.setdefault(part, _Waiting(now, now))
        room, room_before = self._room_at(now), own.room
        own.asked_at, own.room = now, room
        if now < self._rested_at or self._first(now) is not own:
            return False
        has_most_room = room > room_before + SLOW  # a beat has just gone by, so it would never fit if not now
        if room > MARGIN * max(cost.latest) or has_most_room or now > max(own.since, self._rested_at) + LONGEST_WAIT:
            del self._queue[part]
            return True
        return False

    def note(self, cost: Cost, seconds: float, now: float, has_parts: bool) -> None:
        cost.latest.append(seconds)
        cost.seen_at = now
        if self.is_slow(cost):
            turn = (seconds - self._frame) / SHARE  # the frame that it is drawn in is late, but not lost
            began = max(self._rested_at, now - seconds - turn / 2)  # some of a wait for a beat counts as rest
            self._drawn_at, self._rested_at = now, max(began + turn, now + LEAST_REST)
        elif seconds <= self._slow and not has_parts:
            self._quick_at = now

    def _first(self, now: float) -> _Waiting:
        """Of those that still ask: one that has stopped playing gives up its turn."""
        if now > self._drawn_at + STALE * self._frame:  # just after a slow draw, none has had the chance to ask
            self._queue = {part: own for part, own in self._queue.items() if own.asked_at > now - STALE * self._frame}
        return next(iter(self._queue.values()))
