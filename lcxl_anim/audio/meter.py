"""Measuring levels in 0..1 and detecting onsets, however loud or quiet the audio is."""

import math

import numpy as np

from .gate import SILENCE_POWER, NoiseGate
from .reading import FIRST_BAND, LEVEL_COUNT, Reading
from .spectrum import BAND_COUNT, HOP, Hop

_BANDS = np.arange(BAND_COUNT)
# Each row says which bands are summed for one of a reading's levels.
_BAND_MASKS = np.vstack(
    [
        _BANDS >= 0,  # The overall level.
        _BANDS < 5,  # The bass, below 250 Hz.
        (_BANDS >= 5) & (_BANDS < 12),  # The mid, up to 3.2 kHz.
        _BANDS >= 12,  # The treble.
        np.eye(BAND_COUNT),  # Each band by itself.
    ]
)
# A level is divided by the highest of the peaks, each weighted as in that level's row. Its own peak counts in full,
# and the others count a little, so that an empty band stays dark.
_PEAK_WEIGHTS = np.eye(LEVEL_COUNT)
_PEAK_WEIGHTS[FIRST_BAND:, FIRST_BAND:] = np.maximum(0.6 ** abs(_BANDS - _BANDS[:, None]), 0.04)
_PEAK_WEIGHTS[1:FIRST_BAND, 0] = 0.3, 0.2, 0.06  # The overall peak's weight for the bass, the mid and the treble.

# Each decay is a factor per hop.
PEAK_DECAY = 0.5 ** (HOP / 6)  # A half-life of 6 seconds is slow enough for a quiet passage to look quiet.
LEVEL_DECAY = 0.5 ** (HOP / 0.09)
ENVELOPE_DECAY = 0.955
MIN_LEVEL = 0.002  # A lower level is too dim to see, and drops to 0 while the gate is closed.

BAND_WEIGHTS = np.interp(_BANDS, [0, 8], [0.45, 1])  # The low bands count less, as a narrow band flickers by itself.
DYNAMIC_RANGE = 150  # A band counts towards an onset until it is this many times below the overall peak.
ONSET_THRESHOLD = 1.7  # The onset strength that makes an onset.
MIN_ONSET_GAP = 0.06  # In seconds.


class Meter:
    """Turns each hop into a reading, with a noise gate, automatic gain and an onset detector."""

    def __init__(self, bin_width: float) -> None:
        self._gate = NoiseGate(bin_width)
        self._peaks = np.full(LEVEL_COUNT, math.sqrt(SILENCE_POWER))
        self._levels = np.zeros(LEVEL_COUNT)
        self._envelopes = np.zeros(BAND_COUNT)  # Each band's recent amplitude, which onsets are measured against.
        self._onset_at: float | None = None

    def read(self, hop: Hop) -> Reading:
        amplitudes = np.sqrt(_BAND_MASKS @ hop.bands)
        band_amplitudes = amplitudes[FIRST_BAND:]
        self._levels = self._levels * LEVEL_DECAY  # This makes a new array, as the last reading keeps the old one.
        if self._gate.update(hop, amplitudes[0] ** 2):
            self._peaks = np.maximum(amplitudes, self._peaks * PEAK_DECAY)
            full_scale = (_PEAK_WEIGHTS * self._peaks).max(axis=1)
            np.maximum(self._levels, amplitudes / full_scale, out=self._levels)
            self._detect_onset(band_amplitudes, hop.end)
            gain = 1 / (2 * self._peaks[0])
        else:
            self._levels[self._levels < MIN_LEVEL] = 0
            gain = 0.0
        self._envelopes = np.maximum(band_amplitudes, self._envelopes * ENVELOPE_DECAY)
        return Reading(hop.end, self._levels, self._onset_at, hop.samples, gain)

    def _detect_onset(self, amplitudes: np.ndarray, seconds: float) -> None:
        """Record an onset if the bands rise well above their own envelopes, which a steady sound does not."""
        floor = self._peaks[0] / DYNAMIC_RANGE
        rises = np.log((amplitudes + floor) / (self._envelopes + floor))
        onset_strength = np.maximum(rises, 0) @ BAND_WEIGHTS
        is_too_soon = self._onset_at is not None and seconds <= self._onset_at + MIN_ONSET_GAP
        if onset_strength > ONSET_THRESHOLD and not is_too_soon:
            self._onset_at = seconds
