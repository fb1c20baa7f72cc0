"""Repainting a picture once it has stopped changing.

A flood of frames may have lost bytes to a stall that was too short to notice. A moving picture repairs that by itself,
but a still one sends nothing more.
"""

from ..devices.driver import Driver

ALSA_BUFFER_SIZE = 4096  # The bytes that an ALSA port holds. Fewer than this cannot have overflowed it.
IDLE_AFTER = 1.0  # A picture is idle after this many seconds with no change.
# The seconds of idleness before each repaint. A device that answers pings gets only the first. One that never answers
# may still be stalled, so it gets them all.
REPAINT_DELAYS = (0, 3, 12)


class IdleRepaint:
    """Has the driver repaint an idle picture, if enough was sent before it to overflow ALSA's buffer."""

    def __init__(self, driver: Driver, now: float) -> None:
        self.has_command_drawn = False  # True if a command may have drawn on the device since the picture was idle.
        self._driver = driver
        self._changed_at = now  # When a frame last changed anything.
        self._bytes_since_idle = 0
        self._pending_delays: list[float] = []

    def record_frame(self, size: int, now: float) -> None:
        self._changed_at = now
        self._bytes_since_idle += size

    def step(self, now: float, acked_until: float | None) -> None:
        """Repaint if that is due. `acked_until` is when the last answered ping was sent, or None if none are."""
        idle_from = self._changed_at + IDLE_AFTER
        if now < idle_from:
            return
        if self._bytes_since_idle >= ALSA_BUFFER_SIZE:
            self._pending_delays = list(REPAINT_DELAYS if acked_until is None else REPAINT_DELAYS[:1])
        if self.has_command_drawn:  # A repaint would wipe out what the command drew.
            self._pending_delays = []
        self._bytes_since_idle = 0
        self.has_command_drawn = False
        if self._pending_delays:
            if now >= idle_from + self._pending_delays[0]:
                del self._pending_delays[0]
                self._driver.repaint()
        elif acked_until is not None and acked_until > self._changed_at:
            self._driver.confirm_delivery()
