"""Whether what is sent arrives. No MIDI system says so, and ALSA drops in silence what a stalled device cannot take.

So the device is asked who it is, now and then. An answer is a receipt for all that went before the question. While one
is overdue nothing else is sent, and when it comes the device is repainted, or after a long silence set up again.
"""

from ..devices.driver import Driver
from .idle_repaint import ALSA_BUFFER_SIZE, IdleRepaint

MAX_UNACKED_BYTES = (
    2560  # bytes of the buffer, for commands that have no receipt yet; the rest is for the frames before them
)
PING_INTERVAL = 1.0  # seconds
PING_TIMEOUT = (
    0.25  # seconds for an answer, and between questions in a flood: together, less than a bitmap is waited for
)
MISSES_UNTIL_SILENT, MAX_MISSES = (
    3,
    20,
)  # missed answers after which it may have restarted, and after which it is driven unchecked


class Heartbeat:
    def __init__(self, driver: Driver, now: float, is_awake: bool = True) -> None:
        """`is_awake` if the device answered before it was set up. If not, it may have missed that."""
        self._driver, self._is_set_up = driver, is_awake
        self.answers = False  # it has answered since then, so its silence means something
        self.needs_ping = self._needs_another_ping = self._is_catching_up = False
        self.idle_repaint = IdleRepaint(driver, now)
        self.all_misses = 0
        self._next_ping_at, self._next_check_at = now + PING_TIMEOUT, now + PING_INTERVAL
        self._last_ping_at, self._is_ping_pending, self._misses = now, False, 0  # of the last question
        self._frame_bytes_since_ping = 0  # bytes of frames since the last question
        self._command_bytes_sent = self._command_bytes_at_ping = self._command_bytes_acked = 0  # bytes, in all
        self._acked_until = now

    @property
    def is_overdue(self) -> bool:
        return self.answers and 0 < self._misses < MAX_MISSES

    @property
    def is_silent(self) -> bool:
        return self.answers and self._misses >= MISSES_UNTIL_SILENT

    @property
    def is_awaiting_ack(self) -> bool:
        """Whether there is a receipt to wait for."""
        return self._can_acknowledge and (self.needs_ping or self._is_ping_pending)

    def step(self, now: float, is_all_sent: bool) -> None:
        """Call it just after reading the input, so that no delay of our own is taken for the device's."""
        if now >= self._next_ping_at and self._driver.model.identities and not self.needs_ping:
            self._misses += self._is_ping_pending
            self.all_misses += self._is_ping_pending
            self.needs_ping = True
        if self._driver.leaving or self.is_overdue:
            return
        if not is_all_sent:  # the driver's own question may be among what waits
            self._next_check_at = max(self._next_check_at, now + PING_TIMEOUT)
        elif now >= self._next_check_at:
            self._next_check_at = now + self._driver.check()
        self.idle_repaint.step(now, self._acked_until if self._can_acknowledge else None)

    def request_reinit(self) -> None:
        """The device may have restarted. One that answers is set up when it next does; any other at once."""
        if self._can_acknowledge:
            self._is_set_up = False
            self.request_ack()
        else:
            self._driver.resume()

    def request_ack(self) -> None:
        """For all that has been sent so far. An open question does not cover what came after it."""
        if self._can_acknowledge:
            self._needs_another_ping = self._is_ping_pending
            self.needs_ping |= not self._is_ping_pending

    def admit_command(self, size: int) -> bool:
        """Whether a command may go. If not, a receipt will make room."""
        unreceived = self._command_bytes_sent - self._command_bytes_acked
        if not self._can_acknowledge or (
            not self._misses and (unreceived + size <= MAX_UNACKED_BYTES or not unreceived)
        ):
            return True
        self.request_ack()
        return False

    def record_command(self, size: int) -> None:
        self._command_bytes_sent += size

    def record_frame(self, size: int, now: float) -> None:
        self.idle_repaint.record_frame(size, now)
        self._frame_bytes_since_ping += size
        if self._frame_bytes_since_ping >= ALSA_BUFFER_SIZE and self._can_acknowledge and not self._is_ping_pending:
            self._next_ping_at = min(self._next_ping_at, self._last_ping_at + PING_TIMEOUT)

    def record_ping(self, now: float) -> None:
        if not self._is_ping_pending:
            self._command_bytes_at_ping = self._command_bytes_sent
        self.needs_ping, self._is_ping_pending, self._last_ping_at, self._frame_bytes_since_ping = False, True, now, 0
        self._next_ping_at = now + (PING_TIMEOUT if self._misses < MAX_MISSES else PING_INTERVAL)

    def record_reply(self) -> None:
        if not self._is_ping_pending:
            return  # to someone else's question, or to one that was asked twice
        self._is_catching_up = bool(self._misses) and not self._is_catching_up
        if self._is_catching_up:  # the buffer may still be full of what came after that question
            self.needs_ping = True
            return
        may_have_restarted = not self._is_set_up or self._misses >= (MISSES_UNTIL_SILENT if self.answers else 1)
        if may_have_restarted and not self._driver.leaving:
            self._driver.resume()
        elif self._misses and not self._driver.leaving:
            self._driver.repaint()
        self._next_ping_at, self._is_ping_pending = self._last_ping_at + PING_INTERVAL, False
        self._command_bytes_acked, self._acked_until, self._misses = self._command_bytes_at_ping, self._last_ping_at, 0
        self.needs_ping, self._needs_another_ping = self._needs_another_ping, False
        self.answers = self._is_set_up = True

    @property
    def _can_acknowledge(self) -> bool:
        return self.answers and self._misses < MAX_MISSES
