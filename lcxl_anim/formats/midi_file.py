"""The notes of a standard MIDI file, however it is wrapped and whatever its lengths claim."""

import io
import struct
from typing import NamedTuple

from ..files import PathLike, read_bytes

LIMIT = 2 << 20
SMPTE_BPM = 120  # a file timed in seconds has no beats of its own


class Note(NamedTuple):
    beat: float
    number: int
    velocity: int  # 0 for off


def read_notes(path: PathLike) -> tuple[list[Note], float]:
    """The notes of all channels and tracks in order of time, and the file's length in beats."""
    data = read_bytes(path, LIMIT)
    start = data.find(b"MThd", 0, 4096) if data.startswith(b"RIFF") else 0
    if start < 0 or not data.startswith(b"MThd", start):
        raise ValueError(f"{path} is not a MIDI file: it " + ("lacks the MThd header" if data else "is empty"))
    try:
        return _notes(data[start:])
    except (EOFError, struct.error):
        raise ValueError(f"{path} is cut short: it ends in the middle of its MIDI data") from None
    except (OSError, ValueError, LookupError) as error:
        raise ValueError(f"{path} is a damaged MIDI file: {error}") from None


def _notes(data: bytes) -> tuple[list[Note], float]:
    size, kind, tracks, division = struct.unpack_from(">LHHH", data, 4)
    per_beat = _ticks_per_beat(division)
    notes, length, place = [], 0, 8 + size
    for _ in range(tracks):
        place = _next_track(data, place)
        track, end, place = _track(data, place, length if kind == 2 else 0)  # type 2 plays one after another
        notes += [Note(tick / per_beat, number, velocity) for tick, number, velocity in track]
        length = max(length, end)
    return sorted(notes, key=lambda note: note.beat), length / per_beat


def _ticks_per_beat(division: int) -> float:
    frames = 256 - (division >> 8)
    ticks = (29.97 if frames == 29 else frames) * (division & 0xFF) * 60 / SMPTE_BPM if division >> 15 else division
    if not ticks:
        raise ValueError("its time division is 0")
    return ticks


def _next_track(data: bytes, place: int) -> int:
    """Step over unknown chunks by their lengths, and over padding by looking for the next track."""
    while (name := data[place : place + 4]) != b"MTrk":
        after = place + 8 + int.from_bytes(data[place + 4 : place + 8])
        if not name.isalnum() or after > len(data):
            after = data.find(b"MTrk", place)
        if after < 0:
            raise EOFError
        place = after
    return place


def _track(data: bytes, start: int, tick: int) -> tuple[list[tuple[int, int, int]], int, int]:
    """Read to the track's own end mark, as its stated length may be wrong. Returns notes, last tick and next place.

    mido parses each message. Its own track reader trusts the length, and loses running status after a SysEx.
    """
    from mido.midifiles.midifiles import read_byte, read_message, read_variable_int

    stream, status = io.BytesIO(data), None
    notes: list[tuple[int, int, int]] = []
    stated_end = start + 8 + struct.unpack_from(">L", data, start + 4)[0]
    place = stream.seek(start + 8)
    while not (data.startswith(b"MTrk", place) or place == stated_end == len(data)):
        if not data[place : place + 4] or min(data[place : place + 4]) > 0x7F:
            raise EOFError if place + 4 > len(data) else ValueError(f"the time at byte {place} is too long")
        tick += read_variable_int(stream)
        byte = read_byte(stream)
        if byte == 0xFF and read_byte(stream) == 0x2F:
            return notes, tick, stream.tell() + 1
        if byte in (0xFF, 0xF0, 0xF7):
            stream.seek(min(read_variable_int(stream), LIMIT), io.SEEK_CUR)
        else:
            if byte < 0x80 and status is None:
                raise ValueError(f"the message at byte {place} has no status")
            message = read_message(stream, *((status, [byte]) if byte < 0x80 else (byte, [])), 0)
            status = byte if 0x80 <= byte < 0xF0 else status
            if message.type in ("note_on", "note_off"):
                notes.append((tick, message.note, message.velocity if message.type == "note_on" else 0))
        place = stream.tell()
    return notes, tick, place
