"""The base of the clocks that run by themselves, and are corrected again and again from an outside source."""

import threading

from .internal import Anchor, InternalClock


class SteeredClock(InternalClock):
    """An internal clock whose tempo and phase can be corrected without the position ever stepping back."""

    def __init__(self, bpm: float, seconds: float) -> None:
        super().__init__(bpm, seconds)
        self._lock = threading.RLock()  # The source and the user change the clock from different threads.

    def set_running(self, running: bool, seconds: float) -> None:
        with self._lock:
            super().set_running(running, seconds)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        with self._lock:
            super().seek(beat, seconds, running)

    def _extrapolate(self, seconds: float) -> float:
        """Return the position that the source last gave, carried forward at the tempo.

        It is less than `beat_at` while the clock stands still for the source to catch up.
        """
        return (seconds - self.time_at(0)) * self.bpm / 60

    def _steer(self, seconds: float, beat: float, bpm: float) -> None:
        """Take the source's position and tempo. If the clock is ahead, it stands still until the source reaches it."""
        beats_ahead = max(self.beat_at(seconds) - beat, 0)
        # The position is held until the anchor's time, which may be in the future.
        self._anchor = Anchor(seconds + beats_ahead * 60 / bpm, beat + beats_ahead, bpm, True, self.last_jump)
