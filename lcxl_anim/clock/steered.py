"""A clock that is put right again and again by a source outside."""

import threading

from .internal import Anchor, InternalClock


class SteeredClock(InternalClock):
    def __init__(self, bpm: float, seconds: float) -> None:
        super().__init__(bpm, seconds)
        self._lock = threading.RLock()  # the source and the player work it from different threads

    def set_running(self, running: bool, seconds: float) -> None:
        with self._lock:
            super().set_running(running, seconds)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        with self._lock:
            super().seek(beat, seconds, running)

    def _extrapolate(self, seconds: float) -> float:
        """The position as if it were not holding."""
        return (seconds - self.time_at(0)) * self.bpm / 60

    def _steer(self, seconds: float, beat: float, bpm: float) -> None:
        """Go by the line through this moment and position. If that is behind, hold until it has caught up."""
        wait = max(self.beat_at(seconds) - beat, 0)
        self._anchor = Anchor(seconds + wait * 60 / bpm, beat + wait, bpm, True, self.last_jump)
