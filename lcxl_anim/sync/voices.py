"""The notes that are to come and those that sound. Every one that starts is ended."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..clock.base import ShowClock

NOTE_OFF, NOTE_ON, CONTROL_CHANGE = 0x80, 0x90, 0xB0
TOO_LATE = 0.1  # seconds, after which a hit is better left out
Key = tuple[int, int]  # a channel, from 0, and a number


class Instant(NamedTuple):
    """A position of the song, which follows its tempo; or, with none, a time."""

    position: float | None
    seconds: float = math.inf

    def plus(self, beats: float, bpm: float) -> "Instant":
        return Instant(None if self.position is None else self.position + beats, self.seconds + beats * 60 / bpm)


class Note(NamedTuple):
    key: Key
    velocity: int  # 0 only ends the one that sounds
    start: Instant
    end: Instant
    layer: object = None  # None for a pad that is passed on, which only its own release ends
    is_an_answer: bool = False  # to something that came in


class Voices:
    def __init__(self, clock: ShowClock) -> None:
        self._clock = clock
        self._coming: list[Note] = []
        self._sounding: dict[Key, Note] = {}
        self._struck_at: dict[Key, float] = {}
        self._jump, self._was_running, self._jumped_at = clock.last_jump, clock.running, -math.inf
        self.has_cut = False  # until whoever acts on that resets it

    def add(self, note: Note, now: float) -> None:
        self._notice_the_transport(now)
        self._coming.append(note)

    def end(self, is_meant: Callable[[Note], bool]) -> None:
        self._coming = [note for note in self._coming if not is_meant(note)]
        self._cut(is_meant)

    def due(self, now: float) -> Iterator[tuple[bytes, Note]]:
        """The messages whose time has come, each with its note."""
        self._notice_the_transport(now)
        yield from self._ends(now)
        starting = [note for note in self._coming if self._time_of(note.start) <= now]
        if starting:
            self._coming = [note for note in self._coming if all(note is not each for each in starting)]
        for note in sorted(starting, key=lambda note: self._time_of(note.start)):
            if note.velocity and (self._time_of(note.start) < now - TOO_LATE or self._has_sounded(note)):
                continue
            if old := self._sounding.pop(note.key, None):
                yield off_for(old.key), old
            if note.velocity:
                self._sounding[note.key], self._struck_at[note.key] = note, now
                yield bytes([NOTE_ON + note.key[0], note.key[1], note.velocity]), note

    def next_start(self) -> float:
        return min([self._time_of(note.start) for note in self._coming], default=math.inf)

    def next_at(self) -> float:
        return min([self.next_start(), *(self._time_of(note.end) for note in self._sounding.values())])

    @property
    def silent_keys(self) -> list[Key]:
        """Those that have been struck, and do not sound."""
        return [key for key in self._struck_at if key not in self._sounding]

    def _ends(self, now: float) -> Iterator[tuple[bytes, Note]]:
        for note in [note for note in self._sounding.values() if self._time_of(note.end) <= now]:
            del self._sounding[note.key]
            yield off_for(note.key), note

    def _notice_the_transport(self, now: float) -> None:
        """A stop ends what sounds. What was to come still is, if the song goes on from there."""
        jump, is_running = self._clock.last_jump, self._clock.running
        if jump != self._jump or is_running < self._was_running:
            self._cut(lambda note: note.layer is not None)
        if jump != self._jump:
            self._coming, self._jumped_at = [note for note in self._coming if note.start.position is None], now
        self._jump, self._was_running = jump, is_running

    def _has_sounded(self, note: Note) -> bool:
        """The end of a DAW's loop and its start are one downbeat, and the end may sound before the jump is known."""
        is_at_the_jump = note.start.position is not None and abs(note.start.position - self._jump.beat) < 1e-6
        since_struck = self._jumped_at - self._struck_at.get(note.key, -math.inf)
        return is_at_the_jump and 0 < since_struck < self._clock.same_beat

    def _cut(self, is_meant: Callable[[Note], bool]) -> None:
        self.has_cut = True
        for note in filter(is_meant, list(self._sounding.values())):
            self._sounding[note.key] = note._replace(end=Instant(None, -math.inf))

    def _time_of(self, instant: Instant) -> float:
        return instant.seconds if instant.position is None else self._clock.time_at(instant.position)


def off_for(key: Key) -> bytes:
    return bytes([NOTE_OFF + key[0], key[1], 0])
