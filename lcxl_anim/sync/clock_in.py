"""The port that MIDI clock comes in on, with its notes and CCs."""

import math
from collections.abc import Callable

from ..clock.base import PULSE
from ..clock.midi_clock import MidiClock
from ..controls import Event
from ..midi.ends import Input
from ..midi.ports import Port, Ports
from ..runtime.notices import Notices
from .named_port import NamedPort
from .notes_in import NotesIn


class ClockIn(NamedPort[Input]):
    direction = "input"

    def __init__(self, ports: Ports, text: str, follower: MidiClock, notices: Notices) -> None:
        self._follower, self._notices = follower, notices
        super().__init__(ports, text)
        self.listeners: list[Callable[[bytes, float], None]] = []  # to all but the pulses
        self._notes, self._read_from = NotesIn(), self._ends
        self.status = f"Waiting for MIDI clock on {self.name!r}."
        notices.say(self.status)

    def _open(self, port: Port | None) -> list[Input]:
        return [self._ports.open_input(port)] if port else self._ports.virtual_inputs()

    def _reopened(self, has_been_away: bool) -> None:
        if has_been_away:
            self._follower.expect_a_new_source()

    def poll(self, now: float) -> list[Event]:
        """Feed the follower, and return the notes and CCs."""
        events, follower = self._notes.due(now), self._follower
        if self._ends is not self._read_from:  # the port was lost, and with it the ends of its notes
            self._read_from = self._ends
            events += self._notes.release()
        for end in self._read_from:
            for message, seconds in end.read():
                follower.feed(message, seconds)
                if message[0] != PULSE:
                    events += self._notes.hear(message, now)
                    for listener in self.listeners:
                        listener(message, now)
        if not follower.is_silent(now):
            self._report("", f"Following MIDI clock on {self.name!r}.")
        elif not self.status and follower.time_at(0) < math.inf:
            self._report(f"The MIDI clock has gone silent; running on at {follower.bpm:.1f} BPM.")
            for end in self._ends:
                end.distrust()  # its source may have been replugged between two scans
        elif not follower.running and follower.has_heard_a_pulse:
            self.status = ""
        return events

    def _report(self, status: str, text: str = "") -> None:
        if status != self.status:
            self.status = status
            self._notices.say(status or text)
