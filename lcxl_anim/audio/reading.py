"""The sound at one moment, and `f.audio`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

WAVE_POINTS = 128


class Reading(NamedTuple):
    seconds: float  # into the sound
    levels: NDArray[np.float64]  # the whole, bass, mid, treble, and the bands
    onset_at: float | None  # the latest onset
    samples: NDArray[np.float32]  # the latest
    gain: float  # that brings them to about -1..1, or 0 in silence


SILENCE = Reading(0, np.zeros(20), None, np.zeros(2 * WAVE_POINTS, np.float32), 0)


class FrameAudio(NamedTuple):
    """One frame's."""

    reading: Reading
    has_onset: bool  # since the last frame


NO_AUDIO = FrameAudio(SILENCE, False)


class Audio:
    """`f.audio`: `level`, `bass`, `mid`, `treble` and 16 `bands` in 0..1, `wave`, and `onset`. All 0 in silence."""

    __slots__ = ("_has_onset", "_reading")

    def __init__(self, audio: FrameAudio) -> None:
        self._reading, self._has_onset = audio

    @property
    def level(self) -> float:
        """How loud it is: 1 at the loudest of the last seconds. It rises at once, and falls slowly."""
        return float(self._reading.levels[0])

    @property
    def bass(self) -> float:
        """The level below 250 Hz."""
        return float(self._reading.levels[1])

    @property
    def mid(self) -> float:
        """The level from 250 Hz to 3.2 kHz."""
        return float(self._reading.levels[2])

    @property
    def treble(self) -> float:
        """The level above 3.2 kHz."""
        return float(self._reading.levels[3])

    @property
    def bands(self) -> NDArray[np.float64]:
        """`(16,)`: the levels from 40 Hz to 14 kHz, about two to the octave."""
        return self._reading.levels[4:].copy()

    @property
    def wave(self) -> NDArray[np.float64]:
        """`(128,)` in -1..1: 20 ms of the waveform. It starts at a rise, so that a note stands still."""
        samples = self._reading.samples
        edges = np.linspace(0, len(samples), 2 * WAVE_POINTS + 1, dtype=int)
        points = np.add.reduceat(samples, edges[:-1]) / np.diff(edges)
        start = int((points[:WAVE_POINTS] - points.mean()).cumsum().argmin())
        wave: NDArray[np.float64] = (points[start : start + WAVE_POINTS] * self._reading.gain).clip(-1, 1)
        return wave

    @property
    def onset(self) -> bool:
        """True in the one frame that follows each drum hit, or other sudden rise."""
        return self._has_onset

    def __repr__(self) -> str:
        return f"<Audio: level {self.level:.2f}, bass {self.bass:.2f}, mid {self.mid:.2f}, treble {self.treble:.2f}>"


class OnsetLatch:
    """Gives each onset to one frame."""

    def __init__(self) -> None:
        self._onset_at: float | None = None

    def take(self, reading: Reading) -> FrameAudio:
        is_new = reading.onset_at not in (None, self._onset_at)
        self._onset_at = reading.onset_at if is_new else self._onset_at
        return FrameAudio(reading, is_new)
