"""The analysis of the audio at one moment, and `f.audio`, through which a sketch reads it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .spectrum import BAND_COUNT

WAVE_POINTS = 128
FIRST_BAND = 4  # The index in `Reading.levels` at which the bands begin.
LEVEL_COUNT = FIRST_BAND + BAND_COUNT


class Reading(NamedTuple):
    """What the meter measured in one hop."""

    seconds: float  # The time from the start of the audio.
    levels: NDArray[np.float64]  # The overall level, the bass, the mid and the treble, and then the bands.
    onset_at: float | None  # The time of the latest onset so far.
    samples: NDArray[np.float32]  # The latest samples.
    gain: float  # The factor that brings the samples to about -1..1. It is 0 while the noise gate is closed.


SILENCE = Reading(0, np.zeros(LEVEL_COUNT), None, np.zeros(2 * WAVE_POINTS, np.float32), 0)


class FrameAudio(NamedTuple):
    """The audio of one frame."""

    reading: Reading
    has_onset: bool  # True if there has been an onset since the last frame.


NO_AUDIO = FrameAudio(SILENCE, False)


class Audio:
    """What the music is doing in this frame. A sketch gets it as `f.audio`.

        def main(f):
            f.leds = hsv(f.bar / 8, 1, f.audio.bass)

    `level`, `bass`, `mid`, `treble` and the 16 `bands` are in 0..1. Each is measured against its own peak of the last
    few seconds, so any input level will do. `wave` is the waveform, and `onset` marks the drum hits.

    Everything is 0 in silence, in hiss, and in a show that has no `audio`.
    """

    __slots__ = ("_has_onset", "_reading")

    def __init__(self, audio: FrameAudio) -> None:
        self._reading, self._has_onset = audio

    @property
    def level(self) -> float:
        """How loud the audio is, in 0..1, where 1 is the loudest of the last few seconds.

            f.leds = f.audio.level

        Like all the levels, it rises at once, and then halves every 0.09 seconds.
        """
        return float(self._reading.levels[0])

    @property
    def bass(self) -> float:
        """The level below 250 Hz, in 0..1.

            f.leds = (f.audio.bass, 0, 0)

        It follows the kick drum and the bass line. Mains hum is not filtered out, and shows up here too.
        """
        return float(self._reading.levels[1])

    @property
    def mid(self) -> float:
        """The level from 250 Hz to 3.2 kHz, in 0..1.

            f.leds = (0, f.audio.mid, 0)

        It follows voices and chords.
        """
        return float(self._reading.levels[2])

    @property
    def treble(self) -> float:
        """The level above 3.2 kHz, in 0..1.

            f.leds = (0, 0, f.audio.treble)

        It follows hi-hats and cymbals.
        """
        return float(self._reading.levels[3])

    @property
    def bands(self) -> NDArray[np.float64]:
        """The spectrum, as an array of 16 levels in 0..1.

            draw.bars(f.grid, f.audio.bands[::2])

        The bands run from 40 Hz to 14 kHz, at about two to the octave.
        """
        return self._reading.levels[FIRST_BAND:].copy()

    @property
    def wave(self) -> NDArray[np.float64]:
        """20 ms of the waveform, as an array of 128 values in -1..1.

            draw.plot(f.screen, 0.5 + f.audio.wave / 2)

        It starts on a rising edge, as on an oscilloscope, so that a held note stands still.
        """
        samples = self._reading.samples
        edges = np.linspace(0, len(samples), 2 * WAVE_POINTS + 1, dtype=int)
        points = np.add.reduceat(samples, edges[:-1]) / np.diff(edges)
        # The running sum is lowest where the waveform rises through its mean.
        running_sum = (points[:WAVE_POINTS] - points.mean()).cumsum()
        start = int(running_sum.argmin())
        wave: NDArray[np.float64] = (points[start : start + WAVE_POINTS] * self._reading.gain).clip(-1, 1)
        return wave

    @property
    def onset(self) -> bool:
        """True after each drum hit, or other sudden rise.

            if f.audio.onset:
                f.leds = 1

        It is true for one frame only.
        """
        return self._has_onset

    def __repr__(self) -> str:
        return f"<Audio: level {self.level:.2f}, bass {self.bass:.2f}, mid {self.mid:.2f}, treble {self.treble:.2f}>"


class OnsetLatch:
    """Gives each onset to exactly one frame."""

    def __init__(self) -> None:
        self._onset_at: float | None = None

    def take(self, reading: Reading) -> FrameAudio:
        """Return a frame's audio, which has an onset if no earlier frame was given the reading's latest."""
        is_new = reading.onset_at not in (None, self._onset_at)
        if is_new:
            self._onset_at = reading.onset_at
        return FrameAudio(reading, is_new)
