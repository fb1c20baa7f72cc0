"""What a call of `f.note` or `f.cc` asks for, checked, and in MIDI's own numbers."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from ..art.rhythm import Hits, Rhythm, get_hits
from ..midi.messages import ControlChange
from ..util import validate

MAX_NOTE_BEATS = 1024  # beats, of a note


class NoteRequest(NamedTuple):
    channel: int  # from 0
    numbers: tuple[int, ...]
    level: float
    beats: float
    hits: Hits | None  # None if it is played once, with its frame.


MidiRequest = NoteRequest | ControlChange


def make_note_request(number: Any, velocity: object, beats: object, channel: object, when: object) -> NoteRequest:
    is_chord = isinstance(number, Iterable) and not isinstance(number, str) and getattr(number, "ndim", None) != 0
    numbers = [_parse_data_byte("a note", each) for each in (islice(number, 129) if is_chord else [number])]
    validate.integer("the number of notes in a chord", len(numbers), 0, 128)
    length = validate.number("a note's beats", validate.positive("a note's beats", beats), 0, MAX_NOTE_BEATS)
    level = _parse_level("velocity", velocity)
    return NoteRequest(_parse_channel(channel), tuple(dict.fromkeys(numbers)), level, length, _parse_when(when))


def make_control_change(number: object, value: object, channel: object) -> ControlChange:
    return ControlChange(
        _parse_channel(channel),
        _parse_data_byte("a CC's number", number),
        round(127 * _parse_level("a CC's value", value)),
    )


def _parse_when(when: object) -> Hits | None:
    if when is None:
        return None
    if isinstance(when, Rhythm):
        return get_hits(when)
    if isinstance(when, bool | str) or (isinstance(when, float) and when == 0):  # as a rhythm's value is, in a rest
        raise ValueError(
            f'when takes a rhythm itself, such as steps("x..."), or a number of beats, not {_unwrap_numpy(when)!r:.40}'
        )
    return Hits.every(validate.number("when, unless it is a rhythm,", when, 1e-6))


def _parse_channel(channel: object) -> int:
    return validate.integer("channel", channel, 1, 16) - 1


def _parse_data_byte(what: str, number: object) -> int:
    """Rhythms and knobs give floats."""
    return round(validate.number(what, _unwrap_numpy(number), 0, 127))


def _parse_level(what: str, level: Any) -> float:
    """What overshoots a little is clipped, as a colour is."""
    level = validate.number(what, _unwrap_numpy(level))
    if not -1 <= level <= 2:
        raise ValueError(f"{what} goes from 0 to 1, and not to 127, so {level:g} is too far out: divide by 127")
    return min(max(level, 0), 1)


def _unwrap_numpy(value: Any) -> object:
    """numpy's truths, and its arrays of no dimension, are no numbers to Python."""
    return value.item() if getattr(value, "ndim", None) == 0 else value
