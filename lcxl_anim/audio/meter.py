"""Levels in 0..1 and onsets, whatever the sound's own level."""

import math

import numpy as np

from .gate import SILENT, Gate
from .reading import Reading
from .spectrum import HOP, Hop

_BANDS = np.arange(16)
# Each level's bands: all, those under 250 Hz, those up to 3.2 kHz, the rest, and then each by itself.
_SUMS = np.vstack([_BANDS >= 0, _BANDS < 5, (_BANDS >= 5) & (_BANDS < 12), _BANDS >= 12, np.eye(16)])
# A level is measured against its own peak, or against this share of another's, so that an empty band stays dark.
_SHARES = np.eye(20)
_SHARES[4:, 4:] = np.maximum(0.6 ** abs(_BANDS - _BANDS[:, None]), 0.04)
_SHARES[1:4, 0] = 0.3, 0.2, 0.06
PEAK_FALL = 0.5 ** (HOP / 6)  # slow, so that a quiet passage looks quiet
FALL = 0.5 ** (HOP / 0.09)
UNSEEN = 0.002

# An onset is a rise of the bands over their own fading peaks, so that what is steady does not count.
HELD_FALL = 0.955
TRUST = np.interp(_BANDS, [0, 8], [0.45, 1])  # a narrow band flickers by itself
DEPTH = 150  # times by which a band may be below the peak, and count
THRESHOLD = 1.7
MIN_GAP = 0.06  # seconds


class Meter:
    def __init__(self, bin_width: float) -> None:
        self._gate = Gate(bin_width)
        self._onset_at: float | None = None
        self._peaks, self._levels, self._held = np.full(20, math.sqrt(SILENT)), np.zeros(20), np.zeros(16)

    def read(self, hop: Hop) -> Reading:
        heights = np.sqrt(_SUMS @ hop.bands)
        is_open = self._gate.is_open(hop, heights[0] ** 2)
        self._levels = self._levels * FALL
        if is_open:
            self._peaks = np.maximum(heights, self._peaks * PEAK_FALL)
            np.maximum(self._levels, heights / (_SHARES * self._peaks).max(axis=1), out=self._levels)
            self._look_for_an_onset(heights[4:], hop.end)
        else:
            self._levels[self._levels < UNSEEN] = 0
        self._held = np.maximum(heights[4:], self._held * HELD_FALL)
        return Reading(hop.end, self._levels, self._onset_at, hop.samples, is_open / (2 * self._peaks[0]))

    def _look_for_an_onset(self, bands: np.ndarray, seconds: float) -> None:
        floor = self._peaks[0] / DEPTH
        rise = np.log((bands + floor) / (self._held + floor))
        if np.maximum(rise, 0) @ TRUST > THRESHOLD and seconds > (self._onset_at or -1) + MIN_GAP:
            self._onset_at = seconds
