"""A noise gate that tells music from silence and hiss at any level.

Music has hits, which rise above the noise floor, or it has notes, which are prominent peaks in the spectrum.
"""

import math

import numpy as np

from .spectrum import HOP, Hop, Samples

SILENCE_POWER = 1e-8  # This is 80 dB below full scale.
HOLD_TIME = 1.5  # The seconds for which the gate stays open.
WARM_UP = 0.05  # The seconds until the first analysis window is full.
LOUD_START_POWER = 0.005  # This much power during the warm-up opens the gate, for audio that starts with a hit.

# The rise is the bands' mean power over the noise floor. In ten minutes, hiss of three colours reached 3.2.
RISE_TO_OPEN = 6
RISE_TO_STAY_OPEN = 3.8
FLOOR_RISE = math.log(2) * HOP  # The most that the floor's logarithm rises in a hop. It can double in a second.

# The prominence is an FFT bin's power over that of its neighbours. The same hiss reached 4.6.
PROMINENCE_TO_OPEN = 8
PROMINENCE_TO_STAY_OPEN = 5.4
NEIGHBOR_DISTANCE = 100  # In Hz.
AVERAGED_HOPS = 20  # The hops whose spectra are averaged for each measurement of the prominence.


class NoiseGate:
    """A gate with hysteresis and a hold time, whose thresholds are ratios of power."""

    def __init__(self, bin_width: float) -> None:
        self._neighbor_bins = round(NEIGHBOR_DISTANCE / bin_width)
        self._log_floor = math.inf
        self._open_until = -math.inf
        self._recent_bins: list[Samples] = []

    def update(self, hop: Hop, power: float) -> bool:
        """Take the next hop and its total power, and return whether the gate is open."""
        rise = self._measure_rise(hop)
        prominence = self._measure_prominence(hop)
        if hop.end < self._open_until:
            is_music = rise > RISE_TO_STAY_OPEN or prominence > PROMINENCE_TO_STAY_OPEN
        else:
            is_music = rise > RISE_TO_OPEN or prominence > PROMINENCE_TO_OPEN
        is_loud_start = hop.end < WARM_UP and power > LOUD_START_POWER
        if (is_music or is_loud_start) and power > SILENCE_POWER:
            self._open_until = hop.end + HOLD_TIME
        return hop.end < self._open_until

    def _measure_rise(self, hop: Hop) -> float:
        """Track the noise floor, and return the ratio of the bands' geometric mean to it."""
        log_power = float(np.log(hop.bands + SILENCE_POWER / 100).sum()) / len(hop.bands)
        if hop.end >= WARM_UP:
            self._log_floor = min(log_power, self._log_floor + FLOOR_RISE)
        return math.exp(log_power - self._log_floor)

    def _measure_prominence(self, hop: Hop) -> float:
        """Return the prominence of the strongest spectral peak once in `AVERAGED_HOPS`, and 0 in between."""
        self._recent_bins.append(hop.bins)
        if len(self._recent_bins) < AVERAGED_HOPS:
            return 0
        bins = np.mean(self._recent_bins, axis=0)
        self._recent_bins = []
        distance = self._neighbor_bins
        below = np.append([bins[0]] * distance, bins[: -2 * distance])
        above = bins[distance:]
        neighbors = np.maximum(below, above)
        return float((bins[:-distance] / (neighbors + SILENCE_POWER / 100)).max())
