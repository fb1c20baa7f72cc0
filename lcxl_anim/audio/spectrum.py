"""A short-time Fourier transform, which gives the power in each frequency band for every hop.

Every size is set in seconds or Hz, so that all sample rates give the same results.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HOP = 0.01  # The seconds from one analysis window to the next.
# The window is long, to tell low notes apart. It is asymmetric and peaks near its end, so that a drum shows at once.
WINDOW_RISE = 0.034  # In seconds.
WINDOW_FALL = 0.006  # In seconds.
BAND_COUNT = 16
BAND_EDGES = np.geomspace(40, 14_000, BAND_COUNT + 1)  # In Hz.
Samples = NDArray[np.float32]


class Hop(NamedTuple):
    """One analysis window, and its spectrum."""

    end: float  # The seconds from the start of the audio to the end of the window.
    samples: Samples
    bins: Samples  # The power in each FFT bin.
    bands: Samples  # The power in each band.


class SpectrumAnalyzer:
    """Cuts a stream of mono samples into overlapping windows, and measures the spectrum of each."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        window = _make_window(rate)
        self._fft_size = 1 << (len(window) - 1).bit_length()  # The next power of two.
        scale = np.sqrt(2 / self._fft_size / (window**2).sum())  # This makes the bins add up to the signal's power.
        self._window = (window * scale).astype(np.float32)
        self.bin_width = rate / self._fft_size  # In Hz.
        self._bin_count = min(self._fft_size // 2, round(BAND_EDGES[-1] / self.bin_width)) + 1
        self._filter_bank = _make_filter_bank(self._bin_count, self.bin_width)
        self._buffer: Samples = np.zeros(len(window), np.float32)
        self._dropped_count = 0  # The samples that have been dropped from the front of the buffer.
        self._hop_count = 0

    def feed(self, samples: Samples) -> Iterator[Hop]:
        """Take any number of samples, and yield the hops that they complete."""
        self._buffer = np.concatenate([self._buffer, samples])
        while True:
            start = round((self._hop_count + 1) * HOP * self._rate) - self._dropped_count
            segment = self._buffer[start : start + len(self._window)]
            if len(segment) < len(self._window):
                return
            self._hop_count += 1
            self._dropped_count += start
            self._buffer = self._buffer[start:]
            spectrum = np.fft.rfft(segment * self._window, self._fft_size)
            bins = np.abs(spectrum[: self._bin_count]) ** 2
            yield Hop(self._hop_count * HOP, segment, bins, self._filter_bank @ bins)


def _make_window(rate: float) -> NDArray[np.float64]:
    """Return the first half of a long Hann window, joined to the second half of a short one."""
    rise = round(WINDOW_RISE * rate)
    fall = round(WINDOW_FALL * rate)
    return np.concatenate([np.hanning(2 * rise)[:rise], np.hanning(2 * fall)[fall:]])


def _make_filter_bank(bin_count: int, bin_width: float) -> Samples:
    """Return the fraction of each bin that lies in each band, as `(bands, bins)`."""
    bin_lows = (np.arange(bin_count) - 0.5) * bin_width
    overlaps = np.minimum(bin_lows + bin_width, BAND_EDGES[1:, None]) - np.maximum(bin_lows, BAND_EDGES[:-1, None])
    fractions: Samples = (overlaps.clip(0) / bin_width).astype(np.float32)
    return fractions
