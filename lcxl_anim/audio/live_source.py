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

POLL = 0.005  # seconds
STALE = 0.5  # seconds without sound, after which it is lost
OPENING = 3  # seconds that an input may take to give its first sound
RETRY = 1  # seconds between tries at a lost one
BLOCKS = 200  # that may wait; and over which the least delay is taken for the true one, as blocks come late in bursts
DEAD = 3  # seconds of nothing but zeros, after which the input is said to be silent
WHY_SILENT = (
    "It may be muted or have nothing playing, or this terminal may lack the system's leave to use the microphone"
)


class Capture:
    """One opening of an input, on a thread of its own, as any call to a lost device may never return."""

    def __init__(self, input: sound_cards.AudioInput, now: Callable[[], float]) -> None:
        self.input, self.error = input, ""
        self.blocks: deque[tuple[Samples, float]] = deque(maxlen=BLOCKS)  # each with the time of its arrival
        self._is_wanted = True
        self._thread = threading.Thread(target=self._run, args=(now,), name="lcxl-anim capture", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_wanted = False
        self._thread.join(STALE)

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
        self._text, self._now, self._notices = text, now, notices
        self._input, self._is_lost = sound_cards.find_input(text), False
        self._capture: Capture | None = None
        self._deadline = -math.inf  # for the next block, or else for the next try

    def step(self, now: float) -> float:
        while self._capture and self._capture.blocks:
            self._take(*self._capture.blocks.popleft(), now)
        if self._capture and (now > self._deadline or self._capture.error):
            self._lose(now)
        elif now > self._deadline:
            self._open(now)
        return now + POLL if self._capture else self._deadline + POLL

    def close(self) -> None:
        if self._capture:
            self._capture.close()

    def _open(self, now: float) -> None:
        self._deadline = now + RETRY
        with suppress(ValueError):  # not back yet
            if self._is_lost:
                self._input = sound_cards.find_input(self._text, is_lost=True)
            self._begin(self._input.rate)
            self._origins: deque[float] = deque(maxlen=BLOCKS)
            self._seconds, self._is_dead = 0.0, True
            self._capture, self._deadline = Capture(self._input, self._now), self._now() + OPENING

    def _take(self, block: Samples, arrival: float, now: float) -> None:
        self._seconds += len(block) / self._input.rate
        self._origins.append(arrival - self._seconds)
        if self._origins[-1] > self._origin + STALE / 2:  # samples were lost, or else this burst will soon put it right
            self._origins = deque([self._origins[-1]], BLOCKS)
        self._origin, self._deadline = min(self._origins), now + STALE
        self._hear(block, now)
        self._is_dead = self._is_dead and not block.any()
        if self._is_lost:
            self._is_lost = False
            self._notices.say(f"The sound input {self._input.name!r} is back.")
        if self._is_dead and self._seconds > DEAD:
            self._notices.say_once(f"The sound input {self._input.name!r} is silent. {WHY_SILENT}.")

    def _lose(self, now: float) -> None:
        if not self._is_lost:
            self._notices.say(f"The sound input {self._input.name!r} is lost. It is tried again each second.")
        self._go_silent()
        self.close()
        self._capture, self._is_lost, self._deadline = None, True, now + RETRY
