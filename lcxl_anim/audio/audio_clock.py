"""The beat of a show's audio as its clock. It runs on by itself, so that a beat is known before it is heard."""

import math

from ..clock.steered import SteeredClock
from .spectrum import Samples
from .tracker import BeatEstimate, BeatTracker

BEAT_TIMEOUT = 2  # After this many seconds with no beat, the status goes back to listening.
# An error within both of these tolerances may be the tracker's own noise, so it is corrected gradually.
PHASE_TOLERANCE = 0.08  # In beats.
TEMPO_TOLERANCE = 0.02  # As a fraction of the tempo.
# The fractions of such an error that are corrected at each estimate.
PHASE_GAIN = 0.5
TEMPO_GAIN = 0.2


class AudioClock(SteeredClock):
    """A clock that is phase-locked to a beat tracker. It skips ahead or waits for the beat, by half a beat at most."""

    def __init__(self, bpm: float, seconds: float) -> None:
        super().__init__(bpm, seconds)
        self._tracker = BeatTracker()
        self._beat_found_at = -math.inf
        self._has_beat = False

    @property
    def status(self) -> str:
        return "On the beat" if self._has_beat else "Listening for the beat"

    def feed(self, bands: Samples, played_at: float, now: float) -> None:
        """Take the power in each frequency band, for 10 ms of audio.

        A file is analysed ahead of its playing, so `played_at` may be later than `now`.
        """
        with self._lock:
            estimate = self._tracker.feed(bands, played_at)
            if estimate:
                self._beat_found_at = now
                self._follow(estimate, now)
            self._has_beat = now <= self._beat_found_at + BEAT_TIMEOUT

    def mark_silent(self) -> None:
        """Take note that the audio has ended, or that its input is lost."""
        self._has_beat = False

    def set_bpm(self, bpm: float, seconds: float) -> None:
        with self._lock:
            super().set_bpm(bpm, seconds)
            phase = self.beat_at(seconds) % 1
            last_beat_at = seconds - phase * 60 / bpm
            self._tracker.set_hint(BeatEstimate(last_beat_at, 60 / bpm), seconds)

    def tap(self, seconds: float) -> None:
        """Set the tempo from the latest taps, and the phase from the last one."""
        with self._lock:
            super().tap(seconds)
            if len(self._taps) > 1:
                tapped = BeatEstimate(self._taps[-1], 60 / self.bpm)
                self._tracker.set_hint(tapped, seconds)
                self._follow(tapped, seconds)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        with self._lock:
            super().downbeat(seconds, beats_per_bar)
            self._tracker.set_hint(BeatEstimate(seconds, 60 / self.bpm), seconds)

    def _follow(self, estimate: BeatEstimate, now: float) -> None:
        bpm = 60 / estimate.period
        if not self.running:
            super().set_bpm(bpm, now)
            return
        beat = self._extrapolate(now)
        estimated_beat = (now - estimate.time) / estimate.period
        phase_error = (estimated_beat - beat + 0.5) % 1 - 0.5
        if abs(phase_error) < PHASE_TOLERANCE and abs(bpm / self.bpm - 1) < TEMPO_TOLERANCE:
            phase_error *= PHASE_GAIN
            bpm = self.bpm + (bpm - self.bpm) * TEMPO_GAIN
        self._steer(now, beat + phase_error, bpm)
