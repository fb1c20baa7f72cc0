"""Notes and CCs as events. No note is left held, whichever way its source gives it up."""

import math
from dataclasses import replace

from ..clock.base import CONTINUE, START, STOP
from ..midi.messages import SYSTEM_RESET
from .events import Event

ALL_NOTES_OFF = (120, 123, 124, 125, 126, 127)  # the channel-mode messages that end notes
STOP_DELAY = 0.05  # seconds. A Stop that is taken back sooner is part of a loop, and a key may be held across that


class NoteDecoder:
    def __init__(self) -> None:
        self._held: dict[tuple[int | None, int | None], Event] = {}  # by channel and number
        self._held_at_stop: list[Event] = []
        self._stopped_at = math.inf

    def decode(self, message: bytes, now: float) -> list[Event]:
        status, channel = message[0], message[0] % 16 + 1
        if status in (STOP, START, CONTINUE):
            self._held_at_stop, self._stopped_at = list(self._held.values()), now if status == STOP else math.inf
        if status == SYSTEM_RESET:
            return self.release()
        if status & 0xF0 not in (0x80, 0x90, 0xB0):
            return []
        value = 0 if status & 0xF0 == 0x80 else message[2] / 127
        event = Event("note" if value else "note_off", "midi", value=value, number=message[1], channel=channel)
        if status & 0xF0 == 0xB0:
            ended = [note for note in self._held.values() if note.channel == channel and message[1] in ALL_NOTES_OFF]
            return [replace(event, kind="cc"), *self._end(ended)]
        if value:
            self._held[channel, event.number] = event
        else:
            self._held.pop((channel, event.number), None)
        return [event]

    def due(self, now: float) -> list[Event]:
        """The ends of the notes that a Stop has left behind."""
        if now < self._stopped_at + STOP_DELAY:
            return []
        self._stopped_at = math.inf
        return self._end([note for note in self._held_at_stop if self._held.get((note.channel, note.number)) is note])

    def release(self) -> list[Event]:
        return self._end(list(self._held.values()))

    def _end(self, notes: list[Event]) -> list[Event]:
        for note in notes:
            del self._held[note.channel, note.number]
        return [replace(note, kind="note_off", value=0.0) for note in notes]
