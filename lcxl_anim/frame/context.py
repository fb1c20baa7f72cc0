"""The inputs of one frame. The engine makes them, and combinators change them for their parts."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..audio.reading import NO_AUDIO, FrameAudio
from ..clock.beats import EPSILON, Instant, count_spans
from ..devices.events import Event
from .show_controls import ShowState
from .triggers import PadMove, Trigger, TriggerEvent

MIN_DT = 1e-6  # Sketches divide by `f.dt`, so it is never 0.
# All canvases draw the same press, and share one of these for it. The first canvas on which a part responds enters
# its own index here, so that the other canvases do not repeat that effect. See `playback/effects.py`.
InputClaims = dict[Hashable, int]


class Span(NamedTuple):
    """The free beats at which a section, a cue or a launch starts and ends."""

    start: float
    end: float


class FrameContext(NamedTuple):
    """Everything that a sketch can read in one frame, in that sketch's own time.

    There are two kinds of frame. In a clock frame time moves on. In an input frame time stands still, and a press, a
    release or incoming MIDI is delivered. So whatever a sketch does in an input frame is an answer to that input.
    """

    beat: float
    since: float  # The frame covers every position after this one, up to and including `beat`.
    free_beat: float  # A count of the show's beats that runs on through stops and jumps. No combinator changes it.
    instant: Instant  # When this frame's MIDI messages should leave.
    bpm: float
    beats_per_bar: float
    t: float
    dt: float
    show_t: float  # The value of `t` before any transform changed it.
    song_time: float  # The seconds since the start of the song. No combinator changes it.
    jump_window: float | None  # See `FrameTime`. It is None except in the first frame after a jump.
    is_stopped: bool  # True if the transport has really stopped, and is not just pausing between two laps of a loop.
    show: ShowState
    model: str
    held: NDArray[np.bool_]
    events: tuple[Event, ...] = ()
    trigger_events: tuple[TriggerEvent, ...] = ()
    input_claims: tuple[InputClaims, ...] = ()  # An input frame has one. Frames that a slow part skipped add theirs.
    audio: FrameAudio = NO_AUDIO
    taken: frozenset[Trigger] = frozenset()  # The triggers that the enclosing `scenes` use to choose a scene.
    pad_moves: tuple[PadMove, ...] = ()  # How each of the enclosing transforms moves a pad, the outermost first.
    trigger: Event | None = None  # The event that started the enclosing launch.
    span: Span | None = None  # That of the enclosing section, cue or launch, if its length is known.
    is_fading: bool = False  # True for a part that has been replaced. It still shows, but has no effects.
    speed: float = 1  # How many of its own beats pass in one of the show's.
    only_device_index: int | None = None  # The index of the one controller that draws this part, if the others do not.
    has_own_input: bool = False  # True once this controller has had presses that the others did not receive.

    @property
    def is_input(self) -> bool:
        """True for an input frame, and False for a clock frame."""
        return bool(self.input_claims) and self.since == self.beat

    @property
    def origin(self) -> float:
        """The free beat at which `beat` is 0."""
        return self.free_beat - self.beat / self.speed

    @property
    def progress(self) -> float:
        if self.span is None:
            return 0.0
        start, end = self.span
        return min(max((self.free_beat - start) / (end - start), 0.0), 1.0)

    def get_span(self, start: float, end: float) -> Span:
        """Return the span between two positions in this sketch's time."""
        return Span(self.origin + start / self.speed, self.origin + end / self.speed)

    def reaches(self, beats: float) -> bool:
        """Return whether the frame covers a multiple of `beats`."""
        return count_spans(self.beat, beats) > count_spans(self.since, beats)

    def get_instant(self, beat: float) -> Instant:
        """Return when a MIDI message should leave, if it belongs at `beat` in this sketch's time."""
        return self.instant.plus((beat - self.beat) / self.speed, self.bpm)

    def count_from(self, start: float) -> FrameContext:
        """Return the frame as it is seen by a part whose own beat 0 is at `start`."""
        beat = self.beat - start
        since = self.since - start
        if -EPSILON < beat < 0:  # A rounding error must not put the part's first frame before its start.
            return self._replace(beat=0.0, since=since - beat)
        return self._replace(beat=beat, since=since)

    def move_to(self, beat: float) -> FrameContext:
        """Return the same frame, but ending at an earlier or later position."""
        beats = beat - self.beat
        seconds = beats * 60 / self.bpm
        return self._replace(
            beat=beat,
            free_beat=self.free_beat + beats / self.speed,
            instant=self.get_instant(beat),
            t=self.t + seconds,
            song_time=self.song_time + seconds / self.speed,
            dt=max(self.dt + seconds, MIN_DT),
            trigger_events=tuple(event._replace(age=event.age + beats) for event in self.trigger_events),
        )

    def split_at(self, beat: float) -> tuple[FrameContext, FrameContext]:
        """Return two frames that together cover this one. The first ends at `beat`, and gets the events."""
        first = self.move_to(beat)
        second = self.drop_events()._replace(since=beat, dt=max(self.dt - first.dt, MIN_DT))
        return first, second

    def drop_events(self) -> FrameContext:
        """Return the frame without what must be seen only once: its events, its jump and its onset."""
        audio = self.audio._replace(has_onset=False)
        return self._replace(events=(), trigger_events=(), input_claims=(), jump_window=None, audio=audio)
