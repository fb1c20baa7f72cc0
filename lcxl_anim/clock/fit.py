"""Estimating a steady tempo and phase from MIDI clock pulses that jitter, stall and go missing.

The estimate is a least-squares line through the times of the latest pulses. A long window is steady and a short one
reacts quickly, so the line is fitted over many windows, and the longest one that agrees with all the shorter ones wins.
A pulse that is too far from the line is an outlier, and is set aside until the pulses after it explain why.
"""

import math

import numpy as np

from .base import PULSES_PER_BEAT

WINDOW_SIZES = np.array([9, 13, 19, 28, 42, 63, 96, 144, 216, 324, 486, 768])  # In pulses.
MAX_DISAGREEMENT = 5.0  # The standard errors by which the lines of two windows may differ.
MIN_JITTER = 0.0003  # The seconds of jitter that whole-millisecond timestamps can hide.
MIN_PERIOD = 0.002  # The seconds between pulses at 1,250 BPM.
MAX_PERIOD = 0.6  # The seconds between pulses at 4 BPM.
MIN_INLIERS = 6  # The pulses that a line needs before it can reject another as an outlier.
RUN_LENGTH = 4  # This many evenly spaced outliers in a row overrule the line.
MAX_OUTLIERS = 24  # So do this many uneven ones. The line then starts again from their later half.
PAUSE_MEMORY = 15_000  # For this many pulses after the source has paused, a gap is more likely a pause than a loss.

# These tolerances are multiples of the jitter (`_JITTERS`), or fractions of a pulse's period (`_FRACTION`).
# How far a pulse may be from the line. Noise alone never reaches this many jitters.
INLIER_JITTERS = 6
INLIER_FRACTION = 1 / 5
# How far the longest gap in an evenly spaced run may be from the shortest.
EVEN_JITTERS = 6
EVEN_FRACTION = 1 / 10
# How far a run's mean gap may be from the period. This is three standard errors, as a run spans three gaps.
SAME_TEMPO_JITTERS = 1.5
# How far a run's mean slip may be from a whole number of pulses. Two jitters are four standard errors.
IN_PHASE_JITTERS = 2
IN_PHASE_FRACTION = 1 / 10
# A gap that is shorter than this belongs to the burst after a stall, however bad the jitter is.
BURST_FRACTION = 1 / 3

# Pulses that are timestamped once per audio block, as JACK's are, skip a block now and then without any being lost.
AUDIO_BLOCKS = np.array([size / rate for size in (512, 1024, 2048) for rate in (44100, 48000)])  # In seconds.
BLOCK_TOLERANCE = 0.0015  # A period within this fraction of a block's length may be that. It is 0.2 BPM at club tempos.


class _JitterEstimator:
    """Estimates the timing noise from the second differences of the times, which a change of tempo hardly affects."""

    MAX_HISTORY = 384
    TRIMMED_COUNT = 6  # The largest differences are left out, as a stall makes three and a lost pulse makes two.

    def __init__(self) -> None:
        self.jitter = 0.001  # A standard deviation, in seconds.
        # A second difference has six times the variance of the times that it is made from.
        self._differences = np.full(self.TRIMMED_COUNT + 2, self.jitter * math.sqrt(6))
        self._before_last = math.nan
        self._last = math.nan

    def add(self, seconds: float) -> float:
        """Take the time of a pulse, and return the new estimate."""
        difference = abs(seconds - 2 * self._last + self._before_last)
        self._before_last = self._last
        self._last = seconds
        if math.isfinite(difference):
            self._differences = np.append(self._differences, difference)[-self.MAX_HISTORY :]
            trimmed = np.sort(self._differences)[: -self.TRIMMED_COUNT]
            deviation = math.sqrt(trimmed @ trimmed / len(trimmed) / 6)
            # Coarse timestamps move in rare steps. Those are noise too, though they hardly raise the mean.
            median = trimmed[len(trimmed) // 2]
            step = float(trimmed[-1] - 2.5 * median)
            self.jitter = max(deviation, step / 3, MIN_JITTER)
        return self.jitter


class PulseFit:
    """The line through the latest pulses, which gives their period and their phase."""

    def __init__(self, period: float) -> None:
        self.count = -1  # The number of the latest pulse.
        self.seconds = -math.inf  # The time of that pulse according to the line.
        self.period = period
        self.last_seen = -math.inf  # The time at which that pulse really arrived.
        self._inliers = np.empty((0, 2))  # The number and the time of each pulse that the line is fitted to.
        self._outliers: list[float] = []  # The times of the latest pulses, for as long as they miss the line.
        self._is_after_silence = False  # True if a silence came just before the outliers.
        self._jitter_estimator = _JitterEstimator()
        self._known_period: float | None = None  # The period from before the line was restarted.
        self._pause_remembered_until = 0  # A pulse number.

    def is_silent(self, seconds: float) -> bool:
        return seconds - self.last_seen > max(0.5, 4 * self.period)

    def is_missing_pulses(self, seconds: float) -> bool:
        """Return whether there has been a silence whose pulses `count` does not yet include."""
        return self.is_silent(seconds) or bool(self._outliers and self._is_after_silence)

    def add(self, seconds: float, is_first: bool = False) -> None:
        """Take a pulse. The first one after Start or Continue need not be in phase with those before it."""
        was_silent = self.is_silent(seconds)
        self.last_seen = seconds
        self.count += 1
        self.seconds += self.period
        residual = abs(seconds - self.seconds)
        jitter = self._jitter_estimator.add(seconds)
        is_inlier = residual < max(INLIER_JITTERS * jitter, INLIER_FRACTION * self.period)
        is_settling = len(self._inliers) < MIN_INLIERS and not self._outliers
        if self.count == 0 or (is_first and residual > 3 * jitter):
            self._restart([seconds])
        elif is_inlier or (is_settling and self._is_plausible_gap(seconds)):
            self._accept([seconds])
        else:
            if not self._outliers:
                self._is_after_silence = was_silent
            self._outliers.append(seconds)
            self._handle_outliers(jitter)

    def _is_plausible_gap(self, seconds: float) -> bool:
        gap = seconds - self._inliers[-1, 1]
        return bool(MIN_PERIOD <= gap <= MAX_PERIOD)

    def _handle_outliers(self, jitter: float) -> None:
        """Move the line to the outliers, if they have left it for good.

        After a stall, the pulses come back to the line by themselves. After a loss or a change of tempo they do not.
        """
        run = self._outliers[-RUN_LENGTH:]
        if len(run) < RUN_LENGTH:
            return
        gaps = np.diff(run)
        mean_gap = float(gaps.mean())
        if not MIN_PERIOD <= mean_gap <= MAX_PERIOD:
            del self._outliers[: -WINDOW_SIZES[-1]]
            return
        max_spread = max(EVEN_JITTERS * jitter, EVEN_FRACTION * mean_gap)
        is_even = bool(np.ptp(gaps) < max_spread and gaps.min() > BURST_FRACTION * mean_gap)
        if is_even or len(self._outliers) >= MAX_OUTLIERS:
            is_same_tempo = abs(mean_gap - self.period) < SAME_TEMPO_JITTERS * jitter
            self._move_line(run, jitter, is_even, is_same_tempo)

    def _move_line(self, run: list[float], jitter: float, is_even: bool, is_same_tempo: bool) -> None:
        """Follow a run of outliers, and count the pulses that went missing before it."""
        slip = self._measure_slip(run, is_same_tempo)
        # Only a slip of whole pulses is a loss. Any other is a pause of the source, after which the count still holds.
        max_phase_error = min(IN_PHASE_JITTERS * jitter / self.period, IN_PHASE_FRACTION)
        is_in_phase = is_same_tempo and abs(slip - round(slip)) < max_phase_error
        is_new_tempo = is_even and not is_same_tempo
        if not (is_in_phase or is_new_tempo or self._is_after_silence):
            self._pause_remembered_until = self.count + PAUSE_MEMORY
        is_loss = is_in_phase and slip > 0 and self._can_infer_loss()
        if is_loss or self._is_after_silence:
            self.count += round(slip)
        if is_loss:
            self._accept(run)
        elif is_even:
            self._restart(run)
        else:
            self._restart(self._outliers[-MAX_OUTLIERS // 2 :])

    def _measure_slip(self, run: list[float], is_same_tempo: bool) -> float:
        """Return by how many pulses a run comes later than the line predicts."""
        if self._is_after_silence and not is_same_tempo:  # Only its first pulse can be measured by the old tempo.
            return (run[0] - self.seconds) / self.period + RUN_LENGTH - 1
        predicted_middle = self.seconds - self.period * (RUN_LENGTH - 1) / 2
        return (sum(run) / RUN_LENGTH - predicted_middle) / self.period

    def _can_infer_loss(self) -> bool:
        has_paused = self.count <= self._pause_remembered_until
        return not has_paused and not np.isclose(self.period, AUDIO_BLOCKS, rtol=BLOCK_TOLERANCE).any()

    def _restart(self, times: list[float]) -> None:
        if len(self._inliers) >= PULSES_PER_BEAT:
            self._known_period = self.period
        self._inliers = self._inliers[:0]
        self._accept(times)

    def _accept(self, times: list[float]) -> None:
        """Add the times of the latest pulses to the inliers, and fit the line again."""
        self._outliers = []
        first_number = self.count + 1 - len(times)
        pulses = list(enumerate(times, first_number))
        self._inliers = np.append(self._inliers, pulses, axis=0)[-WINDOW_SIZES[-1] :]
        self._fit()

    def _fit(self) -> None:
        latest = float(self._inliers[-1, 1])
        if len(self._inliers) == 1:
            self.seconds = latest
            return
        # This is a linear regression of the times, y, on the pulse numbers, x, for all the windows at once.
        # Both are measured from the latest pulse, so each intercept is that pulse's time according to one window.
        x, y = (self._inliers[::-1] - self._inliers[-1]).T
        sizes = np.append(WINDOW_SIZES[len(x) > WINDOW_SIZES], len(x))
        sums = np.add.reduceat([x, y, x * x, x * y], [0, *sizes[:-1]], axis=1).cumsum(axis=1)
        sum_x, sum_y, sum_xx, sum_xy = sums
        spreads = np.maximum(sum_xx - sum_x * sum_x / sizes, 1e-9)
        slopes = (sum_xy - sum_x * sum_y / sizes) / spreads
        intercepts = (sum_y - slopes * sum_x) / sizes
        variances = 1 / sizes + (sum_x / sizes) ** 2 / spreads  # Of each intercept, in units of the jitter's variance.
        best = self._choose_window(sizes, intercepts, variances)
        self._update_period(float(slopes[best]), spreads[best])
        self.seconds = latest + float(sum_y[best] - self.period * sum_x[best]) / int(sizes[best])

    def _choose_window(self, sizes: np.ndarray, intercepts: np.ndarray, variances: np.ndarray) -> int:
        """Return the index of the longest window whose intercept agrees with those of all the shorter ones."""
        jitter = self._jitter_estimator.jitter
        allowed = MAX_DISAGREEMENT * jitter * np.sqrt(np.abs(variances[:, None] - variances))
        differences = np.abs(intercepts[:, None] - intercepts)
        is_longer = sizes[:, None] > sizes
        disagrees = ((differences > allowed) & is_longer).any(axis=1)
        return int(disagrees.argmax()) - 1 if disagrees.any() else -1

    def _update_period(self, period: float, spread: float) -> None:
        """Take the fitted period. Just after a restart, keep the one from before unless the fit contradicts it."""
        known = self._known_period
        has_few_pulses = len(self._inliers) < 2 * PULSES_PER_BEAT
        if known and has_few_pulses and abs(period - known) < 3 * self._jitter_estimator.jitter / math.sqrt(spread):
            period = known
        else:
            self._known_period = None
        if MIN_PERIOD <= period <= MAX_PERIOD:
            self.period = period
