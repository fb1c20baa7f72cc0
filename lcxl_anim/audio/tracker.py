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
HISTORY_HOPS, MIN_HOPS, HOPS_PER_ESTIMATE = (
    800,
    200,
    25,
)  # hops: that are looked at, that are needed, and from one look to the next
ONSET_DELAY = 0.012  # seconds from a hit to its spike
LOCAL_MEAN_HOPS = 19  # hops, above whose mean a spike must stand
BAND_FLOOR = 0.01  # each band counts alike, unless its peak is under about this share of the tallest
RECENT_HOPS, MIN_ONSET_STRENGTH = (
    100,
    0.4,
)  # hops, and the height that a spike among them must reach. A held chord's reach 0.35

TEMPOS = np.geomspace(60, 200, 240)
LAGS = 60 / TEMPOS / HOP
MULTIPLES, MULTIPLE_WEIGHTS = (0.25, 0.5, 1, 2, 4), (0.1, 0.85, 0.55, 1.4, 1.3)  # of a period, at which music repeats
PRIOR_TEMPO, PRIOR_OCTAVES = 122.0, 1.2
TEMPO_MEMORY = 4.0  # seconds
SCORE_SMOOTHING = 0.2  # the share that a new look has in the evidence for each tempo
MIN_TEMPO_SCORE = 0.08  # the evidence below which there is no beat to follow
TEMPO_TOLERANCE, OTHER_TEMPO_WEIGHT = 0.04, 0.84  # the share within which it is the same, and the weight of any other

PHASES = np.arange(48) / 48
STRETCHES = np.linspace(0.994, 1.006, 5)  # of the period
PHASE_MEMORY = 10.0  # seconds
PHASE_TOLERANCE, OTHER_PHASE_WEIGHT = 0.12, 0.85  # likewise, in beats

HINT_DURATION, WEIGHT_AFTER_HINT = (
    30,
    0.5,
)  # seconds for which only what the player has said counts, and then the weight of the rest


class BeatEstimate(NamedTuple):
    time: float  # the time of one beat
    period: float


class BeatTracker:
    def __init__(self) -> None:
        self._history: deque[Samples] = deque(maxlen=HISTORY_HOPS)
        self._hops, self._tempo_scores = 0, np.zeros(len(TEMPOS))
        self._estimate: BeatEstimate | None = None
        self._hint_at: float | None = None  # until the music has gone another way

    def set_hint(self, estimate: BeatEstimate, seconds: float) -> None:
        self._estimate, self._hint_at = estimate, seconds

    def feed(self, bands: Samples, seconds: float) -> BeatEstimate | None:
        """Take one hop. Some times a second, while there is a beat, return it."""
        self._history.append(bands)
        self._hops += 1
        if self._hops % HOPS_PER_ESTIMATE or self._hops < MIN_HOPS:
            return None
        curve = _compute_onset_strength(np.array(self._history)[::-1])  # the newest first, so that a place is an age
        if curve[:RECENT_HOPS].max() < MIN_ONSET_STRENGTH:
            return None  # a breakdown: what is left of the last bars would only make the estimate worse
        if lag := self._estimate_period(curve, seconds):
            self._estimate = self._estimate_phase(curve, lag, seconds)
            return self._estimate
        return None

    def _estimate_period(self, curve: Curve, seconds: float) -> float | None:
        """As a period in hops."""
        ages = np.arange(len(curve))
        faded = (curve - curve.mean()) * np.exp(-ages * HOP / TEMPO_MEMORY)
        autocorrelation = np.fft.irfft(abs(np.fft.rfft(faded, 2048)) ** 2)[: len(ages)]  # to itself, at each lag
        repeats = np.interp(np.outer(LAGS, MULTIPLES), ages, autocorrelation / (autocorrelation[0] + 1e-9), right=0)
        self._tempo_scores += SCORE_SMOOTHING * (
            np.average(repeats, axis=1, weights=MULTIPLE_WEIGHTS) - self._tempo_scores
        )
        is_held = abs(np.log(LAGS * HOP / self._estimate.period)) < TEMPO_TOLERANCE if self._estimate else LAGS > 0
        usual = np.exp(-0.5 * (np.log2(TEMPOS / PRIOR_TEMPO) / PRIOR_OCTAVES) ** 2)
        weights = usual * np.where(is_held, 1, self._get_rival_weight(OTHER_TEMPO_WEIGHT, seconds))
        best = (self._tempo_scores * weights).argmax()
        if self._tempo_scores[best] < MIN_TEMPO_SCORE or not weights[best]:
            return None
        if not is_held[best]:
            self._hint_at = None
        return float(LAGS[best])

    def _estimate_phase(self, curve: Curve, lag: float, seconds: float) -> BeatEstimate:
        lags, teeth = lag * STRETCHES, np.arange(len(curve) // lag)
        combs = np.interp(lags[:, None, None] * (PHASES[:, None] + teeth), np.arange(len(curve)), curve)
        fit = combs @ np.exp(-teeth * lag * HOP / PHASE_MEMORY) + 1e-9
        if self._estimate:
            expected = (seconds - ONSET_DELAY - self._estimate.time) / self._estimate.period
            is_held = abs((PHASES - expected + 0.5) % 1 - 0.5) < PHASE_TOLERANCE
            fit *= np.where(is_held, 1, self._get_rival_weight(OTHER_PHASE_WEIGHT, seconds))
        stretch, phase = np.unravel_index(fit.argmax(), fit.shape)
        period = float(lags[stretch]) * HOP
        return BeatEstimate(seconds - ONSET_DELAY - float(PHASES[phase]) * period, period)

    def _get_rival_weight(self, usual: float, seconds: float) -> float:
        return usual if self._hint_at is None else WEIGHT_AFTER_HINT * (seconds > self._hint_at + HINT_DURATION)


def _compute_onset_strength(powers: Samples) -> Curve:
    heights = np.sqrt(powers)
    loudness = np.log1p(heights / (heights.max(axis=0) + BAND_FLOOR * heights.max() + 1e-9))
    rise = np.maximum(loudness[:-1] - loudness[1:], 0).sum(axis=1)
    rise = np.maximum(rise - np.convolve(rise, np.ones(LOCAL_MEAN_HOPS) / LOCAL_MEAN_HOPS, "same"), 0)
    return np.convolve(rise, [0.25, 0.5, 0.25], "same")
