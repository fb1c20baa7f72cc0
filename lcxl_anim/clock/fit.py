"""Finding the steady beat in pulses that jitter, stall and go missing.

The answer is a line through the latest pulses. A long window is steady and a short one is quick, so the line is fitted
over many windows, and the longest one that still agrees with all the shorter ones is taken.
"""

import math

import numpy as np

WINDOW_SIZES = np.array([9, 13, 19, 28, 42, 63, 96, 144, 216, 324, 486, 768])
MAX_DISAGREEMENT = 5.0  # standard errors by which two windows may differ
MIN_JITTER = 0.0003  # what whole-millisecond timestamps hide, in seconds
MIN_PERIOD, MAX_PERIOD = 0.002, 0.6  # seconds a pulse: 1,250 and 4 BPM
MIN_INLIERS = 6  # pulses that a line needs before it can call another one stray
PAUSE_MEMORY = 15_000  # pulses after a hiccup in which a slip of whole pulses is likelier to be another one than a loss
RUN_LENGTH = 4  # stray pulses in an even row that overrule the line
MAX_OUTLIERS = 24  # stray pulses in an uneven row that do so too; the line then starts again from their later half
# How far a measure may be off and still count as right: in jitters, and as a share of a pulse's period.
INLIER_JITTERS, INLIER_FRACTION = 6, 1 / 5  # a pulse: so many jitters that noise alone never reaches it
EVEN_JITTERS, EVEN_FRACTION = 6, 1 / 10  # the gaps of a row, from the shortest to the longest
SAME_TEMPO_JITTERS = 1.5  # a row's mean gap: three times its standard error, as it spans three gaps
IN_PHASE_JITTERS, IN_PHASE_FRACTION = (
    2,
    1 / 10,
)  # a row's mean slip from a whole number of pulses: four times its standard error
BURST_FRACTION = 1 / 3  # a gap shorter than this belongs to the burst after a stall, however bad the jitter
# Pulses that are stamped once an audio block, as JACK's are, skip a block now and then without any being lost.
AUDIO_BLOCKS = np.array([size / rate for size in (512, 1024, 2048) for rate in (44100, 48000)])
BLOCK_TOLERANCE = 0.0015  # a period this near to a block's length may be the block's: a fifth of a BPM at club tempos


class _JitterEstimator:
    """The timing noise, from the differences between gaps, which a change of tempo hardly touches."""

    TRIMMED_COUNT = 6  # the largest differences are left out: a stall makes three, and a lost pulse two

    def __init__(self) -> None:
        self.size = 0.001
        self._bends = np.full(self.TRIMMED_COUNT + 2, self.size * math.sqrt(6))
        self._before = self._last = math.nan

    def add(self, seconds: float) -> float:
        bend, self._before, self._last = abs(seconds - 2 * self._last + self._before), self._last, seconds
        if math.isfinite(bend):
            self._bends = np.append(self._bends[-383:], bend)
            usual = np.sort(self._bends)[: -self.TRIMMED_COUNT]
            # Coarse timestamps move in rare steps, which are noise too, though they hardly lift the mean.
            step = float(usual[-1] - 2.5 * usual[len(usual) // 2])
            self.size = max(math.sqrt(usual @ usual / len(usual) / 6), step / 3, MIN_JITTER)
        return self.size


class PulseFit:
    """Pulse number `count`, the latest, belongs at the time `seconds`, and pulses come `period` apart."""

    def __init__(self, period: float) -> None:
        self.count, self.seconds, self.period = -1, -math.inf, period
        self.last_seen = -math.inf
        self._inliers = np.empty((0, 2))  # the number and the time of each trusted pulse
        self._outliers: list[float] = []  # the times of the latest pulses, while they miss the line
        self._jitter = _JitterEstimator()
        self._known_period: float | None = None  # the tempo from before a restart
        self._is_after_silence = False
        self._pause_remembered_until = 0

    def is_silent(self, seconds: float) -> bool:
        return seconds - self.last_seen > max(0.5, 4 * self.period)

    def is_missing_pulses(self, seconds: float) -> bool:
        """Whether the count lacks the pulses of a silence."""
        return self.is_silent(seconds) or bool(self._outliers and self._is_after_silence)

    def add(self, seconds: float, is_first: bool = False) -> None:
        """Take a pulse. A `fresh` one, the first after Start or Continue, need not keep step with those before it."""
        silence, self.last_seen = self.is_silent(seconds), seconds
        self.count += 1
        self.seconds += self.period
        miss, jitter = abs(seconds - self.seconds), self._jitter.add(seconds)
        is_on_the_line = miss < max(INLIER_JITTERS * jitter, INLIER_FRACTION * self.period)
        young = len(self._inliers) < MIN_INLIERS
        if not self.count or (is_first and miss > 3 * jitter):
            self._restart([seconds])
        elif is_on_the_line or (young and not self._outliers and self._is_plausible_gap(seconds)):
            self._accept([seconds])
        else:
            self._is_after_silence = self._is_after_silence if self._outliers else silence
            self._outliers.append(seconds)
            self._handle_outliers(jitter)

    def _is_plausible_gap(self, seconds: float) -> bool:
        return bool(MIN_PERIOD <= seconds - self._inliers[-1, 1] <= MAX_PERIOD)

    def _handle_outliers(self, jitter: float) -> None:
        """A stall's pulses come back to the line by themselves. Lost pulses, or a new tempo, leave it for good."""
        row = self._outliers[-RUN_LENGTH:]
        gaps = np.diff(row)
        if len(row) < RUN_LENGTH or not MIN_PERIOD <= (gap := float(gaps.mean())) <= MAX_PERIOD:
            del self._outliers[: -WINDOW_SIZES[-1]]
            return
        is_even = np.ptp(gaps) < max(EVEN_JITTERS * jitter, EVEN_FRACTION * gap) and gaps.min() > BURST_FRACTION * gap
        if not is_even and len(self._outliers) < MAX_OUTLIERS:
            return
        same_tempo = abs(gap - self.period) < SAME_TEMPO_JITTERS * jitter
        slip = self._measure_slip(row, same_tempo)
        # Only a slip of whole pulses is a loss. Any other is the source's own hiccup, and its count still holds.
        in_step = same_tempo and abs(slip - round(slip)) < min(
            IN_PHASE_JITTERS * jitter / self.period, IN_PHASE_FRACTION
        )
        is_new_tempo = is_even and not same_tempo
        if not (in_step or is_new_tempo or self._is_after_silence):
            self._pause_remembered_until = self.count + PAUSE_MEMORY
        is_loss = in_step and slip > 0 and self._can_infer_loss()
        if is_loss or self._is_after_silence:
            self.count += round(slip)
        if is_loss:
            self._accept(row)
        else:
            self._restart(row if is_even else self._outliers[-MAX_OUTLIERS // 2 :])

    def _measure_slip(self, row: list[float], same_tempo: bool) -> float:
        """By how many pulses a row comes later than the line has it."""
        if self._is_after_silence and not same_tempo:  # only its first pulse can be measured by the old tempo
            return (row[0] - self.seconds) / self.period + RUN_LENGTH - 1
        middle_on_the_line = self.seconds - self.period * (RUN_LENGTH - 1) / 2
        return (sum(row) / RUN_LENGTH - middle_on_the_line) / self.period

    def _can_infer_loss(self) -> bool:
        has_hiccuped = self.count <= self._pause_remembered_until
        return not has_hiccuped and not np.isclose(self.period, AUDIO_BLOCKS, rtol=BLOCK_TOLERANCE).any()

    def _restart(self, times: list[float]) -> None:
        if len(self._inliers) >= 24:
            self._known_period = self.period
        self._inliers = self._inliers[:0]
        self._accept(times)

    def _accept(self, times: list[float]) -> None:
        self._outliers = []
        new = list(enumerate(times, self.count + 1 - len(times)))
        self._inliers = np.append(self._inliers, new, axis=0)[-WINDOW_SIZES[-1] :]
        self._fit()

    def _fit(self) -> None:
        latest = float(self._inliers[-1, 1])
        if len(self._inliers) == 1:
            self.seconds = latest
            return
        x, y = (self._inliers[::-1] - self._inliers[-1]).T
        n = np.append(WINDOW_SIZES[len(x) > WINDOW_SIZES], len(x))
        sx, sy, sxx, sxy = np.add.reduceat([x, y, x * x, x * y], [0, *n[:-1]], axis=1).cumsum(axis=1)
        spread = np.maximum(sxx - sx * sx / n, 1e-9)
        periods = (sxy - sx * sy / n) / spread
        ends = (sy - periods * sx) / n
        variances = 1 / n + (sx / n) ** 2 / spread  # of each end, in units of the jitter's
        jitter = self._jitter.size
        allowed = MAX_DISAGREEMENT * jitter * np.sqrt(np.abs(variances[:, None] - variances))
        clashes = ((np.abs(ends[:, None] - ends) > allowed) & (n[:, None] > n)).any(axis=1)
        best = int(clashes.argmax()) - 1 if clashes.any() else -1
        period, known = float(periods[best]), self._known_period
        if known and len(x) < 48 and abs(period - known) < 3 * jitter / math.sqrt(spread[best]):
            period = known  # a few pulses say less than the tempo from before them, unless they contradict it
        else:
            self._known_period = None
        if MIN_PERIOD <= period <= MAX_PERIOD:
            self.period = period
        self.seconds = latest + float(sy[best] - self.period * sx[best]) / int(n[best])
