"""A live input as a show's audio source. Its audio is never stored or sent anywhere."""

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

POLL_INTERVAL = 0.005  # In seconds.
BLOCK_TIMEOUT = 0.5  # After this many seconds with no block of samples, the input counts as lost.
OPEN_TIMEOUT = 3  # The seconds that an input may take to give its first block.
RETRY_INTERVAL = 1  # The seconds between attempts to reopen a lost input.
SILENCE_TIMEOUT = 3  # The user is told if an input starts with this many seconds of nothing but zeros.
MAX_BLOCKS = 200  # The blocks that may wait to be analysed.
DELAY_WINDOW = 200  # Blocks come late and in bursts, so the least delay among this many is taken as the true one.
SILENCE_ADVICE = (
    "It may be muted or have nothing playing, or this terminal may not have permission to use the microphone"
)


class Capture:
    """Records from an input until it is closed or fails. It has its own thread, as a lost device may block for ever."""

    def __init__(self, audio_input: sound_cards.AudioInput, now: Callable[[], float]) -> None:
        self.error = ""
        self.blocks: deque[tuple[Samples, float]] = deque(maxlen=MAX_BLOCKS)  # Each has the time of its arrival.
        self._input = audio_input
        self._is_closed = False
        self._thread = threading.Thread(target=self._run, args=(now,), name="lcxl-anim capture", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closed = True
        self._thread.join(BLOCK_TIMEOUT)

    def _run(self, now: Callable[[], float]) -> None:
        try:
            with self._input.open() as read:
                while not self._is_closed:
                    block = read()
                    if block is not None:
                        self.blocks.append((block, now()))
        except Exception as error:  # Each library and each system raises its own types.
            self.error = str(error) or type(error).__name__


class LiveSource(AudioSource):
    """Analyses an input as its blocks arrive. If the input is unplugged, it is reopened when it comes back."""

    def __init__(self, query: str, clock: Clock, now: Callable[[], float], notices: Notices) -> None:
        super().__init__(clock)
        self._query = query
        self._now = now
        self._notices = notices
        self._input = sound_cards.find_input(query)
        self._is_lost = False
        self._capture: Capture | None = None
        self._deadline = -math.inf  # When the next block must have come. With no capture, when to try opening one.
        # These start afresh with each capture.
        self._start_estimates: deque[float] = deque(maxlen=DELAY_WINDOW)
        self._seconds_captured = 0.0
        self._is_all_zeros = True

    def step(self, now: float) -> float:
        while self._capture and self._capture.blocks:
            block, arrival = self._capture.blocks.popleft()
            self._add_block(block, arrival, now)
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
        with suppress(ValueError):  # The input is not back yet.
            # The default may have changed. An earlier show kept us from looking, but it has closed by now.
            if self._is_lost or self._query == sound_cards.DEFAULT:
                self._input = sound_cards.find_input(self._query, rescan=True)
            self._reset_analysis(self._input.rate)
            self._start_estimates.clear()
            self._seconds_captured = 0.0
            self._is_all_zeros = True
            self._capture = Capture(self._input, self._now)
            self._deadline = self._now() + OPEN_TIMEOUT

    def _add_block(self, block: Samples, arrival: float, now: float) -> None:
        self._seconds_captured += len(block) / self._input.rate
        self._update_start_time(arrival - self._seconds_captured)
        self._deadline = now + BLOCK_TIMEOUT
        self._analyze(block, now)
        self._is_all_zeros = self._is_all_zeros and not block.any()
        if self._is_lost:
            self._is_lost = False
            self._notices.say(f"The sound input {self._input.name!r} is back.")
        if self._is_all_zeros and self._seconds_captured > SILENCE_TIMEOUT:
            self._notices.say_once(f"The sound input {self._input.name!r} is silent. {SILENCE_ADVICE}.")

    def _update_start_time(self, estimate: float) -> None:
        """Take one block's estimate of when the capture began. The earliest of the recent ones is the least delayed."""
        if estimate > self._start_time + BLOCK_TIMEOUT / 2:
            # Samples were lost. If this is only the start of a late burst, the rest of it soon corrects the estimate.
            self._start_estimates.clear()
        self._start_estimates.append(estimate)
        self._start_time = min(self._start_estimates)

    def _handle_loss(self, now: float) -> None:
        if not self._is_lost:
            cause = f" ({self._capture.error})" if self._capture and self._capture.error else ""
            self._notices.say(f"The sound input {self._input.name!r} is lost{cause}. It is tried again each second.")
        self._mark_silent()
        self.close()
        self._capture = None
        self._is_lost = True
        self._deadline = now + RETRY_INTERVAL
