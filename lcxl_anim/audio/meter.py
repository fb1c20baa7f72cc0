"""Levels in 0..1 and onsets, whatever the sound's own level."""

import math

import numpy as np

from .gate import SILENCE_POWER, NoiseGate
from .reading import Reading
from .spectrum import HOP, Hop

_BANDS = np.arange(16)
# Each level's bands: all, those under 250 Hz, those up to 3.2 kHz, the rest, and then each by itself.
_BAND_MASKS = np.vstack([_BANDS >= 0, _BANDS < 5, (_BANDS >= 5) & (_BANDS < 12), _BANDS >= 12, np.eye(16)])
# A level is measured against its own peak, or against this share of another's, so that an empty band stays dark.
_PEAK_WEIGHTS = np.eye(20)
_PEAK_WEIGHTS[4:, 4:] = np.maximum(0.6 ** abs(_BANDS - _BANDS[:, None]), 0.04)
_PEAK_WEIGHTS[1:4, 0] = 0.3, 0.2, 0.06
PEAK_DECAY = 0.5 ** (HOP / 6)  # slow, so that a quiet passage looks quiet
LEVEL_DECAY = 0.5 ** (HOP / 0.09)
MIN_LEVEL = 0.002

# An onset is a rise of the bands over their own fading peaks, so that what is steady does not count.
ENVELOPE_DECAY = 0.955
BAND_WEIGHTS = np.interp(_BANDS, [0, 8], [0.45, 1])  # a narrow band flickers by itself
DYNAMIC_RANGE = 150  # times by which a band may be below the peak, and count
ONSET_THRESHOLD = 1.7
MIN_ONSET_GAP = 0.06  # seconds


class Meter:
    def __init__(self, bin_width: float) -> None:
        self._gate = NoiseGate(bin_width)
        self._onset_at: float | None = None
        self._peaks, self._levels, self._envelopes = np.full(20, math.sqrt(SILENCE_POWER)), np.zeros(20), np.zeros(16)

    def read(self, hop: Hop) -> Reading:
        amplitudes = np.sqrt(_BAND_MASKS @ hop.bands)
        is_open = self._gate.update(hop, amplitudes[0] ** 2)
        self._levels = self._levels * LEVEL_DECAY
        if is_open:
            self._peaks = np.maximum(amplitudes, self._peaks * PEAK_DECAY)
            np.maximum(self._levels, amplitudes / (_PEAK_WEIGHTS * self._peaks).max(axis=1), out=self._levels)
            self._detect_onset(amplitudes[4:], hop.end)
        else:
            self._levels[self._levels < MIN_LEVEL] = 0
        self._envelopes = np.maximum(amplitudes[4:], self._envelopes * ENVELOPE_DECAY)
        return Reading(hop.end, self._levels, self._onset_at, hop.samples, is_open / (2 * self._peaks[0]))

    def _detect_onset(self, bands: np.ndarray, seconds: float) -> None:
        floor = self._peaks[0] / DYNAMIC_RANGE
        rise = np.log((bands + floor) / (self._envelopes + floor))
        if np.maximum(rise, 0) @ BAND_WEIGHTS > ONSET_THRESHOLD and seconds > (self._onset_at or -1) + MIN_ONSET_GAP:
            self._onset_at = seconds
