"""The decoder that turns the notes and CCs of a MIDI input into events."""

import math
from dataclasses import replace

from ..clock.base import CONTINUE, START, STOP
from ..midi.messages import CONTROL_CHANGE, NOTE_OFF, NOTE_ON, SYSTEM_RESET
from .events import Event

ALL_NOTES_OFF = (120, 123, 124, 125, 126, 127)  # The CCs of the channel mode messages that end notes.
# The seconds after a Stop at which held notes are ended. If playback goes on sooner, the Stop was part of a loop, and a
# key may be held across that.
STOP_DELAY = 0.05


class NoteDecoder:
    """Decodes one input's messages. Every note gets a "note_off" event, whichever way its source ends it."""

    def __init__(self) -> None:
        self._held: dict[tuple[int | None, int | None], Event] = {}  # The keys are channels and note numbers.
        self._held_at_stop: list[Event] = []
        self._stopped_at = math.inf

    def decode(self, message: bytes, now: float) -> list[Event]:
        status = message[0]
        if status in (STOP, START, CONTINUE):
            self._held_at_stop = list(self._held.values())
            self._stopped_at = now if status == STOP else math.inf
        if status == SYSTEM_RESET:
            return self._end_notes(list(self._held.values()))
        kind = status & 0xF0
        if kind not in (NOTE_OFF, NOTE_ON, CONTROL_CHANGE):
            return []
        channel = status % 16 + 1
        number = message[1]
        value = 0 if kind == NOTE_OFF else message[2] / 127
        if kind == CONTROL_CHANGE:
            events = [Event("cc", "midi", value=value, number=number, channel=channel)]
            if number in ALL_NOTES_OFF:
                events += self._end_notes([note for note in self._held.values() if note.channel == channel])
            return events
        event = Event("note" if value else "note_off", "midi", value=value, number=number, channel=channel)
        if value:
            self._held[channel, number] = event
        else:
            self._held.pop((channel, number), None)
        return [event]

    def take_due(self, now: float) -> list[Event]:
        """Return "note_off" events for the notes that a Stop has left held, once `STOP_DELAY` has passed."""
        if now < self._stopped_at + STOP_DELAY:
            return []
        self._stopped_at = math.inf
        still_held = [note for note in self._held_at_stop if self._held.get((note.channel, note.number)) is note]
        return self._end_notes(still_held)

    def _end_notes(self, notes: list[Event]) -> list[Event]:
        for note in notes:
            del self._held[note.channel, note.number]
        return [replace(note, kind="note_off", value=0.0) for note in notes]
