"""Whether what is sent arrives. No MIDI system says so, and ALSA drops in silence what a stalled device cannot take.

So the device is asked who it is, now and then. An answer is a receipt for all that went before the question. While one
is overdue nothing else is sent, and when it comes the device is repainted, or after a long silence set up again.
"""

from ..devices.driver import Driver

BUFFER = 4096  # bytes that an ALSA port holds
ROOM = 2560  # of those, for commands that have no receipt yet; the rest is left for the frames before them
ASK_EVERY = 1.0  # seconds
PATIENCE = 0.25  # seconds for an answer, and between questions in a flood: together, less than a bitmap is waited for
SILENT, HOPELESS = 3, 20  # missed answers after which it may have restarted, and after which it is driven unchecked
STILL = 1.0  # seconds with no change that make a picture a still
BLIND_REPAINTS = (0, 3, 12)  # seconds of a still before each: a device that never answers may yet be stalled


class Checkup:
    def __init__(self, driver: Driver, now: float, is_awake: bool = True) -> None:
        """`is_awake` if the device answered before it was set up. If not, it may have missed that."""
        self._driver, self._is_set_up = driver, is_awake
        self.answers = False  # it has answered since then, so its silence means something
        self.wants_to_ask = self._wants_another = self._is_catching_up = False
        self.has_been_drawn_on = False  # by a command, since the picture began to move
        self.all_misses = 0
        self._ask_at, self._check_at = now + PATIENCE, now + ASK_EVERY
        self._asked_at, self._is_unanswered, self._misses = now, False, 0  # of the last question
        self._unasked = 0  # bytes of frames since the last question
        self._commands = self._commands_asked_for = self._commands_received = 0  # bytes, in all
        self._moved_at, self._moved = now, 0  # when a frame last changed anything, and the bytes since the last still
        self._repaints: list[float] = []

    @property
    def is_overdue(self) -> bool:
        return self.answers and 0 < self._misses < HOPELESS

    @property
    def is_silent(self) -> bool:
        return self.answers and self._misses >= SILENT

    @property
    def is_awaited(self) -> bool:
        """Whether there is a receipt to wait for."""
        return self._gives_receipts and (self.wants_to_ask or self._is_unanswered)

    def step(self, now: float, is_all_sent: bool) -> None:
        """Call it just after reading the input, so that no delay of our own is taken for the device's."""
        if now >= self._ask_at and self._driver.model.identities and not self.wants_to_ask:
            self._misses += self._is_unanswered
            self.all_misses += self._is_unanswered
            self.wants_to_ask = True
        if self._driver.leaving or self.is_overdue:
            return
        if not is_all_sent:  # the driver's own question may be among what waits
            self._check_at = max(self._check_at, now + PATIENCE)
        elif now >= self._check_at:
            self._check_at = now + self._driver.check()
        if now >= self._moved_at + STILL:
            self._look_after_the_still(now)

    def doubt(self) -> None:
        """The device may have restarted. One that answers is set up when it next does; any other at once."""
        if self._gives_receipts:
            self._is_set_up = False
            self.want_receipt()
        else:
            self._driver.resume()

    def want_receipt(self) -> None:
        """For all that has been sent so far. An open question does not cover what came after it."""
        if self._gives_receipts:
            self._wants_another = self._is_unanswered
            self.wants_to_ask |= not self._is_unanswered

    def has_room(self, size: int) -> bool:
        """Whether a command may go. If not, a receipt will make room."""
        unreceived = self._commands - self._commands_received
        if not self._gives_receipts or (not self._misses and (unreceived + size <= ROOM or not unreceived)):
            return True
        self.want_receipt()
        return False

    def note_command(self, size: int) -> None:
        self._commands += size

    def note_frame(self, size: int, now: float) -> None:
        self._moved_at, self._moved, self._unasked = now, self._moved + size, self._unasked + size
        if self._unasked >= BUFFER and self._gives_receipts and not self._is_unanswered:
            self._ask_at = min(self._ask_at, self._asked_at + PATIENCE)

    def note_question(self, now: float) -> None:
        if not self._is_unanswered:
            self._commands_asked_for = self._commands
        self.wants_to_ask, self._is_unanswered, self._asked_at, self._unasked = False, True, now, 0
        self._ask_at = now + (PATIENCE if self._misses < HOPELESS else ASK_EVERY)

    def note_answer(self) -> None:
        if not self._is_unanswered:
            return  # to someone else's question, or to one that was asked twice
        self._is_catching_up = bool(self._misses) and not self._is_catching_up
        if self._is_catching_up:  # the buffer may still be full of what came after that question
            self.wants_to_ask = True
            return
        may_have_restarted = not self._is_set_up or self._misses >= (SILENT if self.answers else 1)
        if may_have_restarted and not self._driver.leaving:
            self._driver.resume()
        elif self._misses and not self._driver.leaving:
            self._driver.repaint()
        self._ask_at, self._is_unanswered = self._asked_at + ASK_EVERY, False
        self._commands_received, self._misses = self._commands_asked_for, 0
        self.wants_to_ask, self._wants_another = self._wants_another, False
        self.answers = self._is_set_up = True

    @property
    def _gives_receipts(self) -> bool:
        return self.answers and self._misses < HOPELESS

    def _look_after_the_still(self, now: float) -> None:
        """A flood may have lost bytes to a stall too short to notice. Moving pictures mend that; a still cannot."""
        if self._moved >= BUFFER:
            self._repaints = list(BLIND_REPAINTS[: 1 if self._gives_receipts else None])
        if self.has_been_drawn_on:  # a repaint would wipe that out
            self._repaints = []
        self._moved, self.has_been_drawn_on = 0, False
        if self._repaints and now >= self._moved_at + STILL + self._repaints[0]:
            del self._repaints[0]
            self._driver.repaint()
        elif not self._repaints and not self._is_unanswered and self._asked_at > self._moved_at:
            self._driver.trust()
