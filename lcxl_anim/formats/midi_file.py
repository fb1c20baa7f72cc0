"""The notes of a standard MIDI file, however it is wrapped and whatever its lengths claim."""

import struct
from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.files import PathLike, read_bytes

LIMIT = 32 << 20  # more than the longest recording makes
META, END_OF_TRACK = 0xFF, 0x2F
_DATA_SIZES = [2] * 0xC0 + [1] * 0x20 + [2] * 0x10 + [0, 1, 2, 1] + [0] * 12  # of the data, by status
SMPTE_BPM = 120  # a file timed in seconds has no beats of its own


class NoteEvents(NamedTuple):
    """The starts and ends of all channels and tracks, in order of time."""

    ticks: NDArray[np.int64]
    numbers: NDArray[np.uint8]
    velocities: NDArray[np.uint8]  # 0 for an end
    ticks_per_beat: float
    length: float  # in beats


def read_notes(path: PathLike) -> NoteEvents:
    data = read_bytes(path, LIMIT)
    start = data.find(b"MThd", 0, 4096) if data.startswith(b"RIFF") else 0
    if start < 0 or not data.startswith(b"MThd", start):
        raise ValueError(f"{path} is not a MIDI file: it " + ("lacks the MThd header" if data else "is empty"))
    try:
        return _parse_notes(data[start:])
    except (EOFError, IndexError, struct.error):
        raise ValueError(f"{path} is cut short: it ends in the middle of its MIDI data") from None
    except ValueError as error:
        raise ValueError(f"{path} is a damaged MIDI file: {error}") from None


def _parse_notes(data: bytes) -> NoteEvents:
    size, kind, tracks, division = struct.unpack_from(">LHHH", data, 4)
    per_beat = _get_ticks_per_beat(division)
    ticks, keys, length, offset = array("q"), bytearray(), 0, 8 + size
    for _ in range(tracks):
        start = length if kind == 2 else 0  # type 2 plays one after another
        end, offset = _read_track(data, _find_next_track(data, offset), start, ticks, keys)
        length = max(length, end)
    order = np.argsort(times := np.frombuffer(ticks, np.int64), kind="stable")
    numbers, velocities = np.frombuffer(keys, np.uint8).reshape(-1, 2)[order].T
    return NoteEvents(times[order], numbers, velocities, per_beat, length / per_beat)


def _get_ticks_per_beat(division: int) -> float:
    frames = 256 - (division >> 8)
    ticks = (29.97 if frames == 29 else frames) * (division & 0xFF) * 60 / SMPTE_BPM if division >> 15 else division
    if not ticks:
        raise ValueError("its time division is 0")
    return ticks


def _find_next_track(data: bytes, offset: int) -> int:
    """Step over unknown chunks by their lengths, and over padding by looking for the next track."""
    while (name := data[offset : offset + 4]) != b"MTrk":
        after = offset + 8 + int.from_bytes(data[offset + 4 : offset + 8])
        if not name.isalnum() or after > len(data):
            after = data.find(b"MTrk", offset)
        if after < 0:
            raise EOFError
        offset = after
    return offset


def _read_track(data: bytes, start: int, tick: int, ticks: "array[int]", keys: bytearray) -> tuple[int, int]:
    """Add a track's notes, up to its own end mark, as its stated length may be wrong. Return its last tick and its end.

    mido's reader trusts the length, loses running status after a SysEx, and makes an object of every message.
    """
    stated_end = start + 8 + struct.unpack_from(">L", data, start + 4)[0]
    offset, running = start + 8, 0
    while not (data.startswith(b"MTrk", offset) or offset == stated_end == len(data)):
        delta, offset = _read_variable_length(data, offset)
        tick, status = tick + delta, data[offset] if data[offset] > 0x7F else running
        if not status:
            raise ValueError(f"the message at byte {offset} has no status")
        offset += data[offset] > 0x7F
        if status == META and data[offset] == END_OF_TRACK:
            return tick, offset + 2
        if status in (META, 0xF0, 0xF7):
            size, offset = _read_variable_length(data, offset + (status == META))
        else:
            size, running = _DATA_SIZES[status], status if status < 0xF0 else running
        if status < 0xA0:
            number, velocity = data[offset], data[offset + 1]
            if number | velocity > 0x7F:
                raise ValueError(f"the note at byte {offset} is out of range")
            ticks.append(tick)
            keys.append(number)
            keys.append(velocity if status >= 0x90 else 0)
        offset += size
    return tick, offset


def _read_variable_length(data: bytes, offset: int) -> tuple[int, int]:
    """A number of up to four bytes, and the place after it."""
    value, first = 0, offset
    while (byte := data[offset]) > 0x7F:
        value, offset = (value | byte & 0x7F) << 7, offset + 1
        if offset > first + 3:
            raise ValueError(f"the number at byte {first} is too long")
    return value | byte, offset + 1
