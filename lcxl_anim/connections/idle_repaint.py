"""Making sure of a still picture. A flood may have lost bytes to a stall too short to notice.

A moving picture mends that by itself, but a still sends nothing more.
"""

from ..devices.driver import Driver

BUFFER = 4096  # bytes that an ALSA port holds: fewer cannot have overflowed it
STILL = 1.0  # seconds with no change that make a picture a still
REPAINTS = (0, 3, 12)  # seconds of a still before each. A device that never answers may yet be stalled, and gets all


class IdleRepaint:
    def __init__(self, driver: Driver, now: float) -> None:
        self._driver = driver
        self.has_been_drawn_on = False  # by a command, since the picture began to move
        self._moved_at, self._moved = now, 0  # when a frame last changed anything, and the bytes since the last still
        self._repaints: list[float] = []

    def note_frame(self, size: int, now: float) -> None:
        self._moved_at, self._moved = now, self._moved + size

    def step(self, now: float, received_until: float | None) -> None:
        """`received_until` is when the last question that was answered was asked; None if the device answers none."""
        if now < self._moved_at + STILL:
            return
        if self._moved >= BUFFER:
            self._repaints = list(REPAINTS if received_until is None else REPAINTS[:1])
        if self.has_been_drawn_on:  # a repaint would wipe that out
            self._repaints = []
        self._moved, self.has_been_drawn_on = 0, False
        if self._repaints and now >= self._moved_at + STILL + self._repaints[0]:
            del self._repaints[0]
            self._driver.repaint()
        elif not self._repaints and received_until is not None and received_until > self._moved_at:
            self._driver.trust()
