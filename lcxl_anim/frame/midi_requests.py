"""The requests that a sketch makes for MIDI out, with their arguments checked and converted to MIDI's numbers."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from ..art.rhythm import Hits, Rhythm, get_hits
from ..midi.messages import ControlChange, RawMessage
from ..util import validate

MAX_NOTE_BEATS = 1024
MAX_CHORD_NOTES = 128
MIN_HIT_INTERVAL = 1e-6  # The smallest number of beats that `when` takes.


class NoteRequest(NamedTuple):
    """One call of `f.note`."""

    channel: int  # From 0 to 15.
    numbers: tuple[int, ...]
    level: float  # The velocity, from 0 to 1.
    beats: float
    hits: Hits | None  # None if it is played once, with its frame.


MidiRequest = NoteRequest | ControlChange | RawMessage


def make_note_request(number: Any, velocity: object, beats: object, channel: object, when: object) -> NoteRequest:
    numbers = _parse_notes(number)
    length = validate.positive("a note's beats", beats)
    validate.number("a note's beats", length, 0, MAX_NOTE_BEATS)
    level = _parse_level("velocity", velocity)
    return NoteRequest(_parse_channel(channel), numbers, level, length, _parse_when(when))


def make_control_change(number: object, value: object, channel: object) -> ControlChange:
    return ControlChange(
        _parse_channel(channel),
        _parse_data_byte("a CC's number", number),
        round(127 * _parse_level("a CC's value", value)),
    )


def _parse_notes(number: Any) -> tuple[int, ...]:
    """Return the numbers of a note or a chord, without repeats."""
    is_chord = isinstance(number, Iterable) and not isinstance(number, str) and getattr(number, "ndim", None) != 0
    given = islice(number, MAX_CHORD_NOTES + 1) if is_chord else [number]  # An iterator may be endless.
    numbers = [_parse_data_byte("a note", each) for each in given]
    validate.integer("the number of notes in a chord", len(numbers), 0, MAX_CHORD_NOTES)
    return tuple(dict.fromkeys(numbers))


def _parse_when(when: object) -> Hits | None:
    if when is None:
        return None
    if isinstance(when, Rhythm):
        return get_hits(when)
    # A rhythm gives 0.0 in a rest, so that is probably `rhythm(f.beat)` written in place of `rhythm`.
    if isinstance(when, bool | str) or (isinstance(when, float) and when == 0):
        raise ValueError(
            f'when takes a rhythm itself, such as steps("x..."), or a number of beats, not {_unwrap_numpy(when)!r:.40}'
        )
    return Hits.every(validate.number("when, unless it is a rhythm,", when, MIN_HIT_INTERVAL))


def _parse_channel(channel: object) -> int:
    return validate.integer("channel", channel, 1, 16) - 1


def _parse_data_byte(what: str, number: object) -> int:
    """Return a whole number from 0 to 127. Floats are rounded, because rhythms and knobs give floats."""
    return round(validate.number(what, _unwrap_numpy(number), 0, 127))


def _parse_level(what: str, level: Any) -> float:
    """Return a level from 0 to 1. One that overshoots a little is clipped, as a colour is."""
    level = validate.number(what, _unwrap_numpy(level))
    if not -1 <= level <= 2:
        raise ValueError(f"{what} goes from 0 to 1, not to 127, so {level:g} is out of range: divide it by 127")
    return min(max(level, 0), 1)


def _unwrap_numpy(value: Any) -> object:
    """Convert numpy's booleans and 0-dimensional arrays, which Python does not count as numbers."""
    return value.item() if getattr(value, "ndim", None) == 0 else value
