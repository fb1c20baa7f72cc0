"""Checking that what is sent to a device arrives.

No MIDI system reports this, and ALSA silently drops what a stalled device cannot take. So the device is pinged now and
then, with an identity request. Its reply acknowledges ("acks") everything that was sent before the ping. While a reply
is overdue, nothing but pings is sent. When it comes, the device is repainted, or after a long silence set up again.
"""

from ..devices.driver import Driver
from .idle_repaint import ALSA_BUFFER_SIZE, IdleRepaint

# The bytes of commands that may be unacknowledged. The rest of ALSA's buffer is left for the frames before them.
MAX_UNACKED_BYTES = 2560
PING_INTERVAL = 1.0  # The usual seconds between pings.
# The seconds to wait for a reply, and also the seconds between pings during a flood of frames. The two together are
# shorter than the wait for a bitmap's reply.
PING_TIMEOUT = 0.25
MISSES_UNTIL_SILENT = 3  # After this many missed replies in a row, the device may have restarted.
MAX_MISSES = 20  # After this many, it is driven without waiting for acknowledgements.


class Heartbeat:
    """Decides when to ping one device, and what to do when its replies are late. The outbox sends the pings."""

    def __init__(self, driver: Driver, now: float, is_awake: bool = True) -> None:
        """`is_awake` is True if the device answered before it was set up. If not, it may have missed the set-up."""
        # True once it has answered since the set-up. Only then does its silence mean anything.
        self.has_answered = False
        self.needs_ping = False
        self.total_misses = 0
        self.idle_repaint = IdleRepaint(driver, now)
        self._driver = driver
        self._is_set_up = is_awake
        self._next_check_at = now + PING_INTERVAL  # When the driver next confirms its set-up.
        self._next_ping_at = now + PING_TIMEOUT
        self._last_ping_at = now
        self._is_ping_pending = False  # True while the last ping has had no reply.
        self._needs_another_ping = False  # True if the pending ping is to be followed by another as soon as it is back.
        self._is_catching_up = False  # True between a late reply and the reply to the ping that follows it.
        self._misses = 0  # How many replies in a row have been missed.
        self._acked_until = now  # Everything that was sent before this time has arrived.
        self._frame_bytes_since_ping = 0
        # These three are running totals.
        self._command_bytes_sent = 0
        self._command_bytes_at_ping = 0
        self._command_bytes_acked = 0

    @property
    def is_overdue(self) -> bool:
        return self.has_answered and 0 < self._misses < MAX_MISSES

    @property
    def is_silent(self) -> bool:
        return self.has_answered and self._misses >= MISSES_UNTIL_SILENT

    @property
    def is_awaiting_ack(self) -> bool:
        return self._can_acknowledge and (self.needs_ping or self._is_ping_pending)

    def step(self, now: float, are_commands_sent: bool) -> None:
        """Count a missed reply, and schedule the pings, checks and repaints that are due.

        Call this just after reading the input, so that a delay of our own is not blamed on the device.
        """
        if now >= self._next_ping_at and self._driver.model.identities and not self.needs_ping:
            if self._is_ping_pending:
                self._misses += 1
                self.total_misses += 1
            self.needs_ping = True
        if self._driver.is_closing or self.is_overdue:
            return
        if not are_commands_sent:  # The driver's last check may be among the commands that are still queued.
            self._next_check_at = max(self._next_check_at, now + PING_TIMEOUT)
        elif now >= self._next_check_at:
            self._next_check_at = now + self._driver.check()
        self.idle_repaint.step(now, self._acked_until if self._can_acknowledge else None)

    def request_reinit(self) -> None:
        """Set up a device that may have restarted: at its next reply if it answers pings, and otherwise at once."""
        if self._can_acknowledge:
            self._is_set_up = False
            self.request_ack()
        else:
            self._driver.resume()

    def request_ack(self) -> None:
        """Have everything that has been sent so far acknowledged. A pending ping does not cover what came after it."""
        if not self._can_acknowledge:
            return
        self._needs_another_ping = self._is_ping_pending
        if not self._is_ping_pending:
            self.needs_ping = True

    def admit_command(self, size: int) -> bool:
        """Return whether a command of `size` bytes may be sent. If not, request the ack that will make room for it."""
        if not self._can_acknowledge:
            return True
        unacked = self._command_bytes_sent - self._command_bytes_acked
        has_room = unacked + size <= MAX_UNACKED_BYTES or not unacked
        if has_room and not self._misses:
            return True
        self.request_ack()
        return False

    def record_command(self, size: int) -> None:
        self._command_bytes_sent += size

    def record_frame(self, size: int, now: float) -> None:
        """Count a frame's bytes, and bring the next ping forward once they could have filled ALSA's buffer."""
        self.idle_repaint.record_frame(size, now)
        self._frame_bytes_since_ping += size
        if self._frame_bytes_since_ping >= ALSA_BUFFER_SIZE and self._can_acknowledge and not self._is_ping_pending:
            self._next_ping_at = min(self._next_ping_at, self._last_ping_at + PING_TIMEOUT)

    def record_ping(self, now: float) -> None:
        if not self._is_ping_pending:
            self._command_bytes_at_ping = self._command_bytes_sent
        self.needs_ping = False
        self._is_ping_pending = True
        self._last_ping_at = now
        self._frame_bytes_since_ping = 0
        self._next_ping_at = now + (PING_TIMEOUT if self._misses < MAX_MISSES else PING_INTERVAL)

    def record_reply(self) -> None:
        if not self._is_ping_pending:
            return  # This is the reply to someone else's request, or to a ping that was sent twice.
        self._is_catching_up = self._misses > 0 and not self._is_catching_up
        if self._is_catching_up:
            # The buffer may still be full of what was sent after the late ping, so wait for one more reply.
            self.needs_ping = True
            return
        if not self._driver.is_closing:
            self._recover()
        self._next_ping_at = self._last_ping_at + PING_INTERVAL
        self._is_ping_pending = False
        self._command_bytes_acked = self._command_bytes_at_ping
        self._acked_until = self._last_ping_at
        self._misses = 0
        self.needs_ping = self._needs_another_ping
        self._needs_another_ping = False
        self.has_answered = True
        self._is_set_up = True

    def _recover(self) -> None:
        """Set the device up again if it may have restarted, or repaint it if it may only have lost messages."""
        misses_for_restart = MISSES_UNTIL_SILENT if self.has_answered else 1
        if not self._is_set_up or self._misses >= misses_for_restart:
            self._driver.resume()
        elif self._misses:
            self._driver.repaint()

    @property
    def _can_acknowledge(self) -> bool:
        return self.has_answered and self._misses < MAX_MISSES
