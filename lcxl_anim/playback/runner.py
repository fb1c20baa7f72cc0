"""Running one part on one canvas: drawing it, and falling back on an earlier version when it fails.

A frame passes through these methods of `Runner`, each of which calls the next:

1. `play` asks the part's schedule which frames to draw, because a slow part skips some.
2. `_draw_with_fallback` chooses a version of the part's code.
3. `_try_version` guards against that version's errors and endless loops.
4. `draw` times it, and `_change_version` hands it `f.state` if another version drew the last frame.
5. `_draw_version` clears the arrays, and `_call_sketch` calls the user's function or the combinator.

A combinator then calls `run_part` for each of its children, which starts again at step 1 with the child's runner.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

from ..art.arrays import Doubles, Picture
from ..art.rhythm import Hits
from ..clock.beats import JUST_BEFORE, Instant
from ..compose.blend import Opacity, blend_pictures, get_dark_picture, get_opacity
from ..compose.composite import Child, Composite, get_name
from ..devices.surface import Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, Sketch
from ..frame.state import State
from ..frame.triggers import Trigger, TriggerEvent
from ..midi.note_scheduler import Owner
from .buffer import FrameBuffer
from .collector import EffectCollector, get_note_keyframes, make_keyframes
from .effects import plays_midi_on
from .layers import Layer
from .note_timing import HITS_LEFT_OUT
from .part_schedule import KeyframePattern, PartSchedule
from .parts import LayerVersion, Part, PartVersion, Run
from .services import Services
from .state import copy_state, handing_over
from .throttle import Cost

T = TypeVar("T")
RunKey = tuple[tuple[Part, Hashable], ...]  # Which scene, section or launch it is in, for each combinator around it.


class Pool(Protocol):
    """What a runner needs from the `RunnerPool` that holds it."""

    layer: Layer
    services: Services
    canvas_index: int
    collector: EffectCollector
    has_changed: bool
    on_stuck: Callable[[], None]

    def get_runner(self, version: PartVersion, key: RunKey, context: FrameContext) -> Runner: ...

    def find_chosen_parts(self, other_than: LayerVersion | None) -> frozenset[object]: ...


class Sounding(NamedTuple):
    """The version of a part that may have notes playing or pedals down, and the last frame that it drew."""

    owner: Owner
    version: PartVersion
    context: FrameContext


class Runner:
    """Runs one part on one canvas. It has that canvas's arrays and `f.state`, and the `Part` has all that is shared.

    Say that version 2 is saved with a typo. `wanted` is then version 2, and `drawing` is too while it is tried. It
    fails, so `drawing` goes back to version 1, which is still `version` because it still has the state.
    """

    drawing: PartVersion  # The version that is being drawn, or that was tried last.

    def __init__(self, pool: Pool, part: Part, key: RunKey, run: Run, surface: Surface, x: Doubles) -> None:
        self.part = part
        self.key = key
        self.run = run
        self.canvas_index = pool.canvas_index
        self.buffer = FrameBuffer(self, surface, x, State())
        self.wanted: PartVersion | None = None  # The version that it was last asked to draw.
        self.version: PartVersion | None = None  # The version that it last drew, and which has the state.
        self.picture: Picture | None = None  # The last whole picture.
        self.blend: str | None = None  # That picture's blend, if `layer` has given it one.
        self.opacity = 1.0  # That picture's opacity.
        self.sounding: Sounding | None = None  # What `end` must release.
        self.has_failed = False  # True while no version works.
        self.is_playing = True
        self.is_fading = False
        self.children: dict[Hashable, Runner] = {}
        self.cost = part.costs[pool.canvas_index]
        self.schedule = PartSchedule(part, self.cost, pool.services.throttle)
        part.runners.add(self)
        self._pool = pool
        self._started_at: Instant | None = None  # The instant of the frame in which its `f.state` was new.
        self._has_new_grid = False  # True from a change of the grid until a frame has been drawn on the new one.
        # These change while it draws.
        self._current = self.buffer  # A transform puts an inner buffer here.
        self._new_children: dict[Hashable, Runner] = {}
        self._new_keyframes: list[KeyframePattern] = []
        self._seconds_in_parts = 0.0

    def play(self, version: PartVersion, context: FrameContext, start: Picture | None = None) -> None:
        """Bring the part up to a frame. It draws on top of `start`, if that is given."""
        services = self._pool.services
        is_first = version is not self.wanted
        self.wanted = version
        self.is_fading = context.is_fading
        plays_hits = False
        if context.is_fading:  # It has been replaced. It is still seen during the transition, but no longer heard.
            self.end(context.instant)
        elif self.part.sends_midi:
            plays_hits = plays_midi_on(self._pool.canvas_index, self.part, context)
        if services.throttle.is_slow(self.cost):
            services.report_slowness(self._pool.layer, version, self.cost.usual)
        for selected in self.schedule.select(context, is_first, plays_hits):
            self._draw_with_fallback(version, selected, start)
        if self.schedule.has_missed_hit:
            services.advise(version, HITS_LEFT_OUT)

    def lay_on(self, below: Picture, picture: Picture, blend: str = "over") -> Picture:
        return blend_pictures(below, picture, self.blend or blend, self.opacity)

    def end(self, instant: Instant, *, is_last: bool = False) -> None:
        """Release the part's notes and pedals, just ahead of other messages at that instant, or after if `is_last`."""
        if self.sounding:
            owner, version, context = self.sounding
            offset = JUST_BEFORE if is_last else -JUST_BEFORE
            self._pool.collector.release(owner, version, context, instant.plus(offset, context.bpm))
            self.sounding = None

    def set_canvas(self, surface: Surface, x: Doubles, keeps_state: bool = True) -> None:
        if surface is not self.buffer.surface or x is not self.buffer.x:
            self._has_new_grid = surface is not self.buffer.surface
            self.buffer = FrameBuffer(self, surface, x, self.buffer.state if keeps_state else State())
            self.picture = self.wanted = None
            self.schedule.forget_skipped()

    def copy_from(self, other: Runner, is_deep: bool) -> None:
        """Go on from where another runner is, without disturbing it."""
        self.buffer = other.buffer.clone(self, copy_state(other.buffer.state, is_deep))
        self.version = other.version
        self._copy_picture_from(other)

    def walk(self) -> list[Runner]:
        return [self, *(each for child in self.children.values() for each in child.walk())]

    def _copy_picture_from(self, other: Runner) -> None:
        self.picture = other.picture
        self.blend = other.blend
        self.opacity = other.opacity

    def _draw_with_fallback(self, wanted: PartVersion, context: FrameContext, start: Picture | None) -> None:
        """Draw the wanted version, or else the latest one that works. If none works, retry the ones that failed."""
        surface = self.buffer.surface
        self.has_failed = False
        if not wanted.has_failed_on(surface) and self._try_version(wanted, context, start):
            return
        candidates = self._pool.layer.get_candidates(wanted)
        working = [each for each in candidates if not each.has_failed_on(surface)]
        # The fault may lie in a notebook variable, which the user can mend without playing the sketch again.
        due_for_retry = [each for each in candidates if each.retry_at.get(surface, math.inf) <= context.show.now()]
        if any(self._try_version(each, context, start) for each in working + due_for_retry):
            return
        # The user has replaced these versions, and so need not hear of any mistakes in them.
        if any(self._try_version(each, context, start, is_quiet=True) for each in self._pool.layer.get_untried(wanted)):
            return
        self.has_failed = True
        # It keeps its keyframes. A slow part is then tried again at one of its hits, and need not wait for a turn.
        for runner in self.walk():
            runner.end(context.instant)
            # The part may still work on another model, so let another canvas supply its effects. See `effects.py`.
            runner.part.stop_leading(self._pool.canvas_index)

    def _try_version(
        self, version: PartVersion, context: FrameContext, start: Picture | None, is_quiet: bool = False
    ) -> bool:
        """Draw one version under guard, and return whether it worked. If it `is_quiet`, an error is not shown."""
        pool = self._pool
        # A layer may fall back on a sketch of another name. That is another part, and so has a runner of its own. This
        # runner then treats that one as its only child: it shows its picture, and is charged with its drawing time.
        runner = self if version.part is self.part else pool.get_runner(version, self.key, context)
        effect_count = len(pool.collector.effects)
        draw = partial(runner.draw, version, context, start, self.cost)
        if not pool.services.run_guarded(pool.layer, version, self.buffer.surface, draw, pool.on_stuck, is_quiet):
            del pool.collector.effects[effect_count:]
            return False
        if runner is not self:
            self._copy_picture_from(runner)
            self._set_children({"fallback": runner}, runner.schedule.keyframes)
            self.end(context.instant)
        return True

    def draw(self, version: PartVersion, context: FrameContext, start: Picture | None, cost: Cost) -> None:
        """Draw one frame, and record its time in `cost`. If the sketch raises, all is as it was before the frame."""
        began = context.show.now()
        if self.version is None:
            self._started_at = context.instant
        elif context.jump_window is not None and self._is_start_taken_back(version, began):
            self._start_afresh(context)
        if version is self.version:
            self._draw_version(version, context, start)
        else:
            self._change_version(version, context, start)
        self._has_new_grid = False
        if self.part.sends_midi and not context.is_fading:
            if self.sounding and self.sounding.version is not version:
                # End the old version after the new one's messages, so that a pedal which both hold is not lifted.
                self.end(context.instant, is_last=True)
            self.sounding = Sounding(self._get_owner(), version, context)
        now = context.show.now()
        seconds = now - began - self._seconds_in_parts
        self._pool.services.throttle.record(cost, seconds, now, has_parts=bool(self.children))

    def _is_start_taken_back(self, version: PartVersion, now: float) -> bool:
        """Return whether a function's first frame was drawn ahead, and a jump has cancelled that frame's messages."""
        midi_out = self._pool.services.midi_out
        if not (midi_out and self._started_at and version.is_function):
            return False
        return midi_out.was_taken_back(self.run, self._started_at, now)

    def _start_afresh(self, context: FrameContext) -> None:
        """Make this the part's first frame, so that it sends what it sends only once, such as a program change."""
        vars(self.buffer.state).clear()
        self._pool.collector.forget_firings(self.part)
        self._started_at = context.instant

    def _change_version(self, version: PartVersion, context: FrameContext, start: Picture | None) -> None:
        """Draw a version's first frame. It gets the `f.state` of the version before, unless that does not fit it."""
        state = self.buffer.state
        old = (self.version or version).layer_version
        is_newest = version.layer_version is self._pool.layer.versions[-1]
        self.buffer.forget_version()
        try:
            with handing_over(state, old.namespaces, version.layer_version.namespaces, is_newest) as why_cleared:
                try:
                    self._draw_version(version, context, start)
                except Exception:
                    if not (self._has_new_grid and vars(state)):
                        raise
                    vars(state).clear()
                    why_cleared = "it does not fit the new grid"
                    self._draw_version(version, context, start)
        except BaseException:
            self.buffer.forget_version()
            raise
        self.version = version
        if why_cleared:
            self.advise(f"f.state starts afresh, as {why_cleared}")

    def _draw_version(self, version: PartVersion, context: FrameContext, start: Picture | None) -> None:
        self.drawing = version
        self._current = self.buffer
        self._new_children = {}
        self._new_keyframes = []
        self._seconds_in_parts = 0.0
        self.buffer.begin(context)
        if start:
            self.buffer.open()  # It must be copied, because it is in the arrays that the caller goes on drawing on.
            self.buffer.put(start)
        self.picture, self.opacity = self._call_sketch(version.sketch, version.opacity)
        self.blend = version.blend
        self._set_children(self._new_children, self._new_keyframes)

    def _call_sketch(self, sketch: Sketch, opacity: Opacity = 1) -> tuple[Picture | None, float]:
        """Call a sketch and collect its effects. Return its picture, if it has one, and this frame's opacity."""
        buffer = self._current
        if not isinstance(sketch, Composite):
            buffer.call(self.drawing.layer_version.get_frozen(sketch))
        elif not sketch.draw(self):
            return None, 0
        level = get_opacity(buffer.open(), opacity) if callable(opacity) else opacity
        if not buffer.context.is_fading:
            if buffer.midi_requests or buffer.show_changes:
                is_late = self.schedule.has_missed_hit
                self._pool.collector.collect(buffer, self._get_owner(), self.drawing, self.key, is_late)
            if self.part.sends_midi and self.drawing.is_function and buffer.context.show.has_midi_out:
                self._new_keyframes += get_note_keyframes(buffer, self.cost.fastest)
        return buffer.finish(), level

    def _get_owner(self) -> Owner:
        return Owner(self._pool.layer, self.part, self.run, self.drawing)

    def _set_children(self, children: dict[Hashable, Runner], keyframes: list[KeyframePattern]) -> None:
        if children != self.children:
            self._pool.has_changed = True
        self.children = children
        self.schedule.keyframes = keyframes

    def _play_child(
        self, child: Child, context: FrameContext, run_key: Hashable, start: Picture | None
    ) -> Runner | None:
        """Return the child's runner, unless it has nothing to show."""
        began = context.show.now()
        while (child.name, child.number, run_key) in self._new_children:  # A function may call one sketch twice.
            child = child._replace(number=child.number + 1)
        version = self._pool.layer.get_child(self.drawing, child)
        key = self.key if run_key is None else (*self.key, (self.part, run_key))
        runner = self._new_children[child.name, child.number, run_key] = self._pool.get_runner(version, key, context)
        runner.set_canvas(self.surface, self._current.x)
        runner.play(version, context, start)
        self._new_keyframes += runner.schedule.keyframes
        self._seconds_in_parts += context.show.now() - began
        return None if runner.has_failed else runner

    # A frame calls these. `FrameOwner`, in `frame/frame.py`, describes them.

    def is_due(self, beats: float) -> bool:
        if self.context.show.has_midi_out:
            self.expect(Hits.every(beats), self.context)
        return self._pool.collector.answer_every(self.drawing, self._current, beats)

    def record_pressed_call(self) -> None:
        if not self.part.needs_each_press:
            for version in (*self.drawing.ancestors, self.drawing):
                version.part.needs_each_press = True

    # A combinator calls these. `PartRunner`, in `compose/composite.py`, describes them.

    @property
    def frame(self) -> Frame:
        return self._current.open()

    @property
    def state(self) -> State:
        return self._current.state

    @property
    def context(self) -> FrameContext:
        return self._current.context

    @property
    def surface(self) -> Surface:
        return self._current.surface

    @property
    def drawn(self) -> Picture:
        return self._current.drawn

    def put(self, picture: Picture) -> None:
        self._current.put(picture)

    def run_part(
        self,
        child: Child,
        context: FrameContext,
        run_key: Hashable = None,
        below: Picture | None = None,
        blend: str = "over",
    ) -> Picture | None:
        runner = self._play_child(child, context, run_key, None)
        if runner is None or runner.picture is None:
            return None
        return runner.lay_on(below or get_dark_picture(len(self._current.x)), runner.picture, blend)

    def call_part(self, sketch: Sketch, context: FrameContext) -> bool:
        runner = self._play_child(Child(get_name(sketch), 0, sketch), context, None, self.drawn)
        if runner is None or runner.picture is None:
            return False
        self.put(runner.picture)
        return True

    def end_part(self, run_key: Hashable, beat: float) -> None:
        for child in self.children.values():
            if child.key[-1:] == ((self.part, run_key),):
                for runner in child.walk():
                    runner.end(self.context.get_instant(beat))

    def run_inside(self, sketch: Sketch, context: FrameContext, surface: Surface | None = None) -> Picture | None:
        outer = self._current
        self._current = outer.get_inner(surface or outer.surface)
        try:
            self._current.begin(context)
            return self._call_sketch(sketch)[0]
        finally:
            self._current = outer

    def expect(self, hits: Hits, context: FrameContext) -> None:
        self._new_keyframes += make_keyframes(hits, context)

    def name_pads(self, triggers: Collection[Trigger]) -> None:
        self.context.show.named_pads.enter(self, triggers, self.context.pad_moves)

    def is_named_pad(self, event: TriggerEvent) -> bool:
        return self.context.show.named_pads.has(event, self.canvas_index)

    def share(self, make: Callable[[], T]) -> T:
        if self.run.shared is None:
            self.run.shared = make()
        shared: T = self.run.shared
        return shared

    def identify(self, children: tuple[Child, ...]) -> list[frozenset[object]]:
        version = self.drawing
        if version.identified_children is not children:
            version.child_identities = [self._pool.layer.get_child(version, child).identities for child in children]
            version.identified_children = children
        return version.child_identities

    def find_chosen_parts(self, is_before_save: bool) -> frozenset[object]:
        return self._pool.find_chosen_parts(self.drawing.layer_version if is_before_save else None)

    def is_broken(self, child: Child) -> bool:
        if not self.drawing.layer_version.has_failures:
            return False
        return any(each.has_failed for each in self._pool.layer.get_child(self.drawing, child).walk())

    def advise(self, advice: str) -> None:
        self._pool.services.advise(self.drawing, advice)
