"""Making sure of a still picture. A flood may have lost bytes to a stall too short to notice.

A moving picture mends that by itself, but a still sends nothing more.
"""

from ..devices.driver import Driver

ALSA_BUFFER_SIZE = 4096  # bytes that an ALSA port holds: fewer cannot have overflowed it
IDLE_AFTER = 1.0  # seconds with no change that make a picture a still
REPAINT_DELAYS = (
    0,
    3,
    12,
)  # seconds of a still before each. A device that never answers may yet be stalled, and gets all


class IdleRepaint:
    def __init__(self, driver: Driver, now: float) -> None:
        self._driver = driver
        self.has_command_drawn = False  # by a command, since the picture began to move
        self._changed_at, self._bytes_since_idle = (
            now,
            0,
        )  # when a frame last changed anything, and the bytes since the last still
        self._pending_delays: list[float] = []

    def record_frame(self, size: int, now: float) -> None:
        self._changed_at, self._bytes_since_idle = now, self._bytes_since_idle + size

    def step(self, now: float, acked_until: float | None) -> None:
        """`received_until` is when the last question that was answered was asked; None if the device answers none."""
        if now < self._changed_at + IDLE_AFTER:
            return
        if self._bytes_since_idle >= ALSA_BUFFER_SIZE:
            self._pending_delays = list(REPAINT_DELAYS if acked_until is None else REPAINT_DELAYS[:1])
        if self.has_command_drawn:  # a repaint would wipe that out
            self._pending_delays = []
        self._bytes_since_idle, self.has_command_drawn = 0, False
        if self._pending_delays and now >= self._changed_at + IDLE_AFTER + self._pending_delays[0]:
            del self._pending_delays[0]
            self._driver.repaint()
        elif not self._pending_delays and acked_until is not None and acked_until > self._changed_at:
            self._driver.trust()
