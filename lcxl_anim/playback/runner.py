"""Running one part on one canvas: drawing it, and falling back on an earlier version when it fails."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Protocol, TypeVar

from ..art.arrays import Doubles, Picture
from ..art.rhythm import Hits
from ..clock.beats import JUST_BEFORE, Instant
from ..compose.blend import Opacity, blend_pictures, get_dark_picture, get_opacity
from ..compose.composite import Child, Composite, get_name
from ..devices.surface import Surface
from ..frame.context import FrameContext
from ..frame.frame import Frame, Sketch
from ..frame.state import State
from ..midi.note_scheduler import Owner
from .buffer import FrameBuffer
from .collector import EffectCollector, get_note_keyframes, make_keyframes
from .diagnostics import WRONG_SCALE, has_wrong_scale
from .effects import plays_midi_on
from .layers import Layer
from .note_timing import HITS_LEFT_OUT
from .part_schedule import KeyframePattern, PartSchedule
from .parts import Part, PartVersion, Run
from .services import Services
from .state import copy_state, handing_over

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


class Runner:
    """Runs one part on one canvas. It keeps only what belongs to that canvas: the arrays and `f.state`."""

    drawing: PartVersion  # The version that is being drawn, or that was tried last.

    def __init__(self, pool: Pool, part: Part, key: RunKey, run: Run, surface: Surface, x: Doubles) -> None:
        self.part = part
        self.key = key
        self.run = run
        self.buffer = FrameBuffer(self, surface, x, State())
        self.wanted: PartVersion | None = None  # The version that it was last asked to draw.
        self.version: PartVersion | None = None  # The version that it last drew, and which has the state.
        self.picture: Picture | None = None  # The last whole picture.
        self.style: tuple[str | None, float] = None, 1  # The blend and the opacity of that picture.
        self.held: tuple[Owner, PartVersion, FrameContext] | None = None  # Whose notes and pedals it must release.
        self.has_failed = False  # True while no version works.
        self.is_playing = True
        self.children: dict[Hashable, Runner] = {}
        self.cost = part.costs[pool.canvas_index]
        self.schedule = PartSchedule(part, self.cost, pool.services.throttle)
        part.runners.add(self)
        self._pool = pool
        self._has_new_grid = False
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
        plays_hits = False
        if context.is_fading:
            self.end(context.instant)
        elif self.part.sends_midi:
            plays_hits = plays_midi_on(self._pool.canvas_index, self.part, context)
        if services.throttle.is_slow(self.cost):
            services.report_slowness(self._pool.layer, version, self.cost.usual)
        for frame in self.schedule.select(context, is_first, plays_hits):
            self._draw_with_fallback(version, frame, start)
        if self.schedule.has_missed_hit:
            services.advise(version, HITS_LEFT_OUT)

    def lay_on(self, below: Picture, picture: Picture, blend: str = "over") -> Picture:
        return blend_pictures(below, picture, self.style[0] or blend, self.style[1])

    def end(self, instant: Instant, beats_later: float = -JUST_BEFORE) -> None:
        """Release the part's notes and pedals, just ahead of whatever starts at the same instant."""
        if self.held:
            owner, version, context = self.held
            self._pool.collector.release(owner, version, context, instant.plus(beats_later, context.bpm))
            self.held = None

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
        self.picture = other.picture
        self.style = other.style

    def walk(self) -> list[Runner]:
        return [self, *(each for child in self.children.values() for each in child.walk())]

    def _draw_with_fallback(self, wanted: PartVersion, context: FrameContext, start: Picture | None) -> None:
        """Draw the wanted version, or else the latest one that works. With none, try those that failed again."""
        surface = self.buffer.surface
        self.has_failed = False
        if surface not in wanted.retry_at and self._try(wanted, context, start):
            return
        candidates = self._pool.layer.get_candidates(wanted)
        working = [each for each in candidates if surface not in each.retry_at]
        # The fault may lie in a notebook variable, which the user can mend without playing the sketch again.
        hopeful = [each for each in candidates if each.retry_at.get(surface, math.inf) <= context.show.now()]
        if any(self._try(each, context, start) for each in working + hopeful):
            return
        self.has_failed = True
        self.schedule.keyframes = []
        for runner in self.walk():
            runner.end(context.instant)
            runner.part.stop_leading(self._pool.canvas_index)  # The part may still work on another model.

    def _try(self, version: PartVersion, context: FrameContext, start: Picture | None) -> bool:
        """Draw one version under guard, and return whether it worked."""
        pool = self._pool
        # A layer may fall back on a sketch of another name, which is a part of its own.
        runner = self if version.part is self.part else pool.get_runner(version, self.key, context)
        effect_count = len(pool.collector.effects)
        draw = partial(runner.draw, version, context, start, self)
        if not pool.services.run_guarded(pool.layer, version, self.buffer.surface, draw, pool.on_stuck):
            del pool.collector.effects[effect_count:]
            return False
        if runner is not self:
            self.picture = runner.picture
            self.style = runner.style
            self._set_children({None: runner}, runner.schedule.keyframes)
            self.end(context.instant)
        return True

    def draw(self, version: PartVersion, context: FrameContext, start: Picture | None, timed_as: Runner) -> None:
        """Draw one frame, and time it. If the sketch raises, all is as it was after the last whole frame."""
        began = context.show.now()
        if version is self.version:
            self._draw_version(version, context, start)
        else:
            self._change_version(version, context, start)
        if self.part.sends_midi and not context.is_fading:
            if self.held and self.held[1] is not version:
                self.end(context.instant, JUST_BEFORE)  # After the new version's frame: a pedal that both hold stays.
            self.held = self._get_owner(), version, context
        now = context.show.now()
        seconds = now - began - self._seconds_in_parts
        self._pool.services.throttle.record(timed_as.cost, seconds, now, has_parts=bool(self.children))

    def _change_version(self, version: PartVersion, context: FrameContext, start: Picture | None) -> None:
        state = self.buffer.state
        old = (self.version or version).layer_version
        is_newest = version.layer_version is self._pool.layer.versions[-1]
        self.buffer.forget_version()
        try:
            with handing_over(state, old.namespaces, version.layer_version.namespaces, is_newest) as reason:
                try:
                    self._draw_version(version, context, start)
                except Exception:
                    if not (self._has_new_grid and vars(state)):
                        raise
                    vars(state).clear()
                    reason = "it does not fit the new grid"
                    self._draw_version(version, context, start)
        except BaseException:
            self.buffer.forget_version()
            raise
        self.version = version
        self._has_new_grid = False
        if reason:
            self.advise(f"f.state starts afresh, as {reason}")

    def _draw_version(self, version: PartVersion, context: FrameContext, start: Picture | None) -> None:
        self.drawing = version
        self._current = self.buffer
        self._new_children = {}
        self._new_keyframes = []
        self._seconds_in_parts = 0.0
        self.buffer.begin(context)
        if start:
            self.buffer.put(start)
        self.picture, opacity = self._call(version.sketch, version.opacity)
        self.style = version.blend, opacity
        self._set_children(self._new_children, self._new_keyframes)

    def _call(self, sketch: Sketch, opacity: Opacity = 1) -> tuple[Picture | None, float]:
        buffer = self._current
        if not isinstance(sketch, Composite):
            buffer.call(sketch)
        elif not sketch.draw(self):
            return None, 0
        level = get_opacity(buffer.frame, opacity)
        if not buffer.context.is_fading:
            if buffer.midi_requests or buffer.show_changes:
                is_late = self.schedule.has_missed_hit
                self._pool.collector.collect(buffer, self._get_owner(), self.drawing, self.key, is_late)
            if self.part.sends_midi and self.drawing.is_function and buffer.context.show.has_midi_out:
                self._new_keyframes += get_note_keyframes(buffer, self.cost.fastest)
        last = buffer.last
        picture = buffer.finish()
        if picture.leds is not last and has_wrong_scale(buffer.leds):
            self.advise(WRONG_SCALE)
        return picture, level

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

    # A frame calls these. `FrameOwner` describes them.

    def is_due(self, beats: float) -> bool:
        if self.context.show.has_midi_out:
            self.expect(Hits.every(beats), self.context)
        return self._pool.collector.is_due(self.drawing, self._current, beats)

    def record_pressed_call(self) -> None:
        if not self.part.needs_each_press:
            for version in (*self.drawing.ancestors, self.drawing):
                version.part.needs_each_press = True

    # A combinator calls these. `PartRunner` describes them.

    @property
    def frame(self) -> Frame:
        return self._current.frame

    @property
    def context(self) -> FrameContext:
        return self._current.context

    @property
    def surface(self) -> Surface:
        return self._current.surface

    @property
    def drawn(self) -> Picture:
        return Picture(self._current.leds, self._current.screen)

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
            return self._call(sketch)[0]
        finally:
            self._current = outer

    def expect(self, hits: Hits, context: FrameContext) -> None:
        self._new_keyframes += make_keyframes(hits, context)

    def share(self, make: Callable[[], T]) -> T:
        if self.run.shared is None:
            self.run.shared = make()
        shared: T = self.run.shared
        return shared

    def identify(self, child: Child) -> frozenset[object]:
        return self._pool.layer.get_child(self.drawing, child).identities

    def is_broken(self, child: Child) -> bool:
        if not self.drawing.layer_version.has_failures:
            return False
        return any(each.has_failed for each in self._pool.layer.get_child(self.drawing, child).walk())

    def advise(self, advice: str) -> None:
        self._pool.services.advise(self.drawing, advice)
