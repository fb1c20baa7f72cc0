"""Finding the beat in what has been heard so far.

The rise of the bands makes a curve with a spike at each hit. The tempo is the period at which that curve repeats, and
the beat is where a comb of that period gathers the most of it. Both favour what they already hold. The weights were
found by a search on the tuning set of `benchmarks/clips.py`.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .spectrum import HOP, Samples

Curve = NDArray[np.float64]
SPAN, LEAST, EVERY = 800, 200, 25  # hops: that are looked at, that are needed, and from one look to the next
DELAY = 0.012  # seconds from a hit to its spike
LOCAL = 19  # hops, above whose mean a spike must stand
FLOOR = 0.01  # each band counts alike, unless its peak is under about this share of the tallest
LATELY, FAINT = 100, 0.4  # hops, and the height that a spike among them must reach. A held chord's reach 0.35

TEMPI = np.geomspace(60, 200, 240)
LAGS = 60 / TEMPI / HOP
MULTIPLES, MULTIPLE_WEIGHTS = (0.25, 0.5, 1, 2, 4), (0.1, 0.85, 0.55, 1.4, 1.3)  # of a period, at which music repeats
USUAL_TEMPO, USUAL_OCTAVES = 122.0, 1.2
TEMPO_MEMORY = 4.0  # seconds
SETTLE = 0.2  # the share that a new look has in the evidence for each tempo
SURE = 0.08  # the evidence below which there is no beat to follow
SAME_TEMPO, OTHER_TEMPO = 0.04, 0.84  # the share within which it is the same, and the weight of any other

PHASES = np.arange(48) / 48
STRETCHES = np.linspace(0.994, 1.006, 5)  # of the period
BEAT_MEMORY = 10.0  # seconds
SAME_BEAT, OTHER_BEAT = 0.12, 0.85  # likewise, in beats

OBEYED, OVERRULED = 30, 0.5  # seconds for which only what the player has said counts, and then the weight of the rest


class Pulse(NamedTuple):
    at: float  # the time of one beat
    period: float


class Tracker:
    def __init__(self) -> None:
        self._heard: deque[Samples] = deque(maxlen=SPAN)
        self._hops, self._evidence = 0, np.zeros(len(TEMPI))
        self._pulse: Pulse | None = None
        self._told_at: float | None = None  # until the music has gone another way

    def obey(self, pulse: Pulse, seconds: float) -> None:
        self._pulse, self._told_at = pulse, seconds

    def hear(self, bands: Samples, seconds: float) -> Pulse | None:
        """Take one hop. Some times a second, while there is a beat, return it."""
        self._heard.append(bands)
        self._hops += 1
        if self._hops % EVERY or self._hops < LEAST:
            return None
        curve = _spikes(np.array(self._heard)[::-1])  # the newest first, so that a place is an age
        if curve[:LATELY].max() < FAINT:
            return None  # a breakdown: what is left of the last bars would only make the estimate worse
        if lag := self._find_the_tempo(curve, seconds):
            self._pulse = self._find_the_beat(curve, lag, seconds)
            return self._pulse
        return None

    def _find_the_tempo(self, curve: Curve, seconds: float) -> float | None:
        """As a period in hops."""
        ages = np.arange(len(curve))
        faded = (curve - curve.mean()) * np.exp(-ages * HOP / TEMPO_MEMORY)
        likeness = np.fft.irfft(abs(np.fft.rfft(faded, 2048)) ** 2)[: len(ages)]  # to itself, at each lag
        repeats = np.interp(np.outer(LAGS, MULTIPLES), ages, likeness / (likeness[0] + 1e-9), right=0)
        self._evidence += SETTLE * (np.average(repeats, axis=1, weights=MULTIPLE_WEIGHTS) - self._evidence)
        is_held = abs(np.log(LAGS * HOP / self._pulse.period)) < SAME_TEMPO if self._pulse else LAGS > 0
        usual = np.exp(-0.5 * (np.log2(TEMPI / USUAL_TEMPO) / USUAL_OCTAVES) ** 2)
        weights = usual * np.where(is_held, 1, self._weight_of_others(OTHER_TEMPO, seconds))
        best = (self._evidence * weights).argmax()
        if self._evidence[best] < SURE or not weights[best]:
            return None
        if not is_held[best]:
            self._told_at = None
        return float(LAGS[best])

    def _find_the_beat(self, curve: Curve, lag: float, seconds: float) -> Pulse:
        lags, teeth = lag * STRETCHES, np.arange(len(curve) // lag)
        combs = np.interp(lags[:, None, None] * (PHASES[:, None] + teeth), np.arange(len(curve)), curve)
        fit = combs @ np.exp(-teeth * lag * HOP / BEAT_MEMORY) + 1e-9
        if self._pulse:
            expected = (seconds - DELAY - self._pulse.at) / self._pulse.period
            is_held = abs((PHASES - expected + 0.5) % 1 - 0.5) < SAME_BEAT
            fit *= np.where(is_held, 1, self._weight_of_others(OTHER_BEAT, seconds))
        stretch, phase = np.unravel_index(fit.argmax(), fit.shape)
        period = float(lags[stretch]) * HOP
        return Pulse(seconds - DELAY - float(PHASES[phase]) * period, period)

    def _weight_of_others(self, usual: float, seconds: float) -> float:
        return usual if self._told_at is None else OVERRULED * (seconds > self._told_at + OBEYED)


def _spikes(powers: Samples) -> Curve:
    heights = np.sqrt(powers)
    loudness = np.log1p(heights / (heights.max(axis=0) + FLOOR * heights.max() + 1e-9))
    rise = np.maximum(loudness[:-1] - loudness[1:], 0).sum(axis=1)
    rise = np.maximum(rise - np.convolve(rise, np.ones(LOCAL) / LOCAL, "same"), 0)
    return np.convolve(rise, [0.25, 0.5, 0.25], "same")
