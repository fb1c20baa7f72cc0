"""Which moment to draw next. Frames sit on the beat grid, and one of each beat's is exactly on the beat."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..audio.reading import Reading
from ..clock.base import ShowClock
from ..clock.beats import GRACE, JUST_BEFORE, FrameTime, round_position

MIN_STOP = 0.025  # seconds. A shorter stop is part of a DAW's loop, and not one for things to stop waiting for the beat
MAX_LOOP_PAUSE = 0.5  # seconds for which a DAW may stand still between the end of a loop and its start
MAX_WAIT_FRAMES = 2.5  # frames: the next is one away, and the rest is room for a followed clock's small corrections
MIN_GAP = 0.004  # seconds from a frame to an extra one for a note


@dataclass
class Timeline:
    clock: ShowClock
    fps: float
    latency: float  # seconds by which the lights follow the clock
    beats_per_bar: float
    started_at: float  # the time at which `f.t` is 0
    audio_at: Callable[[float], Reading] | None  # what is heard at a time, if the show has a sound


class Schedule:
    def __init__(self, clock: ShowClock, fps: float, latency: float, now: float, on_jump: Callable[[], None]) -> None:
        self._clock, self._fps, self._latency, self._on_jump = clock, fps, latency, on_jump
        self._jump, self._is_moving = clock.last_jump, True
        self._changed_at = self._stopped_at = -math.inf  # when the clock last jumped or stopped, and when it stopped
        self._reached: float | None = None  # the last position drawn while moving; None after a jump
        self._last_frame = FrameTime(-math.inf, 0.0, 0.0)
        self._beats_to_keyframe = math.inf  # beats from the last frame to the next place at which a note may start
        if (joined := (now - self._get_due_time(0)) * clock.bpm / 60) > self._jump.beat:  # a show that is under way
            self._reached = joined

    def peek(self, now: float) -> FrameTime:
        """The next frame to draw. It stays the next until it is taken, or until the clock changes."""
        self._follow_transport(now)
        if not self._is_moving:
            is_stopped = not self._clock.running and now >= self._stopped_at + MIN_STOP
            return self._make_stopped_frame(now)._replace(is_stopped=is_stopped)
        beats_per_second = self._clock.bpm / 60
        frames_per_beat = max(round(self._fps / beats_per_second), 1)  # frames to the beat
        beat, since = self._get_next_position(frames_per_beat)
        if since < self._clock.loop_end <= beat and not self._clock.has_reached(self._clock.loop_end, now):
            return FrameTime(math.inf, beat, beat)  # the source jumped back from here before: see whether it goes on
        due = self._get_due_time(beat)
        beats_behind = (now - due) * beats_per_second
        if beats_behind * frames_per_beat >= 1:  # skip, and never queue
            beat = self._catch_up(math.floor((beat + beats_behind) * frames_per_beat) / frames_per_beat, since, now)
            due = self._get_due_time(beat)
        interval = max(1 / self._fps, 1 / (frames_per_beat * beats_per_second))
        if due > max(self._last_frame.due, now) + MAX_WAIT_FRAMES * interval:
            # The clock has fallen back, or latency holds a jump up. Seconds and controls must go on meanwhile.
            return self._make_held_frame(self._last_frame.beat, now)._replace(
                next_beat_due=self._get_due_time(math.ceil(beat))
            )
        beats_to_go = math.floor(beat) + 1 - beat
        jump_window = self._get_jump_window() if self._reached is None else None
        return FrameTime(
            due, beat, since, due + beats_to_go / beats_per_second, jump_window, False, self._get_keyframe_time()
        )

    @property
    def jump_number(self) -> int:
        """The number of the jump that the frames count from."""
        return self._jump.number

    @property
    def is_moving(self) -> bool:
        return self._is_moving

    def skip_to_keyframe(self, when: FrameTime) -> FrameTime:
        """Return the frame of the next cue in place of an earlier one, when there is no time left to draw both."""
        beat = self._keyframe_beat
        if when.since == when.beat or when.jump_window is not None or beat <= when.beat + JUST_BEFORE:
            return when
        if when.since < self._clock.loop_end <= beat:
            return when
        return when._replace(
            due=self._get_due_time(beat), beat=beat, next_beat_due=self._get_due_time(math.floor(beat) + 1)
        )

    def get_next_beat(self, after: float) -> FrameTime:
        """The frame of the first beat that is due after a time. Never, while the position holds."""
        start = self._get_due_time(0)
        beat = math.ceil((after - start) * self._clock.bpm / 60) if start < math.inf else 0
        return FrameTime(self._get_due_time(beat), beat, beat - JUST_BEFORE)

    def expect_keyframe(self, beats: float) -> None:
        """Put a frame so many beats after the last one, even if that is off the grid."""
        self._beats_to_keyframe = beats

    def get_next_keyframe(self) -> FrameTime:
        """The frame at which the next note may start."""
        return FrameTime(math.inf, 0.5, 0.5, keyframe_at=self._get_keyframe_time())

    def take(self, when: FrameTime) -> None:
        self._last_frame = when
        if when.since != when.beat:
            self._reached = when.beat

    def _follow_transport(self, now: float) -> None:
        jump, moving = self._clock.last_jump, self._clock.time_at(0) < math.inf
        if jump != self._jump:
            self._jump, self._reached, self._changed_at = jump, None, now
            self._last_frame = self._last_frame._replace(due=min(self._last_frame.due, now))
            self._on_jump()
        if moving != self._is_moving:
            self._is_moving, self._changed_at, self._stopped_at = moving, now, self._stopped_at if moving else now

    def _make_stopped_frame(self, now: float) -> FrameTime:
        # Frames are drawn ahead, so one may be past the stop. Hold there and do not step back.
        beat = max(self._clock.beat_at(now), self._reached or 0.0)
        may_wrap = self._last_frame.beat < self._clock.loop_end <= beat and now < self._stopped_at + MAX_LOOP_PAUSE
        if may_wrap or now < self._changed_at + self._latency:  # the lights are not to know yet
            beat = self._last_frame.beat
        held, keyframe_at = self._make_held_frame(beat, now), self._get_keyframe_time()
        return held._replace(
            due=min(held.due, max(keyframe_at, self._last_frame.due + MIN_GAP, now)), keyframe_at=keyframe_at
        )

    @property
    def _keyframe_beat(self) -> float:
        return round_position(self._last_frame.beat + self._beats_to_keyframe)

    def _get_keyframe_time(self) -> float:
        if self._beats_to_keyframe == math.inf:
            return math.inf
        if self._is_moving:
            return self._clock.time_at(self._jump.beat if self._reached is None else self._keyframe_beat)
        return (
            self._last_frame.due + self._beats_to_keyframe * 60 / self._clock.bpm
        )  # a launched sketch runs on by the tempo

    def _get_next_position(self, frames_per_beat: int) -> tuple[float, float]:
        """The next position on the grid, and the one that it follows. After a jump, that is where the jump landed."""
        if self._reached is None:
            return self._jump.beat, self._jump.beat - JUST_BEFORE
        drawn = math.floor(max(self._reached, self._last_frame.beat) * frames_per_beat + JUST_BEFORE)
        on_the_grid, keyframe = (
            (drawn + 1) / frames_per_beat,
            max(self._keyframe_beat, self._last_frame.beat + MIN_GAP * self._clock.bpm / 60),
        )
        return keyframe if self._reached < keyframe < on_the_grid - JUST_BEFORE else on_the_grid, self._reached

    def _get_jump_window(self) -> float:
        """A short stop before the jump is part of it, and so widens the window."""
        landed_at = self._clock.time_at(self._jump.beat)
        is_one_move = self._clock.jump_tolerance and landed_at - MAX_LOOP_PAUSE < self._stopped_at < landed_at
        return self._clock.jump_tolerance + (landed_at - self._stopped_at if is_one_move else 0)

    def _catch_up(self, latest: float, since: float, now: float) -> float:
        """The latest position that has passed; but a beat's frame that was only just missed is still shown."""
        whole = float(math.floor(latest))
        return whole if whole > since and now - self._get_due_time(whole) < GRACE else latest

    def _make_held_frame(self, beat: float, now: float) -> FrameTime:
        """A frame in which seconds pass and the position does not."""
        return FrameTime(max(self._last_frame.due + 1 / self._fps, now), beat, beat)

    def _get_due_time(self, beat: float) -> float:
        return self._clock.time_at(beat) + self._latency
