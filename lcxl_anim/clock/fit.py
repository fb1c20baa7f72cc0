"""Finding the steady beat in pulses that jitter, stall and go missing.

The answer is a line through the latest pulses. A long window is steady and a short one is quick, so the line is fitted
over many windows, and the longest one that still agrees with all the shorter ones is taken.
"""

import math

import numpy as np

WINDOWS = np.array([9, 13, 19, 28, 42, 63, 96, 144, 216, 324, 486, 768])
AGREEMENT = 5.0  # standard errors by which two windows may differ
MIN_JITTER = 0.0003  # what whole-millisecond timestamps hide, in seconds
SHORTEST, LONGEST = 0.002, 0.6  # seconds a pulse: 1,250 and 4 BPM
SETTLED = 6  # pulses that a line needs before it can call another one stray
DOUBT = 15_000  # pulses after a hiccup in which a slip of whole pulses is likelier to be another one than a loss
STEADY = 4  # stray pulses in an even row that overrule the line
PATIENCE = 24  # stray pulses in an uneven row that do so too; the line then starts again from their later half
# How far a measure may be off and still count as right: in jitters, and as a share of a pulse's period.
ON_THE_LINE, ON_THE_LINE_SHARE = 6, 1 / 5  # a pulse: so many jitters that noise alone never reaches it
EVEN, EVEN_SHARE = 6, 1 / 10  # the gaps of a row, from the shortest to the longest
SAME_TEMPO = 1.5  # a row's mean gap: three times its standard error, as it spans three gaps
IN_STEP, IN_STEP_SHARE = 2, 1 / 10  # a row's mean slip from a whole number of pulses: four times its standard error
BURST_SHARE = 1 / 3  # a gap shorter than this belongs to the burst after a stall, however bad the jitter
# Pulses that are stamped once an audio block, as JACK's are, skip a block now and then without any being lost.
AUDIO_BLOCKS = np.array([size / rate for size in (512, 1024, 2048) for rate in (44100, 48000)])
BLOCK_SHARE = 0.0015  # a period this near to a block's length may be the block's: a fifth of a BPM at club tempos


class _Jitter:
    """The timing noise, from the differences between gaps, which a change of tempo hardly touches."""

    ACCIDENTS = 6  # the largest differences are left out: a stall makes three, and a lost pulse two

    def __init__(self) -> None:
        self.size = 0.001
        self._bends = np.full(self.ACCIDENTS + 2, self.size * math.sqrt(6))
        self._before = self._last = math.nan

    def add(self, seconds: float) -> float:
        bend, self._before, self._last = abs(seconds - 2 * self._last + self._before), self._last, seconds
        if math.isfinite(bend):
            self._bends = np.append(self._bends[-383:], bend)
            usual = np.sort(self._bends)[: -self.ACCIDENTS]
            # Coarse timestamps move in rare steps, which are noise too, though they hardly lift the mean.
            step = float(usual[-1] - 2.5 * usual[len(usual) // 2])
            self.size = max(math.sqrt(usual @ usual / len(usual) / 6), step / 3, MIN_JITTER)
        return self.size


class PulseFit:
    """Pulse number `count`, the latest, belongs at the time `seconds`, and pulses come `period` apart."""

    def __init__(self, period: float) -> None:
        self.count, self.seconds, self.period = -1, -math.inf, period
        self.last_seen = -math.inf
        self._pulses = np.empty((0, 2))  # the number and the time of each trusted pulse
        self._strays: list[float] = []  # the times of the latest pulses, while they miss the line
        self._jitter = _Jitter()
        self._known_period: float | None = None  # the tempo from before a restart
        self._after_silence = False
        self._doubt_until = 0

    def silent(self, seconds: float) -> bool:
        return seconds - self.last_seen > max(0.5, 4 * self.period)

    def adrift(self, seconds: float) -> bool:
        """Whether the count lacks the pulses of a silence."""
        return self.silent(seconds) or bool(self._strays and self._after_silence)

    def add(self, seconds: float, fresh: bool = False) -> None:
        """Take a pulse. A `fresh` one, the first after Start or Continue, need not keep step with those before it."""
        silence, self.last_seen = self.silent(seconds), seconds
        self.count += 1
        self.seconds += self.period
        miss, jitter = abs(seconds - self.seconds), self._jitter.add(seconds)
        is_on_the_line = miss < max(ON_THE_LINE * jitter, ON_THE_LINE_SHARE * self.period)
        young = len(self._pulses) < SETTLED
        if not self.count or (fresh and miss > 3 * jitter):
            self._restart([seconds])
        elif is_on_the_line or (young and not self._strays and self._could_follow(seconds)):
            self._trust([seconds])
        else:
            self._after_silence = self._after_silence if self._strays else silence
            self._strays.append(seconds)
            self._judge_strays(jitter)

    def _could_follow(self, seconds: float) -> bool:
        return bool(SHORTEST <= seconds - self._pulses[-1, 1] <= LONGEST)

    def _judge_strays(self, jitter: float) -> None:
        """A stall's pulses come back to the line by themselves. Lost pulses, or a new tempo, leave it for good."""
        row = self._strays[-STEADY:]
        gaps = np.diff(row)
        if len(row) < STEADY or not SHORTEST <= (gap := float(gaps.mean())) <= LONGEST:
            del self._strays[: -WINDOWS[-1]]
            return
        is_even = np.ptp(gaps) < max(EVEN * jitter, EVEN_SHARE * gap) and gaps.min() > BURST_SHARE * gap
        if not is_even and len(self._strays) < PATIENCE:
            return
        same_tempo = abs(gap - self.period) < SAME_TEMPO * jitter
        slip = self._slip(row, same_tempo)
        # Only a slip of whole pulses is a loss. Any other is the source's own hiccup, and its count still holds.
        in_step = same_tempo and abs(slip - round(slip)) < min(IN_STEP * jitter / self.period, IN_STEP_SHARE)
        is_new_tempo = is_even and not same_tempo
        if not (in_step or is_new_tempo or self._after_silence):
            self._doubt_until = self.count + DOUBT
        is_loss = in_step and slip > 0 and self._believes_in_losses()
        if is_loss or self._after_silence:
            self.count += round(slip)
        if is_loss:
            self._trust(row)
        else:
            self._restart(row if is_even else self._strays[-PATIENCE // 2 :])

    def _slip(self, row: list[float], same_tempo: bool) -> float:
        """By how many pulses a row comes later than the line has it."""
        if self._after_silence and not same_tempo:  # only its first pulse can be measured by the old tempo
            return (row[0] - self.seconds) / self.period + STEADY - 1
        middle_on_the_line = self.seconds - self.period * (STEADY - 1) / 2
        return (sum(row) / STEADY - middle_on_the_line) / self.period

    def _believes_in_losses(self) -> bool:
        has_hiccuped = self.count <= self._doubt_until
        return not has_hiccuped and not np.isclose(self.period, AUDIO_BLOCKS, rtol=BLOCK_SHARE).any()

    def _restart(self, times: list[float]) -> None:
        if len(self._pulses) >= 24:
            self._known_period = self.period
        self._pulses = self._pulses[:0]
        self._trust(times)

    def _trust(self, times: list[float]) -> None:
        self._strays = []
        new = list(enumerate(times, self.count + 1 - len(times)))
        self._pulses = np.append(self._pulses, new, axis=0)[-WINDOWS[-1] :]
        self._fit()

    def _fit(self) -> None:
        latest = float(self._pulses[-1, 1])
        if len(self._pulses) == 1:
            self.seconds = latest
            return
        x, y = (self._pulses[::-1] - self._pulses[-1]).T
        n = np.append(WINDOWS[len(x) > WINDOWS], len(x))
        sx, sy, sxx, sxy = np.add.reduceat([x, y, x * x, x * y], [0, *n[:-1]], axis=1).cumsum(axis=1)
        spread = np.maximum(sxx - sx * sx / n, 1e-9)
        periods = (sxy - sx * sy / n) / spread
        ends = (sy - periods * sx) / n
        variances = 1 / n + (sx / n) ** 2 / spread  # of each end, in units of the jitter's
        jitter = self._jitter.size
        allowed = AGREEMENT * jitter * np.sqrt(np.abs(variances[:, None] - variances))
        clashes = ((np.abs(ends[:, None] - ends) > allowed) & (n[:, None] > n)).any(axis=1)
        best = int(clashes.argmax()) - 1 if clashes.any() else -1
        period, known = float(periods[best]), self._known_period
        if known and len(x) < 48 and abs(period - known) < 3 * jitter / math.sqrt(spread[best]):
            period = known  # a few pulses say less than the tempo from before them, unless they contradict it
        else:
            self._known_period = None
        if SHORTEST <= period <= LONGEST:
            self.period = period
        self.seconds = latest + float(sy[best] - self.period * sx[best]) / int(n[best])
