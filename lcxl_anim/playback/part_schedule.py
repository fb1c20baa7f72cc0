"""In which frames a part is drawn: on each of its hits, and less often in between if it is slow."""

import math
from collections import deque
from collections.abc import Iterator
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


class Keyframe(NamedTuple):
    """Positions at which a part must be drawn, such as the hits of a rhythm or the starts of sections."""

    hits: Hits
    origin: float  # The free beat at which the part's own beat is 0.
    speed: float

    def next_after(self, free_beat: float) -> float:
        return self.origin + self.hits.next_after((free_beat - self.origin) * self.speed) / self.speed


class PartSchedule:
    """Turns the frames that a part is offered into the frames that it is drawn in, on one canvas."""

    def __init__(self, part: Part, cost: Cost, throttle: Throttle) -> None:
        self.keyframes: list[Keyframe] = []  # From the part's last draw. They include those of the parts inside it.
        self.has_missed_hit = False  # True until the part has been drawn again.
        self._part = part
        self._cost = cost
        self._throttle = throttle
        self._origin: float | None = None  # The origin of the last frame in which time moved.
        self._last_hit_at = -math.inf
        self._last: FrameContext | None = None  # The last frame that was drawn.
        self._skipped: FrameContext | None = None  # The frames that were skipped since then, merged into one.
        self._inputs: deque[FrameContext] = deque()  # The skipped input frames that must be drawn one by one.

    def get_next_keyframe(self, free_beat: float) -> float:
        return min([keyframe.next_after(free_beat) for keyframe in self.keyframes], default=math.inf)

    def select(self, context: FrameContext, is_first: bool, plays_hits: bool) -> Iterator[FrameContext]:
        """Yield the frames to draw, each after the one before has been drawn. A version's first is never skipped."""
        pieces = self._split_at_hits(context) if context.show.has_midi_out else [(context, False)]
        for frame, is_hit in pieces:
            if self._skipped or self._inputs or self._throttle.is_slow(self._cost):
                frames = self._select_for_slow_part(frame, is_first, is_hit and plays_hits)
            else:
                frames = iter([frame])
            for selected in frames:
                self._last = selected
                yield selected
                self.has_missed_hit = False
            is_first = False

    def forget_skipped(self) -> None:
        self._skipped = None
        self._inputs.clear()

    def _split_at_hits(self, context: FrameContext) -> Iterator[tuple[FrameContext, bool]]:
        """Split a frame that passes over hits, so that each hit is drawn with its own `f.beat`."""
        while (hit := self._find_hit(context)) < context.beat + JUST_BEFORE:
            seconds_left = context.instant.seconds - context.show.now() + MAX_LATE
            too_late = context.beat - seconds_left * context.speed * context.bpm / 60
            beat = round_position(max(hit, too_late, context.since + JUST_BEFORE))
            if beat > context.beat - JUST_BEFORE:
                is_a_hair_short = 0 < beat - context.beat < EPSILON / 2
                yield context.move_to(beat) if is_a_hair_short else context, True
                return
            first, context = context.split_at(beat)
            yield first, True
        yield context, False

    def _find_hit(self, context: FrameContext) -> float:
        """Return the first position after `context.since` at which the part must be drawn."""
        if context.since == context.beat:
            return math.inf
        origin_before = self._origin
        self._origin = origin = context.origin
        if origin_before is None and context.jump_window is None:
            if context.since < 0 <= context.beat:
                return 0
        elif origin_before is None or abs(origin - origin_before) > JUST_BEFORE or context.jump_window is not None:
            return context.since  # The song has jumped or has resumed, so the keyframes are out of date.
        return (self.get_next_keyframe(origin + context.since / context.speed) - origin) * context.speed

    def _select_for_slow_part(self, frame: FrameContext, is_first: bool, is_hit: bool) -> Iterator[FrameContext]:
        now = frame.show.now()
        if frame.is_input and self._part.sends_midi and frame.show.has_midi_out and not frame.is_fading:
            yield from self._take_all()  # An answer leaves at once, and may depend on the position.
            yield frame
            return
        self._skip(frame)
        if is_first or (is_hit and self._is_in_time(frame, now)):
            self.has_missed_hit = False
            yield from self._take_all()
        elif is_hit:
            self.has_missed_hit = True
        elif not self._throttle.is_slow(self._cost):
            yield from self._take_all()
        elif self._throttle.may_draw(self, self._cost, now, is_urgent=bool(self._inputs)):
            yield next(self._take_all())

    def _is_in_time(self, hit: FrameContext, now: float) -> bool:
        """A part that cannot keep up is not drawn late for a hit, as that would delay the other parts' notes too."""
        gap = hit.instant.seconds - self._last_hit_at
        self._last_hit_at = hit.instant.seconds
        allowed = CATCH_UP if gap > self._cost.least else 0
        return hit.jump_window is not None or now + self._cost.least <= hit.instant.seconds + allowed

    def _skip(self, frame: FrameContext) -> None:
        if not (frame.is_input and self._part.needs_each_press and self._last):
            self._skipped = _merge(self._skipped, frame) if self._skipped else frame
            return
        # It will be drawn before the skipped clock frames, and so at the time of the last draw.
        last = self._last.drop_events()
        ahead = frame.beat - last.beat
        presses = tuple(event._replace(age=event.age - ahead) for event in frame.trigger_events)
        last = last._replace(since=last.beat, dt=MIN_DT, held=frame.held, has_own_input=frame.has_own_input)
        frame = last._replace(events=frame.events, trigger_events=presses, input_claims=frame.input_claims)
        self._inputs.append(_merge(self._inputs.pop(), frame) if len(self._inputs) >= MAX_INPUTS else frame)
        if self._skipped:
            self._skipped = self._skipped._replace(held=frame.held)

    def _take_all(self) -> Iterator[FrameContext]:
        while self._inputs:
            yield self._inputs.popleft()
        if skipped := self._skipped:
            self._skipped = None
            yield skipped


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
