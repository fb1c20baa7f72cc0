"""Sound from an input. It outlives an unplugging, and nothing of it is stored or sent."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from ..clock.base import Clock
from ..runtime.notices import Notices
from . import sound_cards
from .source import AudioSource
from .spectrum import Samples

POLL_INTERVAL = 0.005  # seconds
BLOCK_TIMEOUT = 0.5  # seconds without sound, after which it is lost
OPEN_TIMEOUT = 3  # seconds that an input may take to give its first sound
RETRY_INTERVAL = 1  # seconds between tries at a lost one
MAX_BLOCKS = (
    200  # that may wait; and over which the least delay is taken for the true one, as blocks come late in bursts
)
SILENCE_TIMEOUT = 3  # seconds of nothing but zeros, after which the input is said to be silent
WHY_SILENT = (
    "It may be muted or have nothing playing, or this terminal may lack the system's leave to use the microphone"
)


class Capture:
    """One opening of an input, on a thread of its own, as any call to a lost device may never return."""

    def __init__(self, input: sound_cards.AudioInput, now: Callable[[], float]) -> None:
        self.input, self.error = input, ""
        self.blocks: deque[tuple[Samples, float]] = deque(maxlen=MAX_BLOCKS)  # each with the time of its arrival
        self._is_wanted = True
        self._thread = threading.Thread(target=self._run, args=(now,), name="lcxl-anim capture", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_wanted = False
        self._thread.join(BLOCK_TIMEOUT)

    def _run(self, now: Callable[[], float]) -> None:
        try:
            with self.input.open() as read:
                while self._is_wanted:
                    self.blocks.append((read(), now()))
        except Exception as error:  # each library and each system has its own kinds
            self.error = str(error) or type(error).__name__


class LiveSource(AudioSource):
    def __init__(self, text: str, clock: Clock, now: Callable[[], float], notices: Notices) -> None:
        super().__init__(clock)
        self._query, self._now, self._notices = text, now, notices
        self._input, self._is_lost = sound_cards.find_input(text), False
        self._capture: Capture | None = None
        self._deadline = -math.inf  # for the next block, or else for the next try

    def step(self, now: float) -> float:
        while self._capture and self._capture.blocks:
            self._add_block(*self._capture.blocks.popleft(), now)
        if self._capture and (now > self._deadline or self._capture.error):
            self._handle_loss(now)
        elif now > self._deadline:
            self._open(now)
        return now + POLL_INTERVAL if self._capture else self._deadline + POLL_INTERVAL

    def close(self) -> None:
        if self._capture:
            self._capture.close()

    def _open(self, now: float) -> None:
        self._deadline = now + RETRY_INTERVAL
        with suppress(ValueError):  # not back yet
            if self._is_lost:
                self._input = sound_cards.find_input(self._query, is_lost=True)
            self._reset_analysis(self._input.rate)
            self._start_estimates: deque[float] = deque(maxlen=MAX_BLOCKS)
            self._seconds, self._is_all_zeros = 0.0, True
            self._capture, self._deadline = Capture(self._input, self._now), self._now() + OPEN_TIMEOUT

    def _add_block(self, block: Samples, arrival: float, now: float) -> None:
        self._seconds += len(block) / self._input.rate
        self._start_estimates.append(arrival - self._seconds)
        if (
            self._start_estimates[-1] > self._start_time + BLOCK_TIMEOUT / 2
        ):  # samples were lost, or else this burst will soon put it right
            self._start_estimates = deque([self._start_estimates[-1]], MAX_BLOCKS)
        self._start_time, self._deadline = min(self._start_estimates), now + BLOCK_TIMEOUT
        self._analyze(block, now)
        self._is_all_zeros = self._is_all_zeros and not block.any()
        if self._is_lost:
            self._is_lost = False
            self._notices.say(f"The sound input {self._input.name!r} is back.")
        if self._is_all_zeros and self._seconds > SILENCE_TIMEOUT:
            self._notices.say_once(f"The sound input {self._input.name!r} is silent. {WHY_SILENT}.")

    def _handle_loss(self, now: float) -> None:
        if not self._is_lost:
            self._notices.say(f"The sound input {self._input.name!r} is lost. It is tried again each second.")
        self._mark_silent()
        self.close()
        self._capture, self._is_lost, self._deadline = None, True, now + RETRY_INTERVAL
