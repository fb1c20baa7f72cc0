"""Reading the notes of a standard MIDI file, even one that is wrapped in RIFF or states wrong track lengths."""

import struct
from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.files import PathLike, read_bytes

MAX_FILE_BYTES = 32 << 20  # Bytes. This is more than the longest recording makes.
SMPTE_BPM = 120  # The tempo to assume for a file that is timed in seconds, and so has no beats.

NOTE_ON = 0x90
POLY_PRESSURE = 0xA0  # The first status after those of notes.
SYSEX = 0xF0
SYSEX_ESCAPE = 0xF7
META = 0xFF
END_OF_TRACK = 0x2F

# How many data bytes follow each status byte.
_DATA_SIZES = [
    *[2] * 0xC0,  # Notes, polyphonic pressure and control changes.
    *[1] * 0x20,  # Program changes and channel pressure.
    *[2] * 0x10,  # Pitch bends.
    *[0, 1, 2, 1] + [0] * 12,  # System messages.
]


class NoteEvents(NamedTuple):
    """The note-ons and note-offs of all channels and tracks, in order of time."""

    ticks: NDArray[np.int64]
    numbers: NDArray[np.uint8]
    velocities: NDArray[np.uint8]  # 0 for a note-off.
    ticks_per_beat: float
    length: float  # In beats.


def read_notes(path: PathLike) -> NoteEvents:
    data = read_bytes(path, MAX_FILE_BYTES)
    start = data.find(b"MThd", 0, 4096) if data.startswith(b"RIFF") else 0
    if start < 0 or not data.startswith(b"MThd", start):
        reason = "it lacks the MThd header" if data else "it is empty"
        raise ValueError(f"{path} is not a MIDI file: {reason}")
    try:
        return _parse_notes(data[start:])
    except (EOFError, IndexError, struct.error):
        raise ValueError(f"{path} is cut short: it ends in the middle of its MIDI data") from None
    except ValueError as error:
        raise ValueError(f"{path} is a damaged MIDI file: {error}") from None


def _parse_notes(data: bytes) -> NoteEvents:
    header_size, file_type, track_count, division = struct.unpack_from(">LHHH", data, 4)
    ticks_per_beat = _get_ticks_per_beat(division)
    ticks = array("q")
    note_bytes = bytearray()  # A note number and a velocity for each entry of `ticks`.
    last_tick = 0
    offset = 8 + header_size
    for _ in range(track_count):
        start_tick = last_tick if file_type == 2 else 0  # The tracks of a type 2 file play one after another.
        end_tick, offset = _read_track(data, _find_next_track(data, offset), start_tick, ticks, note_bytes)
        last_tick = max(last_tick, end_tick)
    times = np.frombuffer(ticks, np.int64)
    order = np.argsort(times, kind="stable")
    numbers, velocities = np.frombuffer(note_bytes, np.uint8).reshape(-1, 2)[order].T
    return NoteEvents(times[order], numbers, velocities, ticks_per_beat, last_tick / ticks_per_beat)


def _get_ticks_per_beat(division: int) -> float:
    ticks_per_beat: float = division
    is_smpte = division & 0x8000
    if is_smpte:
        frame_code = 256 - (division >> 8)
        frames_per_second = 29.97 if frame_code == 29 else frame_code
        ticks_per_frame = division & 0xFF
        ticks_per_beat = frames_per_second * ticks_per_frame * 60 / SMPTE_BPM
    if not ticks_per_beat:
        raise ValueError("its time division is 0")
    return ticks_per_beat


def _find_next_track(data: bytes, offset: int) -> int:
    """Return the offset of the next track. Unknown chunks are skipped by their lengths, and padding by searching."""
    while not data.startswith(b"MTrk", offset):
        chunk_name = data[offset : offset + 4]
        chunk_end = offset + 8 + int.from_bytes(data[offset + 4 : offset + 8])
        is_chunk = chunk_name.isalnum() and chunk_end <= len(data)
        offset = chunk_end if is_chunk else data.find(b"MTrk", offset)
        if offset < 0:
            raise EOFError
    return offset


def _read_track(data: bytes, start: int, tick: int, ticks: "array[int]", note_bytes: bytearray) -> tuple[int, int]:
    """Append a track's notes to `ticks` and `note_bytes`. Return its last tick, and the offset after it.

    It reads up to the end-of-track event, since the stated length may be wrong. mido's reader is not used, because it
    trusts the length, loses running status after a SysEx, and makes an object of every message.
    """
    stated_end = start + 8 + struct.unpack_from(">L", data, start + 4)[0]
    offset = start + 8
    running_status = 0
    # A track with no end-of-track event stops at the next track, or at the end of the file if its length agrees.
    while not (data.startswith(b"MTrk", offset) or offset == stated_end == len(data)):
        delta, offset = _read_variable_length(data, offset)
        tick += delta
        status = data[offset]
        if status > 0x7F:
            offset += 1
        elif running_status:
            status = running_status
        else:
            raise ValueError(f"the message at byte {offset} has no status")

        if status == META:
            if data[offset] == END_OF_TRACK:
                return tick, offset + 2
            size, offset = _read_variable_length(data, offset + 1)
        elif status in (SYSEX, SYSEX_ESCAPE):
            size, offset = _read_variable_length(data, offset)
        else:
            size = _DATA_SIZES[status]
            if status < SYSEX:
                running_status = status

        if status < POLY_PRESSURE:
            number, velocity = data[offset], data[offset + 1]
            if number > 0x7F or velocity > 0x7F:
                raise ValueError(f"the note at byte {offset} is out of range")
            ticks.append(tick)
            note_bytes.append(number)
            note_bytes.append(velocity if status >= NOTE_ON else 0)
        offset += size
    return tick, offset


def _read_variable_length(data: bytes, start: int) -> tuple[int, int]:
    """Return a variable-length quantity of up to four bytes, and the offset after it."""
    value = 0
    offset = start
    while (byte := data[offset]) > 0x7F:
        value = (value | (byte & 0x7F)) << 7
        offset += 1
        if offset > start + 3:
            raise ValueError(f"the number at byte {start} is too long")
    return value | byte, offset + 1
