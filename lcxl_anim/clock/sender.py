"""Generating MIDI clock for other programs and devices to follow."""

import math

from .base import CONTINUE, PULSE, PULSES_PER_BEAT, PULSES_PER_SIXTEENTH, SONG_POSITION, START, STOP, Jump, ShowClock

# After a stall of more than this many seconds, such as a laptop's sleep, the position is sent, not every missed pulse.
MAX_STALL = 2


class ClockSender:
    """Turns any clock into MIDI clock. Each pulse is timed from the position, not from the last one, so none drifts."""

    def __init__(self, clock: ShowClock) -> None:
        self._clock = clock
        self._jump: Jump | None = None  # The latest jump that the followers know of.
        self._is_playing = False
        self._next_pulse = 0  # The position of the next pulse that plays.
        self._idle_pulses = 0  # The pulses that have been sent while stopped.
        self._last_pulse_at = -math.inf

    def take_due(self, now: float) -> list[bytes]:
        """Return the messages that are due by `now`. Each is returned once."""
        due = self._follow_transport(now)
        pulse_at = self.next_pulse_time()
        while pulse_at <= now and not self._is_waiting_for_source(now):
            due.append(bytes([PULSE]))
            if self._is_playing:
                self._next_pulse += 1
            else:
                self._idle_pulses += 1
            self._last_pulse_at = max(pulse_at, now - self.period / 2)
            pulse_at = self.next_pulse_time()
        return due

    def next_pulse_time(self) -> float:
        """Return the time of the next pulse. Pulses go on while the clock is stopped, so followers keep the tempo."""
        if self._is_playing:
            return self._clock.time_at(self._next_pulse / PULSES_PER_BEAT)
        return self._last_pulse_at + self.period

    @property
    def pulses_until_beat(self) -> int:
        """The pulses between the next one and the next that is on a beat."""
        return -(self._next_pulse if self._is_playing else self._idle_pulses) % PULSES_PER_BEAT

    def get_stop_messages(self) -> list[bytes]:
        """Return the messages that leave the followers stopped."""
        return [bytes([STOP])] if self._is_playing else []

    def resend_position(self) -> None:
        """Send the position again with the next messages, for a follower that has joined late."""
        self._jump = None

    @property
    def period(self) -> float:
        """The seconds between two pulses."""
        return 60 / PULSES_PER_BEAT / self._clock.bpm

    def _is_waiting_for_source(self, now: float) -> bool:
        """Return whether a beat's pulse must wait for the source's own.

        The source's loop may end on that beat, and one pulse too many cannot be taken back.
        """
        beat, pulse_in_beat = divmod(self._next_pulse, PULSES_PER_BEAT)
        return self._is_playing and pulse_in_beat == 0 and not self._clock.has_reached(beat, now)

    def _follow_transport(self, now: float) -> list[bytes]:
        """Return the Stop, Song Position and Start or Continue that bring the followers up to date."""
        jump = self._clock.last_jump
        is_moving = self._clock.time_at(0) < math.inf
        has_stalled = self._is_playing and self.next_pulse_time() < now - MAX_STALL
        has_jumped = jump != self._jump or has_stalled
        due = []
        if self._is_playing and (has_jumped or not is_moving):
            due.append(bytes([STOP]))
            self._is_playing = False
        if has_jumped:
            # This is the first sixteenth that is not well past, as a jump is noticed a moment after it is made.
            sixteenths = math.ceil(self._clock.beat_at(now) * 4 - 0.25)
            self._jump = jump
            self._next_pulse = sixteenths * PULSES_PER_SIXTEENTH
            if sixteenths or not is_moving:
                due.append(bytes([SONG_POSITION, sixteenths % 128, sixteenths // 128 % 128]))
        if is_moving and not self._is_playing:
            self._is_playing = True
            due.append(bytes([CONTINUE if self._next_pulse else START]))
        return due
