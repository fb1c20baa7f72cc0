"""Sound, cut into hops, as power in each band. Everything is in seconds and Hz, so any sample rate reads alike."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HOP = 0.01  # seconds
# The window is long, to tell low notes apart, but most open near its end, so that a drum shows at once.
WINDOW_RISE, WINDOW_FALL = 0.034, 0.006  # seconds
BAND_EDGES = np.geomspace(40, 14_000, 17)  # Hz
Samples = NDArray[np.float32]


class Hop(NamedTuple):
    end: float  # seconds into the sound
    samples: Samples  # the window's
    bins: Samples  # power
    bands: Samples


class SpectrumAnalyzer:
    def __init__(self, rate: float) -> None:
        self._rate, self._hops, self._dropped = rate, 0, 0
        rise, fall = round(WINDOW_RISE * rate), round(WINDOW_FALL * rate)
        window = np.concatenate([np.hanning(2 * rise)[:rise], np.hanning(2 * fall)[fall:]])
        self._fft_size = 1 << (len(window) - 1).bit_length()
        self._window = (window * np.sqrt(2 / self._fft_size / (window**2).sum())).astype(np.float32)
        self._buffer: Samples = np.zeros(len(window), np.float32)
        self.bin_width = rate / self._fft_size
        lows = (np.arange(min(self._fft_size // 2, round(BAND_EDGES[-1] / self.bin_width)) + 1) - 0.5) * self.bin_width
        overlaps = np.minimum(lows + self.bin_width, BAND_EDGES[1:, None]) - np.maximum(lows, BAND_EDGES[:-1, None])
        self._filter_bank = (overlaps.clip(0) / self.bin_width).astype(np.float32)

    def feed(self, samples: Samples) -> Iterator[Hop]:
        self._buffer = np.concatenate([self._buffer, samples])
        while True:
            start = round((self._hops + 1) * HOP * self._rate) - self._dropped
            if len(window := self._buffer[start : start + len(self._window)]) < len(self._window):
                return
            self._hops, self._dropped, self._buffer = self._hops + 1, self._dropped + start, self._buffer[start:]
            bins = np.abs(np.fft.rfft(window * self._window, self._fft_size)[: self._filter_bank.shape[1]]) ** 2
            yield Hop(self._hops * HOP, window, bins, self._filter_bank @ bins)
