"""The queue of notes and CCs that wait for their time, and the record of what is sounding.

Times are `Instant`s. Most are song positions, which follow a change of tempo and become outdated when the song jumps.
The rest are plain seconds, such as the time of a note that is played by hand.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from ..clock.base import ShowClock
from ..clock.beats import Instant
from .messages import CONTROL_CHANGE, NOTE_OFF, NOTE_ON, ControlChange

PEDALS = (64, 66, 69)  # The CCs that hold notes on: sustain, sostenuto and hold 2.
PEDAL_DOWN = 64  # A pedal is down from this value on.
MAX_LATE = 0.1  # A note that is this many seconds late is better left out.
SAME_TIME = 0.002  # Two controllers work out the time of one hit to within this many seconds.
NOW = Instant(-math.inf)  # An instant that is always due.
NEVER = Instant(math.inf)  # The end of a note from `f.send`. It lasts until its note-off, or until its part ends.
Key = tuple[int, int]  # A channel, counted from 0, and a note's or a CC's number.
Outgoing = tuple[bytes, bool]  # A message, and its `is_reply_to_midi`.


class Owner(NamedTuple):
    """Who a note or a pedal belongs to: one version of the code, in one playing of a part."""

    layer: Hashable
    part: Hashable
    run: Hashable
    code: Hashable


class Note(NamedTuple):
    """A note with its start and its end."""

    key: Key
    velocity: int  # A velocity of 0 only ends the note that is sounding.
    start: Instant
    end: Instant
    owner: Owner | None = None  # None for a pad that `thru` passes on, which only its own release ends.
    is_reply_to_midi: bool = False  # Replies to incoming MIDI are watched, in case they loop back to the input.
    is_from_press: bool = False  # Such a note is always struck. It is never taken for a copy, and never tied.


class TimedChange(NamedTuple):
    """A CC with the time at which it should leave."""

    change: ControlChange
    start: Instant
    owner: Owner
    is_reply_to_midi: bool


class TimedMessage(NamedTuple):
    """A message from `f.send`, with the time at which it should leave."""

    data: bytes
    start: Instant
    owner: Owner
    is_reply_to_midi: bool


class _Release(NamedTuple):
    """The time from which an owner no longer holds any pedal down."""

    start: Instant
    owner: Owner


_Item = Note | TimedChange | TimedMessage | _Release


class NoteScheduler:
    """A queue of timed notes and CCs. It ends every note that it starts, and lifts every pedal that it presses."""

    def __init__(self, clock: ShowClock) -> None:
        self._clock = clock
        self._queue: list[_Item] = []
        self._sounding: dict[Key, Note] = {}
        self._last_struck: dict[Key, tuple[Note, float]] = {}  # Each with the time at which it was sent.
        self._tied: set[Key] = set()  # Notes that were struck just before a stop or a jump. See `_interrupt`.
        self._latest_changes: dict[Key, tuple[int, Owner]] = {}  # The latest value of each CC in the queue, or sent.
        self._sent_values: dict[Key, int] = {}
        self._pedals: dict[Key, set[Owner]] = {}  # Every pedal that has been used, with who is holding it down.
        self._taken_back: list[_Item] = []  # What the last jump took out of the queue.
        self._jump = clock.last_jump
        self._was_running = clock.running

    def add(self, item: Note | TimedMessage, now: float) -> None:
        self._follow_transport(now)
        self._queue.append(item)

    def is_new(self, timed: TimedChange, now: float) -> bool:
        """Return whether a CC differs from the last one. Sketches set most of theirs in every frame."""
        self._follow_transport(now)
        return self._latest_changes.get(timed.change.key) != (timed.change.value, timed.owner)

    def add_change(self, timed: TimedChange, now: float) -> None:
        """Queue a CC, unless it only repeats the last value.

        A pedal's repeats are queued too. A jump lifts every pedal, and the next repeat must then press it again.
        """
        if not self.is_new(timed, now) and timed.change.number not in PEDALS:
            return
        key = timed.change.key

        def is_stale(item: _Item) -> bool:
            return isinstance(item, TimedChange) and item.change.key == key and item.owner == timed.owner

        # A CC that a press has set is due at once. The part's queued values were drawn before that press, and would
        # undo it if they were sent afterwards.
        if self._time_of(timed.start) <= now:
            self._cancel(is_stale, after=now)
        self._queue = [item for item in self._queue if not _is_overruled(item, timed)]
        self._queue.append(timed)
        self._latest_changes[key] = timed.change.value, timed.owner

    def release(self, owner: Owner, instant: Instant, now: float) -> None:
        """Take back what an owner has queued from an instant on, and lift its pedals then."""
        self._follow_transport(now)
        self._cancel(lambda item: item.owner == owner, after=max(self._time_of(instant), now))
        # What is due already is still sent. The release must come after it, or a pedal in it would stay down.
        starts = [item.start for item in self._queue if item.owner == owner]
        self._queue.append(_Release(max([instant, *starts], key=self._time_of), owner))
        self._latest_changes = {key: each for key, each in self._latest_changes.items() if each[1] != owner}

    def was_taken_back(self, run: Hashable, instant: Instant, now: float) -> bool:
        """Return whether the last jump came before a run's messages for some instant could leave."""
        self._follow_transport(now)
        return any(item.owner and item.owner.run is run and item.start == instant for item in self._taken_back)

    def end(self, matches: Callable[[Owner | None], bool]) -> None:
        """End some owners' notes and lift their pedals, at once."""
        self._queue = [item for item in self._queue if not matches(item.owner)]
        for key, note in self._sounding.items():
            if matches(note.owner):
                self._sounding[key] = note._replace(end=NOW)
        self._lift_pedals(matches)

    def take_due(self, now: float) -> Iterator[Outgoing]:
        """Yield the messages whose time has come, in order."""
        self._follow_transport(now)
        for note in [note for note in self._sounding.values() if self._time_of(note.end) <= now]:
            yield self._end_note(note)
        due = [item for item in self._queue if self._time_of(item.start) <= now]
        if due:
            taken = set(map(id, due))
            self._queue = [item for item in self._queue if id(item) not in taken]
        for item in sorted(due, key=lambda item: self._time_of(item.start)):
            if self._is_outdated(item.start):
                continue
            if isinstance(item, Note):
                yield from self._start_note(item, now)
            elif isinstance(item, TimedChange):
                yield from self._set_controller(item)
            elif isinstance(item, TimedMessage):
                self._record_message(item, now)
                yield item.data, item.is_reply_to_midi
            else:
                yield from self._release_pedals(item.owner)
                for note in [each for each in self._sounding.values() if (each.owner, each.end) == (item.owner, NEVER)]:
                    yield self._end_note(note)

    def next_start(self) -> float:
        """Return the time of the next note. CCs are left out, as a sweep has one in every frame."""
        return min([self._time_of(item.start) for item in self._queue if isinstance(item, Note)], default=math.inf)

    def next_due(self) -> float:
        instants = [item.start for item in self._queue] + [note.end for note in self._sounding.values()]
        return min(map(self._time_of, instants), default=math.inf)

    def get_recovery_messages(self) -> list[bytes]:
        """Return what a port needs when it comes back. There is no telling which messages were lost with it."""
        messages = [_note_off(key) for key in self._last_struck if key not in self._sounding]
        values = {key: self._sent_values.get(key, 0) for key in self._pedals}
        self._sent_values = values
        self._latest_changes.clear()
        return messages + [ControlChange(*key, value).encode() for key, value in values.items()]

    def _start_note(self, note: Note, now: float) -> Iterator[Outgoing]:
        sounding = self._sounding.get(note.key)
        if not note.velocity:
            if sounding:
                yield self._end_note(sounding)
            return
        is_too_late = self._time_of(note.start) < now - MAX_LATE
        if is_too_late or self._is_copy(note):
            return
        if note.key in self._tied and not note.is_from_press:
            self._tied.remove(note.key)  # This note was struck at the end of the loop, and goes on sounding.
        else:
            if sounding:
                yield self._end_note(sounding)
            yield bytes([NOTE_ON + note.key[0], note.key[1], note.velocity]), note.is_reply_to_midi
        self._sounding[note.key] = note
        self._last_struck[note.key] = note, now

    def _end_note(self, note: Note) -> Outgoing:
        del self._sounding[note.key]
        self._tied.discard(note.key)
        return _note_off(note.key), note.is_reply_to_midi

    def _is_copy(self, note: Note) -> bool:
        """Return whether the same hit has been played already, from another controller's frame."""
        if note.is_from_press or note.key not in self._last_struck:
            return False
        last, _ = self._last_struck[note.key]
        if last.is_from_press or last.owner != note.owner or self._is_outdated(last.start):
            return False
        return abs(self._time_of(last.start) - self._time_of(note.start)) < SAME_TIME

    def _set_controller(self, timed: TimedChange) -> Iterator[Outgoing]:
        is_new = self._sent_values.get(timed.change.key) != timed.change.value
        self._record_change(timed.change, timed.owner)
        if is_new:
            yield timed.change.encode(), timed.is_reply_to_midi

    def _record_change(self, change: ControlChange, owner: Owner) -> None:
        self._sent_values[change.key] = change.value
        if change.number in PEDALS:
            holders = self._pedals.setdefault(change.key, set())
            if change.value >= PEDAL_DOWN:
                holders.add(owner)
            else:
                holders.clear()

    def _record_message(self, timed: TimedMessage, now: float) -> None:
        """Keep track of a note or a CC that is sent as bytes, so that it too is ended when its part is."""
        kind = timed.data[0] & 0xF0
        if kind not in (NOTE_OFF, NOTE_ON, CONTROL_CHANGE):
            return
        status, number, value = timed.data
        key = status & 0x0F, number
        if kind == CONTROL_CHANGE:
            self._record_change(ControlChange(*key, value), timed.owner)
            self._latest_changes.pop(key, None)
        elif kind == NOTE_ON and value:
            note = self._sounding[key] = Note(key, value, timed.start, NEVER, timed.owner, is_from_press=True)
            self._last_struck[key] = note, now
        else:
            self._sounding.pop(key, None)

    def _release_pedals(self, owner: Owner) -> Iterator[Outgoing]:
        for key, holders in self._pedals.items():
            if holders == {owner}:
                self._sent_values[key] = 0
                yield ControlChange(*key, 0).encode(), False
            holders.discard(owner)

    def _lift_pedals(self, matches: Callable[[Owner], bool]) -> None:
        holders = {owner for owners in self._pedals.values() for owner in owners}
        self._queue += [_Release(NOW, owner) for owner in holders if matches(owner)]
        self._latest_changes.clear()

    def _cancel(self, matches: Callable[[_Item], bool], after: float) -> None:
        self._queue = [item for item in self._queue if not (matches(item) and self._time_of(item.start) > after)]

    def _follow_transport(self, now: float) -> None:
        """A stop or a jump ends what is sounding. What was queued outlives a stop, as the song may go on from there."""
        jump = self._clock.last_jump
        is_running = self._clock.running
        if jump != self._jump or (self._was_running and not is_running):
            self._jump = jump
            self._taken_back = [item for item in self._queue if self._is_outdated(item.start)]
            self._queue = [item for item in self._queue if not self._is_outdated(item.start)]
            self._interrupt(now)
        self._was_running = is_running

    def _interrupt(self, now: float) -> None:
        """End the sketches' notes, and lift their pedals.

        The end of a DAW's loop and its start are one downbeat, and the end may sound before the jump is known. So a
        note that has only just been struck is held for a moment. If the start has the same note, it simply goes on.
        """
        window = self._clock.jump_tolerance
        for key, note in self._sounding.items():
            if note.owner and now - self._last_struck[key][1] < window:
                self._tied.add(key)
                self._sounding[key] = note._replace(end=Instant(now + window))
            elif note.owner:
                self._sounding[key] = note._replace(end=NOW)
        self._lift_pedals(lambda owner: True)

    def _is_outdated(self, instant: Instant) -> bool:
        return instant.position is not None and instant.jump_number != self._jump.number

    def _time_of(self, instant: Instant) -> float:
        if instant.position is not None:
            return self._clock.time_at(instant.position)
        if instant.held_position is not None:
            return min(instant.seconds, self._clock.time_at(instant.held_position))
        return instant.seconds


def _is_overruled(item: _Item, later: TimedChange) -> bool:
    """Return whether another part has set the same CC to another value in the same frame. The last to do so wins."""
    if not isinstance(item, TimedChange) or item.owner == later.owner or item.start != later.start:
        return False
    return item.change.key == later.change.key and item.change.value != later.change.value


def _note_off(key: Key) -> bytes:
    return bytes([NOTE_OFF + key[0], key[1], 0])
