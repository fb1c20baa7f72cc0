"""Following the MIDI clock of another program or device."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..util import validate
from .base import CONTINUE, PULSE, PULSES_PER_BEAT, PULSES_PER_SIXTEENTH, SONG_POSITION, START, STOP, Jump, Realignment
from .fit import PulseFit


class _Trajectory(NamedTuple):
    """How the position moves on from one moment, in pulses. It converges on the fitted line, and never steps back."""

    since: float  # The time of that moment.
    start: float  # The position at that time.
    line: float = 0.0  # The fitted line's position at that time.
    period: float = math.inf  # The seconds per pulse. It is infinite while the position stands still.

    def position_at(self, seconds: float) -> float:
        if self.period == math.inf or seconds <= self.since:
            return self.start
        elapsed = (seconds - self.since) / self.period
        lead = self.start - self.line
        # A lead is given up at no less than half speed, and a lag is made up within a quarter of a pulse.
        convergence_pulses = max(2 * lead, 0.25)
        return self.line + elapsed + lead * max(1 - elapsed / convergence_pulses, 0)


class ClockFollower:
    """Turns MIDI clock into a smooth song position. It has no thread and no port: feed it messages and their times.

        follower = ClockFollower()
        follower.feed([0xFA], 0.0)  # Start
        for n in range(49):
            follower.feed([0xF8], n * 0.025)  # Timing Clock, at 100 BPM
        print(follower.bpm, follower.beat_at(1.5))

    `bpm` is the tempo to assume until pulses arrive. All times are in seconds, counted from any moment that you like.
    """

    def __init__(self, bpm: float = 120) -> None:
        self._fit = PulseFit(60 / PULSES_PER_BEAT / validate.tempo(bpm))
        self._trajectory = _Trajectory(-math.inf, 0.0)
        # While the position stands still, this is the position of the next pulse that plays. Otherwise it is None.
        self._resume_pulse: int | None = 0
        self._origin = 0  # The fit's number for the pulse at position 0.
        # Both of these are false until the source has sent something.
        self._is_running = False
        self._is_stopped = False
        self._jump = Jump()

    @property
    def bpm(self) -> float:
        """The source's tempo, in beats a minute. It is followed while the source is stopped, too."""
        return 60 / PULSES_PER_BEAT / self._fit.period

    @property
    def running(self) -> bool:
        """True while the source is playing: after Start or Continue, or after pulses with no Stop before them."""
        return self._is_running

    @property
    def last_jump(self) -> Jump:
        """The latest Start, Song Position or downbeat. Its `number` counts the jumps, and `beat` is where it landed.

        To notice a jump, compare it with the one that you saw last:

            number, beat = follower.last_jump
        """
        return self._jump

    def feed(self, message: bytes | Sequence[int], seconds: float) -> None:
        """Take one MIDI message, as bytes or a list of numbers, and the time at which it arrived.

            follower.feed([0xF8], 1.25)

        It uses Timing Clock, Start, Continue, Stop and Song Position, and ignores every other message.
        """
        if not len(message) or not math.isfinite(seconds):
            return
        seconds = max(seconds, self._fit.last_seen)
        status = message[0]
        if status == PULSE:
            self._handle_pulse(seconds)
        elif status in (START, CONTINUE):
            self._is_running = True
            self._is_stopped = False
            if status == START:
                self._seek(0, seconds)
        elif status == STOP:
            self._handle_stop(seconds)
        elif status == SONG_POSITION and len(message) == 3:
            sixteenths = int(message[1]) + 128 * int(message[2])
            position = sixteenths * PULSES_PER_SIXTEENTH
            if not self._is_at(position, seconds):
                self._seek(position, seconds)

    def beat_at(self, seconds: float) -> float:
        """Return the song position, in beats, at a time.

            beat = follower.beat_at(1.5)

        `seconds` should be no earlier than the latest message. If the pulses cease with no Stop, the position runs on
        at the last tempo.
        """
        return self._trajectory.position_at(seconds) / PULSES_PER_BEAT

    def time_at(self, beat: float) -> float:
        """Return the time at which the position reaches `beat`, at the present tempo.

            next_bar_at = follower.time_at(4)

        The result is infinite while the position stands still: after Stop, and from a jump until the next pulse.
        """
        since, _, line, period = self._trajectory
        return since + (beat * PULSES_PER_BEAT - line) * period if period < math.inf else math.inf

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """Mark the first beat of a bar, for a source that sends pulses with no Start.

            follower.downbeat(2.4)

        The pulse that is nearest to `seconds` becomes the start of the nearest bar, which is `beats_per_bar` long.
        """
        trajectory = self._trajectory
        pulses_per_bar = beats_per_bar * PULSES_PER_BEAT
        position = trajectory.position_at(seconds)
        bar_line = round(round(position / pulses_per_bar) * pulses_per_bar)
        if self._resume_pulse is not None:
            self._wait_at(bar_line, seconds)
        else:
            shift = bar_line - round(position)
            self._origin -= shift
            self._trajectory = trajectory._replace(start=trajectory.start + shift, line=trajectory.line + shift)
        self._record_jump(bar_line, Realignment)

    @property
    def _next_pulse(self) -> int:
        """The position of the next pulse that plays."""
        return self._fit.count + 1 - self._origin if self._resume_pulse is None else self._resume_pulse

    def _is_at(self, position: int, seconds: float) -> bool:
        """Return whether a Song Position only confirms the position. In play, it may follow the pulse that it names."""
        if self._resume_pulse is not None:
            return position == self._resume_pulse
        return 0 <= self._next_pulse - position <= 1 and not self._fit.is_missing_pulses(seconds)

    def _handle_pulse(self, seconds: float) -> None:
        fit = self._fit
        position = self._trajectory.position_at(seconds)
        self._is_running = not self._is_stopped  # A source that was already playing sends no Start.
        fit.add(seconds, is_first=self._is_running and self._resume_pulse is not None)
        if not self._is_running:
            return
        if self._resume_pulse is not None:
            position = max(self._resume_pulse, position)
            self._origin = fit.count - self._resume_pulse
            self._resume_pulse = None
        line = fit.count - self._origin + (seconds - fit.seconds) / fit.period
        self._trajectory = _Trajectory(seconds, position, line, fit.period)

    def _handle_stop(self, seconds: float) -> None:
        self._is_running = False
        self._is_stopped = True
        if self._resume_pulse is not None:
            return
        position = self._trajectory.position_at(seconds)
        self._resume_pulse = math.ceil(position) if self._fit.is_missing_pulses(seconds) else self._next_pulse
        # The position stays where it is, unless the Stop is so late that it is a whole pulse past where it will resume.
        if position >= self._resume_pulse + 1:
            self._trajectory = _Trajectory(seconds, self._resume_pulse)
            self._record_jump(self._resume_pulse)
        else:
            self._trajectory = _Trajectory(seconds, position)

    def _seek(self, position: int, seconds: float) -> None:
        self._wait_at(position, seconds)
        self._record_jump(position)

    def _wait_at(self, position: int, seconds: float) -> None:
        """Move to a position, and stand still there until the next pulse that plays."""
        trajectory = _Trajectory(seconds, position)
        self._resume_pulse = position
        self._trajectory = trajectory

    def _record_jump(self, position: int, kind: type[Jump] = Jump) -> None:
        self._jump = kind(self._jump.number + 1, position / PULSES_PER_BEAT)
