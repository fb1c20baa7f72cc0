"""Telling music from silence and hiss, at any level: music has notes, or else it has hits."""

import math

import numpy as np

from .spectrum import HOP, Hop, Samples

SILENT = 1e-8  # power: 80 dB below full scale
HOLD = 1.5  # seconds for which the gate stays open
# Each pair is what opens the gate, and what keeps it open. In ten minutes, hiss of three colours reached 3.2 and 4.6.
SWING = 6, 3.8  # times by which the power of the mean band rises
NOTE = 8, 5.4  # times by which the power of a bin stands out from those beside it
BESIDE = 100  # Hz
LOUD = 0.005  # power, which opens it for a sound that starts with a hit
FORGET = math.log(2) * HOP  # by which the quietest moment is raised in each hop
LOOK = 20  # hops over which notes are looked for
SETTLING = 0.05  # seconds until the first window is full


class Gate:
    def __init__(self, bin_width: float) -> None:
        self._beside = round(BESIDE / bin_width)
        self._lowest, self._open_until = math.inf, -math.inf
        self._lately: list[Samples] = []

    def is_open(self, hop: Hop, power: float) -> bool:
        self._lately.append(hop.bins)
        was_open, swing, note = hop.end < self._open_until, self._swing(hop), self._tallest_note()
        starts_loud = hop.end < SETTLING and power > LOUD
        if (swing > SWING[was_open] or note > NOTE[was_open] or starts_loud) and power > SILENT:
            self._open_until = hop.end + HOLD
        return hop.end < self._open_until

    def _swing(self, hop: Hop) -> float:
        loudness = float(np.log(hop.bands + SILENT / 100).sum()) / len(hop.bands)
        if hop.end >= SETTLING:
            self._lowest = min(loudness, self._lowest + FORGET)
        return math.exp(loudness - self._lowest)

    def _tallest_note(self) -> float:
        if len(self._lately) < LOOK:
            return 0
        bins, self._lately, step = np.mean(self._lately, axis=0), [], self._beside
        beside = np.maximum(np.append([bins[0]] * step, bins[: -2 * step]), bins[step:])
        return float((bins[:-step] / (beside + SILENT / 100)).max())
