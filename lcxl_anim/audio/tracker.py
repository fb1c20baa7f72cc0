"""Beat tracking: estimating the tempo and the phase of the beat from the audio so far.

The audio is analysed once in each hop, which is 10 ms. The increase in each frequency band's level from hop to hop
gives an onset strength curve, which has a peak at each hit. The period comes from that curve's autocorrelation. The
phase is the offset at which a comb of that period collects the most onset strength. Both favour the current
estimate. The weights were found by a search on the tuning set of `benchmarks/clips.py`.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .spectrum import HOP, Samples

Curve = NDArray[np.float64]

HISTORY_HOPS = 800  # The hops that each estimate is made from.
MIN_HOPS = 200  # The hops that the first estimate needs.
HOPS_PER_ESTIMATE = 25

# Onset strength.
ONSET_DELAY = 0.012  # The seconds from a hit to its peak in the curve.
LOCAL_MEAN_HOPS = 19  # A peak counts only as far as it stands above the mean of this many hops around it.
# Each band is scaled to its own peak, so that all count alike. One that is under about this fraction of the loudest
# band counts for less, or its noise would look like onsets.
BAND_FLOOR = 0.01
RECENT_HOPS = 100
MIN_ONSET_STRENGTH = 0.4  # An estimate needs a peak this high among the recent hops. A held chord reaches 0.35.

# Tempo.
TEMPOS = np.geomspace(60, 200, 240)  # The candidates, in BPM.
LAGS = 60 / TEMPOS / HOP  # Their periods, in hops.
MULTIPLES = (0.25, 0.5, 1, 2, 4)  # Music repeats at these multiples of its period.
MULTIPLE_WEIGHTS = (0.1, 0.85, 0.55, 1.4, 1.3)
FFT_SIZE = 2048  # This is over twice the history, so that the autocorrelation does not wrap around.
PRIOR_TEMPO = 122.0  # The centre of the log-normal prior, in BPM.
PRIOR_OCTAVES = 1.2  # Its standard deviation.
TEMPO_PRIOR = np.exp(-0.5 * (np.log2(TEMPOS / PRIOR_TEMPO) / PRIOR_OCTAVES) ** 2)
TEMPO_MEMORY = 4.0  # The time constant, in seconds, with which older onsets count less towards the tempo.
SCORE_SMOOTHING = 0.2  # The weight of each new estimate in a candidate's running score.
MIN_TEMPO_SCORE = 0.08  # If the best candidate scores less, there is no beat to follow.
TEMPO_TOLERANCE = 0.04  # A candidate within this fraction of the current tempo counts as the same one.
OTHER_TEMPO_WEIGHT = 0.84  # The weight of any other.

# Phase.
PHASES = np.arange(48) / 48  # The candidates, in beats since the latest beat.
STRETCHES = np.linspace(0.994, 1.006, 5)  # The factors of the period that are tried with each.
PHASE_MEMORY = 10.0  # The time constant, in seconds, with which older onsets count less towards the phase.
PHASE_TOLERANCE = 0.12  # A candidate within this many beats of the current phase counts as the same one.
OTHER_PHASE_WEIGHT = 0.85  # The weight of any other.

# Hints from the user.
HINT_DURATION = 30  # For this many seconds, only the candidates that agree with a hint count.
WEIGHT_AFTER_HINT = 0.5  # After that, the others have this weight.


class BeatEstimate(NamedTuple):
    """Where the beats are: the time of one of them, and the seconds from each to the next."""

    time: float  # The time of any one beat.
    period: float


class BeatTracker:
    """Estimates the beat several times a second, from the band powers of the latest hops."""

    def __init__(self) -> None:
        self._history: deque[Samples] = deque(maxlen=HISTORY_HOPS)
        self._hop_count = 0
        self._tempo_scores = np.zeros(len(TEMPOS))
        self._estimate: BeatEstimate | None = None
        self._hint_at: float | None = None  # It is cleared when the music has moved to another tempo.

    def set_hint(self, estimate: BeatEstimate, seconds: float) -> None:
        """Take the beat that the user has given. For a while, the tracker only refines it."""
        self._estimate = estimate
        self._hint_at = seconds

    def feed(self, bands: Samples, seconds: float) -> BeatEstimate | None:
        """Take one hop. Return a new estimate if one is due and there is a beat."""
        self._history.append(bands)
        self._hop_count += 1
        if self._hop_count % HOPS_PER_ESTIMATE or self._hop_count < MIN_HOPS:
            return None
        newest_first = np.array(self._history)[::-1]  # So an index into the curve is an age in hops.
        strength = _compute_onset_strength(newest_first)
        if strength[:RECENT_HOPS].max() < MIN_ONSET_STRENGTH:
            return None  # In a breakdown, what is left of the last bars would only make the estimate worse.
        lag = self._estimate_period(strength, seconds)
        if lag is None:
            return None
        self._estimate = self._estimate_phase(strength, lag, seconds)
        return self._estimate

    def _estimate_period(self, strength: Curve, seconds: float) -> float | None:
        """Return the beat's period in hops, or None if no tempo scores well enough."""
        self._tempo_scores += SCORE_SMOOTHING * (_score_tempos(strength) - self._tempo_scores)
        if self._estimate:
            is_current = abs(np.log(LAGS * HOP / self._estimate.period)) < TEMPO_TOLERANCE
        else:
            is_current = np.full(len(LAGS), True)
        weights = TEMPO_PRIOR * np.where(is_current, 1, self._get_switch_weight(OTHER_TEMPO_WEIGHT, seconds))
        best = (self._tempo_scores * weights).argmax()
        if self._tempo_scores[best] < MIN_TEMPO_SCORE or weights[best] == 0:
            return None
        if not is_current[best]:
            self._hint_at = None
        return float(LAGS[best])

    def _estimate_phase(self, strength: Curve, lag: float, seconds: float) -> BeatEstimate:
        """Return the beat of the comb that fits best, among all the phases and slight stretches of the period."""
        lags = lag * STRETCHES
        teeth = np.arange(len(strength) // lag)
        tooth_ages = lags[:, None, None] * (PHASES[:, None] + teeth)  # The shape is `(stretches, phases, teeth)`.
        tooth_strengths = np.interp(tooth_ages, np.arange(len(strength)), strength)
        scores = tooth_strengths @ np.exp(-teeth * lag * HOP / PHASE_MEMORY) + 1e-9
        if self._estimate:
            expected_phase = (seconds - ONSET_DELAY - self._estimate.time) / self._estimate.period
            is_current = abs((PHASES - expected_phase + 0.5) % 1 - 0.5) < PHASE_TOLERANCE
            scores *= np.where(is_current, 1, self._get_switch_weight(OTHER_PHASE_WEIGHT, seconds))
        stretch_index, phase_index = np.unravel_index(scores.argmax(), scores.shape)
        period = float(lags[stretch_index]) * HOP
        return BeatEstimate(seconds - ONSET_DELAY - float(PHASES[phase_index]) * period, period)

    def _get_switch_weight(self, without_hint: float, seconds: float) -> float:
        """Return the weight of the candidates that differ from the current estimate."""
        if self._hint_at is None:
            return without_hint
        return WEIGHT_AFTER_HINT if seconds > self._hint_at + HINT_DURATION else 0.0


def _compute_onset_strength(powers: Samples) -> Curve:
    """Return the spectral flux, less its local mean, and smoothed. `powers` is `(hops, bands)`, the newest first."""
    amplitudes = np.sqrt(powers)
    full_scale = amplitudes.max(axis=0) + BAND_FLOOR * amplitudes.max() + 1e-9
    compressed = np.log1p(amplitudes / full_scale)
    flux = np.maximum(compressed[:-1] - compressed[1:], 0).sum(axis=1)
    local_mean = np.convolve(flux, np.ones(LOCAL_MEAN_HOPS) / LOCAL_MEAN_HOPS, "same")
    return np.convolve(np.maximum(flux - local_mean, 0), [0.25, 0.5, 0.25], "same")


def _score_tempos(strength: Curve) -> Curve:
    """Return each candidate's score: the weighted mean of the autocorrelation at the multiples of its period."""
    ages = np.arange(len(strength))
    faded = (strength - strength.mean()) * np.exp(-ages * HOP / TEMPO_MEMORY)
    autocorrelation = np.fft.irfft(abs(np.fft.rfft(faded, FFT_SIZE)) ** 2)[: len(ages)]
    normalized = autocorrelation / (autocorrelation[0] + 1e-9)
    at_multiples = np.interp(np.outer(LAGS, MULTIPLES), ages, normalized, right=0)
    scores: Curve = np.average(at_multiples, axis=1, weights=MULTIPLE_WEIGHTS)
    return scores
