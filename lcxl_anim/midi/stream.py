"""Making sense of what a port delivers: whole messages, and the times at which they arrived."""

import math
from collections import deque

MAX_SYSEX = 4096
_LENGTHS = {0x80: 3, 0x90: 3, 0xA0: 3, 0xB0: 3, 0xC0: 2, 0xD0: 2, 0xE0: 3, 0xF1: 2, 0xF2: 3, 0xF3: 2, 0xF6: 1}


class Splitter:
    """Reassembles messages from pieces. Real-time bytes may land anywhere, and what makes no sense is dropped."""

    def __init__(self) -> None:
        self._open = bytearray()

    def feed(self, piece: bytes) -> list[bytes]:
        if piece[:1] == b"\xf0" and piece[-1] == 0xF7 and piece[1:-1].isascii() and len(piece) <= MAX_SYSEX:
            self._open.clear()
            return [piece]
        whole, message = [], self._open
        for byte in piece:
            if byte >= 0xF8:
                whole.append(bytes([byte]))
                continue
            if byte == 0xF7 and message[:1] == b"\xf0":
                whole.append(bytes(message) + b"\xf7")
            if byte >= 0x80 or len(message) >= MAX_SYSEX:
                message.clear()
            if message or byte == 0xF0 or _get_length(byte):
                message.append(byte)
            if message and len(message) == _get_length(message[0]):
                whole.append(bytes(message))
                del message[1 if message[0] < 0xF0 else 0 :]  # a channel status runs on
        return whole


def _get_length(status: int) -> int | None:
    return _LENGTHS.get(status & 0xF0 if status < 0xF0 else status)


def zero_repeated_gaps(gaps: list[float]) -> list[float]:
    """CoreMIDI gives each message of a packet the packet's own gap, which must count only once."""
    return [0.0 if gap == before else gap for before, gap in zip([math.nan, *gaps], gaps, strict=False)]


class Timestamper:
    """Turns the driver's gaps between messages into times on our clock.

    Their sum runs at a fixed offset from our clock. A message is read no sooner than it arrives, so the best guess at
    the offset is the least one seen. Only recent ones count, as the two clocks drift and dropped messages lose gaps.
    """

    WINDOW_SECONDS = 3.0

    def __init__(self) -> None:
        self._sum = 0.0
        self._offsets: deque[tuple[float, float]] = deque()  # (when seen, offset), both rising

    def stamp(self, gaps: list[float], now: float) -> list[float]:
        sums = []
        for gap in gaps:
            self._sum += gap if 0 < gap < math.inf else 0
            sums.append(self._sum)
        offsets = self._offsets
        while offsets and offsets[-1][1] >= now - self._sum:
            offsets.pop()
        offsets.append((now, now - self._sum))
        while offsets[0][0] < now - self.WINDOW_SECONDS:
            offsets.popleft()
        return [total + offsets[0][1] for total in sums]
