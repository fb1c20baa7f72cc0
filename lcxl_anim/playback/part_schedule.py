"""In which frames a part is drawn: on each of its hits, and less often in between if it is slow."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..art.arrays import make_read_only
from ..art.rhythm import Hits
from ..clock.beats import EPSILON, JUST_BEFORE, round_position
from ..frame.context import MIN_DT, FrameContext
from ..midi.note_scheduler import MAX_LATE
from .parts import Part
from .throttle import Cost, Throttle

CATCH_UP = 0.05  # A slow part may be this many seconds late for a hit, if it is quick enough to catch up afterwards.
MAX_INPUTS = 64  # The input frames that can wait for a slow part. Any more are merged.


class KeyframePattern(NamedTuple):
    """A repeating series of keyframes, such as the hits of a rhythm or the starts of a sequence's sections."""

    hits: Hits
    origin: float  # The free beat at which the part's own beat is 0.
    speed: float

    def next_after(self, free_beat: float) -> float:
        return self.origin + self.hits.next_after((free_beat - self.origin) * self.speed) / self.speed


class PartSchedule:
    """Turns the frames that a part is offered into the frames that it is drawn in, on one canvas."""

    def __init__(self, part: Part, cost: Cost, throttle: Throttle) -> None:
        # These are from the part's last draw, and include those of the parts inside it.
        self.keyframes: list[KeyframePattern] = []
        self.has_missed_hit = False  # True until the part has been drawn again.
        self._part = part
        self._cost = cost
        self._throttle = throttle
        self._origin: float | None = None  # The `origin` of the last frame in which time moved.
        self._last_hit_at = -math.inf
        self._last: FrameContext | None = None  # The last frame that was drawn.
        self._skipped: FrameContext | None = None  # The frames that were skipped since then, merged into one.
        self._inputs: deque[FrameContext] = deque()  # The skipped input frames that must be drawn one by one.

    def get_next_keyframe(self, free_beat: float) -> float:
        return min([keyframe.next_after(free_beat) for keyframe in self.keyframes], default=math.inf)

    def select(self, context: FrameContext, is_first: bool, plays_hits: bool) -> Iterable[FrameContext]:
        """Return the frames to draw. The caller must draw each one before it asks for the next.

        `is_first` is True for the first frame of a new version, which is never skipped. `plays_hits` is True if this
        canvas plays the part's notes, so that a slow part must be drawn at each hit here.
        """
        if context.show.has_midi_out or self._is_throttled:
            return self._select_frames(context, is_first, plays_hits)
        self._last = context
        return (context,)

    def forget_skipped(self) -> None:
        self._skipped = None
        self._inputs.clear()

    @property
    def _is_throttled(self) -> bool:
        return bool(self._skipped or self._inputs) or self._throttle.is_slow(self._cost)

    def _select_frames(self, context: FrameContext, is_first: bool, plays_hits: bool) -> Iterator[FrameContext]:
        pieces = self._split_at_hits(context) if context.show.has_midi_out else [(context, False)]
        for frame, is_hit in pieces:
            if self._is_throttled:
                frames = self._select_for_slow_part(frame, is_first, is_hit and plays_hits)
            else:
                frames = iter([frame])
            for selected in frames:
                self._last = selected
                yield selected
                self.has_missed_hit = False
            is_first = False

    def _split_at_hits(self, context: FrameContext) -> Iterator[tuple[FrameContext, bool]]:
        """Split a frame that passes over hits, so that each hit is drawn with its own `f.beat`."""
        while (hit := self._advance_to_next_hit(context)) < context.beat + JUST_BEFORE:
            # A hit before this position would be too late to play, so no frame is drawn for it.
            seconds_left = context.instant.seconds - context.show.now() + MAX_LATE
            earliest_playable = context.beat - seconds_left * context.speed * context.bpm / 60
            beat = round_position(max(hit, earliest_playable, context.since + JUST_BEFORE))
            if beat > context.beat - JUST_BEFORE:  # The frame itself ends on the hit.
                if 0 < beat - context.beat < EPSILON / 2:
                    # Rounding has left it just short of the hit, where `int(f.beat * 3)` would give the step before.
                    context = context.move_to(beat)
                yield context, True
                return
            first, context = context.split_at(beat)
            yield first, True
        yield context, False

    def _advance_to_next_hit(self, context: FrameContext) -> float:
        """Record a frame's origin, and return the first keyframe after its `since`, in the part's own beats."""
        if context.since == context.beat:
            return math.inf  # Time stands still in this frame.
        origin_before = self._origin
        self._origin = origin = context.origin
        has_jumped = context.jump_window is not None
        if origin_before is None and not has_jumped:
            if context.since < 0 <= context.beat:
                return 0  # The part starts in this frame. It has no keyframes yet, but most rhythms start with a hit.
        elif origin_before is None or has_jumped or abs(origin - origin_before) > JUST_BEFORE:
            # The song has jumped or resumed. The keyframes are out of date, so draw at once to get new ones.
            return context.since
        free_beat = origin + context.since / context.speed  # Keyframes are counted in free beats.
        return (self.get_next_keyframe(free_beat) - origin) * context.speed

    def _select_for_slow_part(self, frame: FrameContext, is_first: bool, is_hit: bool) -> Iterator[FrameContext]:
        """Add a frame to the skipped ones, and yield as many of those as may be drawn now."""
        now = frame.show.now()
        may_play_note = self._part.sends_midi and frame.show.has_midi_out and not frame.is_fading
        if frame.is_input and may_play_note:
            # A note for a press cannot wait for the part's turn. Catch up first, as its pitch may depend on `f.beat`.
            yield from self._take_skipped()
            yield frame
            return
        self._skip(frame)
        if is_first or (is_hit and self._admit_hit(frame, now)):
            self.has_missed_hit = False
            yield from self._take_skipped()
        elif is_hit:
            self.has_missed_hit = True
        elif not self._throttle.is_slow(self._cost):  # It has become quick again.
            yield from self._take_skipped()
        elif self._throttle.may_draw(self, self._cost, now, is_urgent=bool(self._inputs)):
            yield next(self._take_skipped())  # A turn is for one drawing only.

    def _admit_hit(self, hit: FrameContext, now: float) -> bool:
        """Record a hit, and return whether there is time to draw it.

        A part that cannot keep up is not drawn late for a hit, as that would delay the other parts' notes too.
        """
        gap = hit.instant.seconds - self._last_hit_at
        self._last_hit_at = hit.instant.seconds
        can_keep_up = gap > self._cost.fastest
        deadline = hit.instant.seconds + (CATCH_UP if can_keep_up else 0)
        is_after_jump = hit.jump_window is not None  # Nothing could have been drawn ahead for this hit.
        return is_after_jump or now + self._cost.fastest <= deadline

    def _skip(self, frame: FrameContext) -> None:
        """Keep a frame for later. Clock frames are merged into one, and presses are kept apart if that matters."""
        if frame.is_input and self._part.needs_each_press and self._last:
            press = _move_input_frame(frame, self._last)
            if len(self._inputs) >= MAX_INPUTS:
                press = _merge(self._inputs.pop(), press)
            self._inputs.append(press)
            if self._skipped:
                self._skipped = self._skipped._replace(held=frame.held)
        else:
            self._skipped = _merge(self._skipped, frame) if self._skipped else frame

    def _take_skipped(self) -> Iterator[FrameContext]:
        while self._inputs:
            yield self._inputs.popleft()
        if skipped := self._skipped:
            self._skipped = None
            yield skipped


def _move_input_frame(frame: FrameContext, last_drawn: FrameContext) -> FrameContext:
    """Return an input frame as if it came straight after the last frame that was drawn.

    Waiting input frames are drawn before the skipped clock frames, so they must not be ahead of those in time.
    """
    beats_back = frame.beat - last_drawn.beat  # An event's age is measured from its frame, so that shrinks as well.
    return last_drawn.drop_events()._replace(
        since=last_drawn.beat,
        dt=MIN_DT,
        held=frame.held,
        has_own_input=frame.has_own_input,
        events=frame.events,
        trigger_events=tuple(event._replace(age=event.age - beats_back) for event in frame.trigger_events),
        input_claims=frame.input_claims,
    )


def _merge(earlier: FrameContext, later: FrameContext) -> FrameContext:
    """Return two frames as one. After a jump, it covers only what lies from there on."""
    held = later.held
    for event in earlier.events:
        if event.kind == "press" and event.name == "pad":  # A tap counts for one frame.
            held = held.copy()
            held[event.row, event.col] = True
    has_jumped = later.jump_window is not None or abs(later.since - earlier.beat) > JUST_BEFORE
    start = later if has_jumped else earlier
    beats = (later.free_beat - earlier.free_beat) * later.speed
    aged = [event._replace(age=event.age + beats) for event in earlier.trigger_events]
    return later._replace(
        since=start.since,
        jump_window=start.jump_window,
        dt=earlier.dt + later.dt,
        held=make_read_only(held),
        events=earlier.events + later.events,
        trigger_events=(*aged, *later.trigger_events),
        input_claims=earlier.input_claims + later.input_claims,
        audio=later.audio._replace(has_onset=earlier.audio.has_onset or later.audio.has_onset),
    )
