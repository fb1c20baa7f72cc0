"""Telling music from silence and hiss, at any level: music has notes, or else it has hits."""

import math

import numpy as np

from .spectrum import HOP, Hop, Samples

SILENCE_POWER = 1e-8  # power: 80 dB below full scale
HOLD_TIME = 1.5  # seconds for which the gate stays open
# Each pair is what opens the gate, and what keeps it open. In ten minutes, hiss of three colours reached 3.2 and 4.6.
SWING = 6, 3.8  # times by which the power of the mean band rises
NOTE = 8, 5.4  # times by which the power of a bin stands out from those beside it
NEIGHBOR_DISTANCE = 100  # Hz
LOUD_START_POWER = 0.005  # power, which opens it for a sound that starts with a hit
FLOOR_RISE = math.log(2) * HOP  # by which the quietest moment is raised in each hop
AVERAGED_HOPS = 20  # hops over which notes are looked for
WARM_UP = 0.05  # seconds until the first window is full


class NoiseGate:
    def __init__(self, bin_width: float) -> None:
        self._neighbor_bins = round(NEIGHBOR_DISTANCE / bin_width)
        self._log_floor, self._open_until = math.inf, -math.inf
        self._recent_bins: list[Samples] = []

    def update(self, hop: Hop, power: float) -> bool:
        self._recent_bins.append(hop.bins)
        was_open, swing, note = hop.end < self._open_until, self._measure_rise(hop), self._measure_prominence()
        starts_loud = hop.end < WARM_UP and power > LOUD_START_POWER
        if (swing > SWING[was_open] or note > NOTE[was_open] or starts_loud) and power > SILENCE_POWER:
            self._open_until = hop.end + HOLD_TIME
        return hop.end < self._open_until

    def _measure_rise(self, hop: Hop) -> float:
        loudness = float(np.log(hop.bands + SILENCE_POWER / 100).sum()) / len(hop.bands)
        if hop.end >= WARM_UP:
            self._log_floor = min(loudness, self._log_floor + FLOOR_RISE)
        return math.exp(loudness - self._log_floor)

    def _measure_prominence(self) -> float:
        if len(self._recent_bins) < AVERAGED_HOPS:
            return 0
        bins, self._recent_bins, step = np.mean(self._recent_bins, axis=0), [], self._neighbor_bins
        beside = np.maximum(np.append([bins[0]] * step, bins[: -2 * step]), bins[step:])
        return float((bins[:-step] / (beside + SILENCE_POWER / 100)).max())
