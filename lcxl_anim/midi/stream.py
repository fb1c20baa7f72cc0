"""Turning bytes into complete MIDI messages, and finding the times at which those from a port arrived."""

import math
from collections import deque
from typing import Any

from ..clock.base import PULSE

MAX_SYSEX = 4096  # The bytes in the longest SysEx message. A longer one is dropped.
# The bytes in each kind of message, by its status without the channel.
_LENGTHS = {0x80: 3, 0x90: 3, 0xA0: 3, 0xB0: 3, 0xC0: 2, 0xD0: 2, 0xE0: 3, 0xF1: 2, 0xF2: 3, 0xF3: 2, 0xF6: 1}


class Splitter:
    """Reassembles MIDI messages from chunks of bytes. Real-time bytes may come anywhere, and bad bytes are dropped."""

    def __init__(self) -> None:
        self._partial = bytearray()  # The message that has begun but is not complete.

    def feed(self, chunk: bytes) -> list[bytes]:
        """Return the messages that a chunk completes."""
        is_whole_sysex = chunk[:1] == b"\xf0" and chunk[-1] == 0xF7 and chunk[1:-1].isascii()
        if is_whole_sysex and len(chunk) <= MAX_SYSEX:
            self._partial.clear()
            return [chunk]
        messages = []
        partial = self._partial
        for byte in chunk:
            if byte >= 0xF8:  # A real-time message does not disturb the one that it interrupts.
                messages.append(bytes([byte]))
                continue
            if byte == 0xF7 and partial[:1] == b"\xf0":
                messages.append(bytes(partial) + b"\xf7")
            if byte >= 0x80 or len(partial) >= MAX_SYSEX:
                partial.clear()
            if partial or byte == 0xF0 or _get_length(byte):
                partial.append(byte)
            if partial and len(partial) == _get_length(partial[0]):
                messages.append(bytes(partial))
                if partial[0] < 0xF0:
                    del partial[1:]  # A channel message's status byte is kept, as the running status.
                else:
                    partial.clear()
        return messages


def _get_length(status: int) -> int | None:
    return _LENGTHS.get(status & 0xF0 if status < 0xF0 else status)


def parse_messages(message: Any, allows_running_status: bool = True) -> list[bytes]:
    """Split the argument of `device.send` or `f.send` into MIDI messages. Raise ValueError if any byte is left over."""
    data = _to_bytes(message)
    splitter = Splitter()
    messages = []
    valid_length = 0
    for length, byte in enumerate(data, 1):
        for parsed in splitter.feed(bytes([byte])):
            messages.append(parsed)
            given = data[valid_length:length]
            if given == parsed or (allows_running_status and given == parsed[1:]):  # That leaves out the first byte.
                valid_length = length
    if not data or valid_length < len(data):
        excerpt = data[valid_length:][:12].hex(" ").upper()
        raise ValueError(
            f"not whole MIDI messages, from byte {valid_length} on: {excerpt!r}. "
            "A message is a status byte and the right number of data bytes, each from 0 to 127 (7F). "
            f"A SysEx needs its F0 and F7, with at most {MAX_SYSEX:,} bytes between"
        )
    return messages


def _to_bytes(message: Any) -> bytes:
    try:
        if isinstance(message, str):
            return bytes.fromhex(message.replace("0x", " ").replace("h", " ").replace(",", " "))
        return bytes(list(message.bytes() if hasattr(message, "bytes") else message))
    except (TypeError, ValueError):
        raise ValueError(f"send takes bytes, numbers 0-255, hex text or a mido message, not {message!r:.60}") from None


def zero_repeated_gaps(chunks: list[tuple[list[int], float]]) -> list[float]:
    """Return the gap before each chunk, or 0 for a chunk that came in the same packet as the one before.

    On macOS, python-rtmidi gives every message in a packet the gap of the whole packet, which must count only once.
    But a steady clock's pulses really do have equal gaps, so a packet is taken to hold one pulse at most.
    """
    gaps = []
    packet_gap = math.nan
    packet_has_pulse = False
    for data, gap in chunks:
        is_pulse = data == [PULSE]
        is_same_packet = gap == packet_gap and not (is_pulse and packet_has_pulse)
        gaps.append(0.0 if is_same_packet else gap)
        packet_gap = gap
        packet_has_pulse = is_pulse or (is_same_packet and packet_has_pulse)
    return gaps


class Timestamper:
    """Turns the MIDI driver's gaps between messages into times on our clock.

    The sum of the gaps runs at a fixed offset from our clock. A message cannot be read before it arrives, so the best
    guess at that offset is the smallest one seen. Only recent offsets count, because the two clocks drift, and because
    the gaps of dropped messages are lost.
    """

    WINDOW_SECONDS = 3.0  # How long an offset counts as recent.

    def __init__(self) -> None:
        self._driver_time = 0.0  # The sum of all the gaps so far.
        # Each entry is a time and the offset that was seen then. Both rise, so the first has the smallest offset.
        self._offsets: deque[tuple[float, float]] = deque()

    def stamp(self, gaps: list[float], now: float) -> list[float]:
        """Return the arrival times of some messages that were read at `now`, given the gap before each."""
        driver_times = []
        for gap in gaps:
            if 0 < gap < math.inf:
                self._driver_time += gap
            driver_times.append(self._driver_time)
        offset = self._update_offset(now - self._driver_time, now)
        return [time + offset for time in driver_times]

    def _update_offset(self, offset: float, now: float) -> float:
        """Record an offset, and return the smallest recent one."""
        offsets = self._offsets
        while offsets and offsets[-1][1] >= offset:
            offsets.pop()
        offsets.append((now, offset))
        while offsets[0][0] < now - self.WINDOW_SECONDS:
            offsets.popleft()
        return offsets[0][1]
