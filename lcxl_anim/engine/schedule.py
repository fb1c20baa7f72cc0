"""Choosing the song position and the time of each frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..audio.reading import Reading
from ..clock.base import ShowClock
from ..clock.beats import JUST_BEFORE, MAX_BEAT_LATENESS, FrameTime, round_position

# A stop of fewer seconds than this is part of a DAW's loop, so whatever is waiting for a beat keeps waiting.
MIN_STOP = 0.025
MAX_LOOP_PAUSE = 0.5  # The seconds for which a DAW may stand still between the end of a loop and its start.
# The most frame intervals to wait for a position. The next frame is one interval away, and the rest allows for the
# small corrections of a clock that is followed.
MAX_WAIT_FRAMES = 2.5
MIN_GAP = 0.004  # The least seconds from one frame to an extra one for a note.


@dataclass
class Timeline:
    """The timing that all the renderers of a show share."""

    clock: ShowClock
    fps: float
    latency: float  # The seconds by which the lights trail the clock.
    beats_per_bar: float
    started_at: float  # The time at which `f.t` is 0.
    audio_at: Callable[[float], Reading] | None  # It returns the audio reading for a time, if the show has audio.


class Schedule:
    """Decides which frame one canvas draws next. `peek` returns that frame, and `take` marks it as drawn.

    Frames lie on a grid, with a whole number of them to the beat and one exactly on the beat. A keyframe, which is a
    position at which a note may start, gets an extra frame if it is off the grid.

    The position is *moving* when the clock can say when it will reach a beat. Otherwise it is *held*, and frames go on
    at `fps`. It is held while the transport is *stopped*, but also while a running clock waits for its first pulse.
    """

    def __init__(
        self, clock: ShowClock, fps: float, max_fps: float, latency: float, now: float, on_jump: Callable[[], None]
    ) -> None:
        self._clock = clock
        self._fps = min(fps, max_fps)
        self._max_fps = max_fps
        self._latency = latency
        self._on_jump = on_jump
        self._jump = clock.last_jump
        self._is_moving = True
        self._changed_at = -math.inf  # When the clock last jumped, stopped or started.
        self._stopped_at = -math.inf  # When the clock last stopped.
        self._reached: float | None = None  # The last position that was drawn while moving. It is None after a jump.
        self._last_frame = FrameTime(-math.inf, 0.0, 0.0)
        self._beats_to_keyframe = math.inf  # Counted from the last frame.
        current_beat = (now - self._get_due_time(0)) * clock.bpm / 60
        if current_beat > self._jump.beat:  # The song is already under way, so join it where it is.
            self._reached = current_beat

    @property
    def jump_number(self) -> int:
        """The number of the jump that the frames count from."""
        return self._jump.number

    @property
    def is_moving(self) -> bool:
        return self._is_moving

    def peek(self, now: float) -> FrameTime:
        """Return the next frame to draw. It stays the next until it is taken, or until the clock changes."""
        self._follow_transport(now)
        if not self._is_moving:
            is_stopped = not self._clock.running and now >= self._stopped_at + MIN_STOP
            return self._make_stopped_frame(now)._replace(is_stopped=is_stopped)

        beats_per_second = self._clock.bpm / 60
        frames_per_beat = max(round(self._fps / beats_per_second), 1)
        if frames_per_beat > 1 and frames_per_beat * beats_per_second > self._max_fps:
            frames_per_beat -= 1
        beat, since = self._get_next_position(frames_per_beat)
        if since < self._clock.loop_end <= beat and not self._clock.has_reached(self._clock.loop_end, now):
            # The source has jumped back from here before, so wait and see whether it plays on this time.
            return FrameTime(due=math.inf, beat=beat, since=beat)

        due = self._get_due_time(beat)
        beats_behind = (now - due) * beats_per_second
        if beats_behind * frames_per_beat >= 1:  # Frames that were missed are skipped, and never queued.
            latest = math.floor((beat + beats_behind) * frames_per_beat) / frames_per_beat
            beat = self._catch_up(latest, since, now)
            due = self._get_due_time(beat)

        interval = max(1 / self._fps, 1 / (frames_per_beat * beats_per_second))
        if due > max(self._last_frame.due, now) + MAX_WAIT_FRAMES * interval:
            # The clock has fallen back, or latency is delaying a jump. `f.t` and the controls must go on meanwhile.
            held = self._make_held_frame(self._last_frame.beat, now)
            return held._replace(next_beat_due=self._get_due_time(math.ceil(beat)))

        beats_to_next_beat = math.floor(beat) + 1 - beat
        next_beat_due = due + beats_to_next_beat / beats_per_second
        jump_window = self._get_jump_window() if self._reached is None else None
        return FrameTime(due, beat, since, next_beat_due, jump_window, keyframe_at=self._get_keyframe_time())

    def take(self, when: FrameTime) -> None:
        """Mark a frame as drawn."""
        self._last_frame = when
        if not when.is_held:
            self._reached = when.beat

    def expect_keyframe(self, beats: float) -> None:
        """Ask for a frame so many beats after the last one, even if that is off the grid."""
        self._beats_to_keyframe = beats

    def skip_to_keyframe(self, when: FrameTime) -> FrameTime:
        """Return the next keyframe's frame in place of an earlier one, when there is no time left to draw both."""
        beat = self._keyframe_beat
        if when.is_held or beat <= when.beat + JUST_BEFORE:
            return when  # There is nothing to skip.
        if when.jump_window is not None:
            return when  # The keyframe was worked out before the jump.
        if when.since < self._clock.loop_end <= beat:
            return when  # The DAW may loop back before the keyframe.
        next_beat_due = self._get_due_time(math.floor(beat) + 1)
        return when._replace(due=self._get_due_time(beat), beat=beat, next_beat_due=next_beat_due)

    def get_next_beat(self, after: float) -> FrameTime:
        """Return the frame of the first beat that is due after a time. While the position holds, it is never due."""
        start = self._get_due_time(0)
        beat = math.ceil((after - start) * self._clock.bpm / 60) if start < math.inf else 0
        return FrameTime(due=self._get_due_time(beat), beat=beat, since=beat - JUST_BEFORE)

    def get_next_keyframe(self) -> FrameTime:
        """Return a frame that has only the time of the next keyframe. It is on no beat, and is never due itself."""
        return FrameTime(due=math.inf, beat=0, since=0, keyframe_at=self._get_keyframe_time())

    def _follow_transport(self, now: float) -> None:
        """Record whether the clock has jumped, stopped or started."""
        jump = self._clock.last_jump
        is_moving = self._clock.time_at(0) < math.inf  # A clock whose position is held has no time for any beat.
        if jump != self._jump:
            self._jump = jump
            self._reached = None
            self._changed_at = now
            self._last_frame = self._last_frame._replace(due=min(self._last_frame.due, now))
            self._on_jump()
        if is_moving != self._is_moving:
            self._is_moving = is_moving
            self._changed_at = now
            if not is_moving:
                self._stopped_at = now

    def _make_stopped_frame(self, now: float) -> FrameTime:
        last = self._last_frame
        # Frames are drawn ahead, so one may be past the stop. Hold there and do not step back.
        beat = max(self._clock.beat_at(now), self._reached or 0.0)
        may_loop = last.beat < self._clock.loop_end <= beat and now < self._stopped_at + MAX_LOOP_PAUSE
        is_within_latency = now < self._changed_at + self._latency  # The lights must not show the change yet.
        if may_loop or is_within_latency:
            beat = last.beat
        held = self._make_held_frame(beat, now)
        keyframe_at = self._get_keyframe_time()
        keyframe_due = max(keyframe_at, last.due + MIN_GAP, now)
        return held._replace(due=min(held.due, keyframe_due), keyframe_at=keyframe_at)

    def _make_held_frame(self, beat: float, now: float) -> FrameTime:
        """Return a frame in which seconds pass, but the position stands still."""
        return FrameTime(due=max(self._last_frame.due + 1 / self._fps, now), beat=beat, since=beat)

    @property
    def _keyframe_beat(self) -> float:
        return round_position(self._last_frame.beat + self._beats_to_keyframe)

    def _get_keyframe_time(self) -> float:
        if self._beats_to_keyframe == math.inf:
            return math.inf
        if self._is_moving:
            return self._clock.time_at(self._jump.beat if self._reached is None else self._keyframe_beat)
        # A sketch that `launch` has started plays on at the tempo while the transport is stopped.
        return self._last_frame.due + self._beats_to_keyframe * 60 / self._clock.bpm

    def _get_next_position(self, frames_per_beat: int) -> tuple[float, float]:
        """Return the next position to draw, and the one that it follows. After a jump, it is where the jump landed."""
        if self._reached is None:
            return self._jump.beat, self._jump.beat - JUST_BEFORE
        last_grid_index = math.floor(max(self._reached, self._last_frame.beat) * frames_per_beat + JUST_BEFORE)
        next_on_grid = (last_grid_index + 1) / frames_per_beat
        keyframe = max(self._keyframe_beat, self._last_frame.beat + MIN_GAP * self._clock.bpm / 60)
        if self._reached < keyframe < next_on_grid - JUST_BEFORE:
            return keyframe, self._reached
        return next_on_grid, self._reached

    def _get_jump_window(self) -> float:
        """Return the seconds within which a beat that was drawn before a jump counts as the beat that was jumped to.

        A short stop before the jump is part of the jump, and so widens this window.
        """
        tolerance = self._clock.jump_tolerance
        landed_at = self._clock.time_at(self._jump.beat)
        if tolerance and landed_at - MAX_LOOP_PAUSE < self._stopped_at < landed_at:
            return tolerance + (landed_at - self._stopped_at)
        return tolerance

    def _catch_up(self, latest: float, since: float, now: float) -> float:
        """Return `latest`, the last position that has passed, unless a beat was only just missed and can still show."""
        whole_beat = float(math.floor(latest))
        if whole_beat > since and now - self._get_due_time(whole_beat) < MAX_BEAT_LATENESS:
            return whole_beat
        return latest

    def _get_due_time(self, beat: float) -> float:
        """Return the time at which the lights should show a position."""
        return self._clock.time_at(beat) + self._latency
