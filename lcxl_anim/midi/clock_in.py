"""The port that MIDI clock comes in on, along with any notes and CCs."""

import math
from collections.abc import Callable

from ..clock.base import PULSE
from ..clock.midi_clock import MidiClock
from ..runtime.notices import Notices
from .handles import TimedMessage
from .midi_in import MidiIn
from .ports import Ports


class ClockIn(MidiIn):
    """An input that feeds a `MidiClock`, and tells the user when the source's pulses come and go."""

    def __init__(self, ports: Ports, text: str, clock: MidiClock, notices: Notices) -> None:
        self._clock = clock
        self._notices = notices
        super().__init__(ports, text)
        self.listeners: list[Callable[[bytes, float], None]] = []  # These are given every message except pulses.
        self.status = f"Waiting for MIDI clock on {self.name!r}."  # It is empty while all is well.
        notices.say(self.status)

    @property
    def next_pulse_time(self) -> float:
        return self._clock.next_pulse_time

    def poll(self, now: float) -> list[TimedMessage]:
        messages = super().poll(now)
        self._update_status(now)
        return messages

    def _on_reopened(self, has_been_away: bool) -> None:
        if has_been_away:
            self._clock.forget_stop()

    def _on_message(self, message: bytes, seconds: float, now: float) -> None:
        self._clock.feed(message, seconds)
        if message[0] != PULSE:
            for listener in self.listeners:
                listener(message, now)

    def _update_status(self, now: float) -> None:
        clock = self._clock
        if not clock.is_silent(now):
            if self.status:
                self.status = ""
                self._notices.say(f"Following MIDI clock on {self.name!r}.")
        elif not self.status and clock.time_at(0) < math.inf:
            self.status = f"The MIDI clock has gone silent; running on at {clock.bpm:.1f} BPM."
            self._notices.say(self.status)
            for handle in self._handles:
                handle.mark_broken()  # The source may have been replugged between two scans.
        elif not clock.running and clock.has_received_pulse:
            self.status = ""
