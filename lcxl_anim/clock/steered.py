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
        """Return the position on the clock's line, which is behind `beat_at` while the clock waits in `_steer`."""
        return (seconds - self.time_at(0)) * self.bpm / 60

    def _steer(self, seconds: float, beat: float, bpm: float) -> None:
        """Follow the line that is at `beat` at this time. If the clock is ahead of that, wait for it to catch up."""
        lead = max(self.beat_at(seconds) - beat, 0)
        self._anchor = Anchor(seconds + lead * 60 / bpm, beat + lead, bpm, True, self.last_jump)
