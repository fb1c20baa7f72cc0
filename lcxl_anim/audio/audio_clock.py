"""The beat of a show's sound as its clock. It runs on by itself, so that a beat is known before it is heard."""

import math

from ..clock.steered import SteeredClock
from .spectrum import Samples
from .tracker import BeatEstimate, BeatTracker

BEAT_TIMEOUT = 2  # seconds with no beat, after which it is listening again
PHASE_TOLERANCE, TEMPO_TOLERANCE = (
    0.08,
    0.02,
)  # beats, and the share of the tempo, within which a difference may be the tracker's own
PHASE_GAIN, TEMPO_GAIN = 0.5, 0.2  # the shares of such a difference that are made up at each look


class AudioClock(SteeredClock):
    """To get to the beat it skips ahead or holds, by half a beat at most."""

    def __init__(self, bpm: float, seconds: float) -> None:
        super().__init__(bpm, seconds)
        self._tracker, self._found_at = BeatTracker(), -math.inf
        self._is_listening = True

    @property
    def status(self) -> str:
        return "Listening for the beat" if self._is_listening else "On the beat"

    def feed(self, bands: Samples, played_at: float, now: float) -> None:
        with self._lock:
            if estimate := self._tracker.feed(bands, played_at):
                self._found_at = now
                self._follow(estimate, now)
            self._is_listening = now > self._found_at + BEAT_TIMEOUT

    def mark_silent(self) -> None:
        self._is_listening = True

    def set_bpm(self, bpm: float, seconds: float) -> None:
        with self._lock:
            super().set_bpm(bpm, seconds)
            self._tracker.set_hint(BeatEstimate(seconds - self.beat_at(seconds) % 1 * 60 / bpm, 60 / bpm), seconds)

    def tap(self, seconds: float) -> None:
        """Taps say where the beat is, too."""
        with self._lock:
            super().tap(seconds)
            if len(self._taps) > 1:
                self._tracker.set_hint(estimate := BeatEstimate(self._taps[-1], 60 / self.bpm), seconds)
                self._follow(estimate, seconds)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        with self._lock:
            super().downbeat(seconds, beats_per_bar)
            self._tracker.set_hint(BeatEstimate(seconds, 60 / self.bpm), seconds)

    def _follow(self, estimate: BeatEstimate, now: float) -> None:
        if not self.running:
            super().set_bpm(60 / estimate.period, now)
            return
        beat, bpm = self._extrapolate(now), 60 / estimate.period
        phase_error = ((now - estimate.time) / estimate.period - beat + 0.5) % 1 - 0.5
        if abs(phase_error) < PHASE_TOLERANCE and abs(bpm / self.bpm - 1) < TEMPO_TOLERANCE:
            phase_error, bpm = phase_error * PHASE_GAIN, self.bpm + (bpm - self.bpm) * TEMPO_GAIN
        self._steer(now, beat + phase_error, bpm)
