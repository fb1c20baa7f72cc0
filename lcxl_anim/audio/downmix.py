"""Mixing an input's channels down to the one that is analysed."""

import numpy as np

from .spectrum import Samples

MEMORY_SECONDS = 0.5  # Polarity is judged over about this long.
OPPOSITE = -0.8  # Two channels whose correlation is below this carry the same sound, with one of them inverted.
UNRELATED = -0.3  # An inverted channel stays so until the correlation rises above this, so that it does not flap.


class Downmixer:
    """Takes the mean of the channels, after inverting any that is in opposite phase to the first.

    A balanced lead in a stereo socket gives such a pair, and their plain mean is silence.
    """

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._products = np.zeros((0, 0))  # The recent sums of the products of each two channels.
        self._is_inverted = np.zeros(0, bool)

    def mix(self, samples: Samples) -> Samples:
        """Turn `(count, channels)` samples into `(count,)`."""
        channels = samples.shape[1]
        if channels != len(self._is_inverted):
            self._products = np.zeros((channels, channels))
            self._is_inverted = np.zeros(channels, bool)
        decay = np.exp(-len(samples) / self._rate / MEMORY_SECONDS)
        self._products = decay * self._products + samples.T @ samples
        powers = self._products.diagonal()
        correlations = self._products[0] / (np.sqrt(powers[0] * powers) + 1e-20)
        self._is_inverted = correlations < np.where(self._is_inverted, UNRELATED, OPPOSITE)
        mono: Samples = np.where(self._is_inverted, -samples, samples).mean(axis=1)
        return mono
