"""Whether what is sent arrives. No MIDI system says so, and ALSA drops in silence what a stalled device cannot take.

So the device is asked who it is, now and then. An answer is a receipt for all that went before the question. While one
is overdue nothing else is sent, and when it comes the device is repainted, or after a long silence set up again.
"""

from ..devices.driver import Driver
from .idle_repaint import BUFFER, IdleRepaint

ROOM = 2560  # bytes of the buffer, for commands that have no receipt yet; the rest is for the frames before them
ASK_EVERY = 1.0  # seconds
PATIENCE = 0.25  # seconds for an answer, and between questions in a flood: together, less than a bitmap is waited for
SILENT, HOPELESS = 3, 20  # missed answers after which it may have restarted, and after which it is driven unchecked


class Heartbeat:
    def __init__(self, driver: Driver, now: float, is_awake: bool = True) -> None:
        """`is_awake` if the device answered before it was set up. If not, it may have missed that."""
        self._driver, self._is_set_up = driver, is_awake
        self.answers = False  # it has answered since then, so its silence means something
        self.wants_to_ask = self._wants_another = self._is_catching_up = False
        self.idle_repaint = IdleRepaint(driver, now)
        self.all_misses = 0
        self._ask_at, self._check_at = now + PATIENCE, now + ASK_EVERY
        self._asked_at, self._is_unanswered, self._misses = now, False, 0  # of the last question
        self._unasked = 0  # bytes of frames since the last question
        self._commands = self._commands_asked_for = self._commands_received = 0  # bytes, in all
        self._received_until = now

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
        self.idle_repaint.step(now, self._received_until if self._gives_receipts else None)

    def request_reinit(self) -> None:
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
        self.idle_repaint.note_frame(size, now)
        self._unasked += size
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
        self._commands_received, self._received_until, self._misses = self._commands_asked_for, self._asked_at, 0
        self.wants_to_ask, self._wants_another = self._wants_another, False
        self.answers = self._is_set_up = True

    @property
    def _gives_receipts(self) -> bool:
        return self.answers and self._misses < HOPELESS
