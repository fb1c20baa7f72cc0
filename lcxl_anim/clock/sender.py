"""Telling others the time."""

import math

from .base import CONTINUE, PULSE, PULSES_PER_BEAT, PULSES_PER_SIXTEENTH, SONG_POSITION, START, STOP, Jump, ShowClock


class ClockSender:
    """The MIDI clock of any clock. Each pulse is timed from the position, not from the last pulse, so none drifts."""

    def __init__(self, clock: ShowClock) -> None:
        self._clock = clock
        self._jump: Jump | None = None
        self._is_playing = False
        self._next_pulse = 0  # the position of the next pulse that plays
        self._last_pulse_at = -math.inf

    def messages(self, now: float) -> list[bytes]:
        """What is due by `now`."""
        due = self._follow_transport(now)
        while (at := self.next_at()) <= now and not self._is_waiting_for_source(now):
            due.append(bytes([PULSE]))
            self._next_pulse += self._is_playing
            self._last_pulse_at = max(at, now - self.period / 2)
        return due

    def next_at(self) -> float:
        if self._is_playing:
            return self._clock.time_at(self._next_pulse / PULSES_PER_BEAT)
        return self._last_pulse_at + self.period  # pulses go on while stopped, so that followers keep the tempo

    def farewell(self) -> list[bytes]:
        return [bytes([STOP])] if self._is_playing else []

    def say_where_we_are(self) -> None:
        """Tell the position again with the next messages, for a follower that has come late."""
        self._jump = None

    @property
    def period(self) -> float:
        return 60 / PULSES_PER_BEAT / self._clock.bpm

    def _is_waiting_for_source(self, now: float) -> bool:
        """A beat's pulse waits for the source's own: one too many cannot be taken back."""
        beat, pulse = divmod(self._next_pulse, PULSES_PER_BEAT)
        return self._is_playing and not pulse and not self._clock.has_reached(beat, now)

    def _follow_transport(self, now: float) -> list[bytes]:
        jump, moving = self._clock.last_jump, self._clock.time_at(0) < math.inf
        # After a long stall, such as a laptop's sleep, say where we are and do not send every pulse that was missed.
        jumped = jump != self._jump or (self._is_playing and self.next_at() < now - 2)
        due = []
        if self._is_playing and (jumped or not moving):
            due, self._is_playing = self.farewell(), False
        if jumped:
            # The nearest sixteenth that is not well past: a jump is noticed a moment after it is made.
            sixteenths = math.ceil(self._clock.beat_at(now) * 4 - 0.25)
            self._jump, self._next_pulse = jump, sixteenths * PULSES_PER_SIXTEENTH
            if sixteenths or not moving:
                due.append(bytes([SONG_POSITION, sixteenths % 128, sixteenths // 128 % 128]))
        if moving and not self._is_playing:
            self._is_playing = True
            due.append(bytes([CONTINUE if self._next_pulse else START]))
        return due
