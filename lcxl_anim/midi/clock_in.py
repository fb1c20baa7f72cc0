"""The port that MIDI clock comes in on, with its notes and CCs."""

import math
from collections.abc import Callable

from ..clock.base import PULSE
from ..clock.midi_clock import MidiClock
from ..runtime.notices import Notices
from .handles import TimedMessage
from .midi_in import MidiIn
from .ports import Ports


class ClockIn(MidiIn):
    def __init__(self, ports: Ports, text: str, follower: MidiClock, notices: Notices) -> None:
        self._follower, self._notices = follower, notices
        super().__init__(ports, text)
        self.listeners: list[Callable[[bytes, float], None]] = []  # to all but the pulses
        self.status = f"Waiting for MIDI clock on {self.name!r}."
        notices.say(self.status)

    def _reopened(self, has_been_away: bool) -> None:
        if has_been_away:
            self._follower.expect_a_new_source()

    def _on_message(self, message: bytes, seconds: float, now: float) -> None:
        self._follower.feed(message, seconds)
        for listener in self.listeners if message[0] != PULSE else ():
            listener(message, now)

    def poll(self, now: float) -> list[TimedMessage]:
        messages, follower = super().poll(now), self._follower
        if not follower.is_silent(now):
            self._report("", f"Following MIDI clock on {self.name!r}.")
        elif not self.status and follower.time_at(0) < math.inf:
            self._report(f"The MIDI clock has gone silent; running on at {follower.bpm:.1f} BPM.")
            for end in self._ends:
                end.mark_broken()  # its source may have been replugged between two scans
        elif not follower.running and follower.has_heard_a_pulse:
            self.status = ""
        return messages

    def _report(self, status: str, text: str = "") -> None:
        if status != self.status:
            self.status = status
            self._notices.say(status or text)
